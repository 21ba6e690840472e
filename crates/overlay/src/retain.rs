//! Taking whole components of the fluid out of an overlay.

use std::sync::{Arc, OnceLock};

use crate::data::{Active, Data, Index, NONE};
use crate::periodic::joins;
use crate::{ActiveId, BoundaryPatch, Error, Overlay, Patch};

impl<const D: usize> Overlay<D> {
    /// The overlay of only those connected bodies of fluid whose numbers `keep` accepts. The others
    /// count as solid, and all cells and pockets are numbered afresh.
    pub fn with_pockets(&self, keep: impl Fn(usize) -> bool) -> Result<Self, Error> {
        let old = &*self.0;
        let (mut index, mut cuts) = (Index::default(), Vec::new());
        let mut new_ids = vec![None; self.active_count()];
        for mesh in self.meshes() {
            index.starts.push(index.active.len());
            let mut first = vec![NONE; self.mesh(mesh).cell_count()];
            for cell in self.active_in(mesh) {
                if !keep(self.pocket_of(cell.id())) {
                    continue;
                }
                let (active, id) = (old.index.active[cell.id().0], index.active.len());
                let mut cut = NONE;
                if cell.is_cut() {
                    cut = cuts.len() as u32;
                    cuts.push(old.cuts[active.cut as usize].clone());
                }
                index.active.push(Active { cut, ..active });
                first[cell.cell().0] = first[cell.cell().0].min(id as u32);
                new_ids[cell.id().0] = Some(ActiveId(id));
            }
            index.first.push(first);
        }
        index.starts.push(index.active.len());
        if index.active.is_empty() {
            return Err(Error::NoFluid);
        }

        let patch = |patch: &Patch<D>| {
            let [a, b] = patch.cells.map(|cell| new_ids[cell.0]);
            Some(Patch {
                cells: [a?, b?],
                ..patch.clone()
            })
        };
        let boundary_patch = |patch: &BoundaryPatch<D>| {
            Some(BoundaryPatch {
                cell: new_ids[patch.cell.0]?,
                ..patch.clone()
            })
        };
        let copies = |&(cell, copies): &(ActiveId, _)| Some((new_ids[cell.0]?, copies));
        let boundary: Vec<_> = old.boundary.iter().filter_map(boundary_patch).collect();
        Ok(Self(Arc::new(Data {
            layers: old.layers.clone(),
            sources: old.sources.clone(),
            images: old.images.clone(),
            joins: joins(old.layers[0].mesh(), &old.images, &index, &boundary),
            mesh_tree: old.mesh_tree.clone(),
            index,
            cuts,
            interfaces: old.interfaces.iter().filter_map(patch).collect(),
            overlaps: old.overlaps.iter().filter_map(patch).collect(),
            ghosts: old.ghosts.iter().filter_map(patch).collect(),
            boundary,
            copies: old.copies.iter().filter_map(copies).collect(),
            pockets: OnceLock::new(),
        })))
    }
}
