//! Keeping free bodies apart where the fluid between them is no longer resolved.
//!
//! In Stokes flow smooth bodies never touch, because the force that squeezes out a film grows
//! without bound. Once the film is thinner than a cell that force is lost, so a frictionless
//! contact stands in for it, at a gap of half a cell.

use std::collections::BTreeMap;

use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_overlay::{Layer, MeshId};
use rayon::prelude::*;

use crate::State;
use crate::gaps::{Gap, Walls};
use crate::problem::condition::Kind;
use crate::problem::prepared::{Prepared, PreparedBody};
use crate::problem::state::{cross, widen};

/// Contacts push in turn until none is off by this share of the first violation.
const SETTLED: f64 = 1e-9;

/// Enough turns for a pile of bodies. A jam never settles, and is found by its gaps.
const MOST_TURNS: usize = 2000;

/// A given velocity lets bodies out where it leaves the fluid by more than about 6°.
const OUTWARD: f64 = 0.1;

/// A point of a free body's wall that is near another wall.
#[derive(Clone, Copy)]
pub(super) struct Contact<const D: usize> {
    pub(super) bodies: [usize; 2],
    points: [[f64; D]; 2],
    /// From the first body to the second.
    normal: [f64; D],
    pub(super) gap: f64,
    /// The gap that the two are kept at.
    pub(super) least: f64,
    /// Whether the other wall is an open boundary, which holds nothing back.
    pub(super) open: bool,
}

/// For each facet of each free body, the nearest point of each other mesh's wall within reach.
/// `least` has each free body's least gap, and `reach` how far to look from it.
pub(super) fn find<const D: usize>(
    problem: &Prepared<D>,
    layers: &[Layer<D>],
    time: f64,
    least: &[Option<f64>],
    reach: impl Fn(usize) -> f64 + Sync,
) -> Vec<Contact<D>> {
    let walls = Walls::new(layers);
    let of_body = |body: usize| {
        let (mut contacts, mut nearest) = (Vec::new(), BTreeMap::<_, Gap<D>>::new());
        let Some(own_least) = least[body] else {
            return contacts;
        };
        let reach = reach(body);
        for &facet in layers[body].wall() {
            walls.for_each_near(
                MeshId(body),
                &layers[body].mesh().facet(facet),
                reach,
                |gap| {
                    let best = nearest
                        .entry((gap.mesh, problem.bodies[gap.mesh.0].is_open(gap.facet)))
                        .or_insert(gap);
                    *best = if gap.width < best.width { gap } else { *best };
                },
            );
            contacts.extend(
                std::mem::take(&mut nearest)
                    .into_values()
                    .map(|gap| Contact {
                        bodies: [body, gap.mesh.0],
                        points: gap.points,
                        normal: scale(1.0 / gap.width, sub(gap.points[1], gap.points[0])),
                        gap: gap.width,
                        least: own_least.min(least[gap.mesh.0].unwrap_or(own_least)),
                        open: lets_out(
                            &problem.bodies[gap.mesh.0],
                            &layers[gap.mesh.0],
                            &gap,
                            time,
                        ),
                    }),
            );
        }
        contacts
    };
    (0..layers.len())
        .into_par_iter()
        .flat_map_iter(of_body)
        .collect()
}

fn lets_out<const D: usize>(
    body: &PreparedBody<D>,
    layer: &Layer<D>,
    gap: &Gap<D>,
    time: f64,
) -> bool {
    match body.condition_on(gap.facet) {
        Some(Kind::Open(_)) => true,
        Some(Kind::Velocity(given)) if body.id.0 == 0 => {
            given.at(time).at(&gap.points[1..]).is_ok_and(|values| {
                let velocity = std::array::from_fn(|i| values.get(i).copied().unwrap_or(0.0));
                dot(velocity, layer.mesh().facet(gap.facet).normal())
                    > OUTWARD * multimesh_geometry::vector::norm(velocity)
            })
        }
        _ => false,
    }
}

impl<const D: usize> Contact<D> {
    /// How fast the gap shrinks.
    pub(super) fn closing(&self, states: &[State<D>]) -> f64 {
        let [a, b] = [0, 1].map(|i| states[self.bodies[i]].velocity_at(self.points[i]));
        dot(sub(a, b), self.normal)
    }
}

/// Changes the free velocities as little as it can, so that no gap closes faster than `allowed`.
pub(super) fn restrain<const D: usize>(
    problem: &Prepared<D>,
    contacts: &[Contact<D>],
    states: &mut [State<D>],
    allowed: impl Fn(&Contact<D>) -> f64,
) {
    // A push moves a body as if it were a ring of unit mass.
    let response = |contact: &Contact<D>, side: usize| {
        let (body, state) = (
            &problem.bodies[contact.bodies[side]],
            &states[contact.bodies[side]],
        );
        let push = scale(if side == 0 { -1.0 } else { 1.0 }, contact.normal);
        let moment = cross(widen(sub(contact.points[side], state.centre)), widen(push));
        let velocity = scale(f64::from(body.motion.translation.free), push);
        let spin = if body.motion.rotation.free {
            scale(body.radius.powi(-2), moment)
        } else {
            [0.0; 3]
        };
        (velocity, spin, dot(velocity, push) + dot(spin, moment))
    };
    let limited = contacts
        .iter()
        .filter(|contact| !contact.open && contact.gap > 0.0)
        .map(|contact| (contact, allowed(contact)));
    let limited = limited
        .filter(|(_, allowed)| allowed.is_finite())
        .map(|(contact, allowed)| {
            (
                contact,
                allowed,
                [0, 1].map(|side| response(contact, side)),
                0.0,
            )
        });
    // A push straight at an axle moves nothing.
    let mut limited: Vec<_> = limited
        .filter(|(_, _, [a, b], _)| a.2 + b.2 > 1e-6)
        .collect();
    limited.sort_by(|a, b| a.0.gap.total_cmp(&b.0.gap));
    let mut first = None;
    for _ in 0..MOST_TURNS {
        let mut largest = 0.0_f64;
        for (contact, allowed, responses, total) in &mut limited {
            let push = ((contact.closing(states) - *allowed) / (responses[0].2 + responses[1].2))
                .max(-*total);
            *total += push;
            largest = largest.max(push.abs());
            for (&body, &(velocity, spin, _)) in contact.bodies.iter().zip(&*responses) {
                states[body].velocity = add(states[body].velocity, scale(push, velocity));
                states[body].spin = add(states[body].spin, scale(push, spin));
            }
        }
        if largest <= SETTLED * *first.get_or_insert(largest) {
            break;
        }
    }
}
