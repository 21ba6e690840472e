//! The curved wall that a flat facet stands in for, as a polynomial patch.
//!
//! With λ the barycentric coordinates on the facet, and a node x_α for each list α of whole numbers
//! that sum to the order p, the patch is Lagrange's interpolant in Silvester's form (1969):
//!
//! ```text
//! Φ(λ) = Σ_α x_α Π_i P_αi(λ_i),     P_m(λ) = Π_{q<m} (pλ − q)/(q + 1).
//! ```

use std::array::from_fn;

use crate::Simplex;
use crate::vector::{add, dot, norm, perpendicular, scale, sub};

/// Gmsh's highest order. Equally spaced nodes magnify rounding thirtyfold there.
const MAX_ORDER: usize = 10;

/// A patch is flat if it stays this near its facet, as a share of their coordinates. That is the
/// rounding of a placement, magnified by the interpolation.
const FLAT: f64 = 1024.0 * f64::EPSILON;

/// The wall's normals must be within 80° of their facet's. A quarter circle on one chord has 45°,
/// and at 90° the wall is no longer a graph over the facet.
const LEAST_ALIGNMENT: f64 = 0.17;

/// Newton's method doubles its digits in each step, from at least one.
const MOST_STEPS: usize = 8;

/// After a step this short, in barycentric coordinates, the next would be rounding.
const LAST_STEP: f64 = 1e-7;

/// A descent to a nearest point takes about ten steps. Its last is this share of the facet, below
/// which the distance changes by rounding alone.
const MOST_DESCENTS: usize = 50;
const LAST_DESCENT: f64 = 1e-9;

/// The normal is differenced to the fourth order, in steps of this share of the facet. That keeps some eleven digits
/// of the curvature. A nearly round body with free slip needs them, as it is resisted by their small differences.
const CURVATURE_STEP: f64 = 0.01;

/// A flat facet with the curved wall that it stands in for.
///
/// ```
/// use multimesh_geometry::{CurvedFacet, Simplex};
///
/// let chord = Simplex::new([[-1.0, 0.0], [1.0, 0.0]]);
/// let parabola = CurvedFacet::new(chord, 2, |[_, steps]| {
///     let x = steps as f64 - 1.0;
///     [x, 0.1 * (1.0 - x * x)]
/// });
/// assert!((parabola.unwrap().offset([0.5, 0.0]) - 0.075).abs() < 1e-15);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "high-order geometry", alias = "isoparametric")]
pub struct CurvedFacet<const D: usize> {
    flat: Simplex<D>,
    order: usize,
    /// In the order of [`lattice`].
    nodes: Vec<[f64; D]>,
    offsets: [f64; 2],
}

/// A point of a [`CurvedFacet`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvedPoint<const D: usize> {
    /// Where it is.
    pub point: [f64; D],
    /// The unit normal there, on the same side as the flat facet's.
    pub normal: [f64; D],
    /// The curved wall's length or area for each unit of the flat facet's.
    pub stretch: f64,
}

/// Φ less the facet's first corner, and its derivatives along the edges from that corner.
struct Jet<const D: usize> {
    value: [f64; D],
    tangents: [[f64; D]; 2],
}

impl<const D: usize> CurvedFacet<D> {
    /// The patch of an order from 1 to 10 through the points `node(α)`, where α says how many of
    /// `order` shares each corner of the facet has in the node. `None` if the order is another, a
    /// node is not finite, or `flat` is no facet.
    pub fn new(
        flat: Simplex<D>,
        order: usize,
        node: impl FnMut([usize; D]) -> [f64; D],
    ) -> Option<Self> {
        if !(1..=MAX_ORDER).contains(&order) || flat.dimension() != D - 1 {
            return None;
        }
        let curve = Self::of_nodes(flat, order, lattice(order).map(node).collect());
        let coordinates = curve.nodes.as_flattened().iter();
        let is_finite = coordinates.chain(&flat.normal()).all(|x| x.is_finite());
        is_finite.then_some(curve)
    }

    fn of_nodes(flat: Simplex<D>, order: usize, nodes: Vec<[f64; D]>) -> Self {
        let mut curve = Self {
            flat,
            order,
            nodes,
            offsets: [0.0; 2],
        };
        let (origin, normal) = (flat.corners()[0], flat.normal());
        let middle = curve.jet([1.0 / D as f64; D]).value;
        let offsets = curve.nodes.iter().map(|&x| sub(x, origin)).chain([middle]);
        let heights = offsets.map(|x| dot(x, normal));
        let [lowest, highest] = heights.fold([0.0; 2], |[low, high], x| [x.min(low), x.max(high)]);
        if highest.max(-lowest) > FLAT * flat.bounds().magnitude() {
            curve.offsets = [lowest, highest];
        }
        curve
    }

