//! The output directory. The names of its files are fixed, so that nothing in a case steers a path.

use std::{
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
    problem::Problem,
    text::{self, printable},
};

pub const REPORT: &str = "report.json";
pub const CHECK_REPORT: &str = "check.json";
pub const FIELDS: &str = "flow.vtu";
pub const FLOW_PICTURE: &str = "flow.png";
const MESH_PICTURE: &str = "meshes.png";

#[derive(Clone)]
pub struct Output(PathBuf);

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
        Ok(Self(path.to_owned()))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// Writes a file whole, or not at all.
    pub fn write(
        &self,
        name: &str,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        write_whole(self.path(name), contents).map_err(Error::of_output)
    }

    pub fn bytes(&self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        self.write(name, |file| file.write_all(bytes))
    }

    pub fn picture(&self, name: &str, png: Result<Vec<u8>, plot::Error>) -> Result<(), Error> {
        self.bytes(name, &png.map_err(Error::of_picture)?)
    }

    pub fn fields<const D: usize>(&self, name: &str, flow: &Flow<D>) -> Result<(), Error> {
        let fields = [("velocity", flow.velocity()), ("pressure", flow.pressure())];
        write_fields(self.path(name), &fields).map_err(Error::of_output)
    }

    pub fn flow_picture<const D: usize>(
        &self,
        problem: &Problem<D>,
        flow: &Flow<D>,
    ) -> Result<(), Error> {
        let mut picture =
            Picture::of_flow(flow.velocity(), problem.slice).map_err(Error::of_picture)?;
        if problem.case.time.is_some() {
            picture = picture.title(format!("t = {}", text::number(flow.time())));
        }
        self.picture(FLOW_PICTURE, picture.png())
    }

    pub fn mesh_picture<const D: usize>(
        &self,
        problem: &Problem<D>,
        overlay: &Overlay<D>,
    ) -> Result<(), Error> {
        let meshes = problem.case.meshes.iter().enumerate();
        let picture = meshes.fold(
            Picture::of_meshes(overlay, problem.slice),
            |picture, (index, mesh)| {
                picture.legend(Colour::palette(index), printable(&mesh.name.value))
            },
        );
        self.picture(MESH_PICTURE, picture.png())
    }
}
