//! The interfaces: pieces of rim with their own mesh visible just inside, and a lower one outside.

use multimesh_geometry::{Convex, Plane, Side, Simplex};
use multimesh_mesh::FacetId;

use super::gather::gather;
use super::pieces::{load, tile};
use super::scene::Scene;
use crate::{ActiveId, Patch};

#[derive(Default)]
pub(super) struct Scratch<const D: usize> {
    cell: Convex<D>,
    part: Convex<D>,
}

impl<const D: usize> Scratch<D> {
    /// Visits the parts of flat pieces that have a visible piece of a cell next to them on one side.
    pub(super) fn next_to(
        &mut self,
        scene: &Scene<D>,
        faces: &[Convex<D>],
        (id, side): (ActiveId, Side),
        mut visit: impl FnMut(&Convex<D>),
    ) {
        let pieces = scene.visible(id, &mut self.cell);
        for face in faces {
            pieces.for_each_near(face, |piece| {
                self.part.clone_from(face);
                self.part.keep_next_to(piece, side);
                if !self.part.is_empty() {
                    visit(&self.part);
                }
            });
        }
    }

    /// As [`Self::next_to`], for pieces of one mesh's wall and the side below them. Where that wall
    /// alone cuts the cell, all of it has the cell's fluid next to it.
    pub(super) fn on_wall(
        &mut self,
        scene: &Scene<D>,
        (mesh, faces): (usize, &[Convex<D>]),
        id: ActiveId,
        mut visit: impl FnMut(&Convex<D>),
    ) {
        if scene.cut(id).is_none_or(|cut| cut.only_wall != Some(mesh)) {
            return self.next_to(scene, faces, (id, Side::Below), visit);
        }
        load(&mut self.cell, &scene.simplex(id));
        for face in faces
            .iter()
            .filter(|face| !face.is_clearly_apart(&self.cell))
        {
            self.part.clone_from(face);
            self.part.keep_next_to(&self.cell, Side::Below);
            if !self.part.is_empty() {
                visit(&self.part);
            }
        }
    }
}

/// Whether a cell has a corner on one side of a plane, and does not lie strictly on that side.
#[inline]
pub(super) fn reaches<const D: usize>(cell: &Simplex<D>, plane: &Plane<D>, side: Side) -> bool {
    let count = cell
        .corners()
        .iter()
        .filter(|&&corner| plane.side(corner) == side)
        .count();
    0 < count && count <= D
}

pub(super) fn interfaces<const D: usize>(scene: &Scene<D>) -> Vec<Patch<D>> {
    let mut rims = Vec::new();
    for (mesh, layer) in scene.stack.layers.iter().enumerate().skip(1) {
        // In the order of the tree, so that patches that follow each other share unknowns.
        let facets = layer
            .mesh()
            .rim()
            .tree()
            .root()
            .items()
            .iter()
            .map(|&facet| FacetId(facet as usize));
        for facet in facets.filter(|facet| layer.wall().binary_search(facet).is_err()) {
            rims.extend(
                scene
                    .index
                    .of_cell(mesh, layer.mesh().facet_cell(facet).0.0)
                    .map(|upper| (upper, facet)),
            );
        }
    }
    gather(
        &rims,
        |&(upper, facet), (scratch, whole): &mut (Scratch<D>, Convex<D>), found| {
            let (mesh, _) = scene.place(upper);
            let facet = scene.mesh(mesh).facet(facet);
            let (mut faces, mut visible) = (load(whole, &facet), Vec::new());
            if scene.cut(upper).is_some() {
                scratch.next_to(scene, faces, (upper, Side::Below), |face| {
                    visible.push(face.clone())
                });
                faces = &visible;
            }
            if faces.is_empty() {
                return;
            }
            let (plane, bounds) = (
                Plane::of(&facet).expect("a mesh's facets are sound"),
                facet.bounds(),
            );
            // A mesh in pieces that abut is its own neighbour, and the later cell counts as the upper.
            let mut try_cell = |lower: ActiveId| {
                if lower < upper && reaches(&scene.simplex(lower), &plane, Side::Above) {
                    let mut simplices = None;
                    scratch.next_to(scene, faces, (lower, Side::Above), |part| {
                        tile(part, simplices.get_or_insert_default())
                    });
                    found.extend(simplices.map(|simplices| Patch {
                        cells: [upper, lower],
                        simplices,
                        normal: facet.normal(),
                    }));
                }
            };
            scene.stack.mesh_tree.for_each_meeting(&bounds, |other| {
                if other <= mesh {
                    scene.for_each_near(other, &bounds, &mut try_cell);
                }
            });
        },
    )
}
