//! The forces of contact, as they are reported.

use std::collections::BTreeMap;

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_overlay::MeshId;

use crate::Flow;

/// Two forces are parallel if their directions' product is above this: a microradian, and so far more
/// than rounding.
const PARALLEL: f64 = 1.0 - 5e-13;

/// A frictionless contact that holds a free body at its least gap. Parallel forces between two
/// bodies, as under a flat side, make one contact: their resultant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact<const D: usize> {
    /// The free body, and the other. Of two free bodies, the lower in the stack is first.
    pub meshes: [MeshId; 2],
    /// Where the force acts, in the middle of the gap. In a periodic cell it is at the first body's unwrapped place.
    pub point: [f64; D],
    /// The force on the first. The second bears the opposite.
    pub force: [f64; D],
}

impl<const D: usize> Contact<D> {
    fn is_parallel_to(&self, other: &Self) -> bool {
        dot(self.force, other.force) > PARALLEL * norm(self.force) * norm(other.force)
    }

    fn join(&mut self, other: &Self) {
        self.force = add(self.force, other.force);
        let share = norm(other.force) / norm(self.force);
        self.point = add(self.point, scale(share, sub(other.point, self.point)));
    }
}

impl<const D: usize> Flow<D> {
    /// The contacts that push. Their forces are part of this solution, so a free body's load, applied
    /// force and contacts balance. Only a [`Simulation`](crate::Simulation) has any.
    pub fn contacts(&self) -> Vec<Contact<D>> {
        let mut by_pair = BTreeMap::<[usize; 2], Vec<Contact<D>>>::new();
        for &(touch, push) in self.pushes.iter().filter(|&&(_, push)| push > 0.0) {
            // Two free bodies find each other.
            let [own, other] = touch.bodies;
            let side = usize::from(other < own && self.problem.bodies[other].motion.is_free());
            let bodies = [touch.bodies[side], touch.bodies[1 - side]];
            let shift = scale([1.0, -1.0][side], touch.shift);
            let new = Contact {
                meshes: bodies.map(MeshId),
                point: scale(0.5, add(add(touch.points[0], touch.points[1]), shift)),
                force: scale(-push, touch.normal_from(side)),
            };
            let contacts = by_pair.entry(bodies).or_default();
            match contacts.iter_mut().find(|old| old.is_parallel_to(&new)) {
                Some(old) => old.join(&new),
                None => contacts.push(new),
            }
        }
        by_pair.into_values().flatten().collect()
    }

    /// In a simulation, the first time in the step to this flow at which contact changed a path.
    pub fn first_contact(&self) -> Option<f64> {
        self.first_contact
    }
}
