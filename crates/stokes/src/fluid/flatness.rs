//! Keeping curved walls near their facets, as seen from the cells that they bound.
//!
//! The correction for a curved wall carries a cell's polynomial on over the distance δ. A polynomial of
//! degree k changes over h/k², with h the cell's height. So the measure of a facet is
//!
//! ```text
//! δ k (k + D − 1) / h.
//! ```
//!
//! One that is too coarse by it is bisected, with its new vertices on the curve. That is mostly needed
//! where the wall of a large container runs through the collar of a small body.
//!
//! The facets of a hollow wall also narrow any gap in front of it, or close it. So they are bisected until
//! δ is a small share of the true gap.

use multimesh_geometry::vector::{dot, norm, sub};
use multimesh_geometry::{Bounds, BoxTree, CurvedFacet, Frame, Simplex};
use multimesh_mesh::{CellId, FacetId, Mesh};
use multimesh_overlay::{BoundaryPatch, Layer, MeshId, Overlay};

use crate::curved::bulge_of;
use crate::gaps::{FACING, Gap, TOUCHING, Walls};

/// The measure at which a facet is bisected. Up to here a sphere takes the usual iterations.
const REFINED: f64 = 3.0;

/// That at which it is taken as straight. At 4.5 a sphere takes four times the iterations, and at 7 the
/// solver fails.
const GIVEN_UP: f64 = 5.0;

/// The most that δ may be of a gap. At 0.4 the force on a journal was 5% off at degree 4.
const OF_GAP: f64 = 0.05;

/// With an accuracy, no facet of a solid is longer than this many times the gap in front of it.
const PER_GAP: f64 = 4.0;

/// In one round a gap asks for no less than this share of a facet, however narrow it is.
const MOST_AT_ONCE: f64 = 0.3;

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
    D == 2 || !patch.is_fitted() || bulge_of(overlay, patch).is_some_and(is_hollow)
}

fn is_hollow<const D: usize>(curve: &CurvedFacet<D>) -> bool {
    let middle = curve.flat().centroid();
    let way = sub(curve.over(middle).point, middle);
    curve.sagitta() > 0.0 && dot(way, curve.flat().normal()) > 0.5 * curve.sagitta()
}

/// The narrowest true gap in front of a facet, if one is below `width` and does not close.
fn narrow_gap<const D: usize>(
    walls: &Walls<D>,
    (id, facet): (MeshId, FacetId),
    mesh: &Mesh<D>,
    mut width: f64,
) -> Option<Gap<D>> {
    let (flat, mut narrowest) = (mesh.facet(facet), None);
    let sagitta = mesh.curve(facet).map_or(0.0, CurvedFacet::sagitta);
    walls.for_each_near(id, &flat, width, |gap| {
        if gap.width < width + sagitta && dot(flat.normal(), walls.normal(&gap)) < FACING {
            let gap = walls.truly(id, facet, gap);
            if gap.width < width {
                (width, narrowest) = (gap.width, Some(gap));
            }
        }
    });
    narrowest.filter(|gap| gap.width > TOUCHING * sagitta)
}

/// The facets of one mesh that are too coarse.
pub(super) struct Coarse<const D: usize> {
    pub(super) cells: Vec<CellId>,
    /// A point of each, and the diameter that it should have there.
    wishes: Vec<([f64; D], f64)>,
    tree: BoxTree<D>,
}

impl<const D: usize> Coarse<D> {
    /// For the cells that they bound.
    pub(super) fn for_cells(overlay: &Overlay<D>, id: MeshId, degree: usize) -> Self {
        let (mesh, all) = (overlay.sources()[id.0].mesh(), overlay.boundary());
        let source = |patch: &BoundaryPatch<D>| overlay.source_of(patch.mesh());
        let own = &all[all.partition_point(|patch| source(patch) < id)..];
        let (mut cells, mut wishes) = (Vec::new(), Vec::new());
        let own = own.iter().take_while(|patch| source(patch) == id);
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
                wishes.push((
                    sub(piece.centroid(), overlay.shift_of(patch.mesh())),
                    diameter,
                ));
            }
        }
        Self::new(cells, wishes)
    }

    /// For the gaps in front of them.
    pub(super) fn for_gaps(layer: &Layer<D>, id: MeshId, walls: &Walls<D>) -> Self {
        let (mesh, mut cells, mut wishes) = (layer.mesh(), Vec::new(), Vec::new());
        for facet in mesh.boundary_facets() {
            let is_wall = id.0 == 0 || layer.wall().binary_search(&facet).is_ok();
            if let Some(curve) = mesh
                .curve(facet)
                .filter(|curve| is_wall && is_hollow(curve))
                && let Some(gap) = narrow_gap(walls, (id, facet), mesh, curve.sagitta() / OF_GAP)
            {
                let shrinkage = (OF_GAP * gap.width / curve.sagitta()).sqrt();
                cells.push(mesh.cell_at_facet(facet));
                wishes.push((
                    gap.points[0],
                    curve.flat().diameter() * shrinkage.max(MOST_AT_ONCE),
                ));
            }
        }
        Self::new(cells, wishes)
    }

    /// For the flow in the gaps in front of them. A fitted wall stands for the cells at it.
    pub(super) fn for_flow_in_gaps(layer: &Layer<D>, id: MeshId, walls: &Walls<D>) -> Self {
        let (mesh, mut cells, mut wishes) = (layer.mesh(), Vec::new(), Vec::new());
        for &facet in layer
            .wall()
            .iter()
            .filter(|&&facet| !mesh.is_immersed(facet))
        {
            let diameter = mesh.facet(facet).diameter();
            if let Some(gap) = narrow_gap(walls, (id, facet), mesh, diameter / PER_GAP) {
                cells.push(mesh.cell_at_facet(facet));
                wishes.push((
                    gap.points[0],
                    (PER_GAP * gap.width).max(MOST_AT_ONCE * diameter),
                ));
            }
        }
        Self::new(cells, wishes)
    }

    fn new(cells: Vec<CellId>, wishes: Vec<([f64; D], f64)>) -> Self {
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
