//! Distances to a surface, along a ray or the shortest way, by branch and bound in floating point.

use std::array::from_fn;

use super::Surface;
use crate::vector::{add, dot, norm, scale, sub};
use crate::{Bounds, Simplex};

/// A ray hits a facet if it comes within this share of the facet's size: far above rounding, and
/// far below anything that matters to a cell's size.
const NEAR: f64 = 1e-6;

impl<const D: usize> Surface<D> {
    /// The nearest of the facets that `counts` takes, and its rounded distance, if that is below `reach`.
    pub fn nearest_facet(
        &self,
        from: [f64; D],
        reach: f64,
        counts: impl Fn(usize) -> bool,
    ) -> Option<(usize, f64)> {
        let to_box = |Bounds { min, max }: &Bounds<D>| {
            norm::<D>(from_fn(|i| {
                (min[i] - from[i]).max(from[i] - max[i]).max(0.0)
            }))
        };
        let to_facet = |i: usize| counts(i).then(|| norm(sub(self.facets[i].nearest(from), from)));
        self.least(reach, to_box, to_facet)
    }

    /// The first of the facets that `counts` takes on a ray along a unit vector, and its rounded
    /// distance, if that is below `reach`. A ray that misses a facet by 1e-6 of its size hits it.
    #[doc(alias = "ray casting")]
    pub fn first_hit(
        &self,
        origin: [f64; D],
        direction: [f64; D],
        reach: f64,
        counts: impl Fn(usize) -> bool,
    ) -> Option<(usize, f64)> {
        let ray = Ray { origin, direction };
        let to_facet = |i: usize| counts(i).then(|| ray.hit(&self.facets[i]))?;
        self.least(reach, |bounds| ray.enters(bounds), to_facet)
    }

    /// `to_box` must not exceed the distance of any facet in the box.
    fn least(
        &self,
        mut reach: f64,
        to_box: impl Fn(&Bounds<D>) -> f64,
        to_facet: impl Fn(usize) -> Option<f64>,
    ) -> Option<(usize, f64)> {
        let root = self.tree.root();
        let (mut nearest, mut branches) = (None, vec![(to_box(root.bounds()), root)]);
        while let Some((distance, branch)) = branches.pop() {
            if distance >= reach {
                continue;
            }
            if let Some(children) = branch.children() {
                let [a, b] = children.map(|child| (to_box(child.bounds()), child));
                branches.extend(if a.0 < b.0 { [b, a] } else { [a, b] });
                continue;
            }
            for facet in branch.items().iter().map(|&facet| facet as usize) {
                if to_box(&self.facets[facet].bounds()) < reach
                    && let Some(distance) = to_facet(facet).filter(|&distance| distance < reach)
                {
                    (nearest, reach) = (Some((facet, distance)), distance);
                }
            }
        }
        nearest
    }
}

struct Ray<const D: usize> {
    origin: [f64; D],
    direction: [f64; D],
}

impl<const D: usize> Ray<D> {
    /// The distance to a box by the slab test, which is infinite if the ray misses it.
    fn enters(&self, bounds: &Bounds<D>) -> f64 {
        let bounds = bounds.grown(NEAR * bounds.size());
        let (mut enters, mut leaves) = (0.0_f64, f64::INFINITY);
        for axis in 0..D {
            let [a, b] = [bounds.min[axis], bounds.max[axis]]
                .map(|side| (side - self.origin[axis]) / self.direction[axis]);
            (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
        }
        match enters <= leaves {
            true => enters,
            false => f64::INFINITY,
        }
    }

    fn hit(&self, facet: &Simplex<D>) -> Option<f64> {
        let (normal, near) = (facet.normal(), NEAR * facet.diameter());
        let height = dot(normal, sub(facet.corners()[0], self.origin));
        let distance = height / dot(normal, self.direction);
        let point = add(self.origin, scale(distance, self.direction));
        let is_on = || {
            facet.bounds().grown(near).meets(&Bounds::around(&[point]))
                && norm(sub(facet.nearest(point), point)) <= near
        };
        (distance >= -near && distance.is_finite() && is_on()).then_some(distance.max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_in_a_square_are_those_to_its_sides() {
        let corners = [[0.0, 0.0], [0.0, 4.0], [4.0, 4.0], [4.0, 0.0]];
        let sides = (0..4).map(|i| Simplex::new([corners[i], corners[(i + 1) % 4]]));
        let (square, from) = (Surface::new(sides).unwrap(), [1.0, 2.5]);
        assert_eq!(square.nearest_facet(from, 9.0, |_| true), Some((0, 1.0)));
        assert_eq!(square.nearest_facet(from, 9.0, |i| i > 0), Some((1, 1.5)));
        assert_eq!(square.nearest_facet(from, 0.9, |_| true), None);
        let hit = |reach| square.first_hit(from, [1.0, 0.0], reach, |_| true);
        assert_eq!((hit(9.0), hit(2.0)), (Some((2, 3.0)), None));
    }
}
