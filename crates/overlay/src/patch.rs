//! Domains of integration that belong to one or two active cells.

use multimesh_geometry::Simplex;
use multimesh_mesh::FacetId;

use crate::{ActiveId, MeshId};

/// The part of an interface, overlap or ghost patch that two active cells share.
#[derive(Clone, Debug)]
pub struct Patch<const D: usize> {
    pub(crate) cells: [ActiveId; 2],
    pub(crate) simplices: Vec<Simplex<D>>,
    pub(crate) normal: [f64; D],
}

impl<const D: usize> Patch<D> {
    /// The upper cell and the lower cell. In a ghost patch, the clipped cell and the one that
    /// stabilises it.
    #[inline]
    pub fn cells(&self) -> [ActiveId; 2] {
        self.cells
    }

    /// Simplices of positive measure that tile the patch. One too thin to measure has none.
    #[inline]
    pub fn simplices(&self) -> &[Simplex<D>] {
        &self.simplices
    }

    /// On an interface, the unit normal out of the upper mesh. Elsewhere zero.
    #[inline]
    pub fn normal(&self) -> [f64; D] {
        self.normal
    }

    /// The length, area or volume.
    pub fn measure(&self) -> f64 {
        measure(&self.simplices)
    }
}

/// The part of a boundary facet at which one active cell is visible.
#[derive(Clone, Debug)]
pub struct BoundaryPatch<const D: usize> {
    pub(crate) mesh: MeshId,
    pub(crate) facet: FacetId,
    pub(crate) cell: ActiveId,
    pub(crate) fitted: bool,
    pub(crate) simplices: Vec<Simplex<D>>,
    pub(crate) normal: [f64; D],
}

impl<const D: usize> BoundaryPatch<D> {
    /// The mesh that the boundary belongs to.
    #[inline]
    pub fn mesh(&self) -> MeshId {
        self.mesh
    }

    /// The facet of that mesh on which the patch lies.
    #[inline]
    pub fn facet(&self) -> FacetId {
        self.facet
    }

    /// The cell that is visible next to the patch.
    #[inline]
    pub fn cell(&self) -> ActiveId {
        self.cell
    }

    /// Whether the facet is one of that cell's own. Otherwise it is immersed, or another mesh's.
    #[inline]
    #[doc(alias = "body-fitted", alias = "unfitted", alias = "immersed boundary")]
    pub fn is_fitted(&self) -> bool {
        self.fitted
    }

    /// Simplices of positive measure that tile the patch. One too thin to measure has none.
    #[inline]
    pub fn simplices(&self) -> &[Simplex<D>] {
        &self.simplices
    }

    /// The unit normal out of the fluid.
    #[inline]
    pub fn normal(&self) -> [f64; D] {
        self.normal
    }

    /// The length or area.
    pub fn measure(&self) -> f64 {
        measure(&self.simplices)
    }
}

pub(crate) fn measure<const D: usize>(simplices: &[Simplex<D>]) -> f64 {
    simplices
        .iter()
        .fold(0.0, |sum, simplex| sum + simplex.measure())
}
