//! One time step, in as many substeps as the gaps of the free bodies call for.
//!
//! A substep of length τ is Heun's method, the explicit trapezoidal rule:
//!
//! ```text
//! X* = X + τ V(X, t)          X ← X + τ/2 (V(X, t) + V(X*, t + τ))
//! ```
//!
//! It is of the second order, and takes one solve at X* and one at the new X. With no free body V is
//! known, and the solve at X* is left out.

use multimesh_geometry::vector::{add, scale};

use super::advance::Interval;
use super::bodies::Bodies;
use super::moving::moved;
use super::step_size::first_substep;
use crate::{Error, Flow, State};

/// A body is jammed if a substep fails when halved this often, to 1/65,536 of what its rates allow.
const MOST_HALVINGS: usize = 16;

/// Or if one step takes this many substeps. It keeps a run from hanging.
const MOST_SUBSTEPS: usize = 10_000;

/// Moves the bodies, whose states at `time` are given, on to `end`, and solves there.
pub(super) fn step<const D: usize>(
    bodies: &mut Bodies<D>,
    mut states: Vec<State<D>>,
    mut time: f64,
    end: f64,
) -> Result<Flow<D>, Error> {
    // The body to name if there is a jam: the last one to have had the narrowest gap.
    let mut tightest = 0;
    for _ in 0..MOST_SUBSTEPS {
        let rest = Interval {
            start: time,
            length: end - time,
        };
        let substep = first_substep(bodies, &states, rest)?;
        if let Some(contact) = substep
            .contacts
            .iter()
            .min_by(|a, b| a.gap.total_cmp(&b.gap))
        {
            tightest = contact.bodies[0];
        }
        let longest = Interval {
            length: substep.length,
            ..rest
        };
        let Some(taken) = take_or_halve(bodies, &states, longest)? else {
            break;
        };
        // The last substep ends at `end` exactly.
        time = if taken.length >= rest.length {
            end
        } else {
            taken.end()
        };
        bodies.take_out_leavers(time)?;
        let flow = bodies.solve(time)?;
        if time == end {
            return Ok(flow);
        }
        states = flow.states;
    }
    Err(Error::Jammed {
        name: bodies.problem().bodies[tightest].name.clone(),
        time,
    })
}

/// Takes the substep, or its first half, or quarter, and so on. Returns what it took.
fn take_or_halve<const D: usize>(
    bodies: &mut Bodies<D>,
    states: &[State<D>],
    mut interval: Interval,
) -> Result<Option<Interval>, Error> {
    for _ in 0..=MOST_HALVINGS {
        if try_substep(bodies, states, interval)? {
            return Ok(Some(interval));
        }
        interval.length *= 0.5;
    }
    Ok(None)
}

/// Moves the bodies by one substep, unless that would make walls cross.
fn try_substep<const D: usize>(
    bodies: &mut Bodies<D>,
    states: &[State<D>],
    interval: Interval,
) -> Result<bool, Error> {
    let Some(predicted) = moved(bodies, states.to_vec(), interval)? else {
        return Ok(false);
    };
    bodies.solver.poses = predicted;
    if !bodies.any_is_free() {
        return Ok(true);
    }
    let mut means = states.to_vec();
    for (mean, ahead) in means.iter_mut().zip(bodies.solve(interval.end())?.states) {
        mean.velocity = scale(0.5, add(mean.velocity, ahead.velocity));
        mean.spin = scale(0.5, add(mean.spin, ahead.spin));
    }
    let Some(corrected) = moved(bodies, means, interval)? else {
        return Ok(false);
    };
    bodies.solver.poses = corrected;
    Ok(true)
}