    /// The flat facet.
    pub fn flat(&self) -> &Simplex<D> {
        &self.flat
    }

    /// The polynomial degree.
    pub fn order(&self) -> usize {
        self.order
    }

    /// About the greatest distance from the facet's plane. It is zero for a patch in that plane,
    /// which may still have curved edges.
    pub fn sagitta(&self) -> f64 {
        self.offsets[1].max(-self.offsets[0])
    }

    /// About the least and the greatest [offset](Self::offset). Zero is between them.
    #[doc(hidden)]
    pub fn offset_range(&self) -> [f64; 2] {
        self.offsets
    }

    /// The point of the curved wall that has the barycentric coordinates of a point of the facet.
    /// These points tile the wall as the facets' do.
    pub fn over(&self, point: [f64; D]) -> CurvedPoint<D> {
        self.point_of(&self.jet(self.weights(point)))
    }

    /// The gradient of the normal along the wall, [over](Self::over) a point of the facet. It is symmetric,
    /// and on a sphere with outward normals it divides each tangent by the radius.
    #[doc(alias = "shape operator", alias = "Weingarten map")]
    pub fn curvature(&self, point: [f64; D]) -> [[f64; D]; D] {
        let weights = self.weights(point);
        let normal = |step| self.point_of(&self.jet(stepped(weights, step))).normal;
        let turns: [[f64; D]; 2] = from_fn(|edge| {
            let step = from_fn(|i| CURVATURE_STEP * f64::from(i == edge.min(D - 2)));
            let change = |steps: f64| sub(normal(scale(steps, step)), normal(scale(-steps, step)));
            scale(
                1.0 / (12.0 * CURVATURE_STEP),
                sub(scale(8.0, change(1.0)), change(2.0)),
            )
        });
        let tangents = self.jet(weights).tangents;
        let along = |axis| components(from_fn(|i| f64::from(i == axis)), tangents);
        let columns: [[f64; D]; D] = from_fn(|axis| combination(along(axis), turns));
        from_fn(|i| from_fn(|j| 0.5 * (columns[i][j] + columns[j][i])))
    }

    /// The point at a share of the way from a point of the facet to that [over](Self::over) it, and
    /// the volume there for each unit of that share and of the facet's measure. It is negative where
    /// the wall is below the facet. These points tile the space between the facets and the wall.
    #[doc(hidden)]
    pub fn between(&self, point: [f64; D], share: f64) -> ([f64; D], f64) {
        let Jet { value, tangents } = self.jet(self.weights(point));
        let way = sub(value, sub(point, self.flat.corners()[0]));
        let edge = |i: usize| self.flat.edge(i);
        let area = perpendicular(|i| add(scale(1.0 - share, edge(i)), scale(share, tangents[i])));
        (
            add(point, scale(share, way)),
            dot(way, area) / norm(perpendicular(edge)),
        )
    }

    /// The signed distance δ from a point of the facet to the curved wall, along the facet's normal.
    pub fn offset(&self, point: [f64; D]) -> f64 {
        if self.sagitta() == 0.0 {
            return 0.0;
        }
        let (normal, target) = (self.flat.normal(), sub(point, self.flat.corners()[0]));
        let across = |x: [f64; D]| sub(x, scale(dot(x, normal), normal));
        let (mut weights, mut offset) = (self.weights(point), 0.0);
        for _ in 0..MOST_STEPS {
            let Jet { value, tangents } = self.jet(weights);
            let step = components(across(sub(target, value)), tangents.map(across));
            let reached = add(value, combination(step, tangents));
            offset = dot(normal, sub(reached, target));
            weights = stepped(weights, step);
            if norm(step) < LAST_STEP {
                break;
            }
        }
        offset
    }

    /// The point of the facet that the patch's nearest point to some set is [over](Self::over). The set
    /// is given by `nearest`, which finds its own nearest point to any other.
    ///
    /// This is projected gradient descent on the squared distance, with the steps of Barzilai and
    /// Borwein (1988). Projecting to and fro would crawl, as two walls that nearly touch are parallel.
    pub fn under_nearest(&self, nearest: impl Fn([f64; D]) -> [f64; D]) -> [f64; D] {
        let edges = from_fn(|i| self.flat.edge(i.min(D - 2)));
        let probe = |under: [f64; D]| {
            let jet = self.jet(self.weights(under));
            let point = add(self.flat.corners()[0], jet.value);
            let way = sub(nearest(point), point);
            (norm(way), combination(components(way, jet.tangents), edges))
        };
        let mut under = self.flat.nearest(nearest(self.flat.centroid()));
        let ((mut least, mut downhill), mut rate) = (probe(under), 1.0);
        for _ in 0..MOST_DESCENTS {
            let next = self.flat.nearest(add(under, scale(rate, downhill)));
            let step = sub(next, under);
            if norm(step) <= LAST_DESCENT * self.flat.diameter() {
                break;
            }
            let (distance, slope) = probe(next);
            let curvature = dot(step, sub(downhill, slope)) / dot(step, step);
            if distance < least {
                rate = 1.0 / curvature.max(0.1 / rate);
                (under, least, downhill) = (next, distance, slope);
            } else {
                rate = 1.0 / curvature.max(2.0 / rate);
            }
        }
        under
    }

