//! Whether a surface crosses itself at two of its facets, decided exactly.
//!
//! Facets may touch. They cross if their interiors meet, or if a ridge of one lies on the other and
//! the surface goes on from there to its other side. Two triangles in different planes meet the
//! line common to the planes in two intervals, whose overlap takes two orientations to decide
//! (Guigue and Devillers 2003, doi:10.1080/10867651.2003.10487580).

use std::array::from_fn;

use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_geometry::{Side, Simplex};

use super::ridges::Across;
use super::soup::Soup;

/// The side on which a point lies of the plane through the first `D` of some points.
#[inline]
pub(super) fn side<const D: usize>(plane: &[[f64; D]], point: [f64; D]) -> Side {
    Simplex::cell(|i| if i < D { plane[i] } else { point }).orientation()
}

/// How a facet meets another's plane in more than a point of a triangle: one corner is alone on its
/// side, and the others are on the plane or beyond it.
#[derive(Clone, Copy)]
struct Passage<const D: usize> {
    /// The corners in their cyclic order, with the lone one first.
    corners: [[f64; D]; D],
    side: Side,
    ending: Ending<D>,
}

#[derive(Clone, Copy, PartialEq)]
enum Ending<const D: usize> {
    /// The facet passes through the plane.
    Through,
    /// Its ridge lies in the plane, and the next facet has this corner off the ridge.
    Ridge([f64; D]),
    /// Its ridge lies in the plane, and more than two facets meet there.
    Junction,
}

pub(super) fn cross<const D: usize>(
    soup: &Soup<D>,
    across: &[Across<D>],
    a: usize,
    b: usize,
) -> bool {
    let shared = |of: usize, with: usize| soup.facets[of].corners.map(|v| soup.facets[with].has(v));
    let sides = |of: usize, against: usize| -> [Side; D] {
        let (corners, plane) = (soup.corners(of), soup.corners(against));
        let shared = shared(of, against);
        from_fn(|i| match shared[i] {
            true => Side::On,
            false => side(&plane, corners[i]),
        })
    };
    let sides_of_a = sides(a, b);
    if sides_of_a == [Side::On; D] {
        return overlap_in_plane(soup.corners(a), soup.corners(b));
    }
    if shared(a, b).iter().filter(|&&shared| shared).count() == D - 1 {
        return false;
    }
    let Some(first) = passage(soup, across, a, sides_of_a) else {
        return false;
    };
    let Some(second) = passage(soup, across, b, sides(b, a)) else {
        return false;
    };
    if D == 3 && !intervals_overlap(&first, &second) {
        return false;
    }
    match (first.ending, second.ending) {
        (Ending::Through, Ending::Through) => true,
        // Which of several facets continues which is not known, so this is not taken for a touch.
        (Ending::Junction, _) | (_, Ending::Junction) => true,
        (Ending::Ridge(next), Ending::Through) => {
            side(&second.corners, next) == first.side.opposite()
        }
        (Ending::Through, Ending::Ridge(next)) => {
            side(&first.corners, next) == second.side.opposite()
        }
        (Ending::Ridge(next), Ending::Ridge(other)) => {
            in_wedge(first.corners, next, second.corners[0]) != in_wedge(first.corners, next, other)
        }
    }
}

fn passage<const D: usize>(
    soup: &Soup<D>,
    across: &[Across<D>],
    facet: usize,
    sides: [Side; D],
) -> Option<Passage<D>> {
    let count = |side: Side| sides.iter().filter(|&&other| other == side).count();
    let lone = (0..D).find(|&i| sides[i] != Side::On && count(sides[i]) == 1)?;
    let ending = if count(Side::On) < D - 1 {
        Ending::Through
    } else {
        across[facet][lone].map_or(Ending::Junction, |next| {
            Ending::Ridge(soup.corners(next.facet as usize)[next.opposite as usize])
        })
    };
    let corners = soup.corners(facet);
    Some(Passage {
        corners: from_fn(|i| corners[(lone + i) % D]),
        side: sides[lone],
        ending,
    })
}

