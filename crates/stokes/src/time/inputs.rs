//! The given forces and velocities as functions of time.
//!
//! They cost no solve, so they are sampled finely. A substep then ends where one of them jumps, as a stroke
//! does that reverses, and is short enough that its few stages see what they do.

use multimesh_form::Function;
use multimesh_geometry::vector::sub;

use super::advance::Interval;
use super::dormand_prince::{NODES, WEIGHTS};
use crate::Timed;
use crate::problem::condition::Kind;
use crate::problem::prepared::Prepared;

/// The samples in a substep.
const SAMPLES: usize = 48;

/// The stages see an input if they find its mean to within this share of its greatest value.
const SEEN: f64 = 0.02;

/// A change by this share, from one floating-point time to the next, is a jump.
const JUMP: f64 = 1e-7;

/// A substep is halved no more often than this for the sake of an input.
const MOST_HALVINGS: usize = 30;

/// A function of position is watched at so many points.
const POINTS: usize = 5;

/// Some numbers that follow all the inputs.
pub(super) struct Inputs<'a, const D: usize> {
    problem: &'a Prepared<D>,
    fields: Vec<(&'a Timed<Function>, Vec<[f64; D]>)>,
}

/// The last time before a jump, and the first after it.
#[derive(Clone, Copy)]
pub(super) struct Jump {
    pub(super) before: f64,
    pub(super) after: f64,
}

impl<'a, const D: usize> Inputs<'a, D> {
    pub(super) fn new(problem: &'a Prepared<D>) -> Self {
        let mut fields = Vec::new();
        for body in &problem.bodies {
            let (mesh, placement) = (body.layer.mesh(), body.placement(&body.start));
            for (index, condition) in body.conditions.iter().enumerate() {
                let (given, is_own) = match &condition.kind {
                    Kind::Velocity(given)
                    | Kind::Open {
                        pressure: Some(given),
                    } => (given, false),
                    Kind::Wall { swim: Some(given) } => (given, true),
                    Kind::Wall { swim: None } | Kind::Open { pressure: None } => continue,
                };
                let facets =
                    (0..mesh.facet_count()).filter(|&facet| body.governing[facet] == Some(index));
                let middles = spread(facets.collect())
                    .map(|facet| mesh.facet(multimesh_mesh::FacetId(facet)).centroid());
                let place = |x| {
                    if is_own {
                        sub(x, body.centre)
                    } else {
                        placement.apply(x)
                    }
                };
                fields.push((given, middles.map(place).collect()));
            }
        }
        for given in [&problem.force, &problem.wall_velocity]
            .into_iter()
            .flatten()
        {
            let middles = spread(problem.bodies.iter().collect()).flat_map(|body| {
                let (mesh, placement) = (body.layer.mesh(), body.placement(&body.start));
                spread(mesh.cells().collect())
                    .map(move |cell| placement.apply(mesh.cell(cell).centroid()))
            });
            fields.push((given, middles.collect()));
        }
        Self { problem, fields }
    }

    /// For each input, its values. One that cannot be evaluated has none, and the solve will say why.
    fn at(&self, time: f64) -> Vec<Vec<f64>> {
        let of_fields = self
            .fields
            .iter()
            .map(|(given, points)| given.at(time).at(points).unwrap_or_default());
        let of_motions = self.problem.bodies[1..].iter().flat_map(|body| {
            [
                body.motion.translation.value.at(time).to_vec(),
                body.motion.rotation.value.at(time).to_vec(),
            ]
        });
        of_fields.chain(of_motions).collect()
    }

    /// The length of the first part of an interval that a substep may take, and the jump at which that ends.
    pub(super) fn smooth_part(&self, mut interval: Interval) -> (f64, Option<Jump>) {
        let mut ending = None;
        for _ in 0..MOST_HALVINGS {
            let times: Vec<_> = (0..=SAMPLES).map(|i| interval.at(uneven(i))).collect();
            let samples: Vec<_> = times.iter().map(|&time| self.at(time)).collect();
            if samples.iter().all(|sample| *sample == samples[0]) {
                break;
            }
            let sizes = sizes(&samples);
            let pairs = times.windows(2).zip(samples.windows(2));
            let changes: Vec<_> = pairs
                .map(|(_, pair)| distance(&pair[0], &pair[1], &sizes))
                .collect();
            if let Some(jump) = self.first_jump(&times, &changes, &sizes) {
                (interval.length, ending) = (jump.before - interval.start, Some(jump));
                // Rounding must not take its end across.
                while interval.end() > jump.before {
                    interval.length = interval.length.next_down();
                }
            } else if self.is_seen(interval, &times, &samples, &sizes) {
                break;
            } else {
                (interval.length, ending) = (0.5 * interval.length, None);
            }
        }
        (interval.length, ending)
    }

