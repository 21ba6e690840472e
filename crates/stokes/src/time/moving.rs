//! Moving the bodies at known rates for a time τ, without closing a gap beyond its least.
//!
//! 1. The rates are projected so that each closing speed is at most (gap − least gap)/τ.
//! 2. The bodies advance.
//! 3. That prediction is linear, and paths and walls are curved. So the gaps are found again, and
//!    bodies that have come too close are pushed apart: a projection of the poses.

use std::collections::BTreeMap;

use multimesh_geometry::vector::add;

use super::advance::{Interval, advance, take_mean_of_prescribed};
use super::bodies::Bodies;
use super::contact::{Contact, SLACK};
use super::projection::project;
use super::step_size::first_substep;
use crate::{Error, Pose, State};

/// The interval was chosen for the rates at its start, when a body may have been at rest. It is given
/// up if the rates that it is taken with allow less than this share of it.
const LEAST_ALLOWED_SHARE: f64 = 0.5;

/// Each push is a step of Newton's method, so bodies that need more than this are wedged.
const MOST_PUSHES: usize = 8;

/// Gaps have no sign. Below this share of the one that it should keep, a gap may be one between walls
/// that have crossed, and the way out is not known.
const MAY_HAVE_CROSSED: f64 = 0.1;

/// The gap that each pair of bodies must keep: its least gap, or less if it started closer.
struct Floors(BTreeMap<[usize; 2], f64>);

/// The poses at the end of the interval, or `None` if it is too long for the gaps to be kept.
pub(super) fn moved<const D: usize>(
    bodies: &mut Bodies<D>,
    mut states: Vec<State<D>>,
    interval: Interval,
) -> Result<Option<Vec<Pose<D>>>, Error> {
    for (state, body) in states.iter_mut().zip(&bodies.problem().bodies) {
        take_mean_of_prescribed(state, &body.motion, interval);
    }
    let allowed = first_substep(bodies, &states, interval)?;
    if allowed.length < LEAST_ALLOWED_SHARE * interval.length {
        return Ok(None);
    }
    project(
        bodies.problem(),
        &allowed.contacts,
        &mut states,
        |contact| (contact.gap - contact.least).max(0.0) / interval.length,
    );
    for (state, body) in states.iter_mut().zip(&bodies.problem().bodies) {
        if state.left.is_none() {
            state.pose = advance(state, &body.motion, interval);
        }
    }
    pushed_apart(
        bodies,
        states,
        &Floors::new(&allowed.contacts),
        interval.end(),
    )
}

fn pushed_apart<const D: usize>(
    bodies: &mut Bodies<D>,
    mut states: Vec<State<D>>,
    floors: &Floors,
    time: f64,
) -> Result<Option<Vec<Pose<D>>>, Error> {
    for _ in 0..MOST_PUSHES {
        let poses: Vec<_> = states.iter().map(|state| state.pose).collect();
        let contacts = bodies.contacts(&poses, time, |_| 0.0)?;
        if contacts
            .iter()
            .any(|contact| contact.gap <= MAY_HAVE_CROSSED * floors.of(contact))
        {
            return Ok(None);
        }
        if contacts.iter().all(|contact| floors.is_kept(contact)) {
            return Ok(Some(poses));
        }
        // A displacement is a velocity for a unit of time.
        for (state, body) in states.iter_mut().zip(&bodies.problem().bodies) {
            state.centre = add(body.centre, state.pose.translation);
            (state.velocity, state.spin) = ([0.0; D], [0.0; 3]);
        }
        project(bodies.problem(), &contacts, &mut states, |contact| {
            contact.gap - contact.least.min((1.0 + SLACK) * floors.of(contact))
        });
        for state in &mut states {
            state.pose = state.pose.moved(state.velocity, state.spin);
        }
    }
    Ok(None)
}

impl Floors {
    fn new<const D: usize>(contacts: &[Contact<D>]) -> Self {
        let mut floors = BTreeMap::new();
        for contact in contacts.iter().filter(|contact| !contact.is_exit) {
            let floor = floors.entry(contact.bodies).or_insert(contact.least);
            *floor = floor.min(contact.gap);
        }
        Self(floors)
    }

    fn of<const D: usize>(&self, contact: &Contact<D>) -> f64 {
        *self.0.get(&contact.bodies).unwrap_or(&contact.least)
    }

    fn is_kept<const D: usize>(&self, contact: &Contact<D>) -> bool {
        contact.is_exit || contact.gap >= self.of(contact).min((1.0 - SLACK) * contact.least)
    }
}
