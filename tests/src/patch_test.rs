//! The patch test: a flow that the finite element space holds must come back to round-off.

use multimesh::prelude::*;
use multimesh::{overlay, stokes};

use crate::solutions::Solution;
use crate::stacks::{Stack, WALL};

/// The error that passes, at unit size and at the origin.
pub const TOLERANCE: f64 = 1e-8;

/// On one mesh with fewer divisions than this, Taylor–Hood elements leave the pressure undetermined.
const LEAST_DIVISIONS: usize = 2;

/// The greatest of the three errors on a stack, as at unit size and at the origin, if it passes.
pub fn patch_test<const D: usize>(stack: &Stack<D>) -> Result<f64, String> {
    let (origin, length) = stack.units();
    let solution = Solution::patch(origin, length);
    let layers = stack.with_background_of(LEAST_DIVISIONS).layers();
    let bodies = layers.iter().map(|layer| match layer.wall() {
        [] => Body::new(layer.mesh().clone()),
        _ => Body::new(layer.mesh().clone()).boundary(WALL, Condition::wall()),
    });
    let flow = match solution.problem(bodies).solve() {
        Err(stokes::Error::Overlay(overlay::Error::NoFluid)) => return Ok(0.0),
        flow => flow.map_err(|error| error.to_string())?,
    };
    let [velocity, gradient, pressure] = solution.errors(&flow);
    // Near the origin the solver's own error is far above the coordinates' rounding, and hides it.
    let rounding = (1e-3 * stack.coarseness()).max(1.0);
    let unit = length.powi(D as i32).sqrt() * rounding;
    let errors = [velocity, gradient * length, pressure * length].map(|error| error / unit);
    match errors.iter().all(|&error| error < TOLERANCE) {
        true => Ok(errors.into_iter().fold(0.0, f64::max)),
        false => Err(format!("the patch test has the errors {errors:?}")),
    }
}
