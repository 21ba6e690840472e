//! Splitting hexahedra, prisms and pyramids into conforming tetrahedra.
//!
//! Each quadrilateral face is split by a rule that looks at that face alone, so both of its cells
//! and its boundary element agree. A cell is then the cone from one apex over the triangles of its
//! faces.
//!
//! The diagonal is the one from the face's lowest-numbered vertex, and the apex is the cell's
//! lowest-numbered vertex, after Dompierre, Labbé, Vallet and Camarero (1999). That gives 6, 3 and 2
//! tetrahedra. It knows no geometry, and fails on the straight and reflex corners that recombined
//! meshes have. Such a face takes its other diagonal, and such a cell another corner as its apex, or
//! else a new vertex inside it (a Steiner point).

use std::{array::from_fn, collections::HashSet};

use multimesh_geometry::vector::{add, dot, scale, sub};

use super::shape::Shape;

type Point = [f64; 3];

/// A split is taken at once if its least part is this share of the mean. Below it, others are tried
/// and the best is taken. A larger value adds vertices to cells that are only graded; a smaller one
/// keeps slivers.
const FAIR_SHARE: f64 = 0.1;

/// A tetrahedron with less than this share of the mean is flat, but for rounding.
const LEAST_SHARE: f64 = 1e-10;

/// The rule by which a mesh's quadrilateral faces are split.
pub(super) struct Diagonals {
    /// Edges of triangular faces. Where two of those lie on a quadrilateral, theirs is its diagonal.
    taken: HashSet<[u32; 2]>,
}

impl Diagonals {
    /// The rule for these cells, or none if they have no quadrilateral face.
    pub fn new<'a>(
        cells: impl Iterator<Item = (Shape, &'a [u32])> + Clone,
        vertices: usize,
    ) -> Option<Self> {
        let others = cells.clone().filter(|(_, corners)| corners.len() > 4);
        others.clone().next()?;
        let mut on_quadrilateral = vec![false; vertices];
        for &vertex in others.flat_map(|(_, corners)| corners) {
            on_quadrilateral[vertex as usize] = true;
        }
        let mut taken = HashSet::new();
        for (shape, corners) in cells {
            for face in shape.faces().iter().filter(|face| face.len() == 3) {
                for i in 0..3 {
                    let ends = [face[i], face[(i + 1) % 3]].map(|corner| corners[corner]);
                    if ends.iter().all(|&end| on_quadrilateral[end as usize]) {
                        taken.insert(edge(ends[0], ends[1]));
                    }
                }
            }
        }
        Some(Self { taken })
    }

    /// The triangles of a quadrilateral, which turn as it does. If a corner is given twice, as in a
    /// prism that is written as a hexahedron, there are fewer than two.
    pub fn split(
        &self,
        corners: [u32; 4],
        points: &[Point],
    ) -> impl Iterator<Item = [u32; 3]> + use<> {
        let lowest = (0..4).min_by_key(|&i| corners[i]).unwrap_or(0);
        let [a, b, c, d] = from_fn(|i| corners[(lowest + i) % 4]);
        // In this order, the rounding too is the same from both sides of the face.
        let halves = match self.takes_first([a, b.min(d), c, b.max(d)], points) {
            true => [[a, b, c], [a, c, d]],
            false => [[a, b, d], [b, c, d]],
        };
        halves.into_iter().filter(is_triangle)
    }

    /// Whether the diagonal is ac, and not bd.
    fn takes_first(&self, [a, b, c, d]: [u32; 4], points: &[Point]) -> bool {
        let [first, second] = [edge(a, c), edge(b, d)].map(|ends| self.taken.contains(&ends));
        if first != second {
            return first;
        }
        let [_, b, c, d] = local([a, b, c, d], points);
        let area = cross(c, sub(d, b));
        // The smaller triangle's share of the mean, from the part of `area` that either one has.
        let share = |part: Point| 1.0 - (2.0 * dot(part, area) / dot(area, area) - 1.0).abs();
        let (first, second) = (share(cross(b, c)), share(cross(b, d)));
        first >= FAIR_SHARE || first >= second
    }
}

