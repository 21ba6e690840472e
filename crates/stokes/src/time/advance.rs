//! Integrating one body's rigid motion, dc/dt = U(t) and dQ/dt = Ω(t) × Q.
//!
//! Over a time τ with the two Gauss points t₁ and t₂, the Magnus method of the fourth order (Iserles
//! and Nørsett 1999) is
//!
//! ```text
//! c ← c + τ/2 (U₁ + U₂)        Q ← exp(τ/2 (Ω₁ + Ω₂) + τ²/√48 Ω₂ × Ω₁) Q
//! ```
//!
//! The cross product is there because turns about different axes do not commute.

use multimesh_geometry::vector::{add, scale};

use crate::problem::motion::Drive;
use crate::problem::state::{axial, cross};
use crate::{Motion, Pose, State};

/// Prescribed motion costs no solve, so it is integrated in this many parts of a substep, which
/// makes its error 256 times smaller.
const PARTS: usize = 4;

/// A stretch of time.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub(super) start: f64,
    pub(super) length: f64,
}

impl Interval {
    /// The time after this share of it.
    pub(super) fn at(&self, share: f64) -> f64 {
        self.start + share * self.length
    }

    pub(super) fn end(&self) -> f64 {
        self.at(1.0)
    }
}

/// The pose at the end of an interval. What is free moves at the constant rate that `state` has.
pub(super) fn advance<const D: usize>(
    state: &State<D>,
    motion: &Motion<D>,
    interval: Interval,
) -> Pose<D> {
    let (mut pose, tau) = (state.pose, interval.length / PARTS as f64);
    for part in 0..PARTS {
        let middle = part as f64 + 0.5;
        let times =
            [-1.0, 1.0].map(|side| interval.start + tau * (middle + side / 12.0_f64.sqrt()));
        let [u1, u2] = times.map(|time| rate(&motion.translation, state.velocity, time));
        let [w1, w2] = times.map(|time| axial::<D>(rate(&motion.rotation, state.spin, time)));
        let turn = add(
            scale(0.5 * tau, add(w1, w2)),
            scale(tau * tau / 48.0_f64.sqrt(), cross(w2, w1)),
        );
        pose = pose.moved(scale(0.5 * tau, add(u1, u2)), turn);
    }
    pose
}

/// Sets what is prescribed of a state's motion to its mean over an interval, by Simpson's rule.
pub(super) fn take_mean_of_prescribed<const D: usize>(
    state: &mut State<D>,
    motion: &Motion<D>,
    interval: Interval,
) {
    if !motion.translation.free {
        state.velocity = mean(&motion.translation, interval);
    }
    if !motion.rotation.free {
        state.spin = axial::<D>(mean(&motion.rotation, interval));
    }
}

fn rate<const N: usize>(drive: &Drive<[f64; N]>, solved: [f64; N], time: f64) -> [f64; N] {
    if drive.free {
        solved
    } else {
        drive.value.at(time)
    }
}

fn mean<const N: usize>(drive: &Drive<[f64; N]>, interval: Interval) -> [f64; N] {
    let [first, middle, last] = [0.0, 0.5, 1.0].map(|share| drive.value.at(interval.at(share)));
    scale(1.0 / 6.0, add(add(first, last), scale(4.0, middle)))
}
