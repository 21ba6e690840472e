//! Building a case's meshes.

use std::array::from_fn;

use multimesh::{io::Gmsh, mesh::Mesh, stokes::Body};
use multimesh_formula::spelling;
use rayon::prelude::*;

use crate::{
    description::{self, Description, Shape},
    error::Error,
    files::{self, Files},
    mesh_warnings,
    monitor::Monitor,
    shapes,
    threads::in_parallel,
    warnings::Warned,
};

/// The meshes and shapes, scaled but not yet turned or shifted, and with no conditions.
///
/// A box or a file has every boundary that is listed. Shapes are meshed later, by the library.
pub fn build<const D: usize>(
    case: &Description,
    files: &Files,
    monitor: &mut Monitor,
) -> Result<Vec<Body<D>>, Error> {
    let shared = in_parallel(&files.meshes.read, |file, (first, gmsh)| {
        // A curve that folds is refused, so none is built unless a mesh asks for it.
        let is_curved =
            |&mesh: &usize| files.meshes.places[mesh] == Some(file) && case.meshes[mesh].curved;
        let (mesh, built) = match (*first..case.meshes.len()).find(is_curved) {
            Some(mesh) => (mesh, gmsh.to_mesh::<D>()),
            None => (*first, gmsh.to_straight_mesh::<D>()),
        };
        built.map_err(|error| files::refuse(case, mesh, &error))
    })?;
    let bodies = in_parallel(&case.meshes, |index, given| match &given.shape.value {
        Shape::Box { min, max, cells } => {
            let mesh = Mesh::cuboid(
                from_fn(|i| min[i]),
                from_fn(|i| max[i]),
                from_fn(|i| cells[i]),
            );
            let hint = "use fewer `cells`, other units or a nearer origin";
            let mesh = mesh.map_err(|error| refuse(case, given, &error.to_string(), hint))?;
            scaled(case, given, mesh).map(Body::new)
        }
        Shape::File(_) => {
            let file = files.meshes.places[index].expect("every file has been read");
            check_boundaries(case, given, &shared[file], &files.meshes.read[file].1)?;
            let mesh = match given.curved {
                true => shared[file].clone(),
                false => shared[file].straightened(),
            };
            scaled(case, given, mesh).map(Body::new)
        }
        Shape::Solid(figure) => {
            shapes::build(case, given, figure, files.surfaces.of_mesh(index)).map(Body::solid)
        }
        Shape::Container(figure) => {
            shapes::build(case, given, figure, files.surfaces.of_mesh(index)).map(Body::container)
        }
    })?;
    warn_of_boundaries(case, files, &shared, monitor);
    Ok(bodies)
}

fn scaled<const D: usize>(
    case: &Description,
    given: &description::Mesh,
    mesh: Mesh<D>,
) -> Result<Mesh<D>, Error> {
    let Some(scale) = given.scale.filter(|&scale| scale != 1.0) else {
        return Ok(mesh);
    };
    mesh.mapped(|point| point.map(|x| scale * x)).map_err(|_| {
        let reason =
            format!("scaled by {scale:e}, its cells are out of the range of floating point");
        refuse(case, given, &reason, "use a `scale` nearer to 1")
    })
}

fn refuse(case: &Description, given: &description::Mesh, reason: &str, hint: &str) -> Error {
    let reason = format!("mesh `{}`: {reason}", given.name.value);
    case.refuse(given.shape.span, reason, hint)
}

/// `shared` has each file's mesh, in the file's own coordinates.
fn warn_of_boundaries<const D: usize>(
    case: &Description,
    files: &Files,
    shared: &[Mesh<D>],
    monitor: &mut Monitor,
) {
    let seams: Vec<_> = shared.par_iter().map(Mesh::seams).collect();
    for (index, given) in case.meshes.iter().enumerate() {
        let path = files::mesh_path(&given.shape.value);
        let (Some(file), Some(path)) = (files.meshes.places[index], path) else {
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
