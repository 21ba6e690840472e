//! Lifting the facets of a convex wall out of its solid.
//!
//! With its corners on the wall, a facet lies wholly inside a convex solid, and the fluid is too large.
//! That is the side on which the correction for curved walls loses coercivity. So the corners are lifted
//! into the fluid, until the wall runs through the middle of the facets. The true wall stays where it is.
//!
//! A slipping wall in 2D is left alone. Its slivers then end in points, so that its terms are exact.

use std::collections::BTreeMap;

use multimesh_geometry::Frame;
use multimesh_geometry::vector::{add, norm, scale};
use multimesh_overlay::Layer;
use rayon::prelude::*;

use super::refining::{Origins, Refining};
use crate::gaps::Walls;
use crate::problem::condition::Kind;
use crate::problem::prepared::{Prepared, PreparedBody};

/// The lift over the sagitta, in 2D and in 3D: the mean height of a parabola over its chord, and of a
/// paraboloid over its triangle.
const LIFT: [f64; 2] = [2.0 / 3.0, 0.75];

/// A corner rises by no more than this share of a gap or of a cell's height, so that neither closes.
const OF_ROOM: f64 = 0.25;

/// What the facets round one vertex ask for.
struct Corner<const D: usize> {
    /// The sum of their normals.
    normal: [f64; D],
    lifts: Vec<f64>,
    room: f64,
}

/// The layers to cut. They have the cells and facets of these.
pub(super) fn lifted<const D: usize>(
    problem: &Prepared<D>,
    Refining {
        layers, origins, ..
    }: &Refining<D>,
) -> Vec<Layer<D>> {
    if !layers.iter().any(|layer| layer.mesh().is_curved()) {
        return layers.to_vec();
    }
    let walls = Walls::new(layers);
    let lift = |(body, layer): (&PreparedBody<D>, &Layer<D>)| {
        let shifts = shifts(body, layer, origins, &walls);
        // The limits leave no room for a fold. If there is one, the wall is corrected for unlifted.
        let mesh = (!shifts.is_empty()).then(|| layer.mesh().nudged(shifts).ok());
        let lifted = mesh.flatten().and_then(|mesh| body.layer_of(mesh).ok());
        lifted.unwrap_or_else(|| layer.clone())
    };
    problem.bodies.par_iter().zip(layers).map(lift).collect()
}

fn shifts<const D: usize>(
    body: &PreparedBody<D>,
    layer: &Layer<D>,
    origins: &Origins,
    walls: &Walls<D>,
) -> Vec<(u32, [f64; D])> {
    let (mesh, mut corners) = (layer.mesh(), BTreeMap::new());
    for facet in mesh.boundary_facets().filter(|_| mesh.is_curved()) {
        let is_wall = body.id.0 == 0 || layer.wall().binary_search(&facet).is_ok();
        let slips = matches!(
            body.condition_on(origins.of(body.id, facet)),
            Some(Kind::Slip { .. })
        );
        let is_wall = is_wall && !(D == 2 && slips);
        let curve = mesh
            .curve(facet)
            .filter(|curve| is_wall && curve.sagitta() > 0.0);
        // A vertex of a straight facet must stay in that plane.
        let (mut lift, mut room) = (0.0, 0.0);
        if let Some(curve) = curve {
            let [lowest, highest] = curve.offset_range();
            lift = LIFT[D - 2] * (-lowest - highest).max(0.0);
            room = Frame::new(&mesh.cell(mesh.cell_at_facet(facet))).height();
            walls.for_each_near(body.id, curve.flat(), lift / OF_ROOM, |gap| {
                room = gap.width.min(room)
            });
        }
        for vertex in mesh.facet_vertices(facet) {
            let corner = corners.entry(vertex).or_insert(Corner {
                normal: [0.0; D],
                lifts: Vec::new(),
                room,
            });
            let normal = curve.map_or([0.0; D], |curve| curve.flat().normal());
            corner.normal = add(corner.normal, normal);
            corner.lifts.push(lift);
            corner.room = corner.room.min(room);
        }
    }
    let shift = |(
        vertex,
        Corner {
            normal,
            lifts,
            room,
        },
    )| {
        let lift = (lifts.iter().sum::<f64>() / lifts.len() as f64).min(OF_ROOM * room);
        (lift > 0.0).then(|| (vertex, scale(-lift / norm(normal), normal)))
    };
    corners.into_iter().filter_map(shift).collect()
}
