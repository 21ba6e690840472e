//! The degree that reaches an accuracy soonest.

use crate::Stokes;
use crate::problem::body::Source;

/// In 2D, degree 3 is the faster down to this accuracy, and degree 4 below it.
const CUBIC_IN_PLANE: f64 = 1e-3;

/// In 3D, the same for degree 2, and for degree 3.
const IN_SPACE: [f64; 2] = [5e-3, 2e-5];

/// The edges of solids in 3D hold every degree to the same rate, and cut cells cost the most at a high one.
const WITH_EDGES: usize = 3;

pub(crate) fn for_accuracy<const D: usize>(problem: &Stokes<D>, accuracy: f64) -> usize {
    if D == 2 {
        return if accuracy >= CUBIC_IN_PLANE { 3 } else { 4 };
    }
    let degree = 2 + IN_SPACE.iter().filter(|&&least| accuracy < least).count();
    let is_smooth = |source: &Source<D>| match source {
        Source::Solid(shape) => shape.is_smooth(),
        Source::Mesh(mesh) => mesh.is_curved(),
        Source::Container(_) => true,
    };
    match problem.bodies[1..]
        .iter()
        .all(|body| is_smooth(&body.source))
    {
        true => degree,
        false => degree.min(WITH_EDGES),
    }
}
