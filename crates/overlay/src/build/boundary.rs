//! The boundary that the fluid touches, and the cell that is visible next to each part of it.

use multimesh_geometry::{Convex, Plane, Side, Simplex};
use multimesh_mesh::FacetId;

use super::gather::gather;
use super::interface::{Scratch, reaches};
use super::pieces::{load, tile};
use super::scene::Scene;
use crate::{ActiveId, BoundaryPatch, MeshId};

/// A facet of the background's rim or of a solid's wall.
struct WallFacet<'a, const D: usize> {
    mesh: usize,
    id: FacetId,
    shape: &'a Simplex<D>,
    /// Whether it is the mesh's own facet, and not a strip that carries an open wall on.
    own: bool,
}

pub(super) fn boundary<const D: usize>(scene: &Scene<D>) -> Vec<BoundaryPatch<D>> {
    let rim = scene.mesh(0).rim().facets().iter().enumerate();
    let mut facets: Vec<_> = rim
        .map(|(i, shape)| WallFacet {
            mesh: 0,
            id: FacetId(i),
            shape,
            own: true,
        })
        .collect();
    for solid in &scene.stack.solids {
        let own = scene.stack.layers[solid.mesh].wall().len();
        let wall = solid.wall.facets().iter().zip(&solid.facets).enumerate();
        facets.extend(wall.map(|(i, (shape, &id))| WallFacet {
            mesh: solid.mesh,
            id,
            shape,
            own: i < own,
        }));
    }
    facets.sort_by_key(|facet| (facet.mesh, facet.id));
    gather(
        &facets,
        |facet, (scratch, whole): &mut (Scratch<D>, Convex<D>), found| {
            let owner = (facet.mesh, scene.mesh(facet.mesh).facet_cell(facet.id).0);
            let patch = |cell: ActiveId, simplices| BoundaryPatch {
                mesh: MeshId(facet.mesh),
                facet: facet.id,
                cell,
                fitted: facet.own && scene.place(cell) == owner,
                simplices,
                normal: facet.shape.normal(),
            };
            let mut cells = scene.index.of_cell(owner.0, owner.1.0);
            if let Some(cell) = cells.find(|&cell| facet.own && scene.cut(cell).is_none()) {
                return found.push(patch(cell, vec![*facet.shape]));
            }
            // Where the walls of two meshes lie on each other, that of the higher one counts.
            let faces = scene
                .stack
                .clear_of_walls(load(whole, facet.shape)[0].clone(), facet.mesh + 1);
            let (plane, bounds) = (
                Plane::of(facet.shape).expect("a wall's facets are sound"),
                facet.shape.bounds(),
            );
            let mut try_cell = |cell: ActiveId| {
                if reaches(&scene.simplex(cell), &plane, Side::Below) {
                    let mut simplices = None;
                    scratch.next_to(scene, faces.pieces(), (cell, Side::Below), |part| {
                        tile(part, simplices.get_or_insert_default())
                    });
                    found.extend(simplices.map(|simplices| patch(cell, simplices)));
                }
            };
            scene.stack.mesh_tree.for_each_meeting(&bounds, |mesh| {
                scene.for_each_near(mesh, &bounds, &mut try_cell)
            });
        },
    )
}
