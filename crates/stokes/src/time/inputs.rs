//! The given forces and velocities as functions of time.
//!
//! They cost no solve, so they are sampled finely over the whole run. A substep then ends where one of them
//! jumps, as a stroke does that reverses, and is short enough that its few stages see what they do.

use multimesh_form::Function;
use multimesh_geometry::vector::sub;
use multimesh_mesh::FacetId;

use super::advance::Interval;
use super::dormand_prince::NODES;
use crate::Timed;
use crate::problem::condition::Kind;
use crate::problem::prepared::Prepared;

/// A run has two samples for each reported step, within these bounds.
const SAMPLES: [usize; 2] = [2000, 20_000];

/// The stages see an input if the lines between them miss it by no more than this share of its range.
const SEEN: f64 = 0.25;

/// A substep with fewer samples than this is left to the control of its error.
const FEWEST: usize = 8;

/// A change by this share of an input's size, from one floating-point time to the next, is a jump.
const JUMP: f64 = 1e-7;

/// A function of position is watched at so many points.
const POINTS: usize = 5;

/// Some values of one input. Where it cannot be evaluated there are none, and the solve will say why.
type Input<'a> = Box<dyn Fn(f64) -> Vec<f64> + 'a>;

/// What the inputs that change do over a run.
#[derive(Debug)]
pub(super) struct Inputs {
    times: Vec<f64>,
    /// Each value of each at those times, over the size of its input.
    histories: Vec<Vec<f64>>,
    /// In the order of time.
    jumps: Vec<Jump>,
}

/// The last time before a jump, and the first after it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jump {
    pub(super) before: f64,
    pub(super) after: f64,
}

impl Inputs {
    pub(super) fn new<const D: usize>(problem: &Prepared<D>, end: f64, steps: usize) -> Self {
        let count = (2 * steps).clamp(SAMPLES[0], SAMPLES[1]);
        // They are uneven, so that no period is in step with them.
        let shares = (0..=count).map(|i| i as f64 / count as f64);
        let times: Vec<_> = shares
            .map(|share| end * (share + 0.1 * share * (1.0 - share)))
            .collect();
        let (mut histories, mut jumps) = (Vec::new(), Vec::new());
        for input in all_of(problem) {
            let samples: Vec<_> = times.iter().map(|&time| input(time)).collect();
            if samples.iter().all(|sample| *sample == samples[0]) {
                continue;
            }
            let size = samples
                .iter()
                .flatten()
                .fold(f64::MIN_POSITIVE, |most, x| x.abs().max(most));
            let changes: Vec<_> = samples
                .windows(2)
                .map(|pair| distance(&pair[0], &pair[1]))
                .collect();
            for (i, &change) in changes.iter().enumerate() {
                let neighbours = [i.wrapping_sub(1), i + 1]
                    .into_iter()
                    .filter_map(|j| changes.get(j));
                if change > JUMP * size
                    && change > 2.0 * neighbours.copied().fold(f64::MAX, f64::min)
                {
                    jumps.extend(jump_between(&input, times[i], times[i + 1], JUMP * size));
                }
            }
            let history = |entry: usize| {
                samples
                    .iter()
                    .map(|sample| sample.get(entry).map_or(0.0, |x| x / size))
                    .collect()
            };
            histories.extend((0..samples.iter().map(Vec::len).max().unwrap_or(0)).map(history));
        }
        jumps.sort_by(|a: &Jump, b| a.before.total_cmp(&b.before));
        Self {
            times,
            histories,
            jumps,
        }
    }

    /// The first jump that is not over at a time.
    pub(super) fn next_jump(&self, time: f64) -> Option<Jump> {
        self.jumps.iter().copied().find(|jump| jump.after > time)
    }

