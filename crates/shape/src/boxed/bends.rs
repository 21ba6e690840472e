//! How far a wall bends away from the fluid near a point.
//!
//! The stress is unbounded at an edge that juts into the fluid, and large at a tip. A hollow is calm.
//! So the angles θ between neighbouring facets are summed with their signs, within a radius ρ:
//!
//! ```text
//! τ(c) = Σ θ · w,   w = ∫ (1 − |x − c|²/ρ²)² dx / (16ρ/15)   along the edge, or that kernel at the corner in 2D.
//! ```
//!
//! On a straight edge τ is its angle, and on a sphere of radius R about 2ρ/R, whatever the facets. Steps,
//! grooves and noise that are small beside ρ cancel.

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_geometry::{Bounds, BoxTree, Surface, TreeNode};

/// Edges in a box below this share of the radius count as one, at its middle. With that, a sum takes
/// the same time however fine the facets are.
const LUMPED: f64 = 0.3;

/// An edge between two facets. In 2D its ends are the same.
struct Ridge<const D: usize> {
    ends: [[f64; D]; 2],
    angle: f64,
}

pub(super) struct Bends<const D: usize> {
    ridges: Vec<Ridge<D>>,
    tree: BoxTree<D>,
    /// The running sum of angle times length, in the order of the tree.
    sums: Vec<f64>,
}

impl<const D: usize> Bends<D> {
    /// `facets` has the numbers of the corners of the wall's facets, which face out of the fluid.
    pub(super) fn new(wall: &Surface<D>, facets: &[[u32; D]]) -> Self {
        let mut sides = Vec::with_capacity(D * facets.len());
        for (facet, corners) in facets.iter().enumerate() {
            for opposite in 0..D {
                let [a, b] = [1, D - 1].map(|step| corners[(opposite + step) % D]);
                sides.push(([a.min(b), a.max(b)], facet as u32, opposite as u8));
            }
        }
        sides.sort_unstable();
        let mut ridges = Vec::new();
        // Where shells touch, more than two facets meet, and leave the fluid only hollows.
        for group in sides.chunk_by(|a, b| a.0 == b.0) {
            if let &[(_, first, opposite), (_, second, _)] = group {
                let [first, second] = [first, second].map(|i| &wall.facets()[i as usize]);
                let corner = |step: usize| first.corners()[(usize::from(opposite) + step) % D];
                let (a, b) = (first.normal(), second.normal());
                let angle = 2.0 * norm(sub(a, b)).atan2(norm(add(a, b)));
                ridges.push(Ridge {
                    ends: [corner(1), corner(D - 1)],
                    angle: angle.copysign(dot(b, sub(corner(0), corner(1)))),
                });
            }
        }
        let tree = BoxTree::new(ridges.len(), |i| Bounds::around(&ridges[i].ends));
        let mut sums = vec![0.0];
        for &i in tree.root().items() {
            let Ridge { ends, angle } = ridges[i as usize];
            let length = [1.0, norm(sub(ends[1], ends[0]))][D - 2];
            sums.push(sums[sums.len() - 1] + angle * length);
        }
        Self { ridges, tree, sums }
    }

    /// τ, in radians.
    pub(super) fn near(&self, centre: [f64; D], radius: f64) -> f64 {
        let ball = Ball { centre, radius };
        self.sum(&ball, self.tree.root(), 0) / [1.0, radius * 16.0 / 15.0][D - 2]
    }

    /// `start` is the place of the branch's first ridge in the order of the tree.
    fn sum(&self, ball: &Ball<D>, branch: TreeNode<D>, start: usize) -> f64 {
        let bounds = branch.bounds();
        if !bounds.meets(&Bounds::around(&[ball.centre]).grown(ball.radius)) {
            return 0.0;
        }
        if bounds.size() < LUMPED * ball.radius {
            let all = self.sums[start + branch.items().len()] - self.sums[start];
            return all * ball.kernel(bounds.centre());
        }
        if let Some([first, second]) = branch.children() {
            let middle = start + first.items().len();
            return self.sum(ball, first, start) + self.sum(ball, second, middle);
        }
        let ridges = branch.items().iter().map(|&i| &self.ridges[i as usize]);
        ridges
            .map(|ridge| ridge.angle * ball.along(ridge.ends))
            .sum()
    }
}

struct Ball<const D: usize> {
    centre: [f64; D],
    radius: f64,
}

impl<const D: usize> Ball<D> {
    fn kernel(&self, point: [f64; D]) -> f64 {
        let offset = scale(1.0 / self.radius, sub(point, self.centre));
        (1.0 - dot(offset, offset)).max(0.0).powi(2)
    }

    /// The kernel's integral along a ridge.
    fn along(&self, [a, b]: [[f64; D]; 2]) -> f64 {
        if D == 2 {
            return self.kernel(a);
        }
        let (length, offset) = (norm(sub(b, a)), sub(a, self.centre));
        // At the distance t from the middle of the line's chord, the kernel is (half² − t²)²/ρ⁴.
        let start = dot(offset, sub(b, a)) / length;
        let squared = (self.radius.powi(2) - dot(offset, offset) + start * start).max(0.0);
        let [from, to] = [start, start + length].map(|t| {
            let t = t.min(squared.sqrt()).max(-squared.sqrt());
            t * (squared * squared - 2.0 / 3.0 * squared * t * t + t.powi(4) / 5.0)
        });
        (to - from) / self.radius.powi(4)
    }
}
