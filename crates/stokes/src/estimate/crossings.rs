//! The places where a curved wall runs into another wall.
//!
//! Those are found from the facets, and so are off by about a sagitta. The pressure on that strip is missing from one
//! load and is added to the other, which is an error of the first order.

use std::collections::BTreeMap;

use multimesh_geometry::vector::{add, norm, scale, sub};
use multimesh_mesh::CellId;
use multimesh_overlay::MeshId;

use super::Subject;
use super::walls::WallSums;
use crate::curved::bulge_of;

/// A facet is crossed if the fluid misses more than this share of it. Walls that only touch are pressed into each
/// other by far less.
const CROSSED: f64 = 1e-5;

/// A facet that another wall crosses.
pub(super) struct Crossing<const D: usize> {
    pub(super) mesh: MeshId,
    pub(super) cell: CellId,
    /// The force that may be misplaced.
    pub(super) force: f64,
    /// In 2D, where it is crossed.
    pub(super) point: [f64; D],
}

/// All but those of walls that slide, where the load has no limit.
pub(super) fn crossings<const D: usize>(
    subject: &Subject<D>,
    walls: &[WallSums<D>],
) -> Vec<Crossing<D>> {
    let (overlay, mut facets) = (&subject.fluid.overlay, BTreeMap::<_, Vec<usize>>::new());
    if subject.fluid.slides.contains(&true) {
        return Vec::new();
    }
    for (position, patch) in overlay.boundary().iter().enumerate() {
        if bulge_of(overlay, patch).is_some() {
            let facet = (overlay.source_of(patch.mesh()), patch.facet());
            facets.entry(facet).or_default().push(position);
        }
    }
    let mut all = Vec::new();
    for ((id, facet), patches) in facets {
        let mesh = overlay.sources()[id.0].mesh();
        let (flat, sagitta) = (
            mesh.facet(facet),
            mesh.curve(facet).map_or(0.0, |curve| curve.sagitta()),
        );
        let area: f64 = patches.iter().map(|&patch| walls[patch].area).sum();
        if area == 0.0 || area > (1.0 - CROSSED) * flat.measure() {
            continue;
        }
        let (mut force, mut moment) = ([0.0; D], [0.0; D]);
        for &position in &patches {
            let patch = &overlay.boundary()[position];
            force = add(force, walls[position].force);
            for piece in patch.simplices() {
                let middle = sub(
                    sub(piece.centroid(), overlay.shift_of(patch.mesh())),
                    flat.centroid(),
                );
                moment = add(moment, scale(piece.measure() / area, middle));
            }
        }
        // The wetted part runs from one end of the facet to the crossing, and this is its middle.
        let inwards = scale(-0.5 * area / norm(moment).max(f64::MIN_POSITIVE), moment);
        all.push(Crossing {
            mesh: id,
            cell: mesh.cell_at_facet(facet),
            force: norm(force) / area * sagitta * flat.diameter().powi(D as i32 - 2),
            point: add(flat.centroid(), add(moment, inwards)),
        });
    }
    all
}
