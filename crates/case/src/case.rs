//! A case, and what can be done with it.

use std::{path::Path, sync::Arc};

use crate::{
    description::Description, error::Error, observer::Observer, options::Options, outline,
    overrides::Overrides, parse, report, run, threads,
};

/// A case file that has been read, and is sound as far as the file alone can show.
///
/// It is cheap to clone, and may be solved any number of times, also at once. Its mesh files and
/// surfaces are read by each run. A CSV file of `copies` is read with the case.
#[derive(Clone, Debug)]
pub struct Case(pub(crate) Arc<Description>);

impl Case {
    /// Reads a case file, in any of the encodings that editors save.
    pub fn read(path: impl AsRef<Path>, observer: &dyn Observer) -> Result<Self, Error> {
        Self::read_with(path, &Overrides::default(), observer)
    }

    /// As [`read`](Self::read), with other values for some of its `[parameters]`.
    pub fn read_with(
        path: impl AsRef<Path>,
        overrides: &Overrides,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        parse::read(path.as_ref(), overrides, observer).map(|case| Self(Arc::new(case)))
    }

    /// Reads the contents of a case file. The path is not opened: messages name it, and the files
    /// that the case names are found relative to it.
    pub fn parse(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::parse_with(path, contents, &Overrides::default())
    }

    /// As [`parse`](Self::parse), with other values for some of its `[parameters]`.
    pub fn parse_with(
        path: impl AsRef<Path>,
        contents: impl AsRef<[u8]>,
        overrides: &Overrides,
    ) -> Result<Self, Error> {
        parse::parse(path.as_ref(), contents.as_ref(), overrides).map(|case| Self(Arc::new(case)))
    }

    /// The case of the surface in an STL or OBJ file, as a solid alone in unbounded fluid of
    /// viscosity 1. It is named after the file, and has this `degree`, or the default.
    pub fn of_surface(path: impl AsRef<Path>, degree: Option<usize>) -> Result<Self, Error> {
        parse::of_surface(path.as_ref(), degree).map(|case| Self(Arc::new(case)))
    }

    /// What each mesh, boundary and motion is taken to be, from the background upwards.
    pub fn outline(&self) -> Vec<outline::Mesh> {
        outline::of(&self.0)
    }

    /// Builds the geometry. Nothing is solved, unless there is an accuracy: the cells then depend on the flow.
    pub fn check(
        &self,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<report::Check, Error> {
        threads::install(options, observer, || run::check(&self.0, options, observer))
    }

    /// Solves for the flow or, with `[time]`, for the flow at each step.
    ///
    /// A file that cannot be written is no error. It gets a warning, and is listed in the report as
    /// [`unwritten`](report::Solve::unwritten).
    pub fn solve(
        &self,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<report::Solve, Error> {
        threads::install(options, observer, || run::solve(&self.0, options, observer))
    }

    /// Finds the resistance and the mobility of the solids where they start, in otherwise still fluid.
    ///
    /// Motions, forces and given velocities are left out, and so is `[time]`. Each solid must be
    /// closed, and clear of all other walls.
    #[doc(alias = "mobility")]
    pub fn resistance(
        &self,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<report::Resistance, Error> {
        threads::install(options, observer, || {
            run::resistance(&self.0, options, observer)
        })
    }
}
