//! All that goes to standard output and standard error. A closed pipe is not an error.

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use multimesh_case::{
    Error, Observer, Stage,
    report::{Round, Snapshot},
    text::printable,
};

const TICK: Duration = Duration::from_millis(200);

pub fn print(contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::new(io::stdout().lock());
    match contents(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::failed(
            &format!("cannot write to standard output: {error}"),
            None,
        )),
        _ => Ok(()),
    }
}

pub fn error(error: &Error) {
    let message = if colour() {
        error.coloured()
    } else {
        error.to_string()
    };
    say("error", "1;31", &message);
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
    _ = writeln!(io::stderr(), "{label}: {text}");
}

/// The progress and the warnings of one run. Its bar is drawn only on a terminal.
pub struct Terminal {
    progress: ProgressBar,
}

impl Terminal {
    pub fn new() -> Self {
        let progress = ProgressBar::new_spinner()
            .with_finish(ProgressFinish::AndClear)
            .with_style(style("{spinner} {msg} ({elapsed})"));
        if !progress.is_hidden() {
            progress.enable_steady_tick(TICK);
        }
        Self { progress }
    }

    pub fn finish(&self) {
        self.progress.finish_and_clear();
    }
}

impl Observer for Terminal {
    fn stage(&self, stage: Stage) {
        self.progress.set_message(stage.to_string());
    }

    fn round(&self, number: usize, round: &Round) {
        let Round {
            unknowns,
            estimated_error,
            seconds,
            ..
        } = round;
        let text =
            format!("{unknowns} unknowns, estimated error {estimated_error:.1e}, {seconds:.2} s");
        self.progress
            .suspend(|| say(&format!("round {number}"), "1", &text));
    }

    fn step(&self, step: usize, steps: usize, _: &Snapshot) {
        self.progress.set_position(step as u64);
        // The first step turns the spinner into a bar.
        if self.progress.length().is_none() {
            self.progress.set_length(steps as u64);
            self.progress.reset_eta();
            self.progress
                .set_style(style("step {pos}/{len} {wide_bar} {eta} left"));
        }
    }

    fn warning(&self, text: &str) {
        self.progress
            .suspend(|| say("warning", "1;33", &printable(text)));
    }

    fn note(&self, text: &str) {
        self.progress
            .suspend(|| say("note", "1;36", &printable(text)));
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are fixed, and valid")
}
