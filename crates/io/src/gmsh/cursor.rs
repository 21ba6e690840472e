//! Reading numbers, as text or binary, and saying where a fault is.

use std::str::FromStr;

use crate::{Error, Location};

/// The most bytes of the file that a message quotes.
const QUOTED_BYTES: usize = 40;

/// How a binary file stores its numbers.
#[derive(Clone, Copy)]
pub(super) struct Binary {
    pub big_endian: bool,
    /// Whether `size_t` has eight bytes, and not four.
    pub wide: bool,
}

/// A position in a mesh file. Every successful read moves it forwards.
pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
    /// Where the item read last begins.
    pub start: usize,
    pub binary: Option<Binary>,
    section: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        Self {
            bytes,
            position: 0,
            start: 0,
            binary: None,
            section: b"",
        }
    }

    pub fn locate(&self, offset: usize) -> Location {
        match self.binary {
            Some(_) => Location::Byte(offset),
            None => {
                Location::Line(1 + self.bytes[..offset].iter().filter(|&&b| b == b'\n').count())
            }
        }
    }

    /// An error about the item read last.
    pub fn malformed(&self, problem: impl Into<String>) -> Error {
        Error::Malformed {
            location: self.locate(self.start),
            section: quote(self.section),
            problem: problem.into(),
        }
    }

    fn ends_early(&self) -> Error {
        Error::EndsEarly {
            location: self.locate(self.bytes.len()),
            section: quote(self.section),
        }
    }

    fn unexpected(&self, expected: &str, found: &[u8]) -> Error {
        if self.position == self.bytes.len() {
            return self.ends_early();
        }
        self.malformed(format!("expected {expected}, but found `{}`", quote(found)))
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    /// The rest of the current line, trimmed.
    pub fn line(&mut self) -> &'a [u8] {
        let rest = self.rest();
        let length = rest
            .iter()
            .position(|&b| b == b'\n')
            .map_or(rest.len(), |end| end + 1);
        self.position += length;
        rest[..length].trim_ascii()
    }

    fn word(&mut self) -> &'a [u8] {
        let rest = self.rest().trim_ascii_start();
        let length = rest
            .iter()
            .position(u8::is_ascii_whitespace)
            .unwrap_or(rest.len());
        self.start = self.bytes.len() - rest.len();
        self.position = self.start + length;
        &rest[..length]
    }

    /// Enters the next section and gives its name. Like Gmsh, ignores text between sections.
    pub fn open_section(&mut self) -> Option<&'a [u8]> {
        while !self.rest().is_empty() {
            self.start = self.position;
            if let Some(name) = self.line().strip_prefix(b"$") {
                self.section = name;
                return Some(name);
            }
        }
        None
    }

    fn closes_section(&self, text: &[u8]) -> bool {
        text.strip_prefix(b"$End") == Some(self.section)
    }

    pub fn close_section(&mut self) -> Result<(), Error> {
        let word = self.word();
        if self.closes_section(word) {
            return Ok(());
        }
        Err(self.unexpected(&format!("$End{}", quote(self.section)), word))
    }

    /// Leaves the section, and gives its lines before the closing one.
    pub fn skip_section(&mut self) -> Result<&'a [u8], Error> {
        let first = self.position;
        while !self.rest().is_empty() {
            let skipped = &self.bytes[first..self.position];
            let line = self.line();
            // Binary data may run right up to the closing word.
            if line
                .strip_suffix(self.section)
                .is_some_and(|head| head.ends_with(b"$End"))
            {
                return Ok(skipped);
            }
        }
        Err(self.ends_early())
    }

    /// A number written as text, even in a binary file.
    pub fn text<T: FromStr>(&mut self, expected: &str) -> Result<T, Error> {
        let word = self.word();
        let number = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        number.ok_or_else(|| self.unexpected(expected, word))
    }

    /// The bytes of a binary number, the least significant first.
    pub fn raw<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let mut bytes = *self
            .rest()
            .first_chunk::<N>()
            .ok_or_else(|| self.ends_early())?;
        self.start = self.position;
        self.position += N;
        if self.binary.is_some_and(|binary| binary.big_endian) {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// The format's `int`.
    pub fn int(&mut self) -> Result<i32, Error> {
        match self.binary {
            Some(_) => self.raw().map(i32::from_le_bytes),
            None => self.text("an integer"),
        }
    }

    /// The format's `size_t`.
    pub fn size(&mut self) -> Result<u64, Error> {
        match self.binary {
            Some(Binary { wide: true, .. }) => self.raw().map(u64::from_le_bytes),
            _ => self.short_size(),
        }
    }

    /// A tag or count that is stored as an `int`, as before version 4.1.
    pub fn short_size(&mut self) -> Result<u64, Error> {
        match self.binary {
            Some(_) => self.raw().map(|bytes| u32::from_le_bytes(bytes).into()),
            None => self.text("a tag or a count"),
        }
    }

    /// The format's `double`.
    pub fn double(&mut self) -> Result<f64, Error> {
        match self.binary {
            Some(_) => self.raw().map(f64::from_le_bytes),
            None => self.text("a number"),
        }
    }

    pub fn skip_doubles(&mut self, count: usize) -> Result<(), Error> {
        (0..count).try_for_each(|_| self.double().map(drop))
    }

    /// An `int` from 0 to 3.
    pub fn dimension(&mut self) -> Result<usize, Error> {
        match self.int()? {
            dimension @ 0..=3 => Ok(dimension as usize),
            other => Err(self.malformed(format!(
                "expected a dimension from 0 to 3, but found {other}"
            ))),
        }
    }

    /// Three finite coordinates.
    pub fn point(&mut self) -> Result<[f64; 3], Error> {
        let mut point = [0.0; 3];
        for x in &mut point {
            *x = self.double()?;
            if !x.is_finite() {
                return Err(self.malformed(format!("a node has the coordinate {x}")));
            }
        }
        Ok(point)
    }
}

/// The start of some bytes as printable text.
fn quote(bytes: &[u8]) -> String {
    bytes[..bytes.len().min(QUOTED_BYTES)]
        .escape_ascii()
        .to_string()
}
