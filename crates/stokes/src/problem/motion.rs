//! How a body moves.

use crate::Timed;

/// For a body's translation, a velocity or a force; for its rotation, a spin or a torque. Under a
/// force or torque the body is *free* in that respect: it moves so that the fluid balances the load.
///
/// Spins and torques are about the body's centre. They are vectors in the fixed axes, and in 2D
/// only their z component counts; a single number stands for that.
///
/// ```
/// use multimesh_stokes::{Motion, Timed};
///
/// let settling = Motion::free().force([0.0, -1.0]);
/// let rotor_on_an_axle = Motion::<2>::fixed().torque(0.0);
/// let rocking = Motion::<2>::fixed().spin(Timed::new(|t| [0.0, 0.0, t.sin()]));
/// ```
#[derive(Clone, Debug)]
pub struct Motion<const D: usize> {
    pub(crate) translation: Drive<[f64; D]>,
    pub(crate) rotation: Drive<[f64; 3]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Drive<T> {
    /// If so, `value` is a load, and otherwise a velocity.
    pub(crate) free: bool,
    pub(crate) value: Timed<T>,
}

impl<const N: usize> Drive<[f64; N]> {
    /// The velocity if it is prescribed, and otherwise zero.
    pub(crate) fn prescribed(&self, time: f64) -> [f64; N] {
        if self.free {
            [0.0; N]
        } else {
            self.value.at(time)
        }
    }
}

impl<const D: usize> Motion<D> {
    /// No velocity and no spin.
    pub fn fixed() -> Self {
        Self::free().velocity([0.0; D]).spin(0.0)
    }

    /// No force and no torque.
    pub fn free() -> Self {
        Self {
            translation: Drive {
                free: true,
                value: [0.0; D].into(),
            },
            rotation: Drive {
                free: true,
                value: 0.0.into(),
            },
        }
    }

    /// Prescribes the velocity of the centre.
    pub fn velocity(self, velocity: impl Into<Timed<[f64; D]>>) -> Self {
        Self {
            translation: Drive {
                free: false,
                value: velocity.into(),
            },
            ..self
        }
    }

    /// Lets the centre move under a force.
    pub fn force(self, force: impl Into<Timed<[f64; D]>>) -> Self {
        Self {
            translation: Drive {
                free: true,
                value: force.into(),
            },
            ..self
        }
    }

    /// Prescribes the spin, in radians per unit time.
    pub fn spin(self, spin: impl Into<Timed<[f64; 3]>>) -> Self {
        Self {
            rotation: Drive {
                free: false,
                value: spin.into(),
            },
            ..self
        }
    }

    /// Lets the body turn under a torque.
    pub fn torque(self, torque: impl Into<Timed<[f64; 3]>>) -> Self {
        Self {
            rotation: Drive {
                free: true,
                value: torque.into(),
            },
            ..self
        }
    }

    /// Whether the fluid has a say in how the body moves.
    pub fn is_free(&self) -> bool {
        self.translation.free || self.rotation.free
    }
}
