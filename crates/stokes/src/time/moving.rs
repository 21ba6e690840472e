//! Moving the bodies at known rates for a time τ, without closing a gap beyond its least.
//!
//! 1. The rates are projected so that each closing speed is at most (gap − least gap)/τ. This stops
//!    a body at a contact that it meets on the way.
//! 2. The bodies advance.
//! 3. That prediction is linear, and paths and walls are curved. So the gaps are found again, and
//!    the poses are projected: bodies that have come too close are pushed apart, and a contact that
//!    pushes and has drifted open is closed again.

use std::collections::BTreeMap;

use multimesh_geometry::vector::{add, dot};

use super::advance::{Interval, advance, take_mean_of_prescribed};
use super::bodies::Bodies;
use super::contact::{Contact, SLACK};
use super::projection::{Limit, project};
use super::step_size::{LEAST_ALLOWED_SHARE, first_substep};
use crate::touch::Touch;
use crate::{Error, Pose, State};

/// A narrow wedge shoots a body out. A move is given up if a projection takes a wall further than this
/// many radii, since no contacts were looked for there.
const LONGEST_WAY: f64 = 3.0;

/// Each push is a step of Newton's method, so bodies that need more than this are wedged.
const MOST_PUSHES: usize = 8;

/// Contacts are closed again in the first pushes only, so that this can never be what fails.
const MOST_PULLS: usize = 3;

/// A contact is the continuation of another if their normals' product is above this: 37°, which
/// two equal balls can roll round each other in one substep.
const SAME_CONTACT: f64 = 0.8;

/// It is looked for this many radii away, since a straight step of one radius leaves a ball by a
/// quarter of that.
const MOST_DRIFT: f64 = 0.3;

/// Gaps have no sign. Below this share of the one that it should keep, a gap may be one between walls
/// that have crossed, and the way out is not known.
const MAY_HAVE_CROSSED: f64 = 0.1;

/// How the bodies move, and the contacts that push on them.
#[derive(Clone, Debug)]
pub(super) struct Rates<const D: usize> {
    pub(super) states: Vec<State<D>>,
    pub(super) pushing: Vec<Touch<D>>,
}

impl<const D: usize> Rates<D> {
    /// How many contacts push on each body.
    pub(super) fn contact_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.states.len()];
        for body in self.pushing.iter().flat_map(|touch| touch.bodies) {
            counts[body] += 1;
        }
        counts
    }
}

pub(super) struct Move<const D: usize> {
    pub(super) poses: Vec<Pose<D>>,
    /// When a contact first stopped a body on the way.
    pub(super) stopped: Option<f64>,
}

/// The gap that each pair of bodies must keep: its least gap, or less if it started closer.
struct Floors(BTreeMap<[usize; 2], f64>);

/// The move over the interval, or `None` if that is too long for the gaps to be kept.
pub(super) fn moved<const D: usize>(
    bodies: &mut Bodies<D>,
    Rates {
        mut states,
        pushing,
    }: Rates<D>,
    interval: Interval,
) -> Result<Option<Move<D>>, Error> {
    for (state, body) in states.iter_mut().zip(&bodies.problem().bodies) {
        take_mean_of_prescribed(state, &body.motion, interval);
    }
    let substep = first_substep(bodies, &states, interval)?;
    if substep.length < LEAST_ALLOWED_SHARE * interval.length {
        return Ok(None);
    }
    let mut contacts = substep.contacts;
    contacts.retain(Contact::holds_back);
    let limit = |contact: &Contact<D>| Limit {
        touch: contact.touch,
        allowed: (contact.gap - contact.least).max(0.0) / interval.length,
    };
    let (limits, before): (Vec<_>, _) = (contacts.iter().map(limit).collect(), states.clone());
    let projection = project(bodies.problem(), &limits, &mut states);
    if goes_too_far(bodies, &states, interval.length) {
        return Ok(None);
    }
    let arrivals = projection.active.iter().map(|&index| {
        let Limit { touch, allowed } = limits[index];
        interval.at((allowed / touch.closing_speed(&before).max(0.0)).min(1.0))
    });
    let stopped = arrivals.reduce(f64::min);

    for (state, body) in states.iter_mut().zip(&bodies.problem().bodies) {
        if state.left.is_none() {
            state.pose = advance(state, &body.motion, interval);
        }
    }
    let poses = corrected(
        bodies,
        states,
        &Floors::new(&contacts),
        &pushing,
        interval.end(),
    )?;
    Ok(poses.map(|poses| Move { poses, stopped }))
}

