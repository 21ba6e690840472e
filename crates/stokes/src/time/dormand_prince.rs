//! A substep by the embedded pair of Dormand and Prince (1980), of the orders 5 and 4, with Shampine's (1986)
//! interpolant of the order 4 between its ends. It takes six solves, of which the last starts the next.
//!
//! What is free of each body's motion is a shift and a rotation vector θ from its pose at the start. That
//! vector obeys (Munthe-Kaas 1999)
//!
//! ```text
//! dθ/dt = Ω − ½ θ × Ω + (1 − ½|θ| cot ½|θ|)/|θ|² θ × (θ × Ω).
//! ```

use multimesh_geometry::vector::{add, norm, scale, sub};

use super::advance::{Interval, advance, take_mean_of_prescribed};
use super::bodies::Bodies;
use super::course::{Tolerance, way};
use super::step_size::keeps_clear;
use crate::problem::prepared::Prepared;
use crate::problem::state::cross;
use crate::{Error, Flow, Pose, State};

const STAGES: usize = 7;
pub(super) const NODES: [f64; STAGES] = [0.0, 0.2, 0.3, 0.8, 8.0 / 9.0, 1.0, 1.0];
const WEIGHTS: [f64; STAGES] = [
    35.0 / 384.0,
    0.0,
    500.0 / 1113.0,
    125.0 / 192.0,
    -2187.0 / 6784.0,
    11.0 / 84.0,
    0.0,
];

/// Butcher's tableau, from the second stage on.
const TABLEAU: [&[f64]; STAGES - 1] = [
    &[0.2],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[
        19372.0 / 6561.0,
        -25360.0 / 2187.0,
        64448.0 / 6561.0,
        -212.0 / 729.0,
    ],
    &[
        9017.0 / 3168.0,
        -355.0 / 33.0,
        46732.0 / 5247.0,
        49.0 / 176.0,
        -5103.0 / 18656.0,
    ],
    &WEIGHTS,
];

/// The weights of the fifth order, less those of the fourth.
const DIFFERENCE: [f64; STAGES] = [
    71.0 / 57600.0,
    0.0,
    -71.0 / 16695.0,
    71.0 / 1920.0,
    -17253.0 / 339200.0,
    22.0 / 525.0,
    -1.0 / 40.0,
];

/// The weights of the interpolant's quartic term.
const QUARTIC: [f64; STAGES] = [
    -12715105075.0 / 11282082432.0,
    0.0,
    87487479700.0 / 32700410799.0,
    -10690763975.0 / 1880347072.0,
    701980252875.0 / 199316789632.0,
    -1453857185.0 / 822651844.0,
    69997945.0 / 29380423.0,
];

/// A gap's own error may be this many times the root of the tolerance, as a share of it. How long two bodies
/// stay together depends on their gap's logarithm, however narrow it is.
const OF_GAP: f64 = 0.3;

/// A shift and a rotation vector, or their rates.
#[derive(Clone, Copy, Debug)]
struct Move<const D: usize> {
    shift: [f64; D],
    turn: [f64; 3],
}

impl<const D: usize> Move<D> {
    const NONE: Self = Self {
        shift: [0.0; D],
        turn: [0.0; 3],
    };

    /// The rates of what is free, for a body that has turned by θ.
    fn rate(problem: &Prepared<D>, body: usize, state: &State<D>, theta: [f64; 3]) -> Self {
        let (motion, mut rate) = (&problem.bodies[body].motion, Self::NONE);
        if motion.translation.free && state.left.is_none() {
            rate.shift = state.velocity;
        }
        if motion.rotation.free && state.left.is_none() {
            let (angle, across) = (norm(theta), cross(theta, state.spin));
            let factor = if angle < 1e-3 || D == 2 {
                1.0 / 12.0
            } else {
                (1.0 - 0.5 * angle / (0.5 * angle).tan()) / (angle * angle)
            };
            rate.turn = add(
                sub(state.spin, scale(0.5, across)),
                scale(factor, cross(theta, across)),
            );
        }
        rate
    }

    fn length(&self, radius: f64) -> f64 {
        norm(self.shift) + radius * norm(self.turn)
    }
}

