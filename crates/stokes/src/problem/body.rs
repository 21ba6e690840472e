//! A mesh with all that is attached to it.

use multimesh_geometry::vector::add;
use multimesh_mesh::{Mesh, Rotation};

use crate::{Condition, Motion, Pose};

/// A mesh with its boundary conditions, its place and its motion. A bare [`Mesh`] converts into one.
///
/// On the background, a boundary with no condition is a wall. On the other meshes it is an
/// interface, and those with a condition must close round a solid, alone or against the
/// background's boundary.
#[derive(Clone, Debug)]
pub struct Body<const D: usize> {
    pub(crate) mesh: Mesh<D>,
    pub(crate) name: Option<String>,
    pub(crate) conditions: Vec<(String, Condition)>,
    pub(crate) motion: Option<Motion<D>>,
    pub(crate) centre: Option<[f64; D]>,
    pub(crate) pose: Pose<D>,
}

impl<const D: usize> From<Mesh<D>> for Body<D> {
    fn from(mesh: Mesh<D>) -> Self {
        Self::new(mesh)
    }
}

impl<const D: usize> Body<D> {
    /// The mesh at rest in its own coordinates, with no conditions.
    pub fn new(mesh: Mesh<D>) -> Self {
        let pose = Pose::new(Rotation::IDENTITY, [0.0; D]);
        Self {
            mesh,
            name: None,
            conditions: Vec::new(),
            motion: None,
            centre: None,
            pose,
        }
    }

    /// Names the body in errors and warnings. The default is `mesh0`, `mesh1` and so on.
    pub fn named(self, name: &str) -> Self {
        Self {
            name: Some(name.into()),
            ..self
        }
    }

    /// Sets the condition on one of the mesh's named boundaries.
    pub fn boundary(mut self, name: &str, condition: Condition) -> Self {
        self.conditions.retain(|(known, _)| known != name);
        self.conditions.push((name.into(), condition));
        self
    }

    /// Sets how the body moves. The background cannot, and only a body with a solid can be free.
    pub fn motion(self, motion: Motion<D>) -> Self {
        Self {
            motion: Some(motion),
            ..self
        }
    }

    /// Sets the centre, in the mesh's own coordinates. Rotations, spins and torques are about it.
    /// The default is the centroid of the solid or, if there is none, of the mesh.
    pub fn centre(self, centre: [f64; D]) -> Self {
        Self {
            centre: Some(centre),
            ..self
        }
    }

    /// Turns the body about its centre.
    pub fn rotate(mut self, rotation: Rotation<D>) -> Self {
        let before = self.pose.rotation;
        self.pose.rotation = if before == Rotation::IDENTITY {
            rotation
        } else {
            before.then(&rotation)
        };
        self
    }

    /// Shifts the body.
    pub fn translate(mut self, shift: [f64; D]) -> Self {
        self.pose.translation = add(self.pose.translation, shift);
        self
    }
}
