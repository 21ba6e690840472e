//! The rounded position of the vertex where an edge crosses a plane.

use std::array::from_fn;

use super::vertex::{Vertex, name};
use crate::plane::Height;
use crate::{Plane, exact};

/// A vertex whose error bound passes this fraction of its edge's largest coordinate is placed
/// again from its planes. That happens where planes are nearly parallel.
const ACCURACY: f64 = 512.0 * f64::EPSILON;

/// The vertex where the last of `planes` crosses the edge between two vertices, which lie strictly
/// on its two sides at the given heights.
#[inline]
pub(super) fn crossing<const D: usize>(
    (below, depth): (&Vertex<D>, Height),
    (above, height): (&Vertex<D>, Height),
    planes: &[Plane<D>],
) -> Vertex<D> {
    let (a, b) = (below.at, above.at);
    let mut on = below.on.common(&above.on);
    on.insert(planes.len() - 1);

    // Unlike `f64::max`, this is one instruction. A NaN in `x` is passed over.
    let greater = |x: f64, y: f64| if x > y { x } else { y };
    let largest = |x: [f64; D]| x.iter().fold(0.0, |most, x| greater(x.abs(), most));
    let step: [f64; D] = from_fn(|i| b[i] - a[i]);
    let (size, length) = (largest(a) + below.error, largest(step));
    let (down, up) = (greater(-depth.value, 0.0), greater(height.value, 0.0));
    let inverse = 1.0 / (down + up);
    let doubt = (depth.error + height.error) * inverse;
    // Where rounding hides the crossing, any point of the edge is within the edge's length of it.
    let (t, doubt) = if doubt < 1.0 && inverse > 0.0 {
        (down * inverse, doubt)
    } else {
        (0.5, 1.0)
    };
    let rounding = f64::EPSILON * (size + 4.0 * length) + f64::MIN_POSITIVE;
    let mut at = from_fn(|i| a[i] + t * step[i]);
    let mut error = greater(below.error, above.error) + doubt * length + rounding;
    let accurate = error <= ACCURACY * (size + length) && error.is_finite();
    if !accurate {
        let near = if length.is_finite() { at } else { a };
        let accuracy = f64::EPSILON * size.max(largest(b));
        at = exact::vertex(name(&on, planes), near, accuracy);
        error = accuracy + 3.0 * f64::EPSILON * largest(at) + f64::MIN_POSITIVE;
    }

    // Coordinates that the edge or the plane fixes stay exact, so aligned input needs no arithmetic.
    let (plane, mut exact) = (&planes[planes.len() - 1], 0);
    for i in 0..D {
        let by_edge = (below.exact & above.exact) >> i & 1 == 1 && a[i] == b[i];
        let by_plane = plane.axis() == Some(i);
        if by_edge | by_plane {
            at[i] = if by_plane { plane.span[0][i] } else { a[i] };
            exact |= 1 << i;
        }
    }
    if exact == Vertex::<D>::ALL_AXES {
        error = 0.0;
    }
    Vertex {
        on,
        at,
        error,
        exact,
    }
}
