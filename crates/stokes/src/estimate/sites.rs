//! Which of some points is nearest to another.

use std::array::from_fn;

use multimesh_geometry::vector::{norm, sub};
use multimesh_geometry::{Bounds, BoxTree, TreeNode};

#[derive(Debug)]
pub(crate) struct Sites<const D: usize> {
    pub(crate) points: Vec<[f64; D]>,
    tree: BoxTree<D>,
}

impl<const D: usize> Sites<D> {
    pub(crate) fn new(points: Vec<[f64; D]>) -> Self {
        Self {
            tree: BoxTree::new(points.len(), |i| Bounds::around(&[points[i]])),
            points,
        }
    }

    /// Its number and its distance, unless there is none.
    pub(crate) fn nearest(&self, from: [f64; D]) -> Option<(usize, f64)> {
        let mut best = (0, f64::INFINITY);
        if !self.points.is_empty() {
            self.search(self.tree.root(), from, usize::MAX, &mut best);
        }
        best.1.is_finite().then_some(best)
    }

    /// The distance from one of them to the next, unless it is the only one.
    pub(crate) fn nearest_other(&self, site: usize) -> Option<f64> {
        let mut best = (0, f64::INFINITY);
        self.search(self.tree.root(), self.points[site], site, &mut best);
        best.1.is_finite().then_some(best.1)
    }

    /// Branch and bound, among all but `skipped`.
    fn search(&self, branch: TreeNode<D>, from: [f64; D], skipped: usize, best: &mut (usize, f64)) {
        let Some(children) = branch.children() else {
            for &item in branch.items() {
                let distance = norm(sub(self.points[item as usize], from));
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