/// A substep that has been worked out.
#[derive(Debug)]
pub(super) struct Leg<const D: usize> {
    pub(super) interval: Interval,
    start: Vec<State<D>>,
    /// For each stage, the rates of each body.
    rates: Vec<Vec<Move<D>>>,
    /// The way that the bodies have gone in it, and the greatest error in that.
    pub(super) way: f64,
    pub(super) error: f64,
    /// The greatest share that an error has of what is allowed.
    pub(super) excess: f64,
}

impl<const D: usize> Leg<D> {
    /// The substep from these states, and the flow at its end, unless a body would come into contact on the way.
    pub(super) fn new(
        bodies: &mut Bodies<D>,
        start: &[State<D>],
        (interval, end): (Interval, f64),
        tolerance: Tolerance,
    ) -> Result<Option<(Self, Flow<D>)>, Error> {
        let problem = bodies.solver.problem.clone();
        let rates_of = |states: &[State<D>], moves: &[Move<D>]| -> Vec<_> {
            (0..states.len())
                .map(|i| Move::rate(&problem, i, &states[i], moves[i].turn))
                .collect()
        };
        let mut leg = Self {
            interval,
            start: start.to_vec(),
            rates: vec![rates_of(start, &vec![Move::NONE; start.len()])],
            way: way(&problem, start, interval.length),
            error: 0.0,
            excess: 0.0,
        };
        let mut last = None;
        for (row, &node) in TABLEAU.iter().zip(&NODES[1..]) {
            let (moves, time) = (
                leg.combination(row),
                if node == 1.0 { end } else { interval.at(node) },
            );
            let (part, poses) = (
                Interval {
                    length: node * interval.length,
                    ..interval
                },
                leg.poses(&problem, &moves, node),
            );
            if !keeps_clear(
                bodies,
                &leg.at_mean_rates(&problem, &moves, part),
                part,
                &poses,
            )? {
                return Ok(None);
            }
            bodies.solver.poses = poses;
            drop(last.take());
            let flow = last.insert(bodies.solve(time)?);
            leg.rates.push(rates_of(&flow.states, &moves));
            leg.way = leg.way.max(way(&problem, &flow.states, interval.length));
        }
        leg.judge(bodies, end, tolerance)?;
        Ok(last.map(|flow| (leg, flow)))
    }

    /// τ Σ weight · rate, for each body.
    fn combination(&self, weights: &[f64]) -> Vec<Move<D>> {
        let mut sums = vec![Move::NONE; self.start.len()];
        for (weight, rates) in weights.iter().zip(&self.rates) {
            for (sum, rate) in sums.iter_mut().zip(rates) {
                sum.shift = add(sum.shift, scale(weight * self.interval.length, rate.shift));
                sum.turn = add(sum.turn, scale(weight * self.interval.length, rate.turn));
            }
        }
        sums
    }

    /// After these moves, and after this share of what is prescribed.
    fn poses(&self, problem: &Prepared<D>, moves: &[Move<D>], share: f64) -> Vec<Pose<D>> {
        let part = Interval {
            length: share * self.interval.length,
            ..self.interval
        };
        let pose = |(body, state): (usize, &State<D>)| {
            let still = State {
                velocity: [0.0; D],
                spin: [0.0; 3],
                ..*state
            };
            match state.left {
                Some(_) => state.pose,
                None => advance(&still, &problem.bodies[body].motion, part)
                    .moved(moves[body].shift, moves[body].turn),
            }
        };
        self.start.iter().enumerate().map(pose).collect()
    }

    /// The states at the start, with the rates that make these moves in a part of the substep.
    fn at_mean_rates(
        &self,
        problem: &Prepared<D>,
        moves: &[Move<D>],
        part: Interval,
    ) -> Vec<State<D>> {
        let mut states = self.start.clone();
        for ((state, step), body) in states.iter_mut().zip(moves).zip(&problem.bodies) {
            (state.velocity, state.spin) = (
                scale(1.0 / part.length, step.shift),
                scale(1.0 / part.length, step.turn),
            );
            take_mean_of_prescribed(state, &body.motion, part);
        }
        states
    }

