//! What a stack requires of the surfaces that are immersed in its meshes.

use multimesh_geometry::{Convex, Plane, Side, Simplex};
use multimesh_mesh::{FacetId, Mesh};

use super::interface::Scratch;
use super::pieces::load;
use super::scene::Scene;
use crate::union_find::UnionFind;
use crate::{Error, Layer};

/// Refuses an upper mesh's surface that is no wall, and any shell that faces into the fluid.
pub(super) fn require_sound<const D: usize>(mesh: usize, layer: &Layer<D>) -> Result<(), Error> {
    let Some(surface) = layer.mesh().immersed() else {
        return Ok(());
    };
    if mesh > 0 && layer.wall().is_empty() {
        return Err(Error::ImmersedWithoutWall { mesh });
    }
    // The fluid is inside a container, and outside a solid.
    let winding_in_fluid = i32::from(mesh == 0);
    for facet in one_of_each_shell(layer.mesh()) {
        if surface.winding_round(&cell_behind(&facet)) != winding_in_fluid {
            let near = facet.centroid().to_vec();
            return Err(Error::ImmersedInsideOut { mesh, near });
        }
    }
    Ok(())
}

/// Refuses a container in which the fluid reaches the background's rim, where nothing would hold it.
pub(super) fn require_contained<const D: usize>(scene: &Scene<D>) -> Result<(), Error> {
    let background = scene.mesh(0);
    let Some(container) = background.immersed() else {
        return Ok(());
    };
    let (mut face, mut scratch) = (Convex::default(), Scratch::default());
    for facet in background.boundary_facets() {
        let shape = background.facet(facet);
        let (faces, mut leak) = (load(&mut face, &shape), None);
        scene.for_each_active_near(&shape.bounds(), |cell| {
            scratch.next_to(scene, faces, (cell, Side::Below), |part| {
                let mut open = container.uncovered(part.clone()).into_iter();
                leak = leak.or(open.next().map(|open| open.bounds().centre()));
            })
        });
        if let Some(near) = leak {
            let near = near.to_vec();
            return Err(Error::ContainerLeavesMesh { near });
        }
    }
    Ok(())
}

fn one_of_each_shell<const D: usize>(mesh: &Mesh<D>) -> Vec<Simplex<D>> {
    let facets = mesh.outline_facets().map(FacetId);
    let mut shells = UnionFind::new(mesh.vertices().len());
    for vertices in facets.clone().map(|facet| mesh.facet_vertices(facet)) {
        (1..D).for_each(|i| shells.join(vertices[0] as usize, vertices[i] as usize));
    }
    let mut is_seen = vec![false; mesh.vertices().len()];
    let is_first = |&facet: &FacetId| {
        let shell = shells.find(mesh.facet_vertices(facet)[0] as usize);
        !std::mem::replace(&mut is_seen[shell], true)
    };
    let firsts = facets.filter(is_first);
    firsts.map(|facet| mesh.facet(facet)).collect()
}

/// A cell whose first corners are the facet's, and whose last is below it. The rounded normal of a
/// sliver may point anywhere, but some axis leaves its plane.
fn cell_behind<const D: usize>(facet: &Simplex<D>) -> Simplex<D> {
    let plane = Plane::of(facet).expect("a wall's facets are sound");
    let step = facet.bounds().magnitude();
    let mut apices = (0..2 * D).map(|i| {
        let mut apex = facet.corners()[0];
        apex[i / 2] += [step, -step][i % 2];
        apex
    });
    let apex = apices.find(|&apex| plane.side(apex) == Side::Below);
    let apex = apex.expect("no plane holds all axes");
    Simplex::cell(|i| facet.corners().get(i).copied().unwrap_or(apex))
}
