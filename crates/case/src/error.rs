//! Why a case gives no report, and how that is shown.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use crate::text::{number, printable};

/// How many characters of a long line are shown on each side of the fault.
const CONTEXT: usize = 60;
/// A longer message quotes something huge, and loses its middle.
const MAX_MESSAGE: usize = 800;

/// Why a case gives no report.
///
/// It displays as the program's message, with the line of the case file if one is at fault. Its
/// texts hold no control characters, whatever the input has.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    reason: String,
    hint: Option<String>,
    place: Option<Box<Place>>,
}

/// Who is to blame for an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The case, one of its files or an option is at fault.
    BadInput,
    /// The input is sound, but the work could not be done.
    Failed,
    /// The [`Observer`](crate::Observer) stopped the work.
    Cancelled,
}

#[derive(Clone, Debug)]
struct Place {
    path: PathBuf,
    excerpt: Option<Excerpt>,
}

/// A line of a file, with the fault marked.
#[derive(Clone, Debug)]
pub(crate) struct Excerpt {
    line: usize,
    column: usize,
    before: String,
    marked: String,
    after: String,
}

impl Excerpt {
    /// Takes the line's number, and its text before, at and after the fault.
    pub fn new(line: usize, before: &str, marked: &str, after: &str) -> Self {
        let show = |text, head, tail| printable(&shorten(text, head, tail).replace('\t', " "));
        Self {
            line,
            column: before.chars().count() + 1,
            before: show(before, 0, CONTEXT),
            marked: show(marked, CONTEXT, CONTEXT),
            after: show(after, CONTEXT, 0),
        }
    }
}

impl Error {
    /// Bad input that is about a whole file or directory.
    pub fn bad_input(path: &Path, reason: &str, hint: &str) -> Self {
        Self::in_file(path, None, reason, hint)
    }

    /// Work that could not be done, though its input is sound.
    pub fn failed(reason: &str, hint: Option<&str>) -> Self {
        Self::new(ErrorKind::Failed, reason, hint)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the run was cancelled", None)
    }

    pub(crate) fn in_file(path: &Path, excerpt: Option<Excerpt>, reason: &str, hint: &str) -> Self {
        let path = path.to_owned();
        Self {
            place: Some(Box::new(Place { path, excerpt })),
            ..Self::new(ErrorKind::BadInput, reason, Some(hint))
        }
    }

    /// The same error, in the step of a run that ends at this time.
    pub(crate) fn in_step_to(self, time: f64) -> Self {
        Self {
            reason: format!("in the step to t = {}: {}", number(time), self.reason),
            ..self
        }
    }

    fn new(kind: ErrorKind, reason: &str, hint: Option<&str>) -> Self {
        let tidy = |text: &str| printable(&shorten(text, MAX_MESSAGE / 2, MAX_MESSAGE / 2));
        Self {
            kind,
            reason: tidy(reason),
            hint: hint.map(tidy),
            place: None,
        }
    }

    /// Who is to blame.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What is wrong.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// What to do about it. Bad input always has a hint.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// The file or directory that is at fault, if one is.
    pub fn path(&self) -> Option<&Path> {
        self.place.as_ref().map(|place| place.path.as_path())
    }

    /// The line of that file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.excerpt().map(|excerpt| excerpt.line)
    }

    /// The character of that line, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.excerpt().map(|excerpt| excerpt.column)
    }

    /// The message with ANSI colours, for a terminal.
    pub fn coloured(&self) -> String {
        self.render("\x1b[1;31m", "\x1b[1;36m", "\x1b[0m")
    }

    fn excerpt(&self) -> Option<&Excerpt> {
        self.place.as_ref()?.excerpt.as_ref()
    }

    fn render(&self, red: &str, cyan: &str, plain: &str) -> String {
        let mut text = self.reason.clone();
        let Some(path) = self.path() else {
            text.extend(self.hint().map(|hint| format!("; {hint}")));
            return text;
        };
        text += &format!("\n  --> {}", printable(&path.to_string_lossy()));
        if let Some(Excerpt {
            line,
            column,
            before,
            marked,
            after,
        }) = self.excerpt()
        {
            let margin = " ".repeat(line.to_string().len());
            let indent = " ".repeat(before.chars().count());
            let marks = "^".repeat(marked.chars().count().max(1));
            text += &format!(":{line}:{column}\n {line} | {before}{marked}{after}");
            text += &format!("\n {margin} | {indent}{red}{marks}{plain}");
        }
        text.extend(
            self.hint()
                .map(|hint| format!("\n{cyan}help{plain}: {hint}")),
        );
        text
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.render("", "", ""))
    }
}

impl std::error::Error for Error {}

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
