//! Making the background's cells match those of the meshes on it, where either comes from a shape.
//!
//! Each facet of such a mesh's rim asks for its own size s. At a distance d from it, cells may have
//!
//! ```text
//! s (1 + g d/s)^(1 + 1/2k),     but no more than s + STEEPEST · d.
//! ```
//!
//! With the exponent 1 all shells round a body would err alike, by the (2k)th power of g. But the share
//! of a shell in a load falls as 1/d, so its cells may be coarser by the (2k)th root of that.

use multimesh_geometry::vector::{norm, sub};
use multimesh_geometry::{Bounds, BoxTree, Simplex};
use multimesh_overlay::Layer;

use super::sizing::size_of;
use crate::problem::prepared::Prepared;

/// g, in 2D and in 3D.
const GRADING: [f64; 2] = [0.2, 0.4];

/// Bisection towards a point cannot grade more steeply than this.
const STEEPEST: f64 = 1.2;

/// The size s over the diameter of a rim's facet. Bisection leaves cells up to √2 smaller than it must.
const MATCH: f64 = 1.0;

struct Wish<const D: usize> {
    point: [f64; D],
    size: f64,
}

pub(super) struct Matching<const D: usize> {
    wishes: Vec<Wish<D>>,
    tree: BoxTree<D>,
    exponent: f64,
}

impl<const D: usize> Matching<D> {
    /// `None` if all meshes are the user's own.
    pub(super) fn new(problem: &Prepared<D>, layers: &[Layer<D>]) -> Option<Self> {
        let mut wishes = Vec::new();
        for (body, layer) in problem.bodies.iter().zip(layers).skip(1) {
            if problem.bodies[0].is_generated || (body.is_generated && problem.refines) {
                let facets = layer.mesh().boundary_facets();
                let rim = facets.filter(|&facet| body.condition_on(facet).is_none());
                wishes.extend(
                    rim.map(|facet| layer.mesh().facet(facet))
                        .map(|facet| Wish {
                            point: facet.centroid(),
                            size: MATCH * facet.diameter(),
                        }),
                );
            }
        }
        (!wishes.is_empty()).then(|| Self {
            tree: BoxTree::new(wishes.len(), |i| Bounds::around(&[wishes[i].point])),
            wishes,
            exponent: 1.0 + 0.5 / problem.degrees[0] as f64,
        })
    }

    pub(super) fn is_too_large(&self, cell: &Simplex<D>) -> bool {
        let (size, centroid, grading) = (size_of(cell), cell.centroid(), GRADING[D - 2]);
        let near = Bounds::around(&[centroid]).grown(size / grading);
        self.tree.any_meeting(&near, |wish| {
            let Wish { point, size: asked } = self.wishes[wish];
            let distance = norm(sub(point, centroid));
            size > asked + grading * distance
                && (size > asked + STEEPEST * distance
                    || size > asked * (1.0 + grading * distance / asked).powf(self.exponent))
        })
    }
}
