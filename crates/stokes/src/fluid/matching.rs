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
//!
//! In 2D that share does not fall until a wall is reached, and cells are cheap. So the exponent is
//! 1 + 1/4k, and g shrinks with the `cell_size` of a solid.

use std::array::from_fn;

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_geometry::{Bounds, Simplex};
use multimesh_overlay::Layer;

use super::sizing::size_of;
use crate::problem::condition::Kind;
use crate::problem::prepared::Prepared;
use crate::tiled::Tiled;

/// g, in 2D and in 3D.
const GRADING: [f64; 2] = [0.2, 0.4];

/// With an accuracy, this is g in 2D. The estimate then adds the cells that count.
const AT_FIRST: f64 = 0.6;

/// The most that a cell may be over the distance of its nearest point. Far out, this divides only the
/// cells that hold the bodies.
const STEEPEST: f64 = 3.0;

/// The size s over the diameter of a facet of a rim that is close to its solid. At 1 the drag of a sphere
/// in a sphere can have three times the error.
const MATCH: f64 = 0.7;

/// In 2D, g is at most this many times a solid's `cell_size` over its radius. That is about the ratio
/// with default cells.
const PER_CELL_SIZE: f64 = 1.6;

/// But it is at least this, at which each doubling of the distance takes some 5,000 cells.
const LEAST_GRADING: f64 = 0.05;

/// An unbounded floor with a velocity has cells of this share of a body's height, under that body.
/// In 3D they are twice as large.
const ON_FLOOR: f64 = 0.08;

struct Wish<const D: usize> {
    point: [f64; D],
    size: f64,
}

pub(super) struct Matching<const D: usize> {
    wishes: Vec<Wish<D>>,
    tree: Tiled<D>,
    grading: f64,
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
        wishes.extend(on_floor(problem, layers, most));
        (!wishes.is_empty()).then(|| Self {
            tree: Tiled::new(layers[0].mesh().lattice(), wishes.len(), |i| {
                Bounds::around(&[wishes[i].point])
            }),
            wishes,
            grading: grading(problem),
            exponent: 1.0 + [0.5, 2.0][D - 2] * root,
        })
    }

    pub(super) fn is_too_large(&self, cell: &Simplex<D>) -> bool {
        let (size, centroid, grading) = (size_of(cell), cell.centroid(), self.grading);
        let near = Bounds::around(&[centroid]).grown(size / grading);
        self.tree.any_meeting(&near, |wish, shift| {
            let (point, asked) = (add(self.wishes[wish].point, shift), self.wishes[wish].size);
            let distance = norm(sub(point, centroid));
            let is_close = || size > asked + STEEPEST * norm(sub(cell.nearest(point), point));
            let is_coarse =
                || size > asked * (1.0 + grading * distance / asked).powf(self.exponent);
            size > asked + grading * distance && (is_coarse() || is_close())
        })
    }
}

fn grading<const D: usize>(problem: &Prepared<D>) -> f64 {
    let solids = problem.bodies[1..].iter().filter(|_| D == 2);
    let asked = solids.filter_map(|body| Some(PER_CELL_SIZE * body.cell_size? / body.radius));
    let usual = if D == 2 && problem.accuracy.is_some() {
        AT_FIRST * problem.head_start
    } else {
        GRADING[D - 2]
    };
    asked.fold(usual, f64::min).max(LEAST_GRADING)
}

/// What an unbounded floor asks for if it drives the flow: small cells under each body, and round its
/// own origin. `most` is its `cell_size`.
fn on_floor<const D: usize>(problem: &Prepared<D>, layers: &[Layer<D>], most: f64) -> Vec<Wish<D>> {
    let floor = &problem.bodies[0];
    let mut conditions = floor.conditions.iter().enumerate();
    let drives = conditions.any(|(index, condition)| {
        !problem.is_far(floor.id, index)
            && !matches!(
                condition.kind,
                Kind::Wall { swim: None } | Kind::Slip { .. }
            )
    });
    if !drives
        || !problem
            .unbounded
            .as_ref()
            .is_some_and(|fluid| fluid.has_floor)
    {
        return Vec::new();
    }
    let origin = floor.placement(&floor.start).apply([0.0; D]);
    let up = floor
        .start
        .rotation
        .apply(from_fn(|axis| f64::from(axis == D - 1)));
    let mut wishes = Vec::new();
    for bounds in layers[1..].iter().map(|layer| layer.mesh().bounds()) {
        let height = dot(sub(bounds.centre(), origin), up);
        let size = most.min((D - 1) as f64 * ON_FLOOR * height.max(bounds.size()));
        let foot = sub(bounds.centre(), scale(height, up));
        wishes.extend([origin, foot].map(|point| Wish { point, size }));
    }
    wishes
}
