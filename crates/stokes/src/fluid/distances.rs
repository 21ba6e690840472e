//! Distances to a surface, along a ray or the shortest way, in floating point. They only measure
//! features, so a ray that slips between two facets does no harm.

use std::array::from_fn;

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_geometry::{Bounds, Simplex, Surface, TreeNode};

/// A ray hits a facet if it comes within this share of the facet's size: far above rounding, and
/// far below anything that matters to a cell's size.
const NEAR: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(crate) struct Ray<const D: usize> {
    pub(crate) origin: [f64; D],
    /// A unit vector.
    pub(crate) direction: [f64; D],
}

/// The side from which a ray must come to a facet of a mesh's rim.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Crossing {
    IntoMesh,
    OutOfMesh,
}

impl<const D: usize> Ray<D> {
    /// The distance to the first facet that `counts`, or `reach` if none is nearer.
    pub(super) fn distance_to(
        &self,
        surface: &Surface<D>,
        crossing: Crossing,
        counts: impl Fn(usize) -> bool,
        mut reach: f64,
    ) -> f64 {
        let mut branches: Vec<TreeNode<D>> = vec![surface.tree().root()];
        while let Some(branch) = branches.pop() {
            if !self.meets(branch.bounds(), reach) {
                continue;
            }
            if let Some(children) = branch.children() {
                branches.extend(children);
                continue;
            }
            for &facet in branch.items() {
                if let Some(distance) = self.hit(&surface.facets()[facet as usize], crossing)
                    && counts(facet as usize)
                {
                    reach = reach.min(distance);
                }
            }
        }
        reach
    }

    /// The slab test.
    fn meets(&self, bounds: &Bounds<D>, reach: f64) -> bool {
        let bounds = bounds.grown(NEAR * bounds.size());
        let (mut enters, mut leaves) = (0.0_f64, reach);
        for axis in 0..D {
            let [a, b] = [bounds.min[axis], bounds.max[axis]]
                .map(|side| (side - self.origin[axis]) / self.direction[axis]);
            (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
        }
        enters <= leaves && enters.is_finite()
    }

    fn hit(&self, facet: &Simplex<D>, crossing: Crossing) -> Option<f64> {
        let (normal, near) = (facet.normal(), NEAR * facet.diameter());
        let slope = dot(normal, self.direction);
        if slope == 0.0 || (slope > 0.0) != (crossing == Crossing::OutOfMesh) {
            return None;
        }
        let distance = dot(normal, sub(facet.corners()[0], self.origin)) / slope;
        let point = add(self.origin, scale(distance, self.direction));
        let is_on = || {
            facet.bounds().grown(near).meets(&Bounds::around(&[point]))
                && norm(sub(facet.nearest(point), point)) <= near
        };
        (distance >= -near && is_on()).then_some(distance.max(0.0))
    }
}

/// The distance to the nearest facet that `counts`, by branch and bound.
pub(crate) fn shortest<const D: usize>(
    from: [f64; D],
    surface: &Surface<D>,
    counts: impl Fn(usize) -> bool,
) -> f64 {
    let to_box = |Bounds { min, max }: &Bounds<D>| {
        norm::<D>(from_fn(|i| {
            (min[i] - from[i]).max(from[i] - max[i]).max(0.0)
        }))
    };
    let (mut least, mut branches) = (f64::INFINITY, vec![surface.tree().root()]);
    while let Some(branch) = branches.pop() {
        if to_box(branch.bounds()) >= least {
            continue;
        }
        if let Some([a, b]) = branch.children() {
            let is_nearer = to_box(a.bounds()) < to_box(b.bounds());
            branches.extend(if is_nearer { [b, a] } else { [a, b] });
            continue;
        }
        for &facet in branch.items() {
            let shape = &surface.facets()[facet as usize];
            if counts(facet as usize) && to_box(&shape.bounds()) < least {
                least = least.min(norm(sub(shape.nearest(from), from)));
            }
        }
    }
    least
}
