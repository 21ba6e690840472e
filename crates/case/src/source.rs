//! The text of a case file, and places in it.

use std::{
    ops::Range,
    path::{Path, PathBuf},
};

use crate::error::{Error, Excerpt};

/// A range of bytes in the text of a [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl From<Range<usize>> for Span {
    fn from(Range { start, end }: Range<usize>) -> Self {
        Self { start, end }
    }
}

/// A value and where it was written.
#[derive(Clone, Debug, PartialEq)]
pub struct Spanned<T> {
    pub value: T,
    pub span: Span,
}

/// A file's path and its decoded text.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
}

/// Bad input: its reason, its hint and, if it has one, its place.
#[derive(Clone, Debug)]
pub struct Fault {
    span: Option<Span>,
    reason: String,
    hint: String,
}

impl Fault {
    pub fn new(
        span: impl Into<Option<Span>>,
        reason: impl Into<String>,
        hint: impl Into<String>,
    ) -> Self {
        Self {
            span: span.into(),
            reason: reason.into(),
            hint: hint.into(),
        }
    }
}

impl Source {
    /// A file that has no lines to show.
    pub fn without_text(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            text: String::new(),
        }
    }

    /// Places a fault in this file.
    pub fn diagnose(&self, fault: Fault) -> Error {
        let span = fault.span.filter(|_| !self.text.is_empty());
        let excerpt = span.map(|span| self.excerpt(span));
        Error::in_file(&self.path, excerpt, &fault.reason, &fault.hint)
    }

    /// The line on which `span` starts.
    fn excerpt(&self, span: Span) -> Excerpt {
        let (head, tail) = self.text.split_at(self.boundary(span.start));
        let before = head.rsplit('\n').next().unwrap_or("");
        let rest = tail.split('\n').next().unwrap_or("");
        let length = self.boundary(span.end).saturating_sub(head.len());
        let (marked, after) = rest.split_at(length.min(rest.len()));
        Excerpt::new(1 + head.matches('\n').count(), before, marked, after)
    }

    /// The last offset up to this one at which the text can be split.
    fn boundary(&self, offset: usize) -> usize {
        (0..=offset.min(self.text.len()))
            .rfind(|&i| self.text.is_char_boundary(i))
            .unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn show(text: &str, span: Range<usize>, reason: &str) -> String {
        let source = Source {
            path: "a.toml".into(),
            text: text.into(),
        };
        source
            .diagnose(Fault::new(Span::from(span), reason, "mend it"))
            .to_string()
    }

    #[test]
    fn the_fault_is_marked_on_its_line() {
        assert_eq!(
            show("one\né = two\nthree", 9..15, "bad"),
            "bad\n  --> a.toml:2:5\n 2 | é = two\n   |     ^^^\nhelp: mend it"
        );
    }

    #[test]
    fn hostile_text_and_spans_stay_short_and_plain() {
        let long = "é\x1b".repeat(50_000);
        for span in [1..4, 70_000..90_001, 500_000..500_001] {
            let shown = show(&long, span, &long);
            assert!(shown.len() < 6000 && !shown.contains('\x1b'));
        }
    }
}
