//! The `--out` directory. The names of its files are fixed, so that nothing in a case steers a path.

use std::{
    fs,
    path::{Path, PathBuf},
};

use multimesh::{
    io::{write_fields, write_whole},
    plot::{Colour, Picture},
    prelude::*,
};

use crate::{diagnostic::printable, failure::Failure, problem::Problem, summary};

pub const REPORT: &str = "report.json";
pub const CHECK_REPORT: &str = "check.json";
pub const FIELDS: &str = "flow.vtu";
pub const FLOW_PICTURE: &str = "flow.png";
const MESH_PICTURE: &str = "meshes.png";

pub struct Output(PathBuf);

impl Output {
    /// Makes the directory, so that a wrong path is found before the work and not after.
    pub fn create(path: &Path) -> Result<Self, Failure> {
        fs::create_dir_all(path).map_err(|error| {
            Failure::at_path(
                path,
                format!("cannot make the output directory: {error}"),
                "give --out a directory that you may write to",
            )
        })?;
        Ok(Self(path.to_owned()))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn bytes(&self, name: &str, bytes: &[u8]) -> Result<(), Failure> {
        Ok(write_whole(self.path(name), |file| file.write_all(bytes))?)
    }

    pub fn fields<const D: usize>(&self, name: &str, flow: &Flow<D>) -> Result<(), Failure> {
        Ok(write_fields(
            self.path(name),
            &[("velocity", flow.velocity()), ("pressure", flow.pressure())],
        )?)
    }

    pub fn flow_picture<const D: usize>(
        &self,
        problem: &Problem<D>,
        flow: &Flow<D>,
    ) -> Result<(), Failure> {
        let mut picture = Picture::of_flow(flow.velocity(), problem.slice)?;
        if problem.case.time.is_some() {
            picture = picture.title(format!("t = {}", summary::number(flow.time())));
        }
        self.bytes(FLOW_PICTURE, &picture.png()?)
    }

    pub fn mesh_picture<const D: usize>(
        &self,
        problem: &Problem<D>,
        overlay: &Overlay<D>,
    ) -> Result<(), Failure> {
        let meshes = problem.case.meshes.iter().enumerate();
        let picture = meshes.fold(
            Picture::of_meshes(overlay, problem.slice),
            |picture, (index, mesh)| {
                picture.legend(Colour::palette(index), printable(&mesh.name.value))
            },
        );
        self.bytes(MESH_PICTURE, &picture.png()?)
    }
}
