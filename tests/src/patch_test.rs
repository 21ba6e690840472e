//! The patch test: a flow that the finite element space holds must come back to round-off.

use multimesh::geometry::Frame;
use multimesh::prelude::*;
use multimesh::stokes::{Error, Warning};

use crate::solutions::Solution;
use crate::stacks::{Stack, WALL};

/// The error that passes where there is no narrow gap, at unit size and at the origin.
pub const TOLERANCE: f64 = 1e-8;

/// A gap that fills the share ε of its cells magnifies rounding errors: the velocity's by 1/ε, its
/// gradient's by 1/ε² and the pressure's by 1/ε³. Below this share, so do the errors that pass.
const NARROW: f64 = 0.25;

/// They grow no further than this, some ten times the worst errors seen in the narrowest gaps.
const MOST: [f64; 3] = [5e-7, 3e-4, 2e-2];

/// The roundings of the coordinates add up along a gap. The most seen was as much as 14 of them.
const ROUNDINGS: f64 = 64.0;

/// Films under this share of their cells are closed, so no more than that may be lost of the fluid.
const FILM_SHARE: f64 = 1e-4;

/// The greatest of the three errors on a stack, as a share of the error that passes. There is none
/// if the oracle agrees that the stack has no fluid to solve for.
pub fn patch_test<const D: usize>(stack: &Stack<D>) -> Result<Option<f64>, String> {
    let stack = stack.solvable();
    Ok(stack.unless_dry(solve)?.flatten())
}

fn solve<const D: usize>(stack: &Stack<D>) -> Result<Option<f64>, String> {
    let ((origin, length), layers) = (stack.units(), stack.layers());
    let solution = Solution::patch(origin, length);
    let bodies = layers.iter().map(|layer| match layer.wall() {
        [] => Body::new(layer.mesh().clone()),
        _ => Body::new(layer.mesh().clone()).boundary(WALL, Condition::wall()),
    });
    let flow = match solution.problem(bodies).solve() {
        Err(Error::OnlyFilms) => None,
        flow => Some(flow.map_err(|error| error.to_string())?),
    };
    let solved = flow.as_ref().map_or(0.0, |flow| flow.overlay().volume());
    let lost = stack.expected().volumes.iter().sum::<f64>() - solved;
    let meshes: f64 = layers.iter().map(|layer| layer.mesh().volume()).sum();
    if lost > FILM_SHARE * meshes {
        return Err(format!("a volume of {lost} was not solved for"));
    }
    let Some(flow) = flow else {
        return Ok(None);
    };

    let [velocity, gradient, pressure] = solution.errors(&flow);
    // Near the origin the solver's own error is far above the coordinates' rounding, and hides it.
    let rounding = (1e-3 * stack.coarseness()).max(1.0);
    let unit = length.powi(D as i32).sqrt() * rounding;
    let errors = [velocity, gradient * length, pressure * length].map(|error| error / unit);
    let growth = (NARROW / narrowest_gap(flow.overlay())).max(1.0);
    // A gap that opens into other fluid has the thickness of that, and magnifies all the same.
    let (gap, coordinates) = (
        unresolved_gap(&flow),
        f64::EPSILON * stack.coarseness() / rounding,
    );
    let allowed = [0, 1, 2].map(|norm| {
        let power = norm as i32 + 1;
        let magnified = ROUNDINGS * coordinates / gap.powi(power);
        (TOLERANCE * growth.powi(power))
            .max(magnified)
            .min(MOST[norm])
    });
    let shares = [0, 1, 2].map(|norm| errors[norm] / allowed[norm]);
    match shares.iter().all(|&share| share < 1.0) {
        true => Ok(Some(shares.into_iter().fold(0.0, f64::max))),
        false => Err(format!(
            "the patch test has the errors {errors:?}, and {allowed:?} would pass"
        )),
    }
}

/// The least thickness of any cell, as a share of its height. It is 1 where there is no narrow gap.
fn narrowest_gap<const D: usize>(overlay: &Overlay<D>) -> f64 {
    let cells = overlay.active_cells();
    let shares = cells.map(|cell| cell.thickness() / Frame::new(&cell.simplex()).height());
    shares.fold(1.0, f64::min)
}

/// The narrowest gap between two walls that face each other, as a share of its cell, if that is under 1.
fn unresolved_gap<const D: usize>(flow: &Flow<D>) -> f64 {
    let share = |warning| match warning {
        Warning::UnresolvedGap { gap, cell_size, .. } => gap / cell_size,
        _ => 1.0,
    };
    flow.warnings().into_iter().map(share).fold(1.0, f64::min)
}
