//! What the fuzzer checks of a case without building its meshes. It is no part of the interface.

use crate::{case::Case, description::MAX_CELLS, error::Error, parse::check_dimension};

/// Asserts what holds of every case, and returns its refusals in 2D and in 3D.
pub fn examine(case: &Case) -> Vec<Error> {
    let case = &*case.0;
    assert!(case.flow.viscosity > 0.0 && case.method.pressure_degree >= 1);
    let cells = case
        .meshes
        .iter()
        .filter_map(|mesh| mesh.shape.value.simplices());
    assert!(!case.meshes.is_empty() && cells.sum::<usize>() <= MAX_CELLS);
    let mut refusals = Vec::new();
    for dimension in [2, 3] {
        match check_dimension(case, dimension) {
            Ok(()) => assert!(
                case.force()
                    .is_none_or(|force| force.value.len() == dimension)
            ),
            Err(error) => refusals.push(error),
        }
    }
    refusals
}
