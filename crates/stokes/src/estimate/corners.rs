//! The corners at which a plane flow is singular.
//!
//! Between two walls that hold the angle ω, the velocity goes as r^λ, where sin λω = ±λ sin ω (Dean and
//! Montagnon 1949). (π/ω)^1.6 is within 0.04 of that λ from π on, if it is kept above ½. Between a wall and an
//! open or slipping boundary ω counts double.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use multimesh_geometry::Frame;
use multimesh_geometry::vector::{dot, norm, scale, sub};
use multimesh_mesh::{FacetId, Mesh};
use multimesh_overlay::MeshId;

use crate::fluid::Fluid;
use crate::problem::condition::Kind;
use crate::problem::prepared::Prepared;

/// A wall that turns by less than this has no corner. Two curves of the second order meet at less.
const LEAST_TURN: f64 = 0.01;

/// At a jump in the given velocity the nodes lose a flux in proportion to the cells, as if λ were this.
const AT_JUMP: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Corner<const D: usize> {
    pub(crate) point: [f64; D],
    /// λ.
    pub(crate) exponent: f64,
    /// The mesh of the solid that has it.
    pub(super) solid: Option<MeshId>,
}

impl<const D: usize> Corner<D> {
    /// Where a curved wall crosses another. The error there goes as the sagitta.
    pub(super) fn of_crossing(point: [f64; D]) -> Self {
        Self {
            point,
            exponent: 1.0,
            solid: None,
        }
    }

    /// Its periodic image.
    pub(crate) fn at(self, point: [f64; D]) -> Self {
        Self { point, ..self }
    }
}

/// One end of a facet.
struct End<const D: usize> {
    /// The true wall's normal there, and the way along the facet.
    normal: [f64; D],
    way: [f64; D],
    is_open: bool,
}

/// All those where the error falls more slowly than elsewhere. In 3D there are none: the cells along an edge
/// double with each halving, so the rounds follow them at no loss.
pub(super) fn corners<const D: usize>(
    problem: &Prepared<D>,
    fluid: &Fluid<D>,
    jumps: &[[f64; D]],
) -> Vec<Corner<D>> {
    if D == 3 {
        return Vec::new();
    }
    let mut facets: Vec<_> = fluid
        .overlay
        .boundary()
        .iter()
        .map(|patch| (fluid.overlay.source_of(patch.mesh()), patch.facet()))
        .collect();
    let mesh_of = |id: MeshId| fluid.overlay.sources()[id.0].mesh();
    facets.retain(|&(id, facet)| !mesh_of(id).is_periodic(facet));
    facets.sort_unstable();
    facets.dedup();
    let mut ends = BTreeMap::<_, Vec<End<D>>>::new();
    for (id, facet) in facets {
        let kind = problem.bodies[id.0].condition_on(fluid.facet_of_user(id, facet));
        let (mesh, is_open) = (
            mesh_of(id),
            matches!(kind, Some(Kind::Open { .. } | Kind::Slip { .. })),
        );
        for (side, vertex) in mesh.facet_vertices(facet).into_iter().enumerate() {
            ends.entry((id, vertex))
                .or_default()
                .push(end(mesh, facet, side, is_open));
        }
    }
    let at_jump = |&point: &[f64; D]| Corner {
        point,
        exponent: AT_JUMP,
        solid: None,
    };
    let mut corners: Vec<_> = jumps.iter().map(at_jump).collect();
    for ((id, vertex), ends) in ends {
        let [a, b] = &ends[..] else { continue };
        let turn = dot(a.normal, b.normal).clamp(-1.0, 1.0).acos();
        // Normals point out of the fluid, so the next wall goes along one where it leaves the fluid more room.
        let angle = if dot(a.normal, b.way) > 0.0 {
            PI + turn
        } else {
            PI - turn
        };
        let is_mixed = a.is_open != b.is_open;
        let exponent = (PI / (angle * if is_mixed { 2.0 } else { 1.0 }))
            .powf(1.6)
            .max(0.5);
        if (is_mixed || turn > LEAST_TURN) && exponent < problem.degrees[0] as f64 - 1.0 {
            let point = mesh_of(id).vertices()[vertex as usize];
            corners.push(Corner {
                point,
                exponent,
                solid: Some(id).filter(|id| id.0 > 0),
            });
        }
    }
    corners
}

fn end<const D: usize>(mesh: &Mesh<D>, facet: FacetId, side: usize, is_open: bool) -> End<D> {
    let flat = mesh.facet(facet);
    let (point, way) = (
        flat.corners()[side],
        sub(flat.corners()[1 - side], flat.corners()[side]),
    );
    End {
        normal: mesh
            .curve(facet)
            .map_or(flat.normal(), |curve| curve.over(point).normal),
        way: scale(1.0 / norm(way), way),
        is_open,
    }
}

/// Whether a point is in a cell, or all but in it.
pub(crate) fn holds<const D: usize>(cell: &Frame<D>, point: [f64; D]) -> bool {
    const SLACK: f64 = 1e-3;
    let reference = cell.reference(point);
    reference.iter().all(|&x| x >= -SLACK) && reference.iter().sum::<f64>() <= 1.0 + SLACK
}
