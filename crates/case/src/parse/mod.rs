//! From the bytes of a case file to its [`Description`].
//!
//! [`parse`] refuses all that can be seen in the file and its CSV files. The dimension may come from
//! a mesh file, so [`check_dimension`] is a second step. After it, every vector has the right length.

mod boundary;
mod copies;
mod dimension;
mod encoding;
mod field;
mod figure;
mod keys;
mod mesh;
mod motion;
mod output;
mod parameters;
mod path;
mod sheet;
mod surface;
mod tables;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::{
    description::{Description, Mesh},
    error::Error,
    observer::{Observer, Silent},
    overrides::Overrides,
    source::{Fault, Source},
};
pub use surface::of_surface;

/// The observer is told if the encoding had to be guessed.
pub fn read(
    path: &Path,
    overrides: &Overrides,
    observer: &dyn Observer,
) -> Result<Description, Error> {
    match surface::advice(path) {
        Some(advice) => load(path, overrides, &Silent).map_err(|_| advice),
        None => load(path, overrides, observer),
    }
}

fn load(path: &Path, overrides: &Overrides, observer: &dyn Observer) -> Result<Description, Error> {
    let bytes = encoding::load(path).map_err(|fault| unread(path, fault))?;
    if encoding::is_guessed(&bytes) {
        observer.note(
            "the case file is not UTF-8, so it is read as Windows-1252; if a name comes out wrong, save it as UTF-8",
        );
    }
    parse(path, &bytes, overrides)
}

/// Reads the contents of the file at `path`, which places mesh files and appears in messages.
pub fn parse(path: &Path, bytes: &[u8], overrides: &Overrides) -> Result<Description, Error> {
    let source = Source {
        path: path.to_owned(),
        text: encoding::decode(bytes).map_err(|fault| unread(path, fault))?,
    };
    tables::case(&source, overrides).map_err(|fault| source.diagnose(fault))
}

/// Checks every box, vector and formula against the background's dimension, 2 or 3.
pub fn check_dimension(case: &Description, dimension: usize) -> Result<(), Error> {
    dimension::check(case, dimension).map_err(|fault| case.source.diagnose(fault))
}

/// The dimension of a case whose meshes are all capsules, by its first point or vector.
pub fn implied_dimension(case: &Description) -> Result<usize, Error> {
    dimension::implied(case).map_err(|fault| case.source.diagnose(fault))
}

/// Checks the dimension of a mesh that was read from a file against the background's.
pub fn check_mesh_dimension(
    case: &Description,
    mesh: &Mesh,
    found: usize,
    dimension: usize,
) -> Result<(), Error> {
    dimension::check_mesh(mesh, found, dimension).map_err(|fault| case.source.diagnose(fault))
}

fn unread(path: &Path, fault: Fault) -> Error {
    Source::without_text(path).diagnose(fault)
}
