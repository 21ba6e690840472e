//! How far a facet may lie from the curved wall that it stands in for.
//!
//! A chord of length ℓ, on a curve that turns by θ from one chord to the next, has the sagitta ℓθ/8.
//! ℓθ is how far the facet rises along its neighbour's normal, which in 3D also picks out the
//! direction in which a cylinder's facets are curved.

use multimesh_geometry::Surface;
use multimesh_geometry::vector::{dot, sub};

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
