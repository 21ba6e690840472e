//! The flow at a point.

use multimesh_geometry::vector::{dot, norm, sub};
use multimesh_geometry::{Bounds, CurvedPoint};
use multimesh_mesh::FacetId;
use multimesh_overlay::{ActiveId, BoundaryPatch};

use crate::Flow;
use crate::curved::bulge_of;

/// A point that is beyond a curved wall by less than this share of its sagitta is meant to be on it. A
/// wall of the second order misses its circle by about that much.
const ON_WALL: f64 = 0.01;

/// A point between a facet and its wall is within this many sagittas of the facet.
const NEAR: f64 = 2.0;

/// A point is beyond the edge of a curved wall if its distance is this many times its depth: at 8° to
/// the normal.
const BEYOND_EDGE: f64 = 1.01;

/// The flow at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Probe<const D: usize> {
    /// The velocity.
    pub velocity: [f64; D],
    /// The pressure.
    pub pressure: f64,
}

/// A patch of a curved wall that is near a point.
struct Near<const D: usize> {
    /// Its nearest point.
    wall: CurvedPoint<D>,
    sagitta: f64,
    cell: ActiveId,
}

impl<const D: usize> Flow<D> {
    /// The flow at a point, or `None` outside the fluid. That goes by the curved walls. Beyond a periodic
    /// side the flow repeats, and the pressure goes on with its mean gradient.
    pub fn at(&self, point: [f64; D]) -> Option<Probe<D>> {
        let mut images = self.overlay().wrapped(point);
        let (cell, image) = images.find_map(|image| Some((self.cell_at(image)?, image)))?;
        let values = self.field.in_cell(cell, image);
        Some(Probe {
            velocity: std::array::from_fn(|i| values[i]),
            pressure: values[D] + dot(self.setting.gradient, sub(point, image)),
        })
    }

    /// The cell whose polynomials hold at a point. Near a curved wall, the point may be outside it.
    fn cell_at(&self, point: [f64; D]) -> Option<ActiveId> {
        let visible = self.overlay().locate(point);
        let near = self.curves_near(point).into_iter();
        let distance = |near: &Near<D>| norm(sub(point, near.wall.point));
        let Some(Near {
            wall,
            sagitta,
            cell,
        }) = near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
        else {
            return visible;
        };
        let way = sub(point, wall.point);
        let depth = dot(way, wall.normal);
        if norm(way) > BEYOND_EDGE * depth.abs() + ON_WALL * sagitta {
            return visible;
        }
        (depth <= ON_WALL * sagitta).then_some(visible.unwrap_or(cell))
    }

    fn curves_near(&self, point: [f64; D]) -> Vec<Near<D>> {
        let (overlay, mut patches) = (self.overlay(), Vec::new());
        for mesh in overlay.meshes() {
            let sagitta = self.fluid.body_of(&self.problem, mesh).greatest_sagitta;
            if sagitta > 0.0 {
                let reach = Bounds::around(&[point]).grown(NEAR * sagitta);
                overlay
                    .mesh(mesh)
                    .rim()
                    .tree()
                    .for_each_meeting(&reach, |facet| {
                        patches.extend(overlay.boundary_on(mesh, FacetId(facet)))
                    });
            }
        }
        let near = |patch: &BoundaryPatch<D>| {
            let curve = bulge_of(overlay, patch)?;
            let distances = patch
                .simplices()
                .iter()
                .map(|piece| norm(sub(piece.nearest(point), point)));
            let distance = distances.reduce(f64::min)?;
            (distance < NEAR * curve.sagitta()).then(|| Near {
                wall: curve.over(curve.under_nearest(|_| point)),
                sagitta: curve.sagitta(),
                cell: patch.cell(),
            })
        };
        patches.into_iter().filter_map(near).collect()
    }
}
