//! One time step, in as many parts as the gaps of the free bodies call for.

use std::collections::BTreeMap;
use std::time::Instant;

use multimesh_geometry::vector::{add, norm, scale};
use multimesh_geometry::{Bounds, BoxTree};
use multimesh_overlay::Layer;

use super::advance::{advance, take_mean_of_prescribed};
use super::contact::{self, Contact, restrain};
use crate::{Error, Flow, Pose, Simulation, State};

/// A gap may close by this share of itself in one part of a step.
const CLOSING: f64 = 0.5;

/// No point of a free body's wall moves further in one part than this share of its radius, which
/// bounds how far to look for contacts, and keeps their straight-line prediction sound.
const STRIDE: f64 = 1.0;

/// A body is jammed if a part of a step has to be halved this often, or a step needs so many parts.
const MOST_HALVINGS: usize = 16;
const MOST_PARTS: usize = 10_000;

/// Bodies that have come too close along their curved paths are pushed apart this often at most.
const MOST_PUSHES: usize = 8;

/// A gap within this share of the one that it is kept at counts as being there.
const SLACK: f64 = 0.01;

/// For each pair of bodies that are near, the gap that they must keep.
type Floors = BTreeMap<[usize; 2], f64>;

impl<const D: usize> Simulation<D> {
    /// Moves the bodies, whose states at `time` are given, on to `end`, and solves there.
    pub(super) fn step(
        &mut self,
        mut states: Vec<State<D>>,
        mut time: f64,
        end: f64,
    ) -> Result<Flow<D>, Error> {
        let mut nearest = 0;
        for _ in 0..MOST_PARTS {
            let (mut length, contacts) = self.longest_part(&states, time, end - time)?;
            nearest = contacts
                .iter()
                .min_by(|a, b| a.gap.total_cmp(&b.gap))
                .map_or(nearest, |contact| contact.bodies[0]);
            let mut halvings = 0;
            while !self.try_part(&states, (time, length))? {
                (length, halvings) = (0.5 * length, halvings + 1);
                if halvings > MOST_HALVINGS {
                    return Err(self.jammed(nearest, time));
                }
            }
            time = if length >= end - time {
                end
            } else {
                time + length
            };
            self.take_out_leavers(time)?;
            let flow = self.solve(time)?;
            if time == end {
                return Ok(flow);
            }
            states = flow.states;
        }
        Err(self.jammed(nearest, time))
    }

    /// The length of the next part, and the contacts that can matter in it.
    fn longest_part(
        &mut self,
        states: &[State<D>],
        time: f64,
        left: f64,
    ) -> Result<(f64, Vec<Contact<D>>), Error> {
        let bodies = &self.solver.problem.bodies;
        let speed = |i: usize| {
            if states[i].left.is_some() {
                0.0
            } else {
                norm(states[i].velocity) + norm(states[i].spin) * bodies[i].radius
            }
        };
        let speeds: Vec<_> = (0..bodies.len()).map(speed).collect();
        let swept = |i: usize| {
            let margin =
                2.0 * (left * norm(states[i].velocity) + self.least_gaps[i].unwrap_or(0.0));
            Bounds::around(&[states[i].centre]).grown(bodies[i].radius + margin)
        };
        // For each free body, the greatest speed of a wall that can come near it, its own included.
        let (tree, mut fastest, mut length) =
            (BoxTree::new(bodies.len(), swept), speeds.clone(), left);
        for i in (0..bodies.len()).filter(|&i| self.least_gaps[i].is_some()) {
            tree.for_each_meeting(&swept(i), |other| {
                if bodies[other].radius > 0.0 {
                    fastest[i] = fastest[i].max(speeds[other]);
                }
            });
            length = length.min(STRIDE * bodies[i].radius / fastest[i]);
        }
        let poses: Vec<_> = states.iter().map(|state| state.pose).collect();
        let contacts = self.contacts(&poses, time, |i| {
            length * (speeds[i] + fastest[i]) / CLOSING
        })?;
        for contact in contacts
            .iter()
            .filter(|contact| contact.gap > 2.0 * contact.least)
        {
            length = length.min(CLOSING * contact.gap / contact.closing(states).max(0.0));
        }
        // Equal parts, so that the last is not a sliver.
        Ok((left / (left / length).ceil(), contacts))
    }

    /// Moves the bodies by Heun's method, unless that would make walls cross.
    fn try_part(&mut self, states: &[State<D>], (time, length): (f64, f64)) -> Result<bool, Error> {
        let Some(predicted) = self.moved(states.to_vec(), (time, length))? else {
            return Ok(false);
        };
        self.solver.poses = predicted;
        if self.least_gaps.iter().all(Option::is_none) {
            return Ok(true);
        }
        let ahead = self.solve(time + length)?.states;
        let mean = |(now, ahead): (&State<D>, State<D>)| State {
            velocity: scale(0.5, add(now.velocity, ahead.velocity)),
            spin: scale(0.5, add(now.spin, ahead.spin)),
            ..*now
        };
        let corrected = self.moved(states.iter().zip(ahead).map(mean).collect(), (time, length))?;
        Ok(corrected.map(|poses| self.solver.poses = poses).is_some())
    }

