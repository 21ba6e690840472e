//! How far a facet may lie from the curved wall that it stands in for.
//!
//! A chord of length ℓ, on a curve that turns by θ from one chord to the next, has the sagitta ℓθ/8.
//! ℓθ is how far the facet rises along its neighbour's normal, which in 3D also picks out the
//! direction in which a cylinder's facets are curved.

use multimesh_geometry::Surface;
use multimesh_geometry::vector::{dot, sub};
use multimesh_mesh::FacetId;

use super::prepared::PreparedBody;

/// A parabola's mean height over its chord, as a share of its sagitta.
pub(crate) const MEAN_HEIGHT: f64 = 2.0 / 3.0;

/// Neighbours whose normals have a product below this, an angle of 40°, meet at a true edge. A circle
/// of ten sides still counts as curved, and a chamfer of 45° does not.
const SMOOTH: f64 = 0.766;

/// The sagitta of one facet. A flat wall has none, but for rounding.
pub(crate) fn sagitta<const D: usize>(surface: &Surface<D>, facet: usize) -> f64 {
    let own = &surface.facets()[facet];
    let (normal, mut rises) = (own.normal(), Vec::new());
    surface.tree().for_each_meeting(&own.bounds(), |index| {
        let other = &surface.facets()[index];
        let is_neighbour = other.corners().iter().any(|x| own.corners().contains(x));
        if index != facet && is_neighbour && dot(other.normal(), normal) > SMOOTH {
            let edge = |i: usize| sub(own.corners()[i], own.corners()[(i + 1) % D]);
            let along_edges = (0..D).map(|i| dot(edge(i), other.normal()).abs());
            rises.push(along_edges.fold(0.0, f64::max));
        }
    });
    // A curve turns at both ends of a chord, but a cylinder's facet has neighbours in its own plane.
    let rise = rises
        .into_iter()
        .reduce(if D == 2 { f64::min } else { f64::max });
    rise.unwrap_or(0.0) / 8.0
}

/// How far, on average, a wall is from the smooth one that it was drawn from.
///
/// An arc that turns by θ has the sagitta ℓθ/8. A parabola through three of its points misses it by
/// θ²/120 of that, and each two orders more gain that factor again. The points of a shape are spaced less
/// evenly, and there the factor is θ²/16.
pub(crate) fn misplacement<const D: usize>(body: &PreparedBody<D>, facet: FacetId) -> f64 {
    match body.layer.mesh().curve(facet) {
        Some(curve) if curve.order() > 1 => {
            let turn = 8.0 * curve.sagitta() / curve.flat().diameter();
            let gain = if body.is_generated { 16.0 } else { 120.0 };
            curve.sagitta() * (turn * turn / gain).powi(curve.order() as i32 / 2)
        }
        _ if body.has_true_facets => 0.0,
        _ => MEAN_HEIGHT * body.sagittas()[facet.0],
    }
}

/// The greatest angle by which a curved wall's normal is off. At the ends of a parabola it is θ³/32, which is 30
/// times its misplacement over its length.
pub(crate) fn tilt<const D: usize>(body: &PreparedBody<D>, facet: FacetId) -> f64 {
    30.0 * misplacement(body, facet) / body.layer.mesh().facet(facet).diameter()
}