fn goes_too_far<const D: usize>(bodies: &Bodies<D>, states: &[State<D>], time: f64) -> bool {
    let mut free = (0..states.len()).filter(|&body| bodies.least_gap(body).is_some());
    free.any(|body| {
        let way = time * bodies.approach_speed(body, &states[body]);
        way > LONGEST_WAY * bodies.problem().bodies[body].radius
    })
}

/// The projection of the poses.
fn corrected<const D: usize>(
    bodies: &mut Bodies<D>,
    mut states: Vec<State<D>>,
    floors: &Floors,
    pushing: &[Touch<D>],
    time: f64,
) -> Result<Option<Vec<Pose<D>>>, Error> {
    let mut drifts = vec![0.0; states.len()];
    for body in pushing.iter().map(|touch| touch.bodies[0]) {
        drifts[body] = MOST_DRIFT * bodies.problem().bodies[body].radius;
    }
    for round in 0..MOST_PUSHES {
        let poses: Vec<_> = states.iter().map(|state| state.pose).collect();
        let mut contacts = bodies.contacts(&poses, time, |body| drifts[body])?;
        if contacts
            .iter()
            .any(|contact| contact.gap <= MAY_HAVE_CROSSED * floors.of(contact))
        {
            return Ok(None);
        }
        contacts.retain(Contact::holds_back);
        let mut limits = Vec::new();
        if round < MOST_PULLS {
            limits.extend(
                pushing
                    .iter()
                    .filter_map(|touch| closing_again(touch, &contacts)),
            );
        }
        if limits.is_empty() && contacts.iter().all(|contact| floors.is_kept(contact)) {
            return Ok(Some(poses));
        }
        limits.extend(contacts.iter().map(|contact| Limit {
            touch: contact.touch,
            allowed: contact.gap - contact.least.min((1.0 + SLACK) * floors.of(contact)),
        }));

        // A displacement is a velocity for a unit of time.
        for (state, body) in states.iter_mut().zip(&bodies.problem().bodies) {
            state.centre = add(body.centre, state.pose.translation);
            (state.velocity, state.spin) = ([0.0; D], [0.0; 3]);
        }
        project(bodies.problem(), &limits, &mut states);
        if goes_too_far(bodies, &states, 1.0) {
            return Ok(None);
        }
        for state in &mut states {
            state.pose = state.pose.moved(state.velocity, state.spin);
        }
    }
    Ok(None)
}

/// The limit that closes the continuation of a pushing contact, if that has drifted open.
fn closing_again<const D: usize>(pushing: &Touch<D>, contacts: &[Contact<D>]) -> Option<Limit<D>> {
    let alike = contacts.iter().filter(|Contact { touch, .. }| {
        touch.bodies == pushing.bodies && dot(touch.normal, pushing.normal) > SAME_CONTACT
    });
    let nearest = alike.min_by(|a, b| a.gap.total_cmp(&b.gap))?;
    (!nearest.is_closed()).then(|| Limit {
        touch: Touch {
            normal: nearest.touch.normal_from(1),
            ..nearest.touch
        },
        allowed: (1.0 + 0.25 * SLACK) * nearest.least - nearest.gap,
    })
}

impl Floors {
    fn new<const D: usize>(contacts: &[Contact<D>]) -> Self {
        let mut floors = BTreeMap::new();
        for contact in contacts {
            let floor = floors.entry(contact.touch.bodies).or_insert(contact.least);
            *floor = floor.min(contact.gap);
        }
        Self(floors)
    }

    fn of<const D: usize>(&self, contact: &Contact<D>) -> f64 {
        *self.0.get(&contact.touch.bodies).unwrap_or(&contact.least)
    }

    fn is_kept<const D: usize>(&self, contact: &Contact<D>) -> bool {
        contact.gap >= self.of(contact).min((1.0 - SLACK) * contact.least)
    }
}
