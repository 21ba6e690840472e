//! The substeps that take the bodies from one reported time to the next.
//!
//! Their lengths go by their errors, and not by the reported times. Bodies that are clear of contact take
//! [`Leg`]s, which may reach past many of those times. The flow at one is then solved for at the interpolated
//! poses, and its velocities are a check on the leg. In contact the substeps are [Heun's](heun), and end there.

use super::advance::Interval;
use super::bodies::Bodies;
use super::checkpoint::Stride;
use super::contact::{NEAR, SLACK};
use super::dormand_prince::Leg;
use super::heun::{self, rates_of};
use super::inputs::Inputs;
use super::moving::Rates;
use super::resting::wall_speed;
use super::step_size::{first_substep, time_in_the_clear};
use crate::problem::prepared::Prepared;
use crate::{Error, Flow, State};
use multimesh_geometry::vector::norm;

/// A body is jammed if one step takes this many substeps. It keeps a run from hanging.
const MOST_SUBSTEPS: usize = 100_000;

/// With an accuracy, the substeps may have this share of it. The solves have [another](super::bodies).
const OF_ACCURACY: f64 = 0.3;

/// With none, they may have this share of the estimated error of the flow, within these bounds. That
/// estimate is several times the error. Much less would have them follow the ripple that moving cuts make.
const OF_ESTIMATE: f64 = 0.01;
const TOLERANCES: [f64; 2] = [1e-7, 1e-3];

/// In contact the paths then depend on the least gap by about this share, so no more is asked.
const IN_CONTACT: f64 = 0.04;

/// Bodies that mostly turn have gone this share of their walls' way.
pub(super) const OF_WALL: f64 = 0.25;

/// An error is measured against a way of at least this many radii. Otherwise no substep could pass a kink.
const LEAST_WAY: f64 = 0.05;

/// The next leg is this share of what the last one's error suggests, within these factors of the last.
const CAUTION: f64 = 0.85;
const FACTORS: [f64; 2] = [0.2, 4.0];

/// A leg turns no body further than this in 3D, as its rotation vector is singular at a full turn.
const MOST_TURN: f64 = 2.0;

/// Two times are the same if they differ by this share of themselves.
const SLIVER: f64 = 1e-14;

/// A gap is expected to close this many times as fast as it does at the start of a leg.
const HASTE: f64 = 1.5;

/// A leg is taken back if a reported flow shows a velocity that would make this many times the error that is
/// allowed. The interpolant's own velocities are some ten times less accurate than the leg.
const MOST_DEFECT: f64 = 100.0;

/// The error that a substep may have, as a share of the way that the bodies go.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerance(pub(super) f64);

impl Tolerance {
    pub(super) fn allows(self, way: f64, radius: f64) -> f64 {
        self.0 * way.max(LEAST_WAY * radius)
    }
}

/// The greatest speed of a free body's centre, and of any free body's wall.
fn speeds<const D: usize>(problem: &Prepared<D>, states: &[State<D>]) -> [f64; 2] {
    let free = problem
        .bodies
        .iter()
        .zip(states)
        .filter(|(body, _)| body.motion.is_free());
    let speeds = free.map(|(body, state)| [wall_speed(state, 0.0), wall_speed(state, body.radius)]);
    speeds.fold([0.0; 2], |most, own| [0, 1].map(|i| most[i].max(own[i])))
}

/// What the error of the paths is measured against, for some time at these rates: the way of the fastest
/// centre, or a share of the fastest wall's if that is more.
pub(super) fn way<const D: usize>(problem: &Prepared<D>, states: &[State<D>], time: f64) -> f64 {
    let [centre, wall] = speeds(problem, states);
    time * centre.max(OF_WALL * wall)
}

/// How much greater the error of a flow is as a share of the way. From rest it may be the most.
pub(super) fn magnification<const D: usize>(problem: &Prepared<D>, states: &[State<D>]) -> f64 {
    match speeds(problem, states) {
        [_, 0.0] => 1.0 / OF_WALL,
        [_, wall] => wall / way(problem, states, 1.0),
    }
}

/// A time at which the flow has been solved for, and from which the bodies can go on.
#[derive(Clone, Debug)]
struct Footing<const D: usize> {
    /// The time, the poses, and how the way here went.
    stride: Stride<D>,
    rates: Rates<D>,
    /// The flow's own estimated error, as a share of the way.
    estimate: f64,
}

