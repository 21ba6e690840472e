//! Telling fluid that does not deform from fluid that does so slowly.
//!
//! Fluid at rest, or in uniform motion, has rounding for its stresses. Their errors are as large as they are, and
//! mean nothing. So the energy is compared with what rounding goes with: the velocity and the pressure themselves,
//! and the speeds and loads of the bodies.

use multimesh_geometry::vector::norm;

use super::Subject;
use super::cells::Sums;
use crate::State;

/// Fluid is still if its velocity's gradient is below this many times the solver's residual, as a share of those.
const PER_RESIDUAL: f64 = 100.0;
const LEAST_RESIDUAL: f64 = 1e-14;

/// It is so up to this share, if it is also as rough as rounding is: its error is this share of its energy.
const STILL: f64 = 1e-9;
const ROUGH: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Stillness {
    pub(super) is_still: bool,
    /// What rounding goes with, as an energy.
    pub(super) magnitude: f64,
    /// That over the flow's own energy.
    pub(super) excess: f64,
    /// The greatest load that is applied to a body, with a torque over its radius.
    pub(super) applied: f64,
}

impl Stillness {
    pub(super) fn new<const D: usize>(
        subject: &Subject<D>,
        sums: &[Sums],
        states: &[State<D>],
        residual: f64,
    ) -> Self {
        let sum = |of: fn(&Sums) -> f64| sums.iter().map(of).sum::<f64>();
        let (energy, mut magnitude, mut applied) =
            (sum(|sum| sum.energy), sum(|sum| sum.magnitude), 0.0_f64);
        for (body, state) in subject
            .problem
            .bodies
            .iter()
            .zip(states)
            .filter(|(body, _)| body.radius > 0.0)
        {
            let (motion, time) = (&body.motion, subject.setting.time);
            let force = if motion.translation.free {
                norm(motion.translation.value.at(time))
            } else {
                0.0
            };
            let torque = if motion.rotation.free {
                norm(motion.rotation.value.at(time))
            } else {
                0.0
            };
            let (load, resistance) = (
                force.max(torque / body.radius),
                subject.problem.typical_resistance(body.radius),
            );
            let speed = norm(state.velocity) + body.radius * norm(state.spin);
            magnitude += load * load / resistance + resistance * speed * speed;
            applied = applied.max(load);
        }
        let is_below = |share: f64| energy <= share * share * magnitude;
        let is_rough = sum(|sum| sum.error) >= ROUGH * energy;
        Self {
            is_still: is_below(STILL.min(PER_RESIDUAL * residual.max(LEAST_RESIDUAL)))
                || (is_below(STILL) && is_rough),
            magnitude,
            excess: magnitude / energy.max(f64::MIN_POSITIVE),
            applied,
        }
    }
}
