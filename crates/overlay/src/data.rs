//! What an overlay stores: `build` writes it, and `Overlay` reads it.

use std::sync::OnceLock;

use multimesh_geometry::{BoxTree, Simplex};

use crate::periodic::Image;
use crate::{ActiveId, BoundaryPatch, Layer, Patch};

#[derive(Debug)]
pub(crate) struct Data<const D: usize> {
    pub(crate) layers: Vec<Layer<D>>,
    pub(crate) sources: Vec<Layer<D>>,
    /// One for each layer, in ascending order of their sources.
    pub(crate) images: Vec<Image<D>>,
    pub(crate) joins: Vec<[usize; 2]>,
    pub(crate) mesh_tree: BoxTree<D>,
    pub(crate) index: Index,
    pub(crate) cuts: Vec<CutCell<D>>,
    pub(crate) interfaces: Vec<Patch<D>>,
    pub(crate) overlaps: Vec<Patch<D>>,
    pub(crate) ghosts: Vec<Patch<D>>,
    /// In ascending order of mesh and facet.
    pub(crate) boundary: Vec<BoundaryPatch<D>>,
    /// For the cells near walls, which copy of each corner they use; in ascending order.
    pub(crate) copies: Vec<(ActiveId, [u32; 4])>,
    /// Found when they are first asked for.
    pub(crate) pockets: OnceLock<Pockets>,
}

pub(crate) const NONE: u32 = u32::MAX;

/// The numbering of the active cells.
#[derive(Debug, Default)]
pub(crate) struct Index {
    pub(crate) active: Vec<Active>,
    /// Where each mesh's active cells start, and where the last one's end.
    pub(crate) starts: Vec<usize>,
    /// For each mesh and cell, its first active cell or `NONE`.
    pub(crate) first: Vec<Vec<u32>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Active {
    pub(crate) mesh: u32,
    pub(crate) cell: u32,
    /// The position among the cut cells, or `NONE`.
    pub(crate) cut: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct CutCell<const D: usize> {
    pub(crate) visible: Vec<Simplex<D>>,
    pub(crate) clipped: bool,
    pub(crate) thickness: f64,
}

impl Index {
    #[inline]
    pub(crate) fn of_cell(&self, mesh: usize, cell: usize) -> impl Iterator<Item = ActiveId> {
        let same =
            move |active: &Active| active.cell as usize == cell && active.mesh as usize == mesh;
        (self.first[mesh][cell] as usize..)
            .take_while(move |&i| self.active.get(i).is_some_and(same))
            .map(ActiveId)
    }
}

/// The connected components of the fluid.
#[derive(Debug)]
pub(crate) struct Pockets {
    /// Each active cell's pocket. They are counted in the order of their first cells.
    pub(crate) labels: Vec<u32>,
    pub(crate) count: usize,
}