#[derive(Debug)]
pub(super) struct Course<const D: usize> {
    /// With no free body they need not be known.
    inputs: Option<Inputs>,
    /// Where the substeps have got to.
    front: Footing<D>,
    /// The flow there, until it is reported or left behind.
    flow: Option<Flow<D>>,
    /// The leg that ends there, and where it started, while there are times in it to report.
    leg: Option<(Leg<D>, Footing<D>)>,
    /// The last time that was reported.
    reported: Footing<D>,
    /// And the next.
    next_time: f64,
    /// Since then, when a contact first changed a path.
    first_contact: Option<f64>,
    /// The body to name if there is a jam: the last one to have had the narrowest gap.
    tightest: usize,
}

/// How far the substeps on the way to one reported time may go.
struct Limits {
    /// That time.
    time: f64,
    /// The last that a leg may reach.
    horizon: f64,
    /// What the last substep in contact suggests for the next.
    safe_length: f64,
}

/// What a substep adds to the paths.
#[derive(Default)]
struct Gone {
    way: f64,
    error: f64,
}

/// The kind and the length of the next substep.
enum Next {
    Clear(f64),
    InContact(f64),
}

impl<const D: usize> Footing<D> {
    fn new(bodies: &Bodies<D>, flow: &Flow<D>, before: &Stride<D>) -> Result<Self, Error> {
        let poses = flow.states.iter().map(|state| state.pose).collect();
        Ok(Self {
            stride: Stride {
                start: flow.time(),
                poses,
                ..before.clone()
            },
            rates: rates_of(bodies, flow),
            estimate: if bodies.any_is_free() {
                flow.estimate()?.error * magnification(bodies.problem(), &flow.states)
            } else {
                0.0
            },
        })
    }

    fn tolerance(&self, problem: &Prepared<D>) -> Tolerance {
        Tolerance(match problem.accuracy {
            Some(accuracy) => OF_ACCURACY * accuracy.max(self.estimate),
            None => (OF_ESTIMATE * self.estimate).clamp(TOLERANCES[0], TOLERANCES[1]),
        })
    }
}

impl<const D: usize> Course<D> {
    /// The course from a flow that is reported. `stride` is that of its checkpoint.
    pub(super) fn new(
        bodies: &mut Bodies<D>,
        flow: &mut Flow<D>,
        stride: Option<&Stride<D>>,
        inputs: Option<Inputs>,
    ) -> Result<Self, Error> {
        let fresh = Stride::new(flow.time(), f64::INFINITY, []);
        let stride = stride.unwrap_or(&fresh);
        let reported = Footing::new(bodies, flow, stride)?;
        let mut front = reported.clone();
        if stride.start < flow.time() {
            bodies.solver.poses = stride.poses.clone();
            let earlier = bodies.solve(stride.start)?;
            front = Footing::new(bodies, &earlier, stride)?;
        }
        flow.path_error = stride.share_of_error(bodies.problem());
        Ok(Self {
            inputs,
            front,
            flow: None,
            leg: None,
            reported,
            next_time: flow.time(),
            first_contact: None,
            tightest: 0,
        })
    }

    /// The states at the last time that was reported, and the stride that goes on from there.
    pub(super) fn checkpoint(&self) -> (&[State<D>], &Stride<D>) {
        let from = self.leg.as_ref().map_or(&self.front, |(_, start)| start);
        (&self.reported.rates.states, &from.stride)
    }

    /// The flow at a time, which is later than the last. No substep goes past `horizon`.
    pub(super) fn to(
        &mut self,
        bodies: &mut Bodies<D>,
        time: f64,
        horizon: f64,
    ) -> Result<Flow<D>, Error> {
        self.next_time = time;
        let pushes = !self.reported.rates.pushing.is_empty();
        self.first_contact = pushes.then_some(self.reported.stride.start);
        let mut limits = Limits {
            time,
            horizon,
            safe_length: f64::INFINITY,
        };
        for _ in 0..MOST_SUBSTEPS {
            let flow = if self.front.stride.start < time {
                self.leg = None;
                match self.substep(bodies, &mut limits) {
                    // What fails later must not cost this time's flow.
                    Err(_) if limits.horizon > time => limits.horizon = time,
                    outcome => outcome?,
                }
                continue;
            } else if let Some(flow) = self.flow.take_if(|_| self.front.stride.start == time) {
                self.leg = None;
                Some(flow)
            } else {
                self.within_leg(bodies, time)?
            };
            let Some(mut flow) = flow else {
                limits.horizon = time;
                continue;
            };
            self.reported = Footing::new(bodies, &flow, self.checkpoint().1)?;
            flow.first_contact = self.first_contact.or(flow.first_contact);
            flow.path_error = self.front.stride.share_of_error(bodies.problem());
            return Ok(flow);
        }
        Err(self.jammed(bodies))
    }

