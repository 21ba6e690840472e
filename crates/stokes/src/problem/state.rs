//! Where a body is, and how fast it moves.

use std::array::from_fn;

use multimesh_geometry::vector::{add, sub};
use multimesh_mesh::Rotation;

/// Where a body is, relative to its mesh's own coordinates: rotated about its centre, then
/// translated.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pose<const D: usize> {
    /// The rotation about the centre.
    pub rotation: Rotation<D>,
    /// The translation of the centre.
    pub translation: [f64; D],
    /// The angle in radians by which the body has turned about the z axis as time went on, not
    /// wrapped. It is a record, and places nothing.
    pub angle: f64,
}

impl<const D: usize> Pose<D> {
    /// A rotation about the centre, and then a translation.
    pub fn new(rotation: Rotation<D>, translation: [f64; D]) -> Self {
        Self {
            rotation,
            translation,
            angle: 0.0,
        }
    }

    /// The pose after a further shift, and a further turn by a rotation vector.
    pub(crate) fn moved(&self, shift: [f64; D], turn: [f64; 3]) -> Self {
        Self {
            rotation: self.rotation.then(&Rotation::from_vector(turn)),
            translation: add(self.translation, shift),
            angle: self.angle + turn[2],
        }
    }
}

/// A body at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct State<const D: usize> {
    /// Where it is.
    pub pose: Pose<D>,
    /// Where its centre is.
    pub centre: [f64; D],
    /// The velocity of its centre.
    pub velocity: [f64; D],
    /// Its spin. In 2D only the z component is not zero.
    pub spin: [f64; 3],
    /// When it reached an open boundary and was taken out, if it has. It has no active cells then.
    pub left: Option<f64>,
}

impl<const D: usize> State<D> {
    /// That of the body's periodic image.
    pub(crate) fn shifted(&self, shift: [f64; D]) -> Self {
        Self {
            centre: add(self.centre, shift),
            ..*self
        }
    }

    /// The velocity of the body's rigid motion at a point.
    #[inline]
    pub fn velocity_at(&self, point: [f64; D]) -> [f64; D] {
        add(
            self.velocity,
            narrow(cross(self.spin, widen(sub(point, self.centre)))),
        )
    }
}

/// A vector with z = 0 in 2D.
#[inline]
pub(crate) fn widen<const D: usize>(vector: [f64; D]) -> [f64; 3] {
    from_fn(|i| vector.get(i).copied().unwrap_or(0.0))
}

#[inline]
pub(crate) fn narrow<const D: usize>(vector: [f64; 3]) -> [f64; D] {
    from_fn(|i| vector[i])
}

/// A spin or torque without the components that `D` dimensions lack.
pub(crate) fn axial<const D: usize>(vector: [f64; 3]) -> [f64; 3] {
    if D == 2 {
        [0.0, 0.0, vector[2]]
    } else {
        vector
    }
}

#[inline]
pub(crate) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}
