//! Making the background's cells match those of the meshes on it, where either comes from a shape.
//!
//! Each facet of such a mesh's rim asks for its own size s. At a distance d from it, cells may have
//!
//! ```text
//! s (1 + g d/s)^(1 + 1/k).
//! ```
//!
//! With the exponent 1 all shells round a body would err alike, by the (2k)th power of g. But the share
//! of a shell in a load falls as 1/d, so its cells may be coarser. For the same reason s is coarser by
//! the (2k)th root of the rim's distance, in radii of the solid.

use multimesh_geometry::vector::{norm, sub};
use multimesh_geometry::{Bounds, BoxTree, Simplex};
use multimesh_overlay::Layer;

use super::sizing::size_of;
use crate::problem::prepared::Prepared;

/// g, in 2D and in 3D.
const GRADING: [f64; 2] = [0.2, 0.4];

/// The most that a cell may be over the distance of its nearest point. Far out, this divides only the
/// cells that hold the bodies.
const STEEPEST: f64 = 3.0;

/// The size s over the diameter of a facet of a rim that is close to its solid. At 1 the drag of a sphere
/// in a sphere can have three times the error.
const MATCH: f64 = 0.7;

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
        let (mut wishes, root) = (Vec::new(), 0.5 / problem.degrees[0] as f64);
        // Unbounded fluid has its `cell_size` at the bodies.
        let most = problem.bodies[0]
            .cell_size
            .filter(|_| problem.unbounded.is_some());
        let most = most.unwrap_or(f64::INFINITY);
        for (body, layer) in problem.bodies.iter().zip(layers).skip(1) {
            if problem.bodies[0].is_generated || (body.is_generated && problem.refines) {
                let facets = layer.mesh().boundary_facets();
                let rim = facets.filter(|&facet| body.condition_on(facet).is_none());
                let distance = 0.5 * body.layer.mesh().bounds().size() / body.radius;
                let coarsening = if body.radius > 0.0 {
                    distance.max(1.0).powf(root)
                } else {
                    1.0
                };
                wishes.extend(
                    rim.map(|facet| layer.mesh().facet(facet))
                        .map(|facet| Wish {
                            point: facet.centroid(),
                            size: most.min(MATCH * coarsening * facet.diameter()),
                        }),
                );
            }
        }
        (!wishes.is_empty()).then(|| Self {
            tree: BoxTree::new(wishes.len(), |i| Bounds::around(&[wishes[i].point])),
            wishes,
            exponent: 1.0 + 2.0 * root,
        })
    }

    pub(super) fn is_too_large(&self, cell: &Simplex<D>) -> bool {
        let (size, centroid, grading) = (size_of(cell), cell.centroid(), GRADING[D - 2]);
        let near = Bounds::around(&[centroid]).grown(size / grading);
        self.tree.any_meeting(&near, |wish| {
            let Wish { point, size: asked } = self.wishes[wish];
            let distance = norm(sub(point, centroid));
            let is_close = || size > asked + STEEPEST * norm(sub(cell.nearest(point), point));
            let is_coarse =
                || size > asked * (1.0 + grading * distance / asked).powf(self.exponent);
            size > asked + grading * distance && (is_coarse() || is_close())
        })
    }
}
