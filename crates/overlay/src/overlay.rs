//! The finished overlay, and what can be asked of it.

use std::ops::Range;
use std::sync::Arc;

use multimesh_geometry::{Frame, Simplex};
use multimesh_mesh::{CellId, FacetId, Mesh};

use crate::data::{Active, CutCell, Data, NONE};
use crate::patch::measure;
use crate::{ActiveId, BoundaryPatch, Error, Layer, MeshId, Patch, build};

/// The visible parts, interfaces, overlaps and boundaries of a stack. Clones share their memory.
///
/// Methods that take a [`MeshId`] or [`ActiveId`] index like a slice: it must be this overlay's.
#[derive(Clone, Debug)]
#[doc(
    alias = "overset",
    alias = "Chimera",
    alias = "CutFEM",
    alias = "multimesh",
    alias = "composite grid"
)]
pub struct Overlay<const D: usize>(pub(crate) Arc<Data<D>>);

/// A view of one active cell.
#[derive(Clone, Copy, Debug)]
pub struct ActiveCell<'a, const D: usize> {
    data: &'a Data<D>,
    id: ActiveId,
    active: Active,
}

impl<'a, const D: usize> ActiveCell<'a, D> {
    /// Its number.
    #[inline]
    pub fn id(&self) -> ActiveId {
        self.id
    }

    /// Its mesh.
    #[inline]
    pub fn mesh(&self) -> MeshId {
        MeshId(self.active.mesh as usize)
    }

    /// Its number in its mesh.
    #[inline]
    pub fn cell(&self) -> CellId {
        CellId(self.active.cell as usize)
    }

    /// The whole cell, hidden part included.
    #[inline]
    pub fn simplex(&self) -> Simplex<D> {
        self.data.layers[self.active.mesh as usize]
            .mesh()
            .cell(self.cell())
    }

    /// Whether some of it is not visible.
    #[inline]
    #[doc(alias = "cut cell")]
    pub fn is_cut(&self) -> bool {
        self.active.cut != NONE
    }

    /// Whether some of it is outside the fluid.
    #[inline]
    pub fn is_clipped(&self) -> bool {
        self.cut().is_some_and(|cut| cut.clipped)
    }

    /// Simplices of positive measure that tile the visible part.
    #[inline]
    pub fn visible(&self) -> impl Iterator<Item = Simplex<D>> + use<'a, D> {
        let pieces = self.cut().map_or(&[][..], |cut| &cut.visible);
        pieces
            .iter()
            .copied()
            .chain((!self.is_cut()).then(|| self.simplex()))
    }

    /// The volume of the visible part.
    pub fn visible_volume(&self) -> f64 {
        self.cut()
            .map_or_else(|| self.simplex().measure(), |cut| measure(&cut.visible))
    }

    /// The depth of fluid that stabilises the cell: its smallest height, or less in a gap so narrow
    /// that it and its ghost-penalty neighbours are all slivers. Nitsche's penalty should go by this.
    #[inline]
    pub fn thickness(&self) -> f64 {
        self.cut()
            .map_or_else(|| Frame::new(&self.simplex()).height(), |cut| cut.thickness)
    }

    #[inline]
    fn cut(&self) -> Option<&'a CutCell<D>> {
        self.data.cuts.get(self.active.cut as usize)
    }
}

impl<const D: usize> Overlay<D> {
    /// The overlay of meshes or [`Layer`]s, from the background upwards. On a periodic background the upper
    /// ones are replaced by their [images](Self::sources).
    pub fn new(layers: impl IntoIterator<Item = impl Into<Layer<D>>>) -> Result<Self, Error> {
        build::build(layers.into_iter().map(Into::into).collect()).map(|data| Self(Arc::new(data)))
    }

    /// Whether one overlay is a clone of the other.
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The layers, from the background upwards.
    #[inline]
    pub fn layers(&self) -> &[Layer<D>] {
        &self.0.layers
    }

    /// All meshes' numbers.
    pub fn meshes(&self) -> impl ExactSizeIterator<Item = MeshId> + use<D> {
        (0..self.layers().len()).map(MeshId)
    }

    /// One mesh.
    #[inline]
    pub fn mesh(&self, mesh: MeshId) -> &Mesh<D> {
        self.layers()[mesh.0].mesh()
    }

    /// The number of active cells.
    #[inline]
    pub fn active_count(&self) -> usize {
        self.0.index.active.len()
    }

