//! Errors that point to a place in a file, and how they are shown.

use std::{fmt, ops::Range, path::PathBuf};

/// How many characters of a long line are shown on each side of the fault.
const CONTEXT: usize = 60;
/// A longer message quotes something huge, and loses its middle.
const MAX_MESSAGE: usize = 800;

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

/// Bad input: its cause, the way out and, if it has one, its place.
#[derive(Clone, Debug)]
pub struct Fault {
    span: Option<Span>,
    cause: String,
    way_out: String,
}

impl Fault {
    pub fn new(
        span: impl Into<Option<Span>>,
        cause: impl Into<String>,
        way_out: impl Into<String>,
    ) -> Self {
        Self {
            span: span.into(),
            cause: cause.into(),
            way_out: way_out.into(),
        }
    }
}

impl Source {
    /// The line, counted from 1, on which `span` starts.
    pub fn line(&self, span: Span) -> usize {
        1 + self
            .text
            .bytes()
            .take(span.start)
            .filter(|&byte| byte == b'\n')
            .count()
    }

    /// Places a fault in this file.
    pub fn diagnose(&self, fault: Fault) -> Diagnostic {
        let mut place = printable(&self.path.to_string_lossy());
        let excerpt = fault.span.map(|span| {
            let boundary = |offset: usize| {
                (0..=offset.min(self.text.len()))
                    .rfind(|&i| self.text.is_char_boundary(i))
                    .unwrap_or(0)
            };
            let (head, tail) = self.text.split_at(boundary(span.start));
            let before = head.rsplit('\n').next().unwrap_or("");
            let rest = tail.split('\n').next().unwrap_or("");
            let (marked, after) = rest.split_at(
                boundary(span.end)
                    .saturating_sub(head.len())
                    .min(rest.len()),
            );
            let (line, column) = (self.line(span), before.chars().count() + 1);
            place += &format!(":{line}:{column}");
            let show = |text: &str| printable(&text.replace('\t', " "));
            let parts = [
                shorten(before, 0, CONTEXT),
                shorten(marked, CONTEXT, CONTEXT),
                shorten(after, CONTEXT, 0),
            ];
            Box::new(Excerpt {
                line,
                parts: parts.map(|part| show(&part)),
            })
        });
        let tidy = |text: &str| printable(&shorten(text, MAX_MESSAGE / 2, MAX_MESSAGE / 2));
        Diagnostic {
            place,
            excerpt,
            cause: tidy(&fault.cause),
            way_out: tidy(&fault.way_out),
        }
    }
}

/// A fault ready to be shown. It holds no control characters, and displays as plain text.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    place: String,
    excerpt: Option<Box<Excerpt>>,
    cause: String,
    way_out: String,
}

#[derive(Clone, Debug)]
struct Excerpt {
    line: usize,
    /// The line before, at and after the fault.
    parts: [String; 3],
}

impl Diagnostic {
    /// The message, with no newline at its end. Ask for `colour` only on a terminal.
    pub fn render(&self, colour: bool) -> String {
        let [red, cyan, plain] = if colour {
            ["\x1b[1;31m", "\x1b[1;36m", "\x1b[0m"]
        } else {
            [""; 3]
        };
        let mut text = format!("{red}error{plain}: {}\n  --> {}", self.cause, self.place);
        if let Some(Excerpt { line, parts }) = self.excerpt.as_deref() {
            let margin = " ".repeat(line.to_string().len());
            let indent = " ".repeat(parts[0].chars().count());
            let marks = "^".repeat(parts[1].chars().count().max(1));
            text += &format!(
                "\n {line} | {}\n {margin} | {indent}{red}{marks}{plain}",
                parts.concat()
            );
        }
        if !self.way_out.is_empty() {
            text += &format!("\n{cyan}help{plain}: {}", self.way_out);
        }
        text
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}

/// Text that is safe on a terminal: characters that control it or reorder a line are escaped.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control()
            || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// The first `head` and last `tail` characters of a text.
fn shorten(text: &str, head: usize, tail: usize) -> String {
    let count = text.chars().count();
    if count <= head + tail {
        return text.to_owned();
    }
    text.chars()
        .take(head)
        .chain("...".chars())
        .chain(text.chars().skip(count - tail))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn show(text: &str, span: Range<usize>, cause: &str) -> String {
        let source = Source {
            path: "a.toml".into(),
            text: text.into(),
        };
        source
            .diagnose(Fault::new(Span::from(span), cause, "mend it"))
            .to_string()
    }

    #[test]
    fn the_fault_is_marked_on_its_line() {
        assert_eq!(
            show("one\né = two\nthree", 9..15, "bad"),
            "error: bad\n  --> a.toml:2:5\n 2 | é = two\n   |     ^^^\nhelp: mend it"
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
