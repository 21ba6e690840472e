//! The files of a series. A step only appends to them, so its cost does not grow with the run.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::Path,
    sync::Arc,
};

use multimesh::{io::Pvd, prelude::*};

use super::{
    journal::{self, Journal},
    paths::{self, Paths},
    record::Record,
    table,
};
use crate::{
    description::Description,
    error::Error,
    output::{self, Output},
    problem::Problem,
};

const LIST: &str = "flow.pvd";
const FOLDER: &str = "fields";

pub struct Writer<const D: usize> {
    case: Arc<Description>,
    output: Output,
    steps: usize,
    fingerprint: String,
    /// There is none before the first step, so that a case that is refused leaves an earlier run's
    /// files alone.
    journal: Option<Journal>,
    paths: Paths,
    /// The number of the next step.
    step: usize,
}

impl<const D: usize> Writer<D> {
    pub fn new(case: Arc<Description>, output: Output, steps: usize, fingerprint: String) -> Self {
        Self {
            paths: Paths::new(&case, steps),
            case,
            output,
            steps,
            fingerprint,
            journal: None,
            step: 0,
        }
    }

    /// Takes up the series in the directory, if it has any steps, and hands over each of them.
    pub fn resume(&mut self, mut finished: impl FnMut(Record)) -> Result<(), Error> {
        // The whole journal is checked first, so that a refusal changes no file.
        let (path, fingerprint) = (self.output.path(journal::NAME), self.fingerprint.clone());
        let sound = |step: usize, record: Record| {
            Ok(step <= self.steps && record.fits::<D>(step, self.case.meshes.len()))
        };
        if Journal::open(path.clone(), &fingerprint, sound)?.is_none() {
            return Ok(());
        }
        self.reset_views()?;
        let journal = Journal::open(path, &fingerprint, |_, record| {
            self.add_to_views(&record)?;
            finished(record);
            Ok(true)
        })?;
        self.journal = journal.filter(|_| self.step > 0);
        Ok(())
    }

    pub fn add(&mut self, record: &Record, flow: &Flow<D>) -> Result<(), Error> {
        let mut journal = match self.journal.take() {
            Some(journal) => journal,
            None => self.start()?,
        };
        if let Some(name) = self.next_fields() {
            self.output.fields(&name, flow)?;
        }
        journal.add(record)?;
        self.journal = Some(journal);
        self.add_to_views(record)
    }

    /// Draws the last flow, and the paths.
    pub fn pictures(&self, problem: &Problem<D>, flow: &Flow<D>) -> Result<(), Error> {
        self.output.flow_picture(problem, flow)?;
        if !self.paths.is_empty() {
            self.output.picture(paths::NAME, self.paths.png(D))?;
        }
        Ok(())
    }

    /// Starts a series in place of any earlier one.
    fn start(&self) -> Result<Journal, Error> {
        let journal = Journal::create(self.output.path(journal::NAME), &self.fingerprint)?;
        self.reset_views()?;
        let folder = self.output.path(FOLDER);
        for entry in fs::read_dir(&folder)
            .map_err(Error::writing(&folder))?
            .flatten()
        {
            let name = format!("{FOLDER}/{}", entry.file_name().display());
            let digits: String = name.chars().filter(char::is_ascii_digit).collect();
            if digits.parse().is_ok_and(|step| name == fields_name(step)) {
                remove(&entry.path())?;
            }
        }
        for name in [
            output::REPORT,
            output::FIELDS,
            output::FLOW_PICTURE,
            paths::NAME,
        ] {
            remove(&self.output.path(name))?;
        }
        Ok(journal)
    }

    /// Writes the views, which are the files that are made from the records, as they are before
    /// the first step.
    fn reset_views(&self) -> Result<(), Error> {
        let folder = self.output.path(FOLDER);
        fs::create_dir_all(&folder).map_err(Error::writing(&folder))?;
        self.output.write(LIST, |file| Pvd::new().write(file))?;
        self.output.bytes(table::NAME, table::header(D).as_bytes())
    }

    fn add_to_views(&mut self, record: &Record) -> Result<(), Error> {
        let (rows, path) = (
            table::rows::<D>(&self.case, record),
            self.output.path(table::NAME),
        );
        File::options()
            .append(true)
            .open(&path)
            .and_then(|mut file| file.write_all(rows.as_bytes()))
            .map_err(Error::writing(&path))?;
        if let Some(name) = self.next_fields() {
            let mut entry = Pvd::new();
            entry.push(record.time(), &name).map_err(Error::of_output)?;
            entry
                .append_to(self.output.path(LIST))
                .map_err(Error::of_output)?;
        }
        self.paths.add(self.step, &record.report);
        self.step += 1;
        Ok(())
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

fn remove(path: &Path) -> Result<(), Error> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(Error::writing(path)(error)),
        _ => Ok(()),
    }
}
