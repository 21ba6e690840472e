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
pub(super) fn sagitta<const D: usize>(surface: &Surface<D>, facet: usize) -> f64 {
    let own = &surface.facets()[facet];
    let (normal, mut rise) = (own.normal(), 0.0_f64);
    surface.tree().for_each_meeting(&own.bounds(), |other| {
        let other = &surface.facets()[other];
        let is_neighbour = other.corners().iter().any(|x| own.corners().contains(x));
        if is_neighbour && dot(other.normal(), normal) > SMOOTH {
            for i in 0..D {
                let edge = sub(own.corners()[i], own.corners()[(i + 1) % D]);
                rise = rise.max(dot(edge, other.normal()).abs());
            }
        }
    });
    rise / 8.0
}
