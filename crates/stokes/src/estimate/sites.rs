//! Which of some points is nearest to another.

use std::array::from_fn;

use multimesh_geometry::vector::{add, norm, sub};
use multimesh_geometry::{Bounds, BoxTree, Lattice, TreeNode};

#[derive(Debug)]
pub(crate) struct Sites<const D: usize> {
    pub(crate) points: Vec<[f64; D]>,
    lattice: Lattice<D>,
    /// The image of each that is nearest to the first.
    wrapped: Vec<[f64; D]>,
    tree: BoxTree<D>,
}

impl<const D: usize> Sites<D> {
    pub(crate) fn new(points: Vec<[f64; D]>) -> Self {
        Self::periodic(points, Lattice::default())
    }

    /// The points, each of which stands for all its images.
    pub(crate) fn periodic(points: Vec<[f64; D]>, lattice: Lattice<D>) -> Self {
        let wrap = |&x: &[f64; D]| add(x, lattice.nearest(sub(points[0], x)));
        let wrapped: Vec<_> = points.iter().map(wrap).collect();
        Self {
            tree: BoxTree::new(points.len(), |i| Bounds::around(&[wrapped[i]])),
            points,
            lattice,
            wrapped,
        }
    }

    /// Its number and its distance, unless there is none.
    pub(crate) fn nearest(&self, from: [f64; D]) -> Option<(usize, f64)> {
        let from = add(from, self.lattice.nearest(sub(*self.points.first()?, from)));
        self.nearest_but(from, usize::MAX)
    }

    /// The distance from one of them to the next, or to its own image, unless it is the only one.
    pub(crate) fn nearest_other(&self, site: usize) -> Option<f64> {
        Some(self.nearest_but(self.wrapped[site], site)?.1)
    }

    fn nearest_but(&self, from: [f64; D], skipped: usize) -> Option<(usize, f64)> {
        let mut best = (0, f64::INFINITY);
        self.search(self.tree.root(), from, skipped, &mut best);
        for shift in self.lattice.neighbours().filter(|&shift| shift != [0.0; D]) {
            self.search(self.tree.root(), add(from, shift), usize::MAX, &mut best);
        }
        best.1.is_finite().then_some(best)
    }

    /// Branch and bound, among all but `skipped`.
    fn search(&self, branch: TreeNode<D>, from: [f64; D], skipped: usize, best: &mut (usize, f64)) {
        let Some(children) = branch.children() else {
            for &item in branch.items() {
                let distance = norm(sub(self.wrapped[item as usize], from));
                if distance < best.1 && item as usize != skipped {
                    *best = (item as usize, distance);
                }
            }
            return;
        };
        let distances = children.map(|child| {
            let Bounds { min, max } = child.bounds();
            norm::<D>(from_fn(|i| {
                (min[i] - from[i]).max(from[i] - max[i]).max(0.0)
            }))
        });
        for i in if distances[0] < distances[1] {
            [0, 1]
        } else {
            [1, 0]
        } {
            if distances[i] < best.1 {
                self.search(children[i], from, skipped, best);
            }
        }
    }
}