    /// One active cell.
    #[inline]
    pub fn active(&self, id: ActiveId) -> ActiveCell<'_, D> {
        ActiveCell {
            data: &self.0,
            id,
            active: self.0.index.active[id.0],
        }
    }

    /// All active cells.
    pub fn active_cells(&self) -> impl ExactSizeIterator<Item = ActiveCell<'_, D>> {
        (0..self.active_count()).map(|i| self.active(ActiveId(i)))
    }

    /// The active cells of one mesh. One that is wholly hidden, or outside the fluid, has none.
    pub fn active_in(&self, mesh: MeshId) -> impl ExactSizeIterator<Item = ActiveCell<'_, D>> {
        self.range(mesh).map(|i| self.active(ActiveId(i)))
    }

    /// The active cells of one cell: none if it is hidden, several if a solid divides it.
    #[inline]
    pub fn active_of(&self, mesh: MeshId, cell: CellId) -> impl Iterator<Item = ActiveId> {
        self.0.index.of_cell(mesh.0, cell.0)
    }

    /// The cells near walls that use copies of some of their corners, in ascending order, and which
    /// copy of each corner: 0 for the vertex itself. Cells with different copies of a vertex may
    /// have a solid between them, and must not share unknowns there.
    pub fn corner_copies(&self) -> impl Iterator<Item = (ActiveId, &[u32])> {
        self.0
            .copies
            .iter()
            .map(|(id, copies)| (*id, &copies[..=D]))
    }

    /// The interfaces Γ_ij.
    pub fn interfaces(&self) -> &[Patch<D>] {
        &self.0.interfaces
    }

    /// The overlaps O_ij.
    pub fn overlaps(&self) -> &[Patch<D>] {
        &self.0.overlaps
    }

    /// The patches for the ghost-penalty stabilisation of clipped cells. None joins the two sides of
    /// a solid.
    #[doc(
        alias = "ghost penalty",
        alias = "stabilisation",
        alias = "stabilization"
    )]
    pub fn ghosts(&self) -> &[Patch<D>] {
        &self.0.ghosts
    }

    /// All the boundary that the fluid touches, in ascending order of mesh and facet.
    pub fn boundary(&self) -> &[BoundaryPatch<D>] {
        &self.0.boundary
    }

    /// The parts of one boundary facet that the fluid touches.
    pub fn boundary_on(&self, mesh: MeshId, facet: FacetId) -> &[BoundaryPatch<D>] {
        let rest = &self.boundary()[self
            .boundary()
            .partition_point(|patch| (patch.mesh, patch.facet) < (mesh, facet))..];
        &rest[..rest
            .iter()
            .take_while(|patch| (patch.mesh, patch.facet) == (mesh, facet))
            .count()]
    }

    /// The volume of a mesh's visible part.
    pub fn visible_volume(&self, mesh: MeshId) -> f64 {
        sum(self.active_in(mesh).map(|cell| cell.visible_volume()))
    }

    /// The volume of the fluid.
    pub fn volume(&self) -> f64 {
        sum(self.meshes().map(|mesh| self.visible_volume(mesh)))
    }

    /// The length or area of all interfaces.
    pub fn interface_measure(&self) -> f64 {
        sum(self.interfaces().iter().map(Patch::measure))
    }

    /// How many cells of a mesh are active but not wholly visible.
    pub fn cut_count(&self, mesh: MeshId) -> usize {
        let whole = self.active_in(mesh).filter(|cell| !cell.is_cut()).count();
        self.mesh(mesh).cell_count() - self.hidden_count(mesh) - whole
    }

    /// How many cells of a mesh have no visible part.
    #[doc(alias = "hole cutting", alias = "blanking")]
    pub fn hidden_count(&self, mesh: MeshId) -> usize {
        self.0.index.first[mesh.0]
            .iter()
            .filter(|&&first| first == NONE)
            .count()
    }

    fn range(&self, mesh: MeshId) -> Range<usize> {
        self.0.index.starts[mesh.0]..self.0.index.starts[mesh.0 + 1]
    }
}

/// Kahan's sum: added plainly, a million equal cells lose five digits.
fn sum(terms: impl Iterator<Item = f64>) -> f64 {
    let add = |(sum, lost): (f64, f64), term: f64| {
        let next = sum + (term + lost);
        (next, (term + lost) - (next - sum))
    };
    terms.fold((0.0, 0.0), add).0
}
