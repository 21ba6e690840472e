//! How a case is run.

use std::path::PathBuf;

/// How a case is run: what the program takes from its command line, apart from
/// [`Overrides`](crate::Overrides).
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) threads: usize,
    pub(crate) out: Option<PathBuf>,
    pub(crate) resume: bool,
    pub(crate) keep_steps: bool,
    pub(crate) accuracy: Option<f64>,
}

/// A thread for each core, no files, and every step in the report.
impl Default for Options {
    fn default() -> Self {
        Self {
            threads: 0,
            out: None,
            resume: false,
            keep_steps: true,
            accuracy: None,
        }
    }
}

impl Options {
    /// The number of threads, or 0 for one for each core, as far as limits on memory leave room.
    /// They belong to the one run, and end with it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Writes the report, fields and pictures to this directory, which is made if it is missing.
    pub fn out(self, directory: impl Into<PathBuf>) -> Self {
        Self {
            out: Some(directory.into()),
            ..self
        }
    }

    /// Sets the accuracy, in the place of any that the case has.
    pub fn accuracy(self, accuracy: f64) -> Self {
        Self {
            accuracy: Some(accuracy),
            ..self
        }
    }

    /// Whether a solve goes on from the last finished step in the [directory](Self::out).
    pub fn resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }

    /// Whether the report that is returned has its [`steps`](crate::report::Solve::steps). Without
    /// them, memory does not grow with the run. The report in the directory always has them,
    /// and if that cannot be written, so has the one that is returned.
    pub fn keep_steps(self, keep_steps: bool) -> Self {
        Self { keep_steps, ..self }
    }
}