    fn judge(
        &mut self,
        bodies: &mut Bodies<D>,
        end: f64,
        tolerance: Tolerance,
    ) -> Result<(), Error> {
        let (errors, mut states) = (self.combination(&DIFFERENCE), bodies.solver.states(end)?);
        for (body, error) in bodies
            .problem()
            .bodies
            .iter()
            .zip(&errors)
            .filter(|(body, _)| body.motion.is_free())
        {
            self.error = self.error.max(error.length(body.radius));
            self.excess = self
                .excess
                .max(error.length(body.radius) / tolerance.allows(self.way, body.radius));
        }
        for (state, error) in states.iter_mut().zip(&errors) {
            (state.velocity, state.spin) = (error.shift, error.turn);
        }
        let (share, poses) = (OF_GAP * tolerance.0.sqrt(), bodies.solver.poses.clone());
        let radii = bodies.problem().radii();
        let reach = |body: usize| (2.0 * self.error / share).min(0.1 * radii[body]);
        for contact in bodies
            .contacts(&poses, end, reach)?
            .iter()
            .filter(|contact| contact.holds_back())
        {
            self.excess = self
                .excess
                .max(contact.touch.closing_speed(&states).abs() / (share * contact.gap));
        }
        Ok(())
    }

    /// The interpolant's weights after a share of the substep: Hermite's cubic, and a quartic term.
    fn weights(share: f64) -> [f64; STAGES] {
        let rest = 1.0 - share;
        std::array::from_fn(|i| {
            let (first, last) = (f64::from(i == 0), f64::from(i == STAGES - 1));
            let cubic = 2.0 * WEIGHTS[i] - first - last + rest * QUARTIC[i];
            share * (WEIGHTS[i] + rest * (first - WEIGHTS[i] + share * cubic))
        })
    }

    fn share_at(&self, time: f64) -> f64 {
        (time - self.interval.start) / self.interval.length
    }

    /// The poses at a time within it.
    pub(super) fn poses_at(&self, problem: &Prepared<D>, time: f64) -> Vec<Pose<D>> {
        let share = self.share_at(time);
        self.poses(problem, &self.combination(&Self::weights(share)), share)
    }

    /// For each body, how much faster its wall moves in a flow at a time within the substep than the
    /// interpolant has it.
    pub(super) fn defects(&self, problem: &Prepared<D>, flow: &Flow<D>) -> Vec<f64> {
        const STEP: f64 = 1e-5;
        let share = self.share_at(flow.time());
        let [before, now, after] =
            [-STEP, 0.0, STEP].map(|step| self.combination(&Self::weights(share + step)));
        let defect = |i: usize| {
            let (rate, per_time) = (
                Move::rate(problem, i, &flow.states[i], now[i].turn),
                0.5 / (STEP * self.interval.length),
            );
            let shift = sub(
                rate.shift,
                scale(per_time, sub(after[i].shift, before[i].shift)),
            );
            let turn = sub(
                rate.turn,
                scale(per_time, sub(after[i].turn, before[i].turn)),
            );
            Move { shift, turn }.length(problem.bodies[i].radius)
        };
        (0..now.len()).map(defect).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The conditions of the fourth order that are quadratures, and the one of the third that is not.
    #[test]
    fn the_interpolant_is_of_the_fourth_order() {
        for share in [0.13_f64, 0.5, 0.9, 1.0] {
            let weights = Leg::<2>::weights(share);
            let sum = |value: &dyn Fn(usize) -> f64| {
                (0..STAGES).map(|i| weights[i] * value(i)).sum::<f64>()
            };
            for power in 0..4 {
                let exact = share.powi(power + 1) / f64::from(power + 1);
                assert!((sum(&|i| NODES[i].powi(power)) - exact).abs() < 1e-14);
            }
            let inner = |i: usize| {
                i.checked_sub(1).map_or(0.0, |row| {
                    TABLEAU[row].iter().zip(NODES).map(|(a, c)| a * c).sum()
                })
            };
            assert!((sum(&inner) - share.powi(3) / 6.0).abs() < 1e-14);
        }
    }
}
