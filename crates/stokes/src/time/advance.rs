//! Integrating one body's rigid motion, dc/dt = U(t) and dQ/dt = Ω(t) × Q.
//!
//! Over a time τ, with the rates at its start, middle and end, the Magnus method of the fourth order
//! (Iserles and Nørsett 1999) is
//!
//! ```text
//! c ← c + τ/6 (U₀ + 4U₁ + U₂)        Q ← exp(τ/6 (Ω₀ + 4Ω₁ + Ω₂) + τ²/12 Ω₂ × Ω₀) Q
//! ```
//!
//! The cross product is there because turns about different axes do not commute. Prescribed motion costs no
//! solve, so the time is divided until that is right to rounding.

use multimesh_geometry::vector::{add, norm, scale, sub};

use crate::problem::motion::Drive;
use crate::problem::state::{axial, cross};
use crate::{Motion, Pose, State};

/// A part is divided if its two parts differ from it by this share of the whole way at the greatest speed.
const TOLERANCE: f64 = 1e-13;

/// It is divided at the golden section, which no period of a stroke is in step with.
const SECTION: f64 = 0.381_966_011_250_105;

/// No part is longer than this share, so that a short pulse is seen.
const LONGEST: f64 = 0.1;

/// There are no more parts than this, which is enough for some thousand strokes.
const MOST_PARTS: usize = 1 << 20;

/// A stretch of time.
#[derive(Clone, Copy, Debug)]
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

/// The pose at the end of an interval. What is free moves at the constant rate that `state` has. It is NaN
/// if the motion is.
pub(super) fn advance<const D: usize>(
    state: &State<D>,
    motion: &Motion<D>,
    interval: Interval,
) -> Pose<D> {
    let (mut pose, mut pending, mut parts) = (state.pose, vec![interval], 0);
    let (mut shift, mut fastest) = ([0.0; D], [0.0_f64; 2]);
    while let Some(whole) = pending.pop() {
        let first = Interval {
            length: SECTION * whole.length,
            ..whole
        };
        let second = Interval {
            start: first.end(),
            length: whole.length - first.length,
        };
        let [all, a, b] = [whole, first, second].map(|part| magnus(state, motion, part));
        let errors = [
            norm(sub(all.shift, add(a.shift, b.shift))),
            norm(sub(all.mean_turn, add(a.mean_turn, b.mean_turn))),
        ];
        fastest = [0, 1].map(|i| fastest[i].max(a.fastest[i]).max(b.fastest[i]));
        parts += 1;
        if errors.iter().any(|error| !error.is_finite()) {
            return pose.moved([f64::NAN; D], [0.0; 3]);
        }
        let is_long = whole.length > LONGEST * interval.length;
        let is_rough = (0..2).any(|i| errors[i] > TOLERANCE * fastest[i] * interval.length);
        // Turns about a moving axis must also be small.
        let is_twisted = norm(all.twist) * (fastest[1] * whole.length).powi(2) > TOLERANCE.sqrt();
        if (is_long || is_rough || is_twisted) && parts < MOST_PARTS && first.end() > first.start {
            pending.extend([second, first]);
        } else {
            shift = add(shift, all.shift);
            pose = pose.moved([0.0; D], add(all.mean_turn, all.twist));
        }
    }
    Pose {
        translation: add(pose.translation, shift),
        ..pose
    }
}

/// The terms of one step.
struct Magnus<const D: usize> {
    shift: [f64; D],
    mean_turn: [f64; 3],
    twist: [f64; 3],
    /// The greatest speed and spin that were met.
    fastest: [f64; 2],
}

fn magnus<const D: usize>(state: &State<D>, motion: &Motion<D>, interval: Interval) -> Magnus<D> {
    let (times, tau) = (
        [0.0, 0.5, 1.0].map(|share| interval.at(share)),
        interval.length,
    );
    let velocities = times.map(|time| rate(&motion.translation, state.velocity, time));
    let spins = times.map(|time| axial::<D>(rate(&motion.rotation, state.spin, time)));
    Magnus {
        shift: scale(tau, simpson(velocities)),
        mean_turn: scale(tau, simpson(spins)),
        twist: scale(tau * tau / 12.0, cross(spins[2], spins[0])),
        fastest: [velocities.map(norm), spins.map(norm)]
            .map(|speeds| speeds.into_iter().fold(0.0, f64::max)),
    }
}

/// The mean of three values by Simpson's rule, which is exact if they are the same.
fn simpson<const N: usize>([first, middle, last]: [[f64; N]; 3]) -> [f64; N] {
    add(
        middle,
        scale(1.0 / 6.0, add(sub(first, middle), sub(last, middle))),
    )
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
    simpson([0.0, 0.5, 1.0].map(|share| drive.value.at(interval.at(share))))
}
