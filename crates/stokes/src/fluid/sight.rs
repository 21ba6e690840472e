//! How far it is along a ray to the next wall.

use multimesh_geometry::Bounds;
use multimesh_geometry::vector::sub;
use multimesh_mesh::FacetId;
use multimesh_overlay::{MeshId, Overlay};

use super::distances::{Crossing, Ray};
use super::refining::Origins;
use crate::problem::prepared::Prepared;
use crate::tiled::Tiled;

pub(crate) struct Sight<'a, const D: usize> {
    problem: &'a Prepared<D>,
    overlay: &'a Overlay<D>,
    origins: &'a Origins,
    meshes: Tiled<D>,
}

impl<'a, const D: usize> Sight<'a, D> {
    pub(super) fn new(
        problem: &'a Prepared<D>,
        overlay: &'a Overlay<D>,
        origins: &'a Origins,
    ) -> Self {
        let meshes = Tiled::new(
            overlay.mesh(MeshId(0)).lattice(),
            problem.bodies.len(),
            |mesh| *overlay.sources()[mesh].mesh().bounds(),
        );
        Self {
            problem,
            overlay,
            origins,
            meshes,
        }
    }

    /// The distance along a ray to the first wall of any mesh that `counts`, or `reach` if none is nearer.
    pub(crate) fn gap(&self, ray: &Ray<D>, mut reach: f64, counts: impl Fn(MeshId) -> bool) -> f64 {
        let near = Bounds::around(&[ray.origin]).grown(reach);
        self.meshes.for_each_meeting(&near, |mesh, shift| {
            let (body, mesh) = (
                &self.problem.bodies[mesh],
                self.overlay.sources()[mesh].mesh(),
            );
            let ray = Ray {
                origin: sub(ray.origin, shift),
                ..*ray
            };
            let is_wall = |i| {
                let facet = FacetId(mesh.outline_facets().start + i);
                let condition = body.condition_on(self.origins.of(body.id, facet));
                condition.is_some_and(|condition| !condition.is_open()) && !mesh.is_periodic(facet)
            };
            if counts(body.id) {
                reach = ray.distance_to(mesh.outline(), Crossing::OutOfMesh, is_wall, reach);
            }
        });
        reach
    }
}
