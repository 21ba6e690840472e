//! The volumes of the fluid and the solids.

use multimesh_overlay::Overlay;

use crate::Flow;
use crate::curved::Slivers;
use crate::problem::prepared::Prepared;

/// Areas in 2D, and volumes in 3D. They go by the curved walls, where an overlay's go by the facets.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Volumes {
    /// That of the fluid. Of unbounded fluid, it is that of the part that is meshed.
    pub fluid: f64,
    /// For each mesh, that of the fluid in which it is visible.
    pub visible: Vec<f64>,
    /// For each mesh, that of its solid, if it has one. An open wall is closed towards the middle of
    /// its edge.
    pub solids: Vec<Option<f64>>,
}

impl Volumes {
    pub(crate) fn new<const D: usize>(problem: &Prepared<D>, overlay: &Overlay<D>) -> Self {
        let mut volumes = Self {
            fluid: overlay.volume(),
            visible: vec![0.0; problem.bodies.len()],
            solids: problem
                .bodies
                .iter()
                .map(|body| body.solid_volume)
                .collect(),
        };
        for mesh in overlay.meshes() {
            volumes.visible[overlay.source_of(mesh).0] += overlay.visible_volume(mesh);
        }
        for (position, patch) in overlay.boundary().iter().enumerate() {
            let sliver = Slivers::over(overlay, [position]).volume();
            volumes.visible[overlay.source_of(overlay.active(patch.cell()).mesh()).0] += sliver;
            volumes.fluid += sliver;
        }
        volumes
    }
}

impl<const D: usize> Flow<D> {
    /// The volumes of the fluid and the solids.
    pub fn volumes(&self) -> Volumes {
        Volumes::new(&self.problem, self.overlay())
    }
}
