//! Stokes flow and forms, against known solutions.

mod accuracy;
mod clearance;
mod contact;
mod curved;
mod digits;
mod films;
mod forms;
mod iterations;
mod leaks;
mod loads;
mod motion;
mod paths;
mod periodic;
mod refusals;
mod slip;
mod smooth;
mod surfaces;
mod unbounded;
mod walls;

use multimesh::prelude::*;

/// One of the Gmsh meshes that come with the examples.
fn gmsh<const D: usize>(name: &str) -> Mesh<D> {
    let path = format!(
        "{}/../crates/cli/examples/meshes/{name}.msh",
        env!("CARGO_MANIFEST_DIR")
    );
    multimesh_io::Gmsh::read(path).unwrap().to_mesh().unwrap()
}

/// The mesh of that name as a body whose boundary `body` is a wall.
fn gmsh_body<const D: usize>(name: &str) -> Body<D> {
    Body::new(gmsh(name)).boundary("body", Condition::wall())
}

/// The largest of some numbers; NaN if any is.
fn largest(numbers: impl IntoIterator<Item = f64>) -> f64 {
    numbers
        .into_iter()
        .map(f64::abs)
        .max_by(f64::total_cmp)
        .unwrap()
}

/// The largest difference between two fields' values, on the same space.
fn difference<const D: usize>(a: &Field<D>, b: &Field<D>) -> f64 {
    assert_eq!(a.values().len(), b.values().len());
    largest(a.values().iter().zip(b.values()).map(|(a, b)| a - b))
}