    /// Looks between the samples that differ far more than their neighbours do, by bisection.
    fn first_jump(&self, times: &[f64], changes: &[f64], sizes: &[f64]) -> Option<Jump> {
        let stands_out = |&i: &usize| {
            let neighbours = [i.checked_sub(1), Some(i + 1)]
                .into_iter()
                .flatten()
                .filter_map(|j| changes.get(j));
            changes[i] > JUMP && changes[i] > 2.0 * neighbours.copied().fold(f64::MAX, f64::min)
        };
        (0..changes.len()).filter(stands_out).find_map(|i| {
            let (mut before, mut after) = (times[i], times[i + 1]);
            let (mut first, mut last) = (self.at(before), self.at(after));
            while distance(&first, &last, sizes) > JUMP {
                let time = 0.5 * (before + after);
                if after - before <= 2.0 * f64::EPSILON * times[i + 1].abs() {
                    return Some(Jump { before, after });
                }
                let middle = self.at(time);
                match distance(&first, &middle, sizes) > distance(&middle, &last, sizes) {
                    true => (after, last) = (time, middle),
                    false => (before, first) = (time, middle),
                }
            }
            None
        })
    }

    fn is_seen(
        &self,
        interval: Interval,
        times: &[f64],
        samples: &[Vec<Vec<f64>>],
        sizes: &[f64],
    ) -> bool {
        let width = |i: usize| {
            0.5 * (times[(i + 1).min(SAMPLES)] - times[i.saturating_sub(1)]) / interval.length
        };
        let fine = mean((0..=SAMPLES).map(|i| (width(i), samples[i].clone())));
        let coarse = mean(
            NODES
                .iter()
                .zip(WEIGHTS)
                .map(|(&node, weight)| (weight, self.at(interval.at(node)))),
        );
        distance(&fine, &coarse, sizes) <= SEEN
    }
}

/// Sample `i`'s share of the interval. No period is in step with these.
fn uneven(i: usize) -> f64 {
    let share = i as f64 / SAMPLES as f64;
    share + 0.1 * share * (1.0 - share)
}

/// A few of some items, from all over their list.
fn spread<T: Copy>(items: Vec<T>) -> impl Iterator<Item = T> {
    let count = items.len().min(POINTS);
    (0..count).map(move |i| items[(3 * i + 1) * items.len() / (3 * count)])
}

/// The greatest magnitude of each input.
fn sizes(samples: &[Vec<Vec<f64>>]) -> Vec<f64> {
    let size = |input: usize| {
        samples
            .iter()
            .flat_map(|sample| &sample[input])
            .fold(f64::MIN_POSITIVE, |most, x| x.abs().max(most))
    };
    (0..samples[0].len()).map(size).collect()
}

/// The greatest difference in any input, as a share of its size.
fn distance(a: &[Vec<f64>], b: &[Vec<f64>], sizes: &[f64]) -> f64 {
    let inputs = a.iter().zip(b).zip(sizes);
    let shares =
        inputs.flat_map(|((a, b), size)| a.iter().zip(b).map(move |(a, b)| (a - b).abs() / size));
    shares.fold(0.0, f64::max)
}

fn mean(terms: impl Iterator<Item = (f64, Vec<Vec<f64>>)>) -> Vec<Vec<f64>> {
    let mut sums: Vec<Vec<f64>> = Vec::new();
    for (weight, sample) in terms {
        sums.resize(sample.len(), Vec::new());
        for (sum, values) in sums.iter_mut().zip(sample) {
            sum.resize(sum.len().max(values.len()), 0.0);
            sum.iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += weight * value);
        }
    }
    sums
}
