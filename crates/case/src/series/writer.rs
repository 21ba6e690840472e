//! The files of a series. A step only appends to them, so its cost does not grow with the run.
//!
//! A file that has missed a step gets no later ones, so none has a gap.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::Path,
};

use multimesh::{io::Pvd, prelude::*};

use super::{
    Fingerprint,
    journal::Journal,
    paths::{self, Paths},
    record::Record,
    table,
};
use crate::{
    description::Description,
    error::Error,
    output::{self, Output},
    problem::Problem,
    report,
};

const LIST: &str = "flow.pvd";
const FOLDER: &str = "fields";

pub struct Writer<'a, const D: usize> {
    case: &'a Description,
    pub output: &'a Output,
    steps: usize,
    fingerprint: &'a Fingerprint,
    journal: Journal,
    paths: Paths<D>,
    /// The number of the next step.
    step: usize,
}

impl<'a, const D: usize> Writer<'a, D> {
    /// It changes no file before the first step, so that a case that is refused leaves an earlier
    /// run's files alone.
    pub fn new(
        case: &'a Description,
        output: &'a Output,
        steps: usize,
        fingerprint: &'a Fingerprint,
    ) -> Self {
        Self {
            paths: Paths::new(case, steps),
            case,
            output,
            steps,
            fingerprint,
            journal: Journal::default(),
            step: 0,
        }
    }

    /// Takes up the series in the directory, if it has any steps, and hands over each of them.
    pub fn resume(&mut self, mut finished: impl FnMut(Record)) -> Result<(), Error> {
        // The whole journal is checked first, so that a refusal changes no file.
        let sound = |step: usize, record: Record| {
            step <= self.steps && record.fits::<D>(step, self.case.meshes.len())
        };
        if Journal::open(self.output, self.fingerprint, sound)?.is_none() {
            return Ok(());
        }
        self.reset_views();
        let journal = Journal::open(self.output, self.fingerprint, |_, record| {
            self.add_to_views(&record);
            finished(record);
            true
        })?;
        self.journal = journal.unwrap_or_default();
        Ok(())
    }

    pub fn add(&mut self, record: &Record, flow: &Flow<D>) {
        if self.step == 0 {
            self.start();
        }
        if let Some(name) = self.next_fields()
            && !self.output.has_failed(FOLDER)
        {
            self.output.fields(&name, flow);
        }
        self.journal.add(self.output, record);
        self.add_to_views(record);
    }

    /// Draws the last flow, and the paths.
    pub fn pictures(&self, problem: &Problem<D>, flow: &Flow<D>) {
        self.output.flow_picture(problem, flow);
        if !self.paths.is_empty() {
            self.output.picture(paths::NAME, self.paths.png(flow));
        }
    }

    /// Writes the report with all the steps. If that fails, the report itself gets them.
    pub fn report(&self, report: &mut report::Solve) -> Result<(), Error> {
        self.output.write(output::REPORT, |file| {
            report.write_with_steps(file, self.journal.reports()?)
        });
        if self.output.has_failed(output::REPORT) && report.steps.is_empty() {
            let steps = self.journal.reports().and_then(Iterator::collect);
            report.steps = steps.map_err(|error| {
                Error::failed(&format!("cannot read the steps back: {error}"), None)
            })?;
        }
        Ok(())
    }

    /// Starts a series in place of any earlier one.
    fn start(&mut self) {
        self.journal = Journal::create(self.output, self.fingerprint);
        self.reset_views();
        let entries = fs::read_dir(self.output.path(FOLDER));
        for entry in entries.into_iter().flatten().flatten() {
            let name = format!("{FOLDER}/{}", entry.file_name().display());
            let digits: String = name.chars().filter(char::is_ascii_digit).collect();
            if digits.parse().is_ok_and(|step| name == fields_name(step)) {
                self.output.remove(&name);
            }
        }
        for name in [
            output::REPORT,
            output::FIELDS,
            output::LINES,
            output::FLOW_PICTURE,
            paths::NAME,
        ] {
            self.output.remove(name);
        }
    }

    /// Writes the views, which are the files that are made from the records, as they are before
    /// the first step.
    fn reset_views(&self) {
        let (output, header) = (self.output, table::header(D));
        output.attempt(FOLDER, |folder| fs::create_dir_all(folder));
        output.write(LIST, |file| Pvd::new().write(file));
        output.write(table::NAME, |file| file.write_all(header.as_bytes()));
    }

    fn add_to_views(&mut self, record: &Record) {
        let output = self.output;
        if !output.has_failed(table::NAME) {
            let rows = table::rows::<D>(self.case, record);
            output.attempt(table::NAME, |path| append_whole(path, &rows));
        }
        let exists = |name: &String| !output.has_failed(name) && output.path(name).is_file();
        if let Some(name) = self.next_fields().filter(exists)
            && !output.has_failed(LIST)
        {
            let mut entry = Pvd::new();
            output.attempt(LIST, |path| {
                entry.push(record.time(), &name).map_err(output::cause)?;
                entry.append_to(path).map_err(output::cause)
            });
        }
        self.paths.add(self.step, record);
        self.step += 1;
    }

    /// The file for the next step's fields, if they are to be written.
    fn next_fields(&self) -> Option<String> {
        let due = self.step.is_multiple_of(self.case.output.every) || self.step == self.steps;
        due.then(|| fields_name(self.step))
    }
}

fn fields_name(step: usize) -> String {
    format!("{FOLDER}/flow_{step:06}.vtu")
}

/// Appends all of a text or none, as a number that is cut short would pass for another.
fn append_whole(path: &Path, text: &str) -> io::Result<()> {
    let mut file = File::options().append(true).open(path)?;
    let length = file.metadata()?.len();
    file.write_all(text.as_bytes())
        .inspect_err(|_| _ = file.set_len(length))
}