    /// The length of the first half, or quarter and so on, of an interval in which the stages miss no more of
    /// any input than this share of its size.
    pub(super) fn seen_part(&self, mut interval: Interval, tolerance: f64) -> f64 {
        loop {
            let [first, last] = [interval.start, interval.end()]
                .map(|end| self.times.partition_point(|&time| time < end));
            let stages = NODES
                .map(|node| (node * (last.max(first + 2) - first - 2) as f64).round() as usize);
            if last < first + FEWEST
                || self
                    .histories
                    .iter()
                    .all(|history| is_seen(&history[first + 1..last], &stages, tolerance))
            {
                return interval.length;
            }
            interval.length *= 0.5;
        }
    }
}

/// Whether the lines between some of the values come near all of them.
fn is_seen(values: &[f64], stages: &[usize], tolerance: f64) -> bool {
    let [least, most] = values
        .iter()
        .fold([f64::MAX, f64::MIN], |[least, most], &x| {
            [least.min(x), most.max(x)]
        });
    let allowed = tolerance.max(SEEN * (most - least));
    stages.windows(2).all(|ends| {
        let slope = (values[ends[1]] - values[ends[0]]) / (ends[1] - ends[0]).max(1) as f64;
        (ends[0]..ends[1])
            .all(|i| (values[ends[0]] + slope * (i - ends[0]) as f64 - values[i]).abs() <= allowed)
    })
}

/// Bisects towards the greater change, for as long as there is more than `least`.
fn jump_between(input: &Input, mut before: f64, mut after: f64, least: f64) -> Option<Jump> {
    let (mut first, mut last, rounding) = (input(before), input(after), 2.0 * f64::EPSILON * after);
    while distance(&first, &last) > least {
        if after - before <= rounding {
            // At the jump itself, as in sign(0), the input may have a third value.
            return Some(Jump {
                before: before - 2.0 * rounding,
                after: after + 2.0 * rounding,
            });
        }
        let time = 0.5 * (before + after);
        let middle = input(time);
        match distance(&first, &middle) > distance(&middle, &last) {
            true => (after, last) = (time, middle),
            false => (before, first) = (time, middle),
        }
    }
    None
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter()
        .zip(b)
        .fold(0.0, |most, (a, b)| (a - b).abs().max(most))
}

fn all_of<const D: usize>(problem: &Prepared<D>) -> Vec<Input<'_>> {
    fn at<const D: usize>(given: &Timed<Function>, points: Vec<[f64; D]>) -> Input<'_> {
        Box::new(move |time| given.at(time).at(&points).unwrap_or_default())
    }
    let mut inputs: Vec<Input> = Vec::new();
    if let Some(gradient) = &problem.pressure_gradient {
        inputs.push(Box::new(|time| gradient.at(time).to_vec()));
    }
    for body in &problem.bodies {
        inputs.push(Box::new(|time| {
            body.motion.translation.value.at(time).to_vec()
        }));
        inputs.push(Box::new(|time| {
            body.motion.rotation.value.at(time).to_vec()
        }));
        let (mesh, placement) = (body.layer.mesh(), body.placement(&body.start));
        for (index, condition) in body.conditions.iter().enumerate() {
            let (given, is_own) = match &condition.kind {
                Kind::Velocity(given)
                | Kind::Open {
                    pressure: Some(given),
                } => (given, false),
                Kind::Wall { swim: Some(given) } => (given, true),
                Kind::Wall { swim: None }
                | Kind::Open { pressure: None }
                | Kind::Slip { .. }
                | Kind::Periodic => continue,
            };
            let facets =
                (0..mesh.facet_count()).filter(|&facet| body.governing[facet] == Some(index));
            let middles =
                spread(facets.collect()).map(|facet| mesh.facet(FacetId(facet)).centroid());
            inputs.push(at(
                given,
                middles
                    .map(|x| {
                        if is_own {
                            sub(x, body.centre)
                        } else {
                            placement.apply(x)
                        }
                    })
                    .collect(),
            ));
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
        inputs.push(at(given, middles.collect()));
    }
    inputs
}

/// A few of some items, from all over their list.
fn spread<T: Copy>(items: Vec<T>) -> impl Iterator<Item = T> {
    let count = items.len().min(POINTS);
    (0..count).map(move |i| items[(3 * i + 1) * items.len() / (3 * count)])
}
