//! One time step, in as many substeps as the gaps of the free bodies call for.
//!
//! A substep of length τ is Heun's method, the explicit trapezoidal rule:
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
//! X*, is kept below a share of the least gap.

use multimesh_geometry::vector::{add, scale, sub};

use super::advance::Interval;
use super::bodies::Bodies;
use super::moving::{Rates, moved};
use super::resting::settled;
use super::step_size::first_substep;
use crate::{Error, Flow};

/// A body is jammed if a substep fails when halved this often, to a billionth. A body at rest tries the
/// whole step first, however long, and its load may have changed by then.
const MOST_HALVINGS: usize = 30;

/// Or if one step takes this many substeps. It keeps a run from hanging.
const MOST_SUBSTEPS: usize = 10_000;

/// The error that a body in contact may have in one substep, as a share of its least gap. Ten times
/// less takes three times the substeps.
const CONTACT_ERROR: f64 = 0.1;

/// A substep that was taken.
struct Taken<const D: usize> {
    interval: Interval,
    /// The flow at its end, if that is known already.
    flow: Option<Flow<D>>,
    /// When a contact first stopped a body in it.
    stopped: Option<f64>,
    /// Its error, as a share of what is allowed.
    error: f64,
}

/// What to move on with from a flow.
pub(super) fn rates_of<const D: usize>(bodies: &Bodies<D>, flow: &Flow<D>) -> Rates<D> {
    Rates {
        states: settled(bodies.problem(), flow),
        pushing: flow.pushes.iter().map(|&(touch, _)| touch).collect(),
    }
}

/// Moves the bodies, whose rates at `time` are given, on to `end`, and solves there.
pub(super) fn step<const D: usize>(
    bodies: &mut Bodies<D>,
    mut rates: Rates<D>,
    mut time: f64,
    end: f64,
) -> Result<Flow<D>, Error> {
    // The body to name if there is a jam: the last one to have had the narrowest gap.
    let mut tightest = 0;
    let mut safe_length = f64::INFINITY;
    let mut first_contact = (!rates.pushing.is_empty()).then_some(time);
    for _ in 0..MOST_SUBSTEPS {
        let rest = Interval {
            start: time,
            length: end - time,
        };
        let substep = first_substep(bodies, &rates.states, rest)?;
        if let Some(contact) = substep
            .contacts
            .iter()
            .min_by(|a, b| a.gap.total_cmp(&b.gap))
        {
            tightest = contact.touch.bodies[0];
        }
        // The last substep ends at `end` exactly.
        let end_of = |interval: Interval| match interval.length >= rest.length {
            true => end,
            false => interval.end(),
        };
        let longest = Interval {
            length: substep.length.min(safe_length),
            ..rest
        };
        let Some(taken) = take_or_halve(bodies, &rates, longest, end_of)? else {
            break;
        };
        time = end_of(taken.interval);
        // The error goes as τ². This aims at half of what is allowed.
        safe_length = taken.interval.length / (2.0 * taken.error).sqrt();
        let any_left = bodies.take_out_leavers(time)?;
        let mut flow = match taken.flow.filter(|_| !any_left) {
            Some(flow) => flow,
            None => bodies.solve(time)?,
        };
        first_contact = first_contact.or(taken.stopped).or(flow.first_contact);
        if time == end {
            flow.first_contact = first_contact;
            return Ok(flow);
        }
        rates = rates_of(bodies, &flow);
    }
    Err(Error::Jammed {
        name: bodies.problem().bodies[tightest].name.clone(),
        time,
    })
}

/// Takes the substep, or its first half, or quarter, and so on.
fn take_or_halve<const D: usize>(
    bodies: &mut Bodies<D>,
    rates: &Rates<D>,
    mut interval: Interval,
    end_of: impl Fn(Interval) -> f64,
) -> Result<Option<Taken<D>>, Error> {
    for _ in 0..=MOST_HALVINGS {
        if let Some(taken) = try_substep(bodies, rates, interval, end_of(interval))? {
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
            error: 0.0,
        }));
    }
    let flow = bodies.solve(end)?;
    let ahead = rates_of(bodies, &flow);
    let error = contact_error(bodies, [rates, &ahead], interval.length);
    if error > 1.0 {
        return Ok(None);
    }
    let mut means = rates.states.clone();
    let [before, after] = [rates, &ahead].map(Rates::contact_counts);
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
        error,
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
            let mut change = ahead.states[body];
            change.velocity = sub(change.velocity, start.states[body].velocity);
            change.spin = sub(change.spin, start.states[body].spin);
            let distance = 0.5 * length * bodies.approach_speed(body, &change);
            error = error.max(distance / (CONTACT_ERROR * least_gap));
        }
    }
    error
}