/// Appends the tetrahedra of a cell to `cells`, and any new vertex to `points`. Tells whether it has
/// any: one that is twisted or flat has none.
pub(super) fn split(
    shape: Shape,
    corners: &[u32],
    diagonals: &Diagonals,
    points: &mut Vec<Point>,
    cells: &mut Vec<u32>,
) -> bool {
    let mut surface = Vec::with_capacity(2 * shape.faces().len());
    for face in shape.faces() {
        match face.len() {
            3 => surface.extend(Some(from_fn(|i| corners[face[i]])).filter(is_triangle)),
            _ => surface.extend(diagonals.split(from_fn(|i| corners[face[i]]), points)),
        }
    }
    let Some(apex) = best_apex(corners, &surface, points) else {
        return false;
    };
    if apex.vertex as usize == points.len() {
        points.push(apex.point);
    }
    for &[a, b, c] in apex.base(&surface) {
        cells.extend([apex.vertex, a, b, c]);
    }
    true
}

/// The common corner of a cell's tetrahedra.
#[derive(Clone, Copy)]
struct Apex {
    vertex: u32,
    point: Point,
}

impl Apex {
    /// The triangles that each make a tetrahedron with it.
    fn base(self, surface: &[[u32; 3]]) -> impl Iterator<Item = &[u32; 3]> {
        let apart = move |triangle: &&[u32; 3]| !triangle.contains(&self.vertex);
        surface.iter().filter(apart)
    }

    /// The least tetrahedron's share of the mean. It is positive only if all turn the same way.
    fn share(self, surface: &[[u32; 3]], points: &[Point]) -> f64 {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        let (mut sum, mut count) = (0.0, 0.0);
        for triangle in self.base(surface) {
            let [a, b, c] = triangle.map(|vertex| sub(points[vertex as usize], self.point));
            let volume = dot(cross(a, b), c);
            (low, high) = (low.min(volume), high.max(volume));
            (sum, count) = (sum + volume, count + 1.0);
        }
        count * if sum > 0.0 { low } else { high } / sum
    }
}

/// The first apex that gives a fair split, or else the best that gives any.
fn best_apex(corners: &[u32], surface: &[[u32; 3]], points: &[Point]) -> Option<Apex> {
    let point = |vertex: u32| points[vertex as usize];
    let mut corners = corners.to_vec();
    corners.sort_unstable();
    corners.dedup();
    let old = corners.iter().map(|&vertex| Apex {
        vertex,
        point: point(vertex),
    });
    let weight = 1.0 / corners.len() as f64;
    let mean = (old.clone()).fold([0.0; 3], |sum, apex| add(sum, scale(weight, apex.point)));
    // The mean of a cell with a reflex edge may be outside it, but the middle of a diagonal from that
    // edge sees all faces.
    let middles = corners.iter().enumerate().flat_map(|(i, &a)| {
        let middle = move |&b: &u32| add(scale(0.5, point(a)), scale(0.5, point(b)));
        corners[..i].iter().map(middle)
    });
    let new = [mean].into_iter().chain(middles).map(|point| Apex {
        vertex: points.len() as u32,
        point,
    });
    let (mut best, mut best_share) = (None, LEAST_SHARE);
    for apex in old.chain(new) {
        let share = apex.share(surface, points);
        if share > best_share {
            (best, best_share) = (Some(apex), share);
        }
        if best_share >= FAIR_SHARE {
            break;
        }
    }
    best
}

/// A face's corners from its first, in units of its size, so that products of four stay in range.
fn local(corners: [u32; 4], points: &[Point]) -> [Point; 4] {
    let offsets = corners.map(|vertex| sub(points[vertex as usize], points[corners[0] as usize]));
    let size = (offsets.as_flattened().iter()).fold(0.0, |most: f64, x| most.max(x.abs()));
    offsets.map(|offset| scale(1.0 / size, offset))
}

fn edge(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

fn is_triangle([a, b, c]: &[u32; 3]) -> bool {
    a != b && b != c && c != a
}

fn cross(u: Point, v: Point) -> Point {
    from_fn(|i| u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3])
}
