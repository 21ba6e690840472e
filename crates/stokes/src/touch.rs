//! A frictionless contact between two bodies, as a constraint on their velocities.
//!
//! With V = (U, RΩ) for each body, where R is its radius, the speed at which the contact closes is
//! J V plus what the prescribed motion adds. A push λ on it is the load −Jᵀλ.

use std::array::from_fn;

use multimesh_geometry::vector::{add, dot, scale, sub};

use crate::State;
use crate::problem::prepared::Prepared;
use crate::problem::state::{cross, narrow, widen};

/// A body near a wall has a resistance of about this many μ R^(D−2), if lubrication is left out. It
/// only steers guesses and a preconditioner, so ten times off costs iterations and no accuracy.
const RESISTANCE: f64 = 20.0;

/// Where two walls are nearest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Touch<const D: usize> {
    /// A free body, and the other.
    pub(crate) bodies: [usize; 2],
    /// The nearest point on each, where that body itself is.
    pub(crate) points: [[f64; D]; 2],
    /// The way from the second body to the periodic image of it that is touched.
    pub(crate) shift: [f64; D],
    /// From the first body to the second.
    pub(crate) normal: [f64; D],
}

/// One row of J. It is zero in what is prescribed.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub(crate) bodies: [usize; 2],
    pub(crate) entries: [[f64; 6]; 2],
    /// A rough mobility of each body: M⁻¹, the same for all entries of its V.
    pub(crate) mobilities: [f64; 2],
}

impl<const D: usize> Touch<D> {
    /// −d(gap)/dt.
    pub(crate) fn closing_speed(&self, states: &[State<D>]) -> f64 {
        let [own, other] = [0, 1].map(|i| states[self.bodies[i]].velocity_at(self.points[i]));
        dot(sub(own, other), self.normal)
    }

    /// The normal that points away from one of the two bodies.
    pub(crate) fn normal_from(&self, side: usize) -> [f64; D] {
        scale([1.0, -1.0][side], self.normal)
    }

    pub(crate) fn row(&self, problem: &Prepared<D>, states: &[State<D>]) -> Row {
        let mut row = Row {
            bodies: self.bodies,
            entries: [[0.0; 6]; 2],
            mobilities: [0.0; 2],
        };
        for side in 0..2 {
            let body = &problem.bodies[self.bodies[side]];
            let normal = widen(self.normal_from(side));
            if body.motion.translation.free {
                row.entries[side][..3].copy_from_slice(&normal);
            }
            if body.motion.rotation.free {
                let arm = widen(sub(self.points[side], states[body.id.0].centre));
                row.entries[side][3..]
                    .copy_from_slice(&scale(1.0 / body.radius, cross(arm, normal)));
            }
            if body.motion.is_free() {
                let resistance = RESISTANCE * problem.terms.mu * body.radius.powi(D as i32 - 2);
                row.mobilities[side] = 1.0 / resistance;
            }
        }
        if self.bodies[0] == self.bodies[1] {
            row.entries = [add(row.entries[0], row.entries[1]), [0.0; 6]];
        }
        row
    }
}

impl Row {
    /// The entry of J M⁻¹Jᵀ for two rows.
    pub(crate) fn with(&self, other: &Self) -> f64 {
        let mut sum = 0.0;
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            if self.bodies[i] == other.bodies[j] {
                sum += self.mobilities[i] * dot(self.entries[i], other.entries[j]);
            }
        }
        sum
    }

    /// Adds −M⁻¹Jᵀλ to the bodies' velocities.
    pub(crate) fn push<const D: usize>(
        &self,
        push: f64,
        problem: &Prepared<D>,
        states: &mut [State<D>],
    ) {
        for side in (0..2).filter(|&side| self.mobilities[side] > 0.0) {
            let change = scale(-push * self.mobilities[side], self.entries[side]);
            let (state, radius) = (
                &mut states[self.bodies[side]],
                problem.bodies[self.bodies[side]].radius,
            );
            state.velocity = add(state.velocity, narrow(from_fn(|i| change[i])));
            state.spin = add(state.spin, from_fn(|i| change[3 + i] / radius));
        }
    }
}
