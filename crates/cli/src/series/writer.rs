//! The files of a series. A step only appends to them, so its cost does not grow with the run.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::Path,
};

use multimesh::{
    io::{Pvd, write_whole},
    prelude::*,
};

use super::{
    Series,
    journal::{self, Journal},
    paths::{self, Paths},
    record::Record,
    table,
};
use crate::{
    failure::Failure,
    output::{self, Output},
};

const LIST: &str = "flow.pvd";
const FOLDER: &str = "fields";

pub struct Writer<'a, const D: usize> {
    journal: Journal,
    views: Views<'a, D>,
}

/// What is made from the records.
struct Views<'a, const D: usize> {
    series: &'a Series<'a, D>,
    output: &'a Output,
    paths: Paths<'a>,
    /// The number of the next step.
    step: usize,
}

impl<'a, const D: usize> Writer<'a, D> {
    /// Starts a series in place of any earlier one.
    pub fn start(series: &'a Series<'a, D>, output: &'a Output) -> Result<Self, Failure> {
        let journal = Journal::create(output.path(journal::NAME), &series.fingerprint)?;
        let views = Views::new(series, output);
        views.reset()?;
        let folder = output.path(FOLDER);
        for entry in fs::read_dir(&folder)
            .map_err(Failure::writing(&folder))?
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
            remove(&output.path(name))?;
        }
        Ok(Self { journal, views })
    }

    /// Takes up the series in the directory, if it has any steps, and hands over each of them.
    pub fn resume(
        series: &'a Series<'a, D>,
        output: &'a Output,
        mut finished: impl FnMut(Record),
    ) -> Result<Option<Self>, Failure> {
        // The whole journal is checked first, so that a refusal changes no file.
        let (path, meshes) = (output.path(journal::NAME), series.problem.case.meshes.len());
        let sound = |step: usize, record: Record| {
            let fits = record.checkpoint::<D>().is_some_and(|checkpoint| {
                checkpoint.step == step && checkpoint.bodies.len() == meshes
            });
            Ok(fits && step <= series.time.steps && record.time().is_finite())
        };
        if Journal::open(path.clone(), &series.fingerprint, sound)?.is_none() {
            return Ok(None);
        }
        let mut views = Views::new(series, output);
        views.reset()?;
        let journal = Journal::open(path, &series.fingerprint, |_, record| {
            views.add(&record)?;
            finished(record);
            Ok(true)
        })?;
        Ok(journal
            .filter(|_| views.step > 0)
            .map(|journal| Self { journal, views }))
    }

    pub fn add(&mut self, record: &Record, flow: &Flow<D>) -> Result<(), Failure> {
        if let Some(name) = self.views.next_fields() {
            self.views.output.fields(&name, flow)?;
        }
        self.journal.add(record)?;
        self.views.add(record)
    }

    /// Draws the last flow, and the paths.
    pub fn pictures(&self, flow: &Flow<D>) -> Result<(), Failure> {
        let Views {
            series,
            output,
            paths,
            ..
        } = &self.views;
        output.flow_picture(series.problem, flow)?;
        paths
            .png(D)?
            .map_or(Ok(()), |png| output.bytes(paths::NAME, &png))
    }
}

impl<'a, const D: usize> Views<'a, D> {
    fn new(series: &'a Series<'a, D>, output: &'a Output) -> Self {
        Self {
            series,
            output,
            paths: Paths::new(series.problem.case, series.time.steps),
            step: 0,
        }
    }

    /// Writes the files as they are before the first step.
    fn reset(&self) -> Result<(), Failure> {
        let folder = self.output.path(FOLDER);
        fs::create_dir_all(&folder).map_err(Failure::writing(&folder))?;
        write_whole(self.output.path(LIST), |file| Pvd::new().write(file))?;
        self.output.bytes(table::NAME, table::header(D).as_bytes())
    }

    /// The file for the next step's fields, if they are to be written.
    fn next_fields(&self) -> Option<String> {
        let due = self
            .step
            .is_multiple_of(self.series.problem.case.output.every)
            || self.step == self.series.time.steps;
        due.then(|| fields_name(self.step))
    }

    fn add(&mut self, record: &Record) -> Result<(), Failure> {
        let bodies = record
            .checkpoint::<D>()
            .map(|checkpoint| checkpoint.bodies)
            .unwrap_or_default();
        let (rows, path) = (
            table::rows(self.series.problem.case, record, self.step, &bodies),
            self.output.path(table::NAME),
        );
        File::options()
            .append(true)
            .open(&path)
            .and_then(|mut file| file.write_all(rows.as_bytes()))
            .map_err(Failure::writing(&path))?;
        if let Some(name) = self.next_fields() {
            let mut entry = Pvd::new();
            entry.push(record.time(), &name)?;
            entry.append_to(self.output.path(LIST))?;
        }
        self.paths.add(self.step, record);
        self.step += 1;
        Ok(())
    }
}

fn fields_name(step: usize) -> String {
    format!("{FOLDER}/flow_{step:06}.vtu")
}

fn remove(path: &Path) -> Result<(), Failure> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(Failure::writing(path)(error)),
        _ => Ok(()),
    }
}
