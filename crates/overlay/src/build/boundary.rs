//! The boundary that the fluid touches, and the cell that is visible next to each part of it.

use multimesh_geometry::{Convex, Plane, Side, Simplex};
use multimesh_mesh::{CellId, FacetId};

use super::gather::gather;
use super::interface::{Scratch, reaches};
use super::pieces::{load, tile};
use super::scene::Scene;
use crate::{ActiveId, BoundaryPatch, MeshId};

/// A facet of the background's outline or of a solid's wall.
struct WallFacet<'a, const D: usize> {
    mesh: usize,
    id: FacetId,
    shape: &'a Simplex<D>,
    /// The cell that has it as a facet. An immersed facet has none, nor has a strip that carries an
    /// open wall on.
    owner: Option<CellId>,
}

pub(super) fn boundary<const D: usize>(scene: &Scene<D>) -> Vec<BoundaryPatch<D>> {
    let owner = |mesh: usize, facet| {
        let mesh = scene.mesh(mesh);
        (!mesh.is_immersed(facet)).then(|| mesh.facet_cell(facet).0)
    };
    let background = scene.mesh(0);
    let outline = background
        .outline_facets()
        .zip(background.outline().facets());
    let mut facets: Vec<_> = outline
        .map(|(i, shape)| WallFacet {
            mesh: 0,
            id: FacetId(i),
            shape,
            owner: owner(0, FacetId(i)),
        })
        .collect();
    for solid in &scene.stack.solids {
        let own = scene.stack.layers[solid.mesh].wall().len();
        let wall = solid.wall.facets().iter().zip(&solid.facets).enumerate();
        facets.extend(wall.map(|(i, (shape, &id))| WallFacet {
            mesh: solid.mesh,
            id,
            shape,
            owner: owner(solid.mesh, id).filter(|_| i < own),
        }));
    }
    facets.sort_by_key(|facet| (facet.mesh, facet.id));
    gather(
        &facets,
        |facet, (scratch, whole): &mut (Scratch<D>, Convex<D>), found| {
            let owner = facet.owner.map(|cell| (facet.mesh, cell));
            let patch = |cell: ActiveId, simplices| BoundaryPatch {
                mesh: MeshId(facet.mesh),
                facet: facet.id,
                cell,
                fitted: Some(scene.place(cell)) == owner,
                simplices,
                normal: facet.shape.normal(),
            };
            let cell = owner.and_then(|(mesh, cell)| scene.index.of_cell(mesh, cell.0).next());
            if let Some(cell) = cell.filter(|&cell| scene.cut(cell).is_none()) {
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
            let try_cell = |cell: ActiveId| {
                if reaches(&scene.simplex(cell), &plane, Side::Below) {
                    let mut simplices = None;
                    scratch.on_wall(scene, (facet.mesh, faces.pieces()), cell, |part| {
                        tile(part, simplices.get_or_insert_default())
                    });
                    found.extend(simplices.map(|simplices| patch(cell, simplices)));
                }
            };
            scene.for_each_active_near(&bounds, try_cell);
        },
    )
}
