//! Reading a case's mesh files and surfaces.

use std::{collections::HashMap, path::Path};

use multimesh::{
    io::{self, Gmsh},
    mesh::ClosedSurface,
};

use crate::{
    description::{Description, Figure, MAX_CELLS, Shape},
    error::Error,
    monitor::Monitor,
    parse,
    threads::in_parallel,
    warnings::Warned,
};

/// The files of a case, and what they tell of its size.
pub struct Files {
    pub meshes: ReadOnce<Gmsh>,
    pub surfaces: ReadOnce<ClosedSurface<3>>,
    /// The background's, which every mesh, vector and formula has been found to share.
    pub dimension: usize,
    /// Each mesh's number of cells. A solid or a container has none yet.
    pub cells: Vec<usize>,
}

/// The files of one kind, each read once however many meshes use it.
pub struct ReadOnce<T> {
    /// Each with the first mesh that uses it.
    pub read: Vec<(usize, T)>,
    /// For each mesh that has such a file, its place in `read`.
    pub places: Vec<Option<usize>>,
}

impl Files {
    pub fn read(case: &Description, monitor: &mut Monitor) -> Result<Self, Error> {
        let meshes = ReadOnce::new(case, mesh_path, |path| match Gmsh::read(path) {
            Err(io::Error::NotMsh) => Err(Gmsh::diagnose(path)),
            read => read,
        })?;
        let surfaces = ReadOnce::new(case, surface_path, |path| io::read_surface(path))?;
        let dimension_of = |index: usize| match meshes.of_mesh(index) {
            Some(gmsh) => Some(gmsh.dimension()),
            None => case.meshes[index].shape.value.dimension(),
        };
        let dimension = match (0..case.meshes.len()).find_map(dimension_of) {
            Some(dimension) => dimension,
            None => parse::implied_dimension(case)?,
        };
        let (mut cells, mut total) = (Vec::new(), 0);
        for (index, mesh) in case.meshes.iter().enumerate() {
            let found = dimension_of(index).unwrap_or(dimension);
            parse::check_mesh_dimension(case, mesh, found, dimension)?;
            let count = match meshes.of_mesh(index) {
                Some(gmsh) => gmsh.cell_tags().len(),
                None => mesh.shape.value.simplices().unwrap_or(0),
            };
            cells.push(count);
            total += count;
            if total > MAX_CELLS {
                let reason =
                    format!("with this mesh the case has more cells than the limit of {MAX_CELLS}");
                return Err(case.refuse(mesh.shape.span, reason, "use coarser meshes, or fewer"));
            }
        }
        parse::check_dimension(case, dimension)?;
        for warned in &case.warnings {
            monitor.warn(warned.clone());
        }
        for (mesh, gmsh) in &meshes.read {
            let path = mesh_path(&case.meshes[*mesh].shape.value).expect("it has been read");
            let is_periodic =
                case.is_periodic() && mesh_path(&case.meshes[0].shape.value) == Some(path);
            let counts = |warning: &&io::Warning| {
                !(is_periodic && matches!(warning, io::Warning::PeriodicDropped))
            };
            for warning in gmsh.warnings().iter().filter(counts) {
                monitor.warn(Warned::of_file(path, warning));
            }
        }
        Ok(Self {
            meshes,
            surfaces,
            dimension,
            cells,
        })
    }
}

impl<T: Send> ReadOnce<T> {
    fn new(
        case: &Description,
        path_of: fn(&Shape) -> Option<&Path>,
        read: fn(&Path) -> Result<T, io::Error>,
    ) -> Result<Self, Error> {
        let (mut known, mut distinct, mut places) = (HashMap::new(), Vec::new(), Vec::new());
        for (index, mesh) in case.meshes.iter().enumerate() {
            places.push(path_of(&mesh.shape.value).map(|path| {
                *known
                    .entry(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
                    .or_insert_with(|| {
                        distinct.push((index, path));
                        distinct.len() - 1
                    })
            }));
        }
        let read = in_parallel(&distinct, |_, &(mesh, path)| match read(path) {
            Ok(contents) => Ok((mesh, contents)),
            Err(error) => Err(refuse(case, mesh, &error)),
        })?;
        Ok(Self { read, places })
    }

    pub fn of_mesh(&self, mesh: usize) -> Option<&T> {
        self.places[mesh].map(|place| &self.read[place].1)
    }

    pub fn contents(&self) -> impl Iterator<Item = &T> {
        self.read.iter().map(|(_, contents)| contents)
    }
}

pub fn mesh_path(shape: &Shape) -> Option<&Path> {
    match shape {
        Shape::File(path) => Some(path.find()),
        Shape::Box { .. } | Shape::Solid(_) | Shape::Container(_) => None,
    }
}

fn surface_path(shape: &Shape) -> Option<&Path> {
    match shape.figure()? {
        Figure::Surface(path) => Some(path.find()),
        _ => None,
    }
}

/// The error for a fault in the file of a mesh.
pub fn refuse(case: &Description, mesh: usize, error: &io::Error) -> Error {
    let shape = &case.meshes[mesh].shape;
    let (path, kind, otherwise) = match surface_path(&shape.value) {
        Some(path) => (Some(path), "an STL or OBJ", "export the surface again"),
        None => (
            mesh_path(&shape.value),
            "a .msh",
            "save the mesh again from Gmsh",
        ),
    };
    let hint = error.hint().unwrap_or(otherwise);
    let is_alone = path == Some(&case.source.path);
    match error {
        io::Error::Read { .. } if is_alone => {
            case.refuse(shape.span, error.reason(), "check its path")
        }
        io::Error::Read { .. } => {
            let hint = format!("give the path of {kind} file, relative to the case file");
            case.refuse(shape.span, error.reason(), hint)
        }
        _ if is_alone => case.refuse(shape.span, error.reason(), hint),
        _ => {
            let file = path.unwrap_or(Path::new("")).display();
            case.refuse(shape.span, format!("{file}: {}", error.reason()), hint)
        }
    }
}
