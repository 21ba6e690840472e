//! Why the program stops, and with which status.

use std::{io, path::Path, process::ExitCode};

use crate::diagnostic::{Diagnostic, Fault, Source};

#[derive(Debug)]
pub enum Failure {
    /// The input is at fault.
    Input(Diagnostic),
    /// The input is sound, but the work could not be done.
    Run(String),
}

impl Failure {
    /// Bad input that is about a whole file or directory.
    pub fn at_path(path: &Path, cause: impl Into<String>, way_out: &str) -> Self {
        let source = Source {
            path: path.to_owned(),
            text: String::new(),
        };
        Self::Input(source.diagnose(Fault::new(None, cause, way_out)))
    }

    /// What turns the system's error into a failure to write a file.
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::Run(format!("cannot write {}: {error}", path.display()))
    }

    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::Input(_) => 2,
            Self::Run(_) => 1,
        })
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(diagnostic)
    }
}

/// An error in writing. Those in reading are bad input, and get a place in the case file.
impl From<multimesh::io::Error> for Failure {
    fn from(error: multimesh::io::Error) -> Self {
        Self::Run(error.to_string())
    }
}

impl From<multimesh::plot::Error> for Failure {
    fn from(error: multimesh::plot::Error) -> Self {
        Self::Run(error.to_string())
    }
}
