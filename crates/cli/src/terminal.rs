//! All that goes to standard output and standard error. A closed pipe is not an error.

use std::{
    collections::HashSet,
    io::{self, BufWriter, IsTerminal, Write},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use multimesh::stokes::Warning;

use crate::{diagnostic::printable, failure::Failure};

const TICK: Duration = Duration::from_millis(200);

pub fn print(contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    match contents(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::Run(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}

pub fn error(failure: &Failure) {
    match failure {
        Failure::Input(diagnostic) => _ = writeln!(io::stderr(), "{}", diagnostic.render(colour())),
        Failure::Run(cause) => say("error", "1;31", cause),
    }
}

fn colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn say(label: &str, style: &str, text: &str) {
    let label = if colour() {
        format!("\x1b[{style}m{label}\x1b[0m")
    } else {
        label.to_owned()
    };
    _ = writeln!(io::stderr(), "{label}: {}", printable(text));
}

/// The progress and the warnings of one run. Progress is drawn only on a terminal.
pub struct Terminal {
    progress: ProgressBar,
    subjects: HashSet<String>,
    warnings: Vec<String>,
}

impl Terminal {
    pub fn new() -> Self {
        let progress = ProgressBar::new_spinner()
            .with_finish(ProgressFinish::AndClear)
            .with_style(style("{spinner} {msg} ({elapsed})"));
        if !progress.is_hidden() {
            progress.enable_steady_tick(TICK);
        }
        Self {
            progress,
            subjects: HashSet::new(),
            warnings: Vec::new(),
        }
    }

    pub fn stage(&self, name: &'static str) {
        self.progress.set_message(name);
    }

    /// Turns the spinner into a bar.
    pub fn start_steps(&self, done: usize, steps: usize) {
        self.progress.set_length(steps as u64);
        self.step(done);
        self.progress.reset_eta();
        self.progress
            .set_style(style("step {pos}/{len} {wide_bar} {eta} left"));
    }

    pub fn step(&self, done: usize) {
        self.progress.set_position(done as u64);
    }

    pub fn finish(&self) {
        self.progress.finish_and_clear();
    }

    pub fn note(&self, text: &str) {
        self.progress.suspend(|| say("note", "1;36", text));
    }

    /// Gives a warning, unless there has been one on the same subject, and tells whether it did.
    pub fn warn(&mut self, subject: &str, text: &str) -> bool {
        let new = self.subjects.insert(subject.to_owned());
        if new {
            self.progress.suspend(|| say("warning", "1;33", text));
            self.warnings.push(text.to_owned());
        }
        new
    }

    /// Gives the library's warnings, and returns the subject and text of those that are new.
    pub fn warn_of(&mut self, warnings: &[Warning]) -> Vec<[String; 2]> {
        // The figures in a warning change from step to step.
        let subject = |warning: &Warning| match warning {
            Warning::UnresolvedGap { names, .. } => format!("gap {names:?}"),
            Warning::FluxAbsorbed { .. } => "flux".to_owned(),
            _ => warning.to_string(),
        };
        let all = warnings
            .iter()
            .map(|warning| [subject(warning), warning.to_string()]);
        all.filter(|[subject, text]| self.warn(subject, text))
            .collect()
    }

    /// All warnings so far.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are fixed, and valid")
}