    /// The part of the wall over a part of the facet, with another flat facet to stand in for it.
    #[doc(hidden)]
    pub fn part(&self, over: &Simplex<D>, flat: Simplex<D>) -> Self {
        if *over == self.flat {
            return Self::of_nodes(flat, self.order, self.nodes.clone());
        }
        let corners: [_; D] = from_fn(|i| self.weights(over.corners()[i]));
        let node = |shares: [usize; D]| {
            let terms = (0..D).map(|i| scale(shares[i] as f64 / self.order as f64, corners[i]));
            let weights = terms.fold([0.0; D], add);
            add(self.flat.corners()[0], self.jet(weights).value)
        };
        Self::of_nodes(flat, self.order, lattice(self.order).map(node).collect())
    }

    /// The facet and the nodes, each moved by `map`.
    pub fn map(&self, map: impl Fn([f64; D]) -> [f64; D]) -> Self {
        let nodes = self.nodes.iter().map(|&x| map(x)).collect();
        Self::of_nodes(self.flat.map(&map), self.order, nodes)
    }

    /// Whether the facet can stand in for the wall, which must neither fold nor stray far from it.
    pub fn is_sound(&self) -> bool {
        let is_aligned = |shares: [usize; D]| {
            let jet = self.jet(shares.map(|share| share as f64 / self.order as f64));
            dot(self.point_of(&jet).normal, self.flat.normal()) > LEAST_ALIGNMENT
        };
        let middle = self.flat.centroid();
        (self.sagitta() == 0.0 || lattice(self.order).all(is_aligned))
            && norm(sub(self.over(middle).point, middle)) < self.flat.diameter()
    }

    fn weights(&self, point: [f64; D]) -> [f64; D] {
        let edges = from_fn(|i| self.flat.edge(i.min(D - 2)));
        let step = components(sub(point, self.flat.corners()[0]), edges);
        stepped(from_fn(|i| f64::from(i == 0)), step)
    }

    fn point_of(&self, jet: &Jet<D>) -> CurvedPoint<D> {
        let area = perpendicular(|i| jet.tangents[i]);
        CurvedPoint {
            point: add(self.flat.corners()[0], jet.value),
            normal: scale(1.0 / norm(area), area),
            stretch: norm(area) / norm(perpendicular(|i| self.flat.edge(i))),
        }
    }

    fn jet(&self, weights: [f64; D]) -> Jet<D> {
        let mut tables = [[[1.0, 0.0]; MAX_ORDER + 1]; D];
        for (table, weight) in tables.iter_mut().zip(weights) {
            silvester(weight, &mut table[..=self.order]);
        }
        let (order, origin) = (self.order, self.flat.corners()[0]);
        let (mut value, mut tangents) = ([0.0; D], [[0.0; D]; 2]);
        let mut nodes = self.nodes.iter();
        for j in 0..if D == 2 { 1 } else { order + 1 } {
            // The sum along one row of the lattice, and its derivatives by the first two coordinates.
            let [mut sum, mut first, mut second] = [[0.0; D]; 3];
            for (i, &node) in (0..order + 1 - j).zip(&mut nodes) {
                let (a, b, node) = (tables[0][order - i - j], tables[1][i], sub(node, origin));
                sum = add(sum, scale(a[0] * b[0], node));
                first = add(first, scale(a[1] * b[0], node));
                second = add(second, scale(a[0] * b[1], node));
            }
            let [factor, slope] = tables[D - 1][j];
            value = add(value, scale(factor, sum));
            tangents[0] = add(tangents[0], scale(factor, sub(second, first)));
            tangents[1] = add(tangents[1], sub(scale(slope, sum), scale(factor, first)));
        }
        Jet {
            value,
            tangents: [tangents[0], tangents[D - 2]],
        }
    }
}

