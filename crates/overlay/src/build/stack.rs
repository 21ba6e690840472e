//! The meshes and solids of a stack, with trees that spare any loop over all pairs of them.

use multimesh_geometry::{Bounds, BoxTree, Convex, Region};
use multimesh_mesh::Mesh;
use rayon::prelude::*;

use super::immersed;
use super::solid::Solid;
use crate::{Error, Layer};

pub(super) struct Stack<'a, const D: usize> {
    pub(super) layers: &'a [Layer<D>],
    pub(super) mesh_tree: BoxTree<D>,
    pub(super) solids: Vec<Solid<'a, D>>,
    solid_tree: BoxTree<D>,
}

impl<'a, const D: usize> Stack<'a, D> {
    pub(super) fn new(layers: &'a [Layer<D>]) -> Result<Self, Error> {
        let background = layers.first().ok_or(Error::Empty)?;
        if !background.wall().is_empty() {
            return Err(Error::SolidInBackground);
        }
        let prepare = |(mesh, layer): (usize, &Layer<D>)| {
            layer.mesh().rim();
            immersed::require_sound(mesh, layer).err()
        };
        if let Some(error) = layers.par_iter().enumerate().find_map_first(prepare) {
            return Err(error);
        }
        let walled = layers
            .par_iter()
            .enumerate()
            .filter(|(_, layer)| !layer.wall().is_empty());
        let solids: Vec<_> = walled
            .map(|(mesh, layer)| Solid::new(mesh, layer, background.mesh()))
            .collect();
        let solids: Vec<_> = solids.into_iter().collect::<Result<_, _>>()?;
        Ok(Self {
            layers,
            mesh_tree: BoxTree::new(layers.len(), |mesh| *layers[mesh].mesh().bounds()),
            solid_tree: BoxTree::new(solids.len(), |solid| solids[solid].bounds()),
            solids,
        })
    }

    #[inline]
    pub(super) fn mesh(&self, mesh: usize) -> &'a Mesh<D> {
        self.layers[mesh].mesh()
    }

    pub(super) fn for_each_solid<'s>(
        &'s self,
        bounds: &Bounds<D>,
        mut visit: impl FnMut(&'s Solid<'a, D>),
    ) {
        self.solid_tree
            .for_each_meeting(bounds, |solid| visit(&self.solids[solid]));
    }

    /// The part of a flat piece on which no wall of a mesh from `lowest` upwards lies.
    pub(super) fn clear_of_walls(&self, face: Convex<D>, lowest: usize) -> Region<D> {
        let bounds = face.bounds();
        let mut left = if lowest == 0 {
            self.mesh(0).outline().uncovered(face)
        } else {
            Region::from(face)
        };
        self.for_each_solid(&bounds, |solid| {
            if solid.mesh >= lowest {
                left = std::mem::take(&mut left)
                    .into_iter()
                    .flat_map(|piece| solid.wall.uncovered(piece))
                    .collect();
            }
        });
        left
    }

    /// Whether fluid can pass from one piece straight into the other.
    pub(super) fn are_joined(&self, a: &Convex<D>, b: &Convex<D>) -> bool {
        let contact = a.contact(b);
        !contact.is_empty() && !self.clear_of_walls(contact, 0).is_empty()
    }
}
