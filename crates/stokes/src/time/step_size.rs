//! How long a substep may be, so that no free body leaps past a wall. For its length τ,
//!
//! ```text
//! τ · (speed of any wall near a free body) ≤ STRIDE · (that body's radius)
//! τ · (closing speed of a gap)             ≤ CLOSING · gap,     unless that contact is closed
//! ```
//!
//! A body that tips about one contact stops exactly when its next corner comes down. It would
//! otherwise overshoot the side that it comes to rest on, and rock for ever.

use std::collections::BTreeSet;

use multimesh_geometry::vector::norm;
use multimesh_geometry::{Bounds, BoxTree};

use super::advance::Interval;
use super::bodies::Bodies;
use super::contact::Contact;
use crate::{Error, State};

/// A gap may close by this share of itself. The resistance of a gap grows as it shrinks, so a much
/// greater share overshoots, and a smaller one costs solves in proportion.
const CLOSING: f64 = 0.5;

/// This bounds how far to look for contacts, and keeps their prediction along straight lines sound.
const STRIDE: f64 = 1.0;

/// A body's surroundings are searched this many times as far as it would go at its present velocity,
/// as it may speed up.
const SWEEP_MARGIN: f64 = 2.0;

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
    let radii: Vec<_> = bodies
        .problem()
        .bodies
        .iter()
        .map(|body| body.radius)
        .collect();
    let speed = |body: usize| bodies.approach_speed(body, &states[body]);
    let speeds: Vec<_> = (0..states.len()).map(speed).collect();
    let swept = |body: usize| {
        let way =
            interval.length * norm(states[body].velocity) + bodies.least_gap(body).unwrap_or(0.0);
        Bounds::around(&[states[body].centre]).grown(radii[body] + SWEEP_MARGIN * way)
    };
    let tree = BoxTree::new(states.len(), swept);

    // For each free body, the greatest speed of a wall that can come near it, its own included.
    let (mut fastest, mut length) = (speeds.clone(), interval.length);
    for body in (0..states.len()).filter(|&body| bodies.least_gap(body).is_some()) {
        tree.for_each_meeting(&swept(body), |other| {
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
        if contact.is_closed() || (contact.is_exit && contact.is_near()) {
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
