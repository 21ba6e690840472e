//! The lines, words and numbers of STL and OBJ files.

use std::iter;

use crate::{Error, Location, encoding};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// The most bytes of a word that a message repeats.
const SHOWN: usize = 40;

/// What is left of a line, as an iterator over its words.
#[derive(Clone, Copy, Default)]
pub(crate) struct Line<'a> {
    pub(crate) number: usize,
    pub(crate) rest: &'a [u8],
}

/// The lines, which end in LF, CR LF or CR. Any may start with a byte-order mark, as it does where
/// files were joined.
pub(crate) fn lines(mut text: &[u8]) -> impl Iterator<Item = Line<'_>> {
    let mut number = 0;
    iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let end = text.iter().position(|byte| b"\r\n".contains(byte));
        let (line, after) = text.split_at(end.unwrap_or(text.len()));
        text = match after {
            [b'\r', b'\r', b'\n', next @ ..] | [b'\r', b'\n', next @ ..] | [_, next @ ..] => next,
            [] => after,
        };
        number += 1;
        let rest = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
        Some(Line { number, rest })
    })
}

/// Zeros pad names and files, and DOS ends a file with Ctrl-Z.
pub(crate) fn is_blank(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, 0 | 0x1a)
}

impl<'a> Iterator for Line<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let rest = &self.rest[self.rest.iter().position(|byte| !is_blank(byte))?..];
        let (word, rest) = rest.split_at(rest.iter().position(is_blank).unwrap_or(rest.len()));
        self.rest = rest;
        Some(word)
    }
}

impl Line<'_> {
    pub(crate) fn malformed(&self, problem: impl Into<String>) -> Error {
        Error::MalformedSurface {
            location: Location::Line(self.number),
            problem: problem.into(),
        }
    }

    pub(crate) fn unexpected(&self, word: &[u8], expected: &str) -> Error {
        let shown = encoding::name(&word[..word.len().min(SHOWN)]);
        self.malformed(format!("expected {expected}, but found {shown:?}"))
    }

    /// A word of this line as a coordinate.
    pub(crate) fn coordinate(&self, word: &[u8]) -> Result<f64, Error> {
        let finite = number(word).filter(|x| x.is_finite());
        finite.ok_or_else(|| self.unexpected(word, "a finite coordinate"))
    }
}

pub(crate) fn is(word: &[u8], keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword.as_bytes())
}

/// Words as one name, without quotes round it. No words are no name.
pub(crate) fn name<'a>(words: impl Iterator<Item = &'a [u8]>) -> Option<String> {
    let name = encoding::name(&words.collect::<Vec<_>>().join(&b' '));
    let name = name.trim_matches('"');
    (!name.is_empty()).then(|| name.to_owned())
}

/// A number, also with a decimal comma, or with Fortran's exponents: `1.5D+02` and `1.5-102`.
fn number(word: &[u8]) -> Option<f64> {
    let word = str::from_utf8(word).ok()?;
    word.parse().ok().or_else(|| {
        let mut word = word.replace(['d', 'D'], "e").replace(',', ".");
        if let [.., b'0'..=b'9', b'+' | b'-', _, _, _] = word.as_bytes() {
            word.insert(word.len() - "-102".len(), 'e');
        }
        word.parse().ok()
    })
}
