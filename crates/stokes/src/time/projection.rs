//! The motion nearest to a given one that closes no gap faster than it may.
//!
//! With V the free velocities and spins, J V the contacts' closing speeds, and a what is allowed of
//! each, the pushes λ solve the linear complementarity problem
//!
//! ```text
//! V′ = V − M⁻¹Jᵀλ,     λ ≥ 0,     a − J V′ ≥ 0,     λ·(a − J V′) = 0.
//! ```
//!
//! M treats each body as a ring of unit mass. The method is projected Gauss–Seidel: each contact in
//! turn takes the push that meets its own condition (Cottle, Pang and Stone 2009).

use multimesh_geometry::vector::{add, dot, scale, sub};

use super::contact::Contact;
use crate::State;
use crate::problem::prepared::Prepared;
use crate::problem::state::{cross, widen};

/// The sweeps end once no push changes by this share of the greatest in the first. It is far below
/// the error of a time step, and each factor of ten costs only some cheap sweeps.
const SETTLED: f64 = 1e-9;

/// Enough sweeps for a pile of bodies. A jam never settles, and is found by its gaps.
const MOST_SWEEPS: usize = 2000;

/// J M⁻¹Jᵀ is about 1 for a body that is free to move. Below this, the push is straight at an axle
/// to a thousandth of the radius, and moves nothing.
const LEAST_YIELD: f64 = 1e-6;

/// One row of the problem.
struct Row<'a, const D: usize> {
    contact: &'a Contact<D>,
    allowed: f64,
    /// What a unit push adds to the motion of each of the two bodies: a column of −M⁻¹Jᵀ.
    responses: [Response<D>; 2],
    /// What it takes off the closing speed: the diagonal of J M⁻¹Jᵀ.
    diagonal: f64,
    push: f64,
}

struct Response<const D: usize> {
    velocity: [f64; D],
    spin: [f64; 3],
    /// The speed at which the point of contact then draws back.
    retreat: f64,
}

/// Changes the free velocities as little as it can, so that no gap closes faster than `allowed`.
pub(super) fn project<const D: usize>(
    problem: &Prepared<D>,
    contacts: &[Contact<D>],
    states: &mut [State<D>],
    allowed: impl Fn(&Contact<D>) -> f64,
) {
    let mut rows = Vec::new();
    // With no gap there is no normal.
    for contact in contacts
        .iter()
        .filter(|contact| !contact.is_exit && contact.gap > 0.0)
    {
        let responses = [0, 1].map(|side| Response::new(problem, contact, side, states));
        let diagonal = responses[0].retreat + responses[1].retreat;
        if diagonal > LEAST_YIELD {
            rows.push(Row {
                contact,
                allowed: allowed(contact),
                responses,
                diagonal,
                push: 0.0,
            });
        }
    }
    rows.sort_by(|a, b| a.contact.gap.total_cmp(&b.contact.gap));

    let first = sweep(&mut rows, states);
    for _ in 1..MOST_SWEEPS {
        if sweep(&mut rows, states) <= SETTLED * first {
            break;
        }
    }
}

/// Takes out of the velocities what the closed contacts would stop.
pub(super) fn rest_on_contacts<const D: usize>(
    problem: &Prepared<D>,
    contacts: &[Contact<D>],
    states: &mut [State<D>],
) {
    let closed: Vec<_> = contacts
        .iter()
        .copied()
        .filter(Contact::is_closed)
        .collect();
    project(problem, &closed, states, |_| 0.0);
}

/// One sweep over all rows. Returns the greatest change of a push.
fn sweep<const D: usize>(rows: &mut [Row<D>], states: &mut [State<D>]) -> f64 {
    let mut greatest = 0.0_f64;
    for row in rows {
        let excess = row.contact.closing_speed(states) - row.allowed;
        let change = (excess / row.diagonal).max(-row.push);
        row.push += change;
        greatest = greatest.max(change.abs());
        for (&body, response) in row.contact.bodies.iter().zip(&row.responses) {
            let state = &mut states[body];
            state.velocity = add(state.velocity, scale(change, response.velocity));
            state.spin = add(state.spin, scale(change, response.spin));
        }
    }
    greatest
}

impl<const D: usize> Response<D> {
    fn new(problem: &Prepared<D>, contact: &Contact<D>, side: usize, states: &[State<D>]) -> Self {
        let body = &problem.bodies[contact.bodies[side]];
        let force = scale([-1.0, 1.0][side], contact.normal);
        let arm = sub(contact.points[side], states[body.id.0].centre);
        let torque = cross(widen(arm), widen(force));
        let (mut velocity, mut spin) = ([0.0; D], [0.0; 3]);
        if body.motion.translation.free {
            velocity = force;
        }
        if body.motion.rotation.free {
            spin = scale(body.radius.powi(-2), torque);
        }
        Self {
            velocity,
            spin,
            retreat: dot(velocity, force) + dot(spin, torque),
        }
    }
}
