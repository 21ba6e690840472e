//! Reading a case's mesh files, and building its meshes.

use std::{array::from_fn, collections::HashMap, path::Path};

use multimesh::{
    io::{self, Gmsh},
    mesh::Mesh,
};
use multimesh_formula::spelling;
use rayon::prelude::*;

use crate::{
    description::{self, Description, MAX_CELLS, Shape},
    error::Error,
    mesh_warnings,
    monitor::Monitor,
    parse,
    warnings::Warned,
};

/// The mesh files of a case, each read once however many meshes use it.
pub struct Files {
    /// Each with the first mesh that uses it.
    read: Vec<(usize, Gmsh)>,
    /// For each mesh that has a file, its place in `read`.
    of_mesh: Vec<Option<usize>>,
    /// The background's, which every mesh, vector and formula has been found to share.
    pub dimension: usize,
    /// Each mesh's number of cells.
    pub cells: Vec<usize>,
}

impl Files {
    pub fn read(case: &Description, monitor: &mut Monitor) -> Result<Self, Error> {
        let (mut places, mut distinct, mut of_mesh) = (HashMap::new(), Vec::new(), Vec::new());
        for (index, mesh) in case.meshes.iter().enumerate() {
            of_mesh.push(path(mesh).map(|path| {
                *places
                    .entry(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
                    .or_insert_with(|| {
                        distinct.push((index, path));
                        distinct.len() - 1
                    })
            }));
        }
        let read = in_parallel(&distinct, |_, &(mesh, path)| match Gmsh::read(path) {
            Ok(gmsh) => Ok((mesh, gmsh)),
            Err(error) => Err(refuse_file(case, mesh, &error)),
        })?;
        let size = |index: usize| {
            let (shape, gmsh) = (
                &case.meshes[index].shape.value,
                of_mesh[index].map(|file: usize| &read[file].1),
            );
            let of_box = || {
                (
                    shape.dimension().unwrap_or(0),
                    shape.simplices().unwrap_or(0),
                )
            };
            gmsh.map_or_else(of_box, |gmsh| (gmsh.dimension(), gmsh.cell_tags().len()))
        };
        let (dimension, mut cells, mut total) = (size(0).0, Vec::new(), 0);
        for (index, mesh) in case.meshes.iter().enumerate() {
            let (found, count) = size(index);
            parse::check_mesh_dimension(case, mesh, found, dimension)?;
            cells.push(count);
            total += count;
            if total > MAX_CELLS {
                let reason =
                    format!("with this mesh the case has more cells than the limit of {MAX_CELLS}");
                return Err(case.refuse(mesh.shape.span, reason, "use coarser meshes, or fewer"));
            }
        }
        parse::check_dimension(case, dimension)?;
        for ((_, path), (_, gmsh)) in distinct.iter().zip(&read) {
            for warning in gmsh.warnings() {
                monitor.warn(Warned::of_file(path, warning));
            }
        }
        Ok(Self {
            read,
            of_mesh,
            dimension,
            cells,
        })
    }

    pub fn contents(&self) -> impl Iterator<Item = &Gmsh> {
        self.read.iter().map(|(_, gmsh)| gmsh)
    }

    /// The meshes, scaled but not yet turned or shifted. They have every boundary that is listed.
    pub fn build<const D: usize>(
        &self,
        case: &Description,
        monitor: &mut Monitor,
    ) -> Result<Vec<Mesh<D>>, Error> {
        let shared = in_parallel(&self.read, |_, (mesh, gmsh)| {
            gmsh.to_mesh::<D>()
                .map_err(|error| refuse_file(case, *mesh, &error))
        })?;
        let meshes = in_parallel(&case.meshes, |index, given| {
            let refuse = |reason: String, hint: &str| {
                case.refuse(
                    given.shape.span,
                    format!("mesh `{}`: {reason}", given.name.value),
                    hint,
                )
            };
            let mesh = match (&given.shape.value, self.of_mesh[index]) {
                (Shape::Box { min, max, cells }, _) => Mesh::cuboid(
                    from_fn(|i| min[i]),
                    from_fn(|i| max[i]),
                    from_fn(|i| cells[i]),
                )
                .map_err(|error| {
                    refuse(
                        error.to_string(),
                        "use fewer `cells`, other units or a nearer origin",
                    )
                })?,
                (Shape::File(_), file) => {
                    let file = file.expect("every file has been read");
                    check_boundaries(case, given, &shared[file], &self.read[file].1)?;
                    shared[file].clone()
                }
            };
            match given.scale.filter(|&scale| scale != 1.0) {
                Some(scale) => mesh.mapped(|point| point.map(|x| scale * x)).map_err(|_| {
                    refuse(
                        format!(
                            "scaled by {scale:e}, its cells are out of the range of floating point"
                        ),
                        "use a `scale` nearer to 1",
                    )
                }),
                None => Ok(mesh),
            }
        })?;
        self.warn_of_boundaries(case, &shared, monitor);
        Ok(meshes)
    }

    /// `shared` has each file's mesh, in the file's own coordinates.
    fn warn_of_boundaries<const D: usize>(
        &self,
        case: &Description,
        shared: &[Mesh<D>],
        monitor: &mut Monitor,
    ) {
        let seams: Vec<_> = shared.par_iter().map(Mesh::seams).collect();
        for (index, given) in case.meshes.iter().enumerate() {
            let (Some(file), Some(path)) = (self.of_mesh[index], path(given)) else {
                continue;
            };
            for (kind, text) in mesh_warnings::of(given, &shared[file], &seams[file], index == 0) {
                // Meshes that share a file share its warnings.
                let name = path.file_name().unwrap_or_default().display();
                monitor.warn(Warned::new(
                    kind,
                    path.display().to_string(),
                    format!("{name}: {text}"),
                ));
            }
        }
    }
}

fn path(mesh: &description::Mesh) -> Option<&Path> {
    match &mesh.shape.value {
        Shape::File(path) => Some(path.find()),
        Shape::Box { .. } => None,
    }
}

/// Of several faults, the first in the file is reported, whichever thread finds its own first.
fn in_parallel<T: Sync, U: Send>(
    items: &[T],
    work: impl Fn(usize, &T) -> Result<U, Error> + Sync,
) -> Result<Vec<U>, Error> {
    let results: Vec<_> = items
        .par_iter()
        .with_max_len(1)
        .enumerate()
        .map(|(index, item)| work(index, item))
        .collect();
    results.into_iter().collect()
}

fn refuse_file(case: &Description, mesh: usize, error: &io::Error) -> Error {
    let mesh = &case.meshes[mesh];
    if let io::Error::Read { .. } = error {
        let hint = "give the path of a .msh file, relative to the case file";
        return case.refuse(mesh.shape.span, error.reason(), hint);
    }
    let file = path(mesh).unwrap_or(Path::new("")).display();
    let hint = error.hint().unwrap_or("save the mesh again from Gmsh");
    case.refuse(mesh.shape.span, format!("{file}: {}", error.reason()), hint)
}

fn check_boundaries<const D: usize>(
    case: &Description,
    given: &description::Mesh,
    mesh: &Mesh<D>,
    gmsh: &Gmsh,
) -> Result<(), Error> {
    let mut names = given.boundaries.iter().map(|boundary| &boundary.name);
    let Some(unknown) = names.find(|name| mesh.boundary(&name.value).is_err()) else {
        return Ok(());
    };
    let (name, owner) = (unknown.value.as_str(), &given.name.value);
    if gmsh
        .groups()
        .iter()
        .any(|group| group.name() == Some(name) || group.number().to_string() == name)
    {
        let reason = format!(
            "the group `{name}` has facets inside mesh `{owner}`, so it cannot take a condition"
        );
        return Err(case.refuse(unknown.span, reason, "keep only facets of the mesh's boundary in the group; leave the inside of a body unmeshed"));
    }
    let known: Vec<_> = mesh.boundary_names().collect();
    let hint = match known.is_empty() {
        true => format!(
            "its file has no physical group on the boundary; add a `Physical {}` in Gmsh, and do not save MSH 2.2 with `Mesh.SaveAll`, which drops the groups",
            if D == 2 { "Curve" } else { "Surface" }
        ),
        false => spelling::hint(name, &known),
    };
    Err(case.refuse(
        unknown.span,
        format!("mesh `{owner}` has no boundary `{name}`"),
        hint,
    ))
}
