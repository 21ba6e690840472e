//! A substep in contact, where the velocities are not smooth enough for a high order.
//!
//! For its length τ it is Heun's method, the explicit trapezoidal rule:
//!
//! ```text
//! X* = X + τ V(X, t)          X ← X + τ/2 (V(X, t) + V(X*, t + τ))
//! ```
//!
//! It is of the second order, and takes one solve at X* and one at the new X. With no free body V is
//! known, and the solve at X* is left out. If the new X is X*, as for bodies at rest, the other is.
//!
//! A body in contact changes its velocity abruptly, and with too long a substep it would chatter about
//! its place of rest. So for those bodies the distance between X* and X, which estimates the error of
//! X*, is kept below a share of the least gap. The error of X is about the square of that distance over the way
//! that the bodies go, and is kept below the tolerance.

use multimesh_geometry::vector::{add, scale, sub};

use super::advance::Interval;
use super::bodies::Bodies;
use super::course::{Tolerance, way};
use super::moving::{Rates, moved};
use super::resting::{settled, wall_speed};
use crate::{Error, Flow, State};

/// A body is jammed if a substep fails when halved this often, to a billionth. A body at rest tries the
/// whole step first, however long, and its load may have changed by then.
pub(super) const MOST_HALVINGS: usize = 30;

/// The error that a body in contact may have in one substep, as a share of its least gap. Ten times
/// less takes three times the substeps.
const CONTACT_ERROR: f64 = 0.1;

/// A substep that was taken.
pub(super) struct Taken<const D: usize> {
    pub(super) interval: Interval,
    /// The flow at its end, if that is known already.
    pub(super) flow: Option<Flow<D>>,
    /// When a contact first stopped a body in it.
    pub(super) stopped: Option<f64>,
    /// The way that the bodies have gone in it, and the greatest error in that.
    pub(super) way: f64,
    pub(super) error: f64,
    /// The greatest share that a distance between X* and X has of what is allowed.
    pub(super) excess: f64,
}

/// What to move on with from a flow.
pub(super) fn rates_of<const D: usize>(bodies: &Bodies<D>, flow: &Flow<D>) -> Rates<D> {
    Rates {
        states: settled(bodies.problem(), flow),
        pushing: flow.pushes.iter().map(|&(touch, _)| touch).collect(),
    }
}

/// Takes the substep, or its first half, or quarter, and so on.
pub(super) fn take_or_halve<const D: usize>(
    bodies: &mut Bodies<D>,
    rates: &Rates<D>,
    mut interval: Interval,
    end_of: impl Fn(Interval) -> f64,
    tolerance: Tolerance,
) -> Result<Option<Taken<D>>, Error> {
    for _ in 0..=MOST_HALVINGS {
        if let Some(taken) = try_substep(bodies, rates, interval, end_of(interval), tolerance)? {
            return Ok(Some(taken));
        }
        interval.length *= 0.5;
    }
    Ok(None)
}

/// Moves the bodies by one substep, unless that would make walls cross, or err too much in contact.
fn try_substep<const D: usize>(
    bodies: &mut Bodies<D>,
    rates: &Rates<D>,
    interval: Interval,
    end: f64,
    tolerance: Tolerance,
) -> Result<Option<Taken<D>>, Error> {
    let Some(predicted) = moved(bodies, rates.clone(), interval)? else {
        return Ok(None);
    };
    bodies.solver.poses = predicted.poses;
    if !bodies.any_is_free() {
        return Ok(Some(Taken {
            interval,
            flow: None,
            stopped: None,
            way: 0.0,
            error: 0.0,
            excess: 0.0,
        }));
    }
    let flow = bodies.solve(end)?;
    let ahead = rates_of(bodies, &flow);
    let [before, after] = [rates, &ahead].map(Rates::contact_counts);
    let way = [rates, &ahead].map(|rates| way(bodies.problem(), &rates.states, interval.length));
    let (way, mut distance) = (way[0].max(way[1]), 0.0_f64);
    let mut excess = contact_error(bodies, [rates, &ahead], interval.length);
    let is_smooth = |&body: &usize| bodies.least_gap(body).is_some() && after[body] <= before[body];
    for body in (0..after.len()).filter(is_smooth) {
        let radius = bodies.problem().bodies[body].radius;
        let own = 0.5 * interval.length * wall_speed(&change(rates, &ahead, body), radius);
        excess = excess.max(
            own / (way * tolerance.allows(way, radius))
                .sqrt()
                .max(f64::MIN_POSITIVE),
        );
        distance = distance.max(own);
    }
    if excess > 1.0 {
        return Ok(None);
    }
    let mut means = rates.states.clone();
    // A body that has met a contact has a new velocity, which says nothing of its way there.
    for body in (0..means.len()).filter(|&body| after[body] <= before[body]) {
        let (mean, ahead) = (&mut means[body], &ahead.states[body]);
        mean.velocity = scale(0.5, add(mean.velocity, ahead.velocity));
        mean.spin = scale(0.5, add(mean.spin, ahead.spin));
    }
    let means = Rates {
        states: means,
        pushing: ahead.pushing,
    };
    let Some(corrected) = moved(bodies, means, interval)? else {
        return Ok(None);
    };
    let is_same = corrected.poses == bodies.solver.poses;
    bodies.solver.poses = corrected.poses;
    Ok(Some(Taken {
        interval,
        flow: is_same.then_some(flow),
        stopped: corrected.stopped,
        way,
        error: distance * distance / way.max(f64::MIN_POSITIVE),
        excess,
    }))
}

/// The greatest τ/2 |V(X*) − V(X)| of any body that starts in contact, over what is allowed of it.
fn contact_error<const D: usize>(
    bodies: &Bodies<D>,
    [start, ahead]: [&Rates<D>; 2],
    length: f64,
) -> f64 {
    let mut error = 0.0_f64;
    for body in start.pushing.iter().flat_map(|touch| touch.bodies) {
        if let Some(least_gap) = bodies.least_gap(body) {
            let distance = 0.5 * length * bodies.approach_speed(body, &change(start, ahead, body));
            error = error.max(distance / (CONTACT_ERROR * least_gap));
        }
    }
    error
}

/// A body's state with the change in its rates.
fn change<const D: usize>(start: &Rates<D>, ahead: &Rates<D>, body: usize) -> State<D> {
    let (start, ahead) = (start.states[body], ahead.states[body]);
    State {
        velocity: sub(ahead.velocity, start.velocity),
        spin: sub(ahead.spin, start.spin),
        ..ahead
    }
}