    /// The poses after moving on from these states as far as the contacts allow, if the gaps can be
    /// kept.
    fn moved(
        &mut self,
        mut states: Vec<State<D>>,
        (time, length): (f64, f64),
    ) -> Result<Option<Vec<Pose<D>>>, Error> {
        let problem = self.solver.problem.clone();
        for (state, body) in states.iter_mut().zip(&problem.bodies) {
            take_mean_of_prescribed(state, &body.motion, (time, length));
        }
        // The length was chosen for the rates at its start, and a body may have been at rest then.
        let (longest, contacts) = self.longest_part(&states, time, length)?;
        if longest < 0.5 * length {
            return Ok(None);
        }
        let mut floors = Floors::new();
        for contact in contacts.iter().filter(|contact| !contact.open) {
            let floor = floors.entry(contact.bodies).or_insert(contact.least);
            *floor = floor.min(contact.gap);
        }
        restrain(&problem, &contacts, &mut states, |contact| {
            (contact.gap - contact.least).max(0.0) / length
        });
        let pose = |i: usize| match states[i].left {
            Some(_) => states[i].pose,
            None => advance(
                states[i].pose,
                &problem.bodies[i].motion,
                &states[i],
                (time, length),
            ),
        };
        let mut poses: Vec<_> = (0..states.len()).map(pose).collect();
        let floor = |contact: &Contact<D>| {
            floors
                .get(&contact.bodies)
                .copied()
                .unwrap_or(contact.least)
        };
        for _ in 0..MOST_PUSHES {
            let contacts = self.contacts(&poses, time + length, |_| 0.0)?;
            // So close, the walls may have crossed, and the way out is not known.
            if contacts
                .iter()
                .any(|contact| contact.gap <= 0.1 * floor(contact))
            {
                return Ok(None);
            }
            if contacts.iter().all(|contact| {
                contact.open || contact.gap >= floor(contact).min((1.0 - SLACK) * contact.least)
            }) {
                return Ok(Some(poses));
            }
            let at_rest = |i: usize| State {
                centre: add(problem.bodies[i].centre, poses[i].translation),
                velocity: [0.0; D],
                spin: [0.0; 3],
                ..states[i]
            };
            let mut pushes: Vec<_> = (0..poses.len()).map(at_rest).collect();
            restrain(&problem, &contacts, &mut pushes, |contact| {
                contact.gap - contact.least.min((1.0 + SLACK) * floor(contact))
            });
            poses
                .iter_mut()
                .zip(pushes)
                .for_each(|(pose, push)| *pose = pose.moved(push.velocity, push.spin));
        }
        Ok(None)
    }

    fn take_out_leavers(&mut self, time: f64) -> Result<(), Error> {
        for contact in self.contacts(&self.solver.poses.clone(), time, |_| 0.0)? {
            // A rotor on a fixed axle stays, however near its blades come.
            let drive = &self.solver.problem.bodies[contact.bodies[0]]
                .motion
                .translation;
            let travels = drive.free || drive.value.at(time) != [0.0; D];
            if travels && contact.open && contact.gap <= 2.0 * contact.least {
                (
                    self.solver.left[contact.bodies[0]],
                    self.least_gaps[contact.bodies[0]],
                ) = (Some(time), None);
            }
        }
        Ok(())
    }

    /// Takes out of a flow's reported velocities what the contacts that are closed would stop.
    pub(super) fn rest_on_contacts(&self, flow: &mut Flow<D>) {
        let reach = |i: usize| (1.0 + SLACK) * self.least_gaps[i].unwrap_or(0.0);
        let contacts = contact::find(
            &self.solver.problem,
            flow.overlay().layers(),
            flow.time(),
            &self.least_gaps,
            reach,
        );
        let allowed = |contact: &Contact<D>| {
            if contact.gap <= (1.0 + SLACK) * contact.least {
                0.0
            } else {
                f64::INFINITY
            }
        };
        restrain(&self.solver.problem, &contacts, &mut flow.states, allowed);
    }

    /// The contacts at some poses, within twice the least gap plus `further`.
    fn contacts(
        &mut self,
        poses: &[Pose<D>],
        time: f64,
        further: impl Fn(usize) -> f64 + Sync,
    ) -> Result<Vec<Contact<D>>, Error> {
        if self.least_gaps.iter().all(Option::is_none) {
            return Ok(Vec::new());
        }
        let start = Instant::now();
        let layers: Vec<Layer<D>> = self.solver.layers_at(poses)?;
        let reach = |i: usize| 2.0 * self.least_gaps[i].unwrap_or(0.0) + further(i);
        let contacts = contact::find(&self.solver.problem, &layers, time, &self.least_gaps, reach);
        self.seconds.geometry += start.elapsed().as_secs_f64();
        Ok(contacts)
    }

    fn jammed(&self, body: usize, time: f64) -> Error {
        Error::Jammed {
            name: self.solver.problem.bodies[body].name.clone(),
            time,
        }
    }
}