    fn jammed(&self, bodies: &Bodies<D>) -> Error {
        Error::Jammed {
            name: bodies.problem().bodies[self.tightest].name.clone(),
            time: self.front.stride.start,
        }
    }

    /// The flow at the interpolated poses. If it belies the leg, the course goes back instead.
    fn within_leg(&mut self, bodies: &mut Bodies<D>, time: f64) -> Result<Option<Flow<D>>, Error> {
        let (leg, start) = self
            .leg
            .as_ref()
            .expect("only a leg passes a reported time");
        bodies.solver.poses = leg.poses_at(bodies.problem(), time);
        bodies.solver.left = start.rates.states.iter().map(|state| state.left).collect();
        let (flow, problem) = (bodies.solve(time)?, bodies.problem());
        let last = if start.stride.start > self.reported.stride.start {
            start
        } else {
            &self.reported
        };
        let noise = Tolerance(start.tolerance(problem).0.max(OF_ESTIMATE * start.estimate));
        let allowed =
            |body: usize| MOST_DEFECT * noise.allows(leg.way, problem.bodies[body].radius);
        let mut defects = leg.defects(problem, &flow).into_iter().enumerate();
        if defects.all(|(body, defect)| defect * leg.interval.length <= allowed(body)) {
            return Ok(Some(flow));
        }
        (self.front, self.flow, self.leg) = (last.clone(), None, None);
        Ok(None)
    }

    /// Moves the front on.
    fn substep(&mut self, bodies: &mut Bodies<D>, limits: &mut Limits) -> Result<(), Error> {
        let (start, problem) = (self.front.clone(), bodies.solver.problem.clone());
        let (now, mut proposed) = (start.stride.start, start.stride.length);
        bodies.solver.left = start.rates.states.iter().map(|state| state.left).collect();
        self.flow = None;
        let Some(inputs) = self.inputs.as_ref().filter(|_| bodies.any_is_free()) else {
            return self.in_contact(
                bodies,
                Interval {
                    start: now,
                    length: limits.time - now,
                },
                limits.time,
                limits,
            );
        };
        let (jump, tolerance) = (inputs.next_jump(now), start.tolerance(&problem));
        if let Some(jump) = jump.filter(|jump| jump.before - now <= SLIVER * jump.after) {
            bodies.solver.poses = start.stride.poses;
            return self.arrive(bodies, jump.after.min(limits.time), None, Gone::default());
        }
        let [time, horizon] =
            [limits.time, limits.horizon].map(|end| jump.map_or(end, |jump| end.min(jump.before)));
        bodies.ask_for_share(1.0 / magnification(&problem, &start.rates.states));
        for _ in 0..heun::MOST_HALVINGS {
            let next = self.next(bodies, time, horizon, proposed)?;
            let (Next::Clear(longest) | Next::InContact(longest)) = next;
            let is_in_contact = matches!(next, Next::InContact(_));
            let mut interval = Interval {
                start: now,
                length: if is_in_contact {
                    longest.min(limits.safe_length)
                } else {
                    longest
                },
            };
            interval.length = self.inputs.as_ref().map_or(interval.length, |inputs| {
                inputs.seen_part(interval, tolerance.0)
            });
            let is_at = |end: &f64| (interval.end() - end).abs() <= SLIVER * end;
            let end = [time, horizon]
                .into_iter()
                .find(is_at)
                .unwrap_or(interval.end());
            if is_in_contact {
                return self.in_contact(bodies, interval, end, limits);
            }
            let Some((leg, flow)) =
                Leg::new(bodies, &start.rates.states, (interval, end), tolerance)?
            else {
                proposed = 0.5 * interval.length;
                continue;
            };
            let factor = (CAUTION * leg.excess.powf(-0.25)).clamp(FACTORS[0], FACTORS[1]);
            // A leg that something else cut short says nothing against a longer one.
            proposed =
                (factor * interval.length).max(if factor == FACTORS[1] { proposed } else { 0.0 });
            if leg.excess <= 1.0 {
                self.arrive(
                    bodies,
                    end,
                    Some(flow),
                    Gone {
                        way: leg.way,
                        error: leg.error,
                    },
                )?;
                (self.front.stride.length, self.leg) = (proposed, Some((leg, start)));
                return Ok(());
            }
        }
        Err(self.jammed(bodies))
    }

