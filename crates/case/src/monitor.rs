//! A run's side of its observer: it gives each warning once, and stops the run when asked.

use std::collections::HashSet;

use multimesh::stokes::Warning;
use serde::{Deserialize, Serialize};

use crate::{
    error::Error,
    observer::{Observer, Stage},
};

/// A warning that was given. It is stored as a list of its two fields.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "[String; 2]", into = "[String; 2]")]
pub struct Warned {
    /// What it is about, without the figures that change from step to step.
    pub subject: String,
    pub text: String,
}

impl From<[String; 2]> for Warned {
    fn from([subject, text]: [String; 2]) -> Self {
        Self { subject, text }
    }
}

impl From<Warned> for [String; 2] {
    fn from(warned: Warned) -> Self {
        [warned.subject, warned.text]
    }
}

pub struct Monitor<'a> {
    pub observer: &'a dyn Observer,
    subjects: HashSet<String>,
    warnings: Vec<String>,
}

impl<'a> Monitor<'a> {
    pub fn new(observer: &'a dyn Observer) -> Self {
        Self {
            observer,
            subjects: HashSet::new(),
            warnings: Vec::new(),
        }
    }

    /// Fails if the run is to stop.
    pub fn go_on(&self) -> Result<(), Error> {
        if self.observer.is_cancelled() {
            return Err(Error::cancelled());
        }
        Ok(())
    }

    /// Begins a stage, unless the run is to stop.
    pub fn begin(&self, stage: Stage) -> Result<(), Error> {
        self.go_on()?;
        self.observer.stage(stage);
        Ok(())
    }

    /// Gives a warning, unless there has been one on the same subject, and tells whether it did.
    pub fn warn(&mut self, subject: &str, text: &str) -> bool {
        let new = self.subjects.insert(subject.to_owned());
        if new {
            self.observer.warning(text);
            self.warnings.push(text.to_owned());
        }
        new
    }

    /// Gives the library's warnings, and returns those that are new.
    pub fn warn_of(&mut self, warnings: &[Warning]) -> Vec<Warned> {
        let mut new = Vec::new();
        for warning in warnings {
            let (subject, text) = (subject(warning), warning.to_string());
            if self.warn(&subject, &text) {
                new.push(Warned { subject, text });
            }
        }
        new
    }

    /// The text of each warning of the run.
    pub fn into_warnings(self) -> Vec<String> {
        self.warnings
    }
}

/// Subjects are stored in `steps.jsonl`. If one changes, a resumed run gives its warning again.
/// Those that read as sentences are the texts of release 0.1.0, and stay when a text is reworded.
fn subject(warning: &Warning) -> String {
    match warning {
        Warning::OutsideFluid { name, .. } => {
            format!("mesh `{name}` is wholly outside the fluid, and drops out")
        }
        Warning::OpenHole { name, .. } => format!(
            "mesh `{name}` has a hole with no listed boundary, which shows the mesh below; list it as a wall to make it a solid"
        ),
        Warning::CoarseSurroundings {
            name,
            size,
            cell_size,
            ..
        } => format!(
            "mesh `{name}` is {size:.3e} across and the cells round it are {cell_size:.3e}, so its force is not resolved; widen its mesh, or put a finer one under it"
        ),
        Warning::UnresolvedGap { names, .. } => format!("gap {names:?}"),
        Warning::FluxAbsorbed { .. } => "flux".to_owned(),
        Warning::FilmsClosed { .. } => "films".to_owned(),
        // `Warning` is non-exhaustive. Give each new variant a key of its own above.
        _ => warning.to_string(),
    }
}
