//! What the fuzzer checks of a case without building its meshes. It is no part of the interface.

use crate::{
    case::Case,
    description::{BODY, Description, Figure, MAX_CELLS, MAX_MESHES, Shape},
    error::Error,
    parse::{check_dimension, implied_dimension},
    shapes,
};

/// Asserts what holds of every case, and returns its refusals in 2D and in 3D.
pub fn examine(case: &Case) -> Vec<Error> {
    let case = &*case.0;
    assert!(case.flow.viscosity > 0.0 && case.method.pressure_degree >= 1);
    let cells = case
        .meshes
        .iter()
        .filter_map(|mesh| mesh.shape.value.simplices());
    assert!(!case.meshes.is_empty() && cells.sum::<usize>() <= MAX_CELLS);
    assert!(case.meshes.len() <= MAX_MESHES && case.meshes[0].shift.is_none());
    assert!(case.parameters.iter().all(|(_, value)| value.is_finite()));
    for (index, mesh) in case.meshes.iter().enumerate() {
        assert!(mesh.translation::<3>().iter().all(|x| x.is_finite()));
        let has_body = mesh
            .boundaries
            .iter()
            .any(|listed| listed.name.value == BODY);
        match mesh.shape.value {
            Shape::Solid(_) => assert!(index > 0 && has_body),
            Shape::Container(_) => assert_eq!(index, 0),
            Shape::Box { .. } | Shape::File(_) => assert!(mesh.cell_size.is_none()),
        }
    }
    let mut refusals = Vec::from_iter(implied_dimension(case).err());
    for dimension in [2, 3] {
        match check_dimension(case, dimension) {
            Ok(()) => {
                assert!(
                    case.force()
                        .is_none_or(|force| force.value.len() == dimension)
                );
                refusals.extend(match dimension {
                    2 => refusals_of_shapes::<2>(case),
                    _ => refusals_of_shapes::<3>(case),
                });
            }
            Err(error) => refusals.push(error),
        }
    }
    refusals
}

/// Builds the shapes that need no file.
fn refusals_of_shapes<const D: usize>(case: &Description) -> Vec<Error> {
    let mut refusals = Vec::new();
    for mesh in &case.meshes {
        match mesh.shape.value.figure() {
            None | Some(Figure::Surface(_)) => {}
            Some(figure) => refusals.extend(shapes::build::<D>(case, mesh, figure, None).err()),
        }
    }
    refusals
}
