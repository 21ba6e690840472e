//! The active cells of a stack, from which all patches are found.

use multimesh_geometry::{Bounds, Convex, Simplex};
use multimesh_mesh::{CellId, Mesh};
use rayon::prelude::*;

use super::pieces::{Pieces, load};
use super::stack::Stack;
use super::visible::{self, Cut, Found};
use crate::ActiveId;
use crate::data::{Active, Index, NONE};

/// A stack with its active cells, whose visible parts are still exact.
pub(super) struct Scene<'a, const D: usize> {
    pub(super) stack: &'a Stack<'a, D>,
    pub(super) index: Index,
    pub(super) cuts: Vec<(ActiveId, Cut<D>)>,
}

impl<'a, const D: usize> Scene<'a, D> {
    pub(super) fn new(stack: &'a Stack<'a, D>) -> Self {
        let meshes = (0..stack.layers.len()).into_par_iter();
        let found: Vec<_> = meshes
            .with_max_len(1)
            .map(|mesh| visible::classify(stack, mesh))
            .collect();
        let (mut index, mut cuts) = (Index::default(), Vec::new());
        index.active.reserve(
            stack
                .layers
                .iter()
                .map(|layer| layer.mesh().cell_count())
                .sum(),
        );
        for (mesh, found) in found.into_iter().enumerate() {
            index.starts.push(index.active.len());
            let mut first = vec![NONE; stack.mesh(mesh).cell_count()];
            let mut add = |cell: u32, cut: u32| {
                let id = index.active.len();
                first[cell as usize] = first[cell as usize].min(id as u32);
                index.active.push(Active {
                    mesh: mesh as u32,
                    cell,
                    cut,
                });
                ActiveId(id)
            };
            for found in found {
                match found {
                    Found::Whole(cells) => cells.iter().for_each(|&cell| _ = add(cell, NONE)),
                    Found::Cut(cell, cut) => cuts.push((add(cell, cuts.len() as u32), *cut)),
                }
            }
            index.first.push(first);
        }
        index.starts.push(index.active.len());
        Self { stack, index, cuts }
    }

    /// The mesh and the cell of an active cell.
    #[inline]
    pub(super) fn place(&self, id: ActiveId) -> (usize, CellId) {
        let active = self.index.active[id.0];
        (active.mesh as usize, CellId(active.cell as usize))
    }

    #[inline]
    pub(super) fn mesh(&self, mesh: usize) -> &'a Mesh<D> {
        self.stack.mesh(mesh)
    }

    #[inline]
    pub(super) fn simplex(&self, id: ActiveId) -> Simplex<D> {
        let (mesh, cell) = self.place(id);
        self.mesh(mesh).cell(cell)
    }

    #[inline]
    pub(super) fn cut(&self, id: ActiveId) -> Option<&Cut<D>> {
        self.cuts
            .get(self.index.active[id.0].cut as usize)
            .map(|(_, cut)| cut)
    }

    /// The visible pieces of an active cell. `whole` is scratch space.
    #[inline]
    pub(super) fn visible<'s>(&'s self, id: ActiveId, whole: &'s mut Convex<D>) -> Pieces<'s, D> {
        match self.cut(id) {
            Some(cut) => cut.visible.pieces(),
            None => Pieces::few(load(whole, &self.simplex(id))),
        }
    }

    /// The pieces of an active cell that are in the fluid, visible or not.
    pub(super) fn fluid<'s>(&'s self, id: ActiveId, whole: &'s mut Convex<D>) -> Pieces<'s, D> {
        match self.cut(id).and_then(Cut::fluid) {
            Some(fluid) => fluid,
            None => Pieces::few(load(whole, &self.simplex(id))),
        }
    }

    /// Visits the active cells of all meshes whose boxes meet `bounds`.
    #[inline]
    pub(super) fn for_each_active_near(&self, bounds: &Bounds<D>, mut visit: impl FnMut(ActiveId)) {
        let meshes = &self.stack.mesh_tree;
        meshes.for_each_meeting(bounds, |mesh| self.for_each_near(mesh, bounds, &mut visit));
    }

    /// Visits the active cells of one mesh whose boxes meet `bounds`.
    #[inline]
    pub(super) fn for_each_near(
        &self,
        mesh: usize,
        bounds: &Bounds<D>,
        mut visit: impl FnMut(ActiveId),
    ) {
        self.mesh(mesh).tree().for_each_meeting(bounds, |cell| {
            self.index.of_cell(mesh, cell).for_each(&mut visit)
        });
    }
}