    /// Chooses the next substep by the gaps. A leg is no longer than `proposed`, and ends by `horizon`. One that
    /// may end in contact, or with a body leaving, ends by `time`.
    fn next(
        &mut self,
        bodies: &mut Bodies<D>,
        time: f64,
        horizon: f64,
        proposed: f64,
    ) -> Result<Next, Error> {
        let (states, now) = (&self.front.rates.states, self.front.stride.start);
        let until = |length: f64| Interval { start: now, length };
        let spins = bodies
            .problem()
            .bodies
            .iter()
            .zip(states)
            .filter(|(body, _)| D == 3 && body.motion.rotation.free);
        let turning = spins
            .map(|(_, state)| MOST_TURN / norm(state.spin))
            .fold(proposed, f64::min);
        // The last legs are made equal, so that none is a sliver.
        let length = (horizon - now) / ((horizon - now) / turning).ceil().max(1.0);
        let clear = time_in_the_clear(bodies, states);
        if clear >= length {
            return Ok(Next::Clear(length));
        }
        let substep = first_substep(bodies, states, until(length))?;
        if let Some(contact) = substep
            .contacts
            .iter()
            .min_by(|a, b| a.gap.total_cmp(&b.gap))
        {
            self.tightest = contact.touch.bodies[0];
        }
        let (mut length, mut is_in_contact, mut may_leave) = (substep.length, false, false);
        for contact in substep.contacts.iter().filter(|contact| contact.gap > 0.0) {
            let least = contact.least * if contact.is_exit { NEAR } else { 1.0 + SLACK };
            let room =
                (contact.gap - least) / (HASTE * contact.touch.closing_speed(states).max(0.0));
            if contact.is_exit {
                may_leave |= room < substep.length && !contact.is_closed();
            } else if contact.is_closed() || (contact.is_near() && room < substep.length) {
                is_in_contact = true;
            } else {
                length = length.min(room);
            }
        }
        Ok(match (is_in_contact, may_leave) {
            (true, _) => Next::InContact(first_substep(bodies, states, until(time - now))?.length),
            (false, true) => {
                Next::Clear(length.min(first_substep(bodies, states, until(time - now))?.length))
            }
            (false, false) => Next::Clear(length.max(clear)),
        })
    }

    /// Takes Heun's substep over an interval that ends at `end`, or over its first part.
    fn in_contact(
        &mut self,
        bodies: &mut Bodies<D>,
        interval: Interval,
        end: f64,
        limits: &mut Limits,
    ) -> Result<(), Error> {
        let tolerance = match bodies.problem().accuracy {
            Some(_) => self.front.tolerance(bodies.problem()),
            None => Tolerance(IN_CONTACT),
        };
        let end_of = |part: Interval| {
            if part.length >= interval.length {
                end
            } else {
                part.end()
            }
        };
        let Some(taken) =
            heun::take_or_halve(bodies, &self.front.rates, interval, end_of, tolerance)?
        else {
            return Err(self.jammed(bodies));
        };
        // The distance goes as τ². This aims at half of what is allowed.
        limits.safe_length = taken.interval.length / (2.0 * taken.excess).sqrt();
        self.first_contact = self.first_contact.or(taken.stopped);
        self.arrive(
            bodies,
            end_of(taken.interval),
            taken.flow,
            Gone {
                way: taken.way,
                error: taken.error,
            },
        )
    }

    /// Makes the solver's poses at a time the front. The flow there may be known.
    fn arrive(
        &mut self,
        bodies: &mut Bodies<D>,
        time: f64,
        flow: Option<Flow<D>>,
        Gone { way, error }: Gone,
    ) -> Result<(), Error> {
        let any_left = bodies.take_out_leavers(time, time == self.next_time)?;
        let flow = match flow.filter(|_| !any_left) {
            Some(flow) => flow,
            None => bodies.solve(time)?,
        };
        let mut front = Footing::new(bodies, &flow, &self.front.stride)?;
        front.stride.travelled += way;
        front.stride.error += error + 0.5 * way * (self.front.estimate + front.estimate);
        self.first_contact = self.first_contact.or(flow.first_contact);
        (self.front, self.flow) = (front, Some(flow));
        Ok(())
    }
}