/// The lists of `D` whole numbers that sum to `order`.
fn lattice<const D: usize>(order: usize) -> impl Iterator<Item = [usize; D]> {
    let rows = 0..=if D == 2 { 0 } else { order };
    rows.flat_map(move |j| (0..=order - j).map(move |i| from_fn(|c| [order - i - j, i, j][c])))
}

/// Fills in P_m(λ) and its derivative, for each m from 1 up to the order.
#[inline]
fn silvester(weight: f64, table: &mut [[f64; 2]]) {
    let order = (table.len() - 1) as f64;
    for q in 0..table.len() - 1 {
        let ([value, slope], next) = (table[q], (q + 1) as f64);
        let factor = (order * weight - q as f64) / next;
        table[q + 1] = [value * factor, slope * factor + value * (order / next)];
    }
}

/// The multiples of `D − 1` vectors whose sum is nearest to `x`.
fn components<const D: usize>(x: [f64; D], [a, b]: [[f64; D]; 2]) -> [f64; 2] {
    if D == 2 {
        return [dot(x, a) / dot(a, a), 0.0];
    }
    let determinant = dot(a, a) * dot(b, b) - dot(a, b) * dot(a, b);
    [
        (dot(x, a) * dot(b, b) - dot(x, b) * dot(a, b)) / determinant,
        (dot(x, b) * dot(a, a) - dot(x, a) * dot(a, b)) / determinant,
    ]
}

fn combination<const D: usize>(step: [f64; 2], [a, b]: [[f64; D]; 2]) -> [f64; D] {
    add(scale(step[0], a), scale(step[1], b))
}

/// Barycentric coordinates after a step along the edges from the first corner.
fn stepped<const D: usize>(weights: [f64; D], step: [f64; 2]) -> [f64; D] {
    from_fn(|i| weights[i] + [-step[0] - step[1], step[0], step[1]][i])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_sphere(x: [f64; 3]) -> [f64; 3] {
        scale(1.0 / norm(x), x)
    }

    fn cap() -> CurvedFacet<3> {
        let corners = [[0.0, 0.0, 1.0], [0.3, 0.0, 1.0], [0.1, 0.25, 1.0]].map(on_sphere);
        let node = |shares: [usize; 3]| {
            let terms = (0..3).map(|i| scale(shares[i] as f64, corners[i]));
            on_sphere(terms.fold([0.0; 3], add))
        };
        CurvedFacet::new(Simplex::new(corners), 7, node).unwrap()
    }

    #[test]
    fn offsets_points_and_normals_are_those_of_the_sphere() {
        let cap = cap();
        for reference in [[0.2, 0.3], [0.5, 0.0], [0.05, 0.9]] {
            let x = cap.flat().point(&reference);
            let shifted = add(x, scale(cap.offset(x), cap.flat().normal()));
            assert!((norm(shifted) - 1.0).abs() < 1e-8);
            let over = cap.over(x);
            assert!(norm(sub(over.point, on_sphere(x))) < 1e-8);
            assert!(norm(sub(over.normal, over.point)) < 1e-6);
            let stretch = dot(x, cap.flat().normal()) / norm(x).powi(3);
            assert!((over.stretch - stretch).abs() < 1e-6);
            for (i, row) in cap.curvature(x).into_iter().enumerate() {
                let unit = from_fn(|j| f64::from(i == j));
                let tangential = sub(unit, scale(over.point[i], over.point));
                assert!(norm(sub(row, tangential)) < 1e-4);
            }
            for height in [0.9, 1.1, 5.0] {
                let under = cap.under_nearest(|_| scale(height, x));
                assert!(norm(sub(under, x)) < 1e-5, "{height}");
            }
        }
    }

    #[test]
    fn the_nearest_point_to_a_plane_is_where_the_two_are_parallel() {
        let cap = cap();
        let normal = on_sphere(cap.flat().point(&[0.2, 0.3]));
        for gap in [1e-3, 1.0] {
            let on_plane = |x| add(x, scale(1.0 + gap - dot(x, normal), normal));
            let nearest = cap.over(cap.under_nearest(on_plane)).point;
            assert!(norm(sub(nearest, normal)) < 1e-5, "{gap}");
        }
    }

    #[test]
    fn a_part_lies_on_the_whole() {
        let cap = cap();
        let over = Simplex::new([[0.0, 0.0], [0.5, 0.0], [0.0, 0.5]].map(|x| cap.flat().point(&x)));
        let part = cap.part(&over, over.map(on_sphere));
        let middle = part.over(part.flat().centroid()).point;
        assert!(norm(sub(middle, cap.over(over.centroid()).point)) < 1e-14);
        assert!((part.sagitta() / cap.sagitta() - 0.25).abs() < 0.01);
    }
}
