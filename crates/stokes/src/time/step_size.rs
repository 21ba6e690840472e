//! How long a substep may be, so that no free body leaps past a wall. For its length τ,
//!
//! ```text
//! τ · (speed of any wall near a free body) ≤ STRIDE · (that body's radius)
//! τ · (closing speed of a gap)             ≤ CLOSING · gap,     unless that contact is closed
//! ```
//!
//! Bodies that are far from every wall may instead go a share of that distance.
//!
//! A body that tips about one contact stops exactly when its next corner comes down. It would
//! otherwise overshoot the side that it comes to rest on, and rock for ever.

use std::collections::BTreeSet;

use multimesh_geometry::Bounds;
use multimesh_geometry::vector::{add, norm, sub};
use multimesh_mesh::FacetId;

use super::advance::Interval;
use super::bodies::Bodies;
use super::contact::{Contact, NEAR};
use crate::estimate::sites::Sites;
use crate::fluid::distances::shortest;
use crate::tiled::Tiled;
use crate::{Error, Pose, State};

/// A gap may close by this share of itself. The resistance of a gap grows as it shrinks, so a much
/// greater share overshoots, and a smaller one costs solves in proportion.
const CLOSING: f64 = 0.5;

/// This bounds how far to look for contacts, and keeps their prediction along straight lines sound.
const STRIDE: f64 = 1.0;

/// A body's surroundings are searched this many times as far as it would go at its present velocity,
/// as it may speed up.
const SWEEP_MARGIN: f64 = 2.0;

/// A substep was chosen for the rates at its start, when a body may have been at rest. It is given up if
/// the rates that it is taken with allow less than this share of it.
pub(super) const LEAST_ALLOWED_SHARE: f64 = 0.5;

/// No wall goes further than this share of the least clearance, where that decides. Two bodies that each
/// go twice as fast as they started still stay apart.
const OF_CLEARANCE: f64 = 0.2;

pub(super) struct Substep<const D: usize> {
    pub(super) length: f64,
    /// The contacts that can matter in it.
    pub(super) contacts: Vec<Contact<D>>,
}

/// The first of the fewest equal substeps into which an interval can be divided, at these rates.
pub(super) fn first_substep<const D: usize>(
    bodies: &mut Bodies<D>,
    states: &[State<D>],
    interval: Interval,
) -> Result<Substep<D>, Error> {
    let radii = bodies.problem().radii();
    let speed = |body: usize| bodies.approach_speed(body, &states[body]);
    let speeds: Vec<_> = (0..states.len()).map(speed).collect();
    let lattice = bodies.solver.lattice();
    // Within half the sum of the periods, a body meets an image of every other.
    let periods = lattice.periods().iter().map(|&period| 0.5 * norm(period));
    let furthest = periods
        .reduce(|sum, half| sum + half)
        .unwrap_or(f64::INFINITY);
    let swept = |body: usize| {
        let way =
            interval.length * norm(states[body].velocity) + bodies.least_gap(body).unwrap_or(0.0);
        Bounds::around(&[states[body].centre]).grown(radii[body] + furthest.min(SWEEP_MARGIN * way))
    };
    let tree = Tiled::new(lattice, states.len(), swept);

    // For each free body, the greatest speed of a wall that can come near it, its own included.
    let (mut fastest, mut length) = (speeds.clone(), interval.length);
    for body in (0..states.len()).filter(|&body| bodies.least_gap(body).is_some()) {
        tree.for_each_meeting(&swept(body), |other, _| {
            let has_solid = radii[other] > 0.0;
            if has_solid {
                fastest[body] = fastest[body].max(speeds[other]);
            }
        });
        length = length.min(STRIDE * radii[body] / fastest[body]);
    }

    let poses: Vec<_> = states.iter().map(|state| state.pose).collect();
    let reach = |body: usize| length * (speeds[body] + fastest[body]) / CLOSING;
    let contacts = bodies.contacts(&poses, interval.start, reach)?;
    let closed = contacts.iter().filter(|contact| contact.is_closed());
    let touching: BTreeSet<_> = closed.map(|contact| contact.touch.bodies).collect();
    for contact in &contacts {
        if contact.is_closed() {
            continue;
        }
        let mut room = CLOSING * contact.gap;
        if touching.contains(&contact.touch.bodies) {
            room = room.min(contact.gap - contact.least);
        }
        length = length.min(room / contact.touch.closing_speed(states).max(0.0));
    }
    Ok(Substep {
        length: interval.length / (interval.length / length).ceil(),
        contacts,
    })
}

/// How long the bodies can go on at these rates with no need to look for contacts.
pub(super) fn time_in_the_clear<const D: usize>(bodies: &Bodies<D>, states: &[State<D>]) -> f64 {
    let (problem, mut clearance) = (bodies.problem(), f64::INFINITY);
    let background = &problem.bodies[0];
    let (outline, back) = (
        background.layer.mesh().outline(),
        background.start.rotation.inverse(),
    );
    let (mesh, lattice) = (background.layer.mesh(), background.layer.mesh().lattice());
    let to_walls = |point: [f64; D]| {
        let near = add(point, lattice.nearest(sub(mesh.bounds().centre(), point)));
        let is_wall = |facet: usize| !mesh.is_periodic(FacetId(facet));
        let distance = |shift| shortest(add(near, shift), outline, is_wall);
        lattice
            .neighbours()
            .map(distance)
            .fold(f64::INFINITY, f64::min)
    };
    let is_solid = |&body: &usize| problem.bodies[body].radius > 0.0 && states[body].left.is_none();
    let solids: Vec<_> = (1..states.len()).filter(is_solid).collect();
    let centres = solids.iter().map(|&body| states[body].centre);
    let centres = Sites::periodic(centres.collect(), bodies.solver.lattice());
    let widest = solids
        .iter()
        .map(|&body| problem.bodies[body].radius)
        .fold(0.0, f64::max);
    for (site, &body) in solids.iter().enumerate() {
        let Some(least) = bodies.least_gap(body) else {
            continue;
        };
        let own = add(
            background.centre,
            back.apply(sub(states[body].centre, states[0].centre)),
        );
        let to_container = match &problem.unbounded {
            Some(fluid) if fluid.has_floor => own[D - 1],
            Some(_) => f64::INFINITY,
            None => to_walls(own) - background.greatest_sagitta,
        };
        let to_solids = centres
            .nearest_other(site)
            .map_or(f64::INFINITY, |distance| distance - widest);
        clearance =
            clearance.min(to_container.min(to_solids) - problem.bodies[body].radius - NEAR * least);
    }
    // A body that is alone in unbounded fluid has no end of room, and no spin takes a wall out of its ball.
    let fastest = solids
        .iter()
        .map(|&body| norm(states[body].velocity))
        .fold(0.0, f64::max);
    if clearance > 0.0 {
        OF_CLEARANCE * clearance / fastest
    } else {
        0.0
    }
}

/// Whether the bodies come to some poses, from these states at their rates, with no gap closed on the way.
pub(super) fn keeps_clear<const D: usize>(
    bodies: &mut Bodies<D>,
    states: &[State<D>],
    interval: Interval,
    poses: &[Pose<D>],
) -> Result<bool, Error> {
    let needed = LEAST_ALLOWED_SHARE * interval.length;
    if time_in_the_clear(bodies, states) >= needed {
        return Ok(true);
    } else if first_substep(bodies, states, interval)?.length < needed {
        return Ok(false);
    }
    let contacts = bodies.contacts(poses, interval.end(), |_| 0.0)?;
    Ok(contacts
        .iter()
        .all(|contact| contact.is_exit || !contact.is_closed()))
}