/// Whether two triangles share more than a point of the line common to their planes.
fn intervals_overlap<const D: usize>(first: &Passage<D>, second: &Passage<D>) -> bool {
    // Each is turned so that the other's lone corner is above it.
    let turned = |own: &Passage<D>, other: &Passage<D>| match other.side {
        Side::Above => [0, 1, D - 1].map(|i| own.corners[i]),
        _ => [0, D - 1, 1].map(|i| own.corners[i]),
    };
    let ([p, q, r], [u, v, w]) = (turned(first, second), turned(second, first));
    side(&[p, q, u], v) == Side::Below && side(&[p, r, w], u) == Side::Below
}

/// Whether a point is in the wedge between a facet and the one that goes from its ridge to `next`.
/// The ridge is opposite the facet's first corner.
fn in_wedge<const D: usize>(facet: [[f64; D]; D], next: [f64; D], point: [f64; D]) -> bool {
    let mut other = facet;
    other[0] = next;
    match side(&facet, next) {
        Side::On => side(&facet, point) == Side::Above,
        inner => side(&facet, point) == inner && side(&other, point) == side(&other, facet[0]),
    }
}

/// Whether the interiors of two facets in one plane meet.
fn overlap_in_plane<const D: usize>(a: [[f64; D]; D], b: [[f64; D]; D]) -> bool {
    if D == 2 {
        // The order of arrays is an order along any line.
        let starts_first = |a: [[f64; D]; D], b: [[f64; D]; D]| {
            a.iter().any(|start| b.iter().any(|end| start < end))
        };
        return starts_first(a, b) && starts_first(b, a);
    }
    let normal = Simplex::new(a).normal().map(f64::abs);
    let axis = (1..D).fold(0, |best, i| if normal[i] > normal[best] { i } else { best });
    let shadow = |facet: [[f64; D]; D]| -> [[f64; 2]; 3] {
        from_fn(|i| [1, 2].map(|step| facet[i][(axis + step) % D]))
    };
    let (a, b) = (shadow(a), shadow(b));
    !an_edge_separates(a, b) && !an_edge_separates(b, a)
}

fn an_edge_separates(triangle: [[f64; 2]; 3], other: [[f64; 2]; 3]) -> bool {
    let inner = side(&triangle, triangle[2]);
    (0..3).any(|i| {
        let edge = [triangle[i], triangle[(i + 1) % 3]];
        let outside = |x: &[f64; 2]| edge.contains(x) || side(&edge, *x) != inner;
        other.iter().all(outside)
    })
}

/// Roughly where two facets that cross meet: the middle of what is left of one, when it is cut
/// down to the other's plane and then to the other's ridges.
pub(super) fn place<const D: usize>(a: [[f64; D]; D], b: [[f64; D]; D]) -> [f64; D] {
    let normal = Simplex::new(b).normal();
    // The cuts leave this much more, so that rounding does not leave nothing.
    let slack = f64::EPSILON.sqrt() * Simplex::new(b).diameter();
    let mut left = a.to_vec();
    for sign in [-1.0, 1.0] {
        left = clipped(left, |x| slack + sign * dot(normal, sub(x, b[0])));
    }
    for corner in 0..D {
        let mut wall = b;
        wall[corner] = add(
            b[(corner + 1) % D],
            scale(Simplex::new(b).diameter(), normal),
        );
        let height = |x| dot(Simplex::new(wall).normal(), sub(x, wall[corner]));
        left = clipped(left, |x| slack + height(b[corner]).signum() * height(x));
    }
    let sum = left.iter().fold([0.0; D], |sum, &x| add(sum, x));
    scale(1.0 / left.len() as f64, sum)
}

/// The part of a convex polygon where an affine function is not negative, or else all of it.
fn clipped<const D: usize>(polygon: Vec<[f64; D]>, f: impl Fn([f64; D]) -> f64) -> Vec<[f64; D]> {
    let mut kept = Vec::new();
    for (i, &from) in polygon.iter().enumerate() {
        let to = polygon[(i + 1) % polygon.len()];
        let (s, t) = (f(from), f(to));
        if s >= 0.0 {
            kept.push(from);
        }
        if (s < 0.0) != (t < 0.0) {
            kept.push(add(from, scale(s / (s - t), sub(to, from))));
        }
    }
    if kept.is_empty() { polygon } else { kept }
}
