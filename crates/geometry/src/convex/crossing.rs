//! The rounded position of the vertex where an edge crosses a plane.

use std::array::from_fn;

use super::vertex::Vertex;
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

    let largest = |x: [f64; D]| {
        x.iter()
            .fold(0.0, |most, x| if x.abs() > most { x.abs() } else { most })
    };
    let step: [f64; D] = from_fn(|i| b[i] - a[i]);
    let (size, length) = (largest(a) + below.error, largest(step));
    let (down, up) = ((-depth.value).max(0.0), height.value.max(0.0));
    let inverse = 1.0 / (down + up);
    let doubt = (depth.error + height.error) * inverse;
    // Where rounding hides the crossing, any point of the edge is within the edge's length of it.
    let (t, doubt) = if doubt < 1.0 && inverse > 0.0 {
        (down * inverse, doubt)
    } else {
        (0.5, 1.0)
    };
    let rounding = f64::EPSILON * (size + 4.0 * length) + f64::MIN_POSITIVE;
    let mut vertex = Vertex {
        on,
        at: from_fn(|i| a[i] + t * step[i]),
        error: below.error.max(above.error) + doubt * length + rounding,
        exact: 0,
    };
    let accurate = vertex.error <= ACCURACY * (size + length) && vertex.error.is_finite();
    if !accurate {
        let near = if length.is_finite() { vertex.at } else { a };
        let accuracy = f64::EPSILON * size.max(largest(b));
        vertex.at = exact::vertex(vertex.name(planes), near, accuracy);
        vertex.error = accuracy + 3.0 * f64::EPSILON * largest(vertex.at) + f64::MIN_POSITIVE;
    }

    // Coordinates that the edge or the plane fixes stay exact, so aligned input needs no arithmetic.
    for i in (0..D).filter(|&i| (below.exact & above.exact) >> i & 1 == 1 && a[i] == b[i]) {
        vertex.at[i] = a[i];
        vertex.exact |= 1 << i;
    }
    let plane = &planes[planes.len() - 1];
    if let Some(axis) = plane.axis() {
        vertex.at[axis] = plane.span[0][axis];
        vertex.exact |= 1 << axis;
    }
    if vertex.exact == Vertex::<D>::ALL_AXES {
        vertex.error = 0.0;
    }
    vertex
}
