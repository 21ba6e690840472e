//! Keeping curved walls near their facets, as seen from the cells that they bound.
//!
//! The correction for a curved wall carries a cell's polynomial on over the distance δ. A polynomial of
//! degree k changes over h/k², with h the cell's height, and the form stops being coercive at
//!
//! ```text
//! δ k (k + D − 1) / h ≈ 2.
//! ```
//!
//! So a facet that is too coarse by that measure is bisected, with its new vertices on the curve.
//! That is mostly needed where the wall of a large container runs through the collar of a small body.

use multimesh_geometry::vector::{dot, norm, sub};
use multimesh_geometry::{Bounds, BoxTree, CurvedFacet, Frame, Simplex};
use multimesh_mesh::CellId;
use multimesh_overlay::{BoundaryPatch, MeshId, Overlay};

use crate::curved::bulge_of;

/// The measure above at which a facet is bisected.
const REFINED: f64 = 3.0;

/// That at which it is taken as straight, if bisection has not helped.
const GIVEN_UP: f64 = 5.0;

/// Whether a patch has a curved wall that is near enough to be corrected for.
pub(super) fn is_corrected<const D: usize>(
    overlay: &Overlay<D>,
    patch: usize,
    degree: usize,
) -> bool {
    let bulge = bulge(overlay, &overlay.boundary()[patch], degree);
    bulge > 0.0 && bulge < GIVEN_UP
}

/// A hollow wall, which lies beyond its facets, adds to the form's coercivity. Its δ only magnifies
/// errors, and counts for this much.
const HOLLOW: f64 = 0.4;

/// δ k (k + D − 1) / h, with the facet's greatest δ. In a facet's own cell, h is the height over it.
fn bulge<const D: usize>(overlay: &Overlay<D>, patch: &BoundaryPatch<D>, degree: usize) -> f64 {
    bulge_of(overlay, patch).map_or(0.0, |curve| {
        let cell = overlay.active(patch.cell()).simplex();
        let height = match patch.is_fitted() {
            true => D as f64 * cell.measure() / curve.flat().measure(),
            false => Frame::new(&cell).height(),
        };
        let [lowest, highest] = curve.offset_range();
        (HOLLOW * highest).max(-lowest) * (degree * (degree + D - 1)) as f64 / height
    })
}

/// In 3D, bisection lowers the cells on a convex wall as fast as it flattens their facets. It takes over
/// a hundred times the cells to gain anything.
fn bisection_helps<const D: usize>(overlay: &Overlay<D>, patch: &BoundaryPatch<D>) -> bool {
    let is_hollow = |curve: &CurvedFacet<D>| {
        let middle = curve.flat().centroid();
        let way = sub(curve.over(middle).point, middle);
        dot(way, curve.flat().normal()) > 0.5 * curve.sagitta()
    };
    D == 2 || !patch.is_fitted() || bulge_of(overlay, patch).is_some_and(is_hollow)
}

/// The facets of one mesh that are too coarse.
pub(super) struct Coarse<const D: usize> {
    pub(super) cells: Vec<CellId>,
    /// A point of each, and the diameter that it should have there.
    wishes: Vec<([f64; D], f64)>,
    tree: BoxTree<D>,
}

impl<const D: usize> Coarse<D> {
    pub(super) fn new(overlay: &Overlay<D>, id: MeshId, degree: usize) -> Self {
        let (mesh, all) = (overlay.mesh(id), overlay.boundary());
        let own = &all[all.partition_point(|patch| patch.mesh() < id)..];
        let (mut cells, mut wishes) = (Vec::new(), Vec::new());
        let own = own.iter().take_while(|patch| patch.mesh() == id);
        for patch in own.filter(|patch| bisection_helps(overlay, patch)) {
            let excess = bulge(overlay, patch, degree) / REFINED;
            if let Some(piece) = patch.simplices().first().filter(|_| excess > 1.0) {
                // δ goes as the diameter squared, and a fitted cell shrinks with its facet.
                let shrinkage = if patch.is_fitted() {
                    excess
                } else {
                    excess.sqrt()
                };
                let diameter = mesh.facet(patch.facet()).diameter() / shrinkage;
                cells.push(mesh.cell_at_facet(patch.facet()));
                wishes.push((piece.centroid(), diameter));
            }
        }
        Self {
            cells,
            tree: BoxTree::new(wishes.len(), |i| Bounds::around(&[wishes[i].0])),
            wishes,
        }
    }

    pub(super) fn is_too_large(&self, cell: &Simplex<D>) -> bool {
        let (diameter, centroid) = (cell.diameter(), cell.centroid());
        self.tree
            .any_meeting(&Bounds::around(&[centroid]).grown(diameter), |wish| {
                let (point, asked) = self.wishes[wish];
                diameter > asked.max(norm(sub(point, centroid)))
            })
    }
}
