//! A mesh with all that is attached to it.

use multimesh_geometry::vector::add;
use multimesh_mesh::{Mesh, Rotation};
use multimesh_shape::Shape;

use crate::{Condition, Motion, Pose};

/// A mesh or a shape, with its boundary conditions, its place and its motion. A bare [`Mesh`] converts into one.
///
/// On the background, a boundary with no condition is a wall. On the other meshes it is an
/// interface, and those with a condition must close round a solid, alone or against the
/// background's boundary.
#[derive(Clone, Debug)]
pub struct Body<const D: usize> {
    pub(crate) source: Source<D>,
    pub(crate) cell_size: Option<f64>,
    pub(crate) is_faceted: bool,
    pub(crate) name: Option<String>,
    pub(crate) conditions: Vec<(String, Condition)>,
    pub(crate) motion: Option<Motion<D>>,
    pub(crate) centre: Option<[f64; D]>,
    pub(crate) pose: Pose<D>,
}

/// Where a body's mesh comes from.
#[derive(Clone, Debug)]
pub(crate) enum Source<const D: usize> {
    Mesh(Mesh<D>),
    Solid(Shape<D>),
    Container(Shape<D>),
}

impl<const D: usize> From<Mesh<D>> for Body<D> {
    fn from(mesh: Mesh<D>) -> Self {
        Self::new(mesh)
    }
}

impl<const D: usize> Body<D> {
    /// The mesh at rest in its own coordinates, with no conditions.
    pub fn new(mesh: Mesh<D>) -> Self {
        Self::of(Source::Mesh(mesh))
    }

    /// A solid of this shape, in a collar that suits the problem's degree. Its whole surface is the
    /// boundary `body`, which is a wall by default, and yields to any named part that has a condition.
    pub fn solid(shape: Shape<D>) -> Self {
        Self::of(Source::Solid(shape))
    }

    /// A background of this shape, whose cells follow those of the meshes on it.
    ///
    /// The boundary `far` of unbounded fluid is at rest, unless it is given a
    /// [velocity](Condition::velocity): the undisturbed flow, which must itself be a Stokes flow. Its
    /// pressure is zero at the origin. The loads on such a background are those of the disturbance.
    pub fn container(shape: Shape<D>) -> Self {
        Self::of(Source::Container(shape))
    }

    fn of(source: Source<D>) -> Self {
        let pose = Pose::new(Rotation::IDENTITY, [0.0; D]);
        Self {
            source,
            cell_size: None,
            is_faceted: false,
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

    /// Sets the size of the cells at the wall of a [solid](Self::solid) or a [container](Self::container).
    /// A mesh keeps the cells that it has.
    pub fn cell_size(self, size: f64) -> Self {
        Self {
            cell_size: Some(size),
            ..self
        }
    }

    /// Says that a mesh's facets are its true wall. Otherwise those that meet at less than 40° are taken to stand
    /// in for a smooth wall, and the [estimate](crate::Estimate) includes their distance from it.
    pub fn faceted(self) -> Self {
        Self {
            is_faceted: true,
            ..self
        }
    }

    /// Its shape, if it is unbounded fluid.
    pub(crate) fn unbounded(&self) -> Option<&Shape<D>> {
        match &self.source {
            Source::Container(shape) => Some(shape).filter(|shape| shape.is_unbounded()),
            Source::Mesh(_) | Source::Solid(_) => None,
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
