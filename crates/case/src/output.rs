//! The output directory. The names of its files are fixed, so that nothing in a case steers a path.
//!
//! A file that cannot be written never ends a run: the failure is noted, and becomes a warning.

use std::{
    cell::RefCell,
    collections::BTreeSet,
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

use multimesh::{
    io::{write_fields, write_whole},
    plot::{self, Colour, Picture},
    prelude::*,
};

use crate::{
    error::Error,
    monitor::Monitor,
    problem::Problem,
    report::Snapshot,
    samples,
    text::{self, printable},
    view,
    warnings::Warned,
};

pub const REPORT: &str = "report.json";
pub const CHECK_REPORT: &str = "check.json";
pub const RESISTANCE_REPORT: &str = "resistance.json";
pub const FIELDS: &str = "flow.vtu";
pub const FLOW_PICTURE: &str = "flow.png";
const MESH_PICTURE: &str = "meshes.png";
pub const LINES: &str = "lines.csv";

/// A velocity below this share of the flow's scale is rounding, which a picture must not magnify.
const STILL: f64 = 1e-10;

pub struct Output {
    directory: PathBuf,
    /// The names that could not be written.
    unwritten: RefCell<BTreeSet<String>>,
    /// The warnings of them that have not been handed on.
    warnings: RefCell<Vec<Warned>>,
}

impl Output {
    /// Makes the directory, so that a wrong path is found before the work and not after.
    pub fn create(path: &Path) -> Result<Self, Error> {
        fs::create_dir_all(path).map_err(|error| {
            Error::bad_input(
                path,
                &format!("cannot make the output directory: {error}"),
                "give --out a directory that you may write to",
            )
        })?;
        Ok(Self {
            directory: path.to_owned(),
            unwritten: RefCell::default(),
            warnings: RefCell::default(),
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.join(name)
    }

    /// Does something to a file, and notes a failure.
    pub fn attempt<T>(&self, name: &str, work: impl FnOnce(&Path) -> io::Result<T>) -> Option<T> {
        let path = self.path(name);
        let error = match work(&path) {
            Ok(done) => return Some(done),
            Err(error) => error,
        };
        if self.unwritten.borrow_mut().insert(name.to_owned()) {
            // All that is in one folder is of one kind.
            let kind = name.split('/').next().unwrap_or(name);
            let text = format!("cannot write {}: {error}", path.display());
            self.warnings
                .borrow_mut()
                .push(Warned::new(kind, name, text));
        }
        None
    }

    /// Gives the warnings of the failures so far.
    pub fn warn(&self, monitor: &mut Monitor) {
        for warned in self.warnings.take() {
            monitor.warn(warned);
        }
        monitor.tell();
    }

    pub fn has_failed(&self, name: &str) -> bool {
        self.unwritten.borrow().contains(name)
    }

    pub fn unwritten(&self) -> Vec<PathBuf> {
        let names = self.unwritten.borrow();
        names.iter().map(|name| self.path(name)).collect()
    }

    /// Writes a file whole, or not at all.
    pub fn write(&self, name: &str, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        self.attempt(name, |path| write_whole(path, contents).map_err(cause));
    }

    /// Removes a file of an earlier run. A directory of that name is none.
    pub fn remove(&self, name: &str) {
        if self.path(name).is_file() {
            self.attempt(name, |path| fs::remove_file(path));
        }
    }

    pub fn picture(&self, name: &str, png: Result<Vec<u8>, plot::Error>) {
        self.write(name, |file| file.write_all(&png.map_err(io::Error::other)?));
    }

    pub fn fields<const D: usize>(&self, name: &str, flow: &Flow<D>) {
        let fields = [("velocity", flow.velocity()), ("pressure", flow.pressure())];
        self.attempt(name, |path| write_fields(path, &fields).map_err(cause));
    }

    /// The table of the samples on the lines, if there are any.
    pub fn lines(&self, report: &Snapshot) {
        if !report.lines.is_empty() {
            self.write(LINES, |file| samples::write_lines(file, report));
        }
    }

    /// With an accuracy, the cells that it took are drawn too.
    pub fn flow_picture<const D: usize>(&self, problem: &Problem<D>, flow: &Flow<D>) {
        let (case, velocity) = (&problem.case, flow.velocity());
        let picture = match view::region(case) {
            Some(region) => Picture::of_flow_within(velocity, view::slice(case), region),
            None => Picture::of_flow(velocity, view::slice(case)),
        };
        let speed = flow.estimate().map_or(0.0, |estimate| estimate.speed);
        let is_still = velocity.values().iter().all(|u| u.abs() < STILL * speed);
        let picture = picture.map(|picture| {
            if is_still {
                picture.speed_range(0.0, speed).streamlines(false)
            } else {
                picture
            }
        });
        let png = picture.and_then(|picture| match case.time {
            Some(_) => picture
                .title(format!("t = {}", text::number(flow.time())))
                .png(),
            None => picture.png(),
        });
        self.picture(FLOW_PICTURE, png);
        if case.flow.accuracy.is_some() {
            self.mesh_picture(problem, flow.overlay());
        }
    }

    pub fn mesh_picture<const D: usize>(&self, problem: &Problem<D>, overlay: &Overlay<D>) {
        let case = &problem.case;
        let mut picture = match view::region(case) {
            Some(region) => Picture::of_meshes_within(overlay, view::slice(case), region),
            None => Picture::of_meshes(overlay, view::slice(case)),
        };
        for (index, mesh) in case.meshes.iter().enumerate() {
            picture = picture.legend(Colour::palette(index), printable(&mesh.name.value));
        }
        self.picture(MESH_PICTURE, picture.png());
    }
}

/// Why a file was not written, without its path.
pub fn cause(error: multimesh::io::Error) -> io::Error {
    match error {
        multimesh::io::Error::Write { source, .. } => source,
        error => io::Error::other(error),
    }
}
