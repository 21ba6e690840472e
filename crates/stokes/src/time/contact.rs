//! Finding where free bodies nearly touch a wall.
//!
//! In Stokes flow smooth bodies never touch, because the force that squeezes out a film grows
//! without bound. Once the film is thinner than a cell that force is lost, so a frictionless
//! contact stands in for it, at a least gap. With x₀ and x₁ the nearest points of two walls,
//!
//! ```text
//! gap = |x₁ − x₀|,     n = (x₁ − x₀)/gap,     d(gap)/dt = −(u₀(x₀) − u₁(x₁))·n
//! ```

use std::collections::{BTreeMap, BTreeSet};

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_mesh::FacetId;
use multimesh_overlay::{Layer, MeshId};
use rayon::prelude::*;

use super::ball::Ball;
use crate::gaps::{Gap, Walls};
use crate::problem::condition::Kind;
use crate::problem::prepared::Prepared;
use crate::touch::Touch;

/// A contact is near within this many least gaps. Near contacts are always looked for, and a body
/// that is near a way out has left.
pub(super) const NEAR: f64 = 2.0;

/// A gap within this share of the least gap counts as being at it. Curved paths miss the least gap
/// by a little, and a finer margin would take more pushes to meet.
pub(super) const SLACK: f64 = 0.01;

/// A given velocity lets bodies out if this share of it is outwards, which is an angle of about 6°.
/// A wall that slides along its own curve has less than that on its facets.
const OUTWARD: f64 = 0.1;

/// A point is on a slope if the wall there is at this angle to the other. A rod that lies with both ends
/// closed is at less.
const ON_SLOPE: f64 = 2e-3;

/// A point of a free body's wall that is near another wall.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contact<const D: usize> {
    pub(super) touch: Touch<D>,
    pub(super) gap: f64,
    /// The gap that the two are kept at.
    pub(super) least: f64,
    /// Whether the other boundary lets bodies out, and so holds nothing back.
    pub(super) is_exit: bool,
}

impl<const D: usize> Contact<D> {
    /// Whether it can push. With no gap there is no normal.
    pub(super) fn holds_back(&self) -> bool {
        !self.is_exit && self.gap > 0.0
    }

    pub(super) fn is_near(&self) -> bool {
        self.gap <= NEAR * self.least
    }

    pub(super) fn is_closed(&self) -> bool {
        self.gap <= (1.0 + SLACK) * self.least
    }
}

/// The search for contacts at one position of the bodies.
pub(super) struct Search<'a, const D: usize> {
    problem: &'a Prepared<D>,
    layers: &'a [Layer<D>],
    walls: Walls<'a, D>,
    /// Of the free bodies that are in the fluid.
    least_gaps: &'a [Option<f64>],
    /// Of the solids that are round, where they are now.
    balls: Vec<Option<Ball<D>>>,
    time: f64,
}

impl<'a, const D: usize> Search<'a, D> {
    pub(super) fn new(
        problem: &'a Prepared<D>,
        layers: &'a [Layer<D>],
        least_gaps: &'a [Option<f64>],
        balls: Vec<Option<Ball<D>>>,
        time: f64,
    ) -> Self {
        let sagittas = problem.bodies.iter().map(|body| body.greatest_sagitta);
        Self {
            problem,
            layers,
            walls: Walls::with_margins(layers, sagittas.collect()),
            least_gaps,
            balls,
            time,
        }
    }

    /// The contacts of each free body that are within its reach.
    pub(super) fn all(&self, reaches: &[f64]) -> Vec<Contact<D>> {
        let bodies = (0..self.layers.len()).into_par_iter();
        bodies
            .flat_map_iter(|body| self.of_body(body, reaches[body]))
            .collect()
    }

    fn of_body(&self, body: usize, reach: f64) -> Vec<Contact<D>> {
        let Some(least) = self.least_gaps[body] else {
            return Vec::new();
        };
        let of_facets = reach + self.problem.bodies[body].greatest_sagitta;
        let mut contacts = match self.balls[body].filter(|ball| ball.suits(least)) {
            Some(ball) => self.of_ball(body, &ball, of_facets),
            None => self.of_facets(body, of_facets),
        };
        // Only a turn brings a body nearer to its own image, and no turn brings a ball.
        let motion = &self.problem.bodies[body].motion;
        let meets_itself = motion.rotation.free && self.balls[body].is_none();
        contacts.retain(|contact| {
            contact.gap < reach && (meets_itself || contact.touch.bodies[1] != body)
        });
        contacts
    }

    /// For each facet, the nearest point of each other mesh's true wall.
    fn of_facets(&self, body: usize, reach: f64) -> Vec<Contact<D>> {
        let mut contacts = Vec::new();
        for &facet in self.layers[body].wall() {
            // An open boundary must not hide a wall of the same mesh that is a little further. Periodic
            // images are one wall, or a floor would have an edge at each seam.
            let mut nearest = BTreeMap::<_, Gap<D>>::new();
            let mut gaps = Vec::new();
            let shape = self.layers[body].mesh().facet(facet);
            self.walls
                .for_each_near(MeshId(body), &shape, reach, |gap| gaps.push(gap));
            gaps.sort_by(|a, b| a.width.total_cmp(&b.width));
            for gap in gaps {
                let [own, other] = [body, gap.mesh.0].map(|body| &self.problem.bodies[body]);
                let key = (gap.mesh, other.is_open(gap.facet));
                let best = nearest.get(&key).map_or(f64::INFINITY, |best| best.width);
                if gap.width - own.greatest_sagitta - other.greatest_sagitta < best {
                    let gap = self.walls.truly(own.id, facet, gap);
                    if gap.width < best {
                        nearest.insert(key, gap);
                    }
                }
            }
            contacts.extend(nearest.values().map(|gap| (facet, self.contact(body, gap))));
        }
        let counts = |found: &&(FacetId, Contact<D>)| !self.is_beside_nearer(found, &contacts);
        contacts
            .iter()
            .filter(counts)
            .map(|found| found.1)
            .collect()
    }

    /// Whether a closed contact is on the slope of a curved wall, down to a nearer one. Together they
    /// would make a flat foot, on which the body would stand askew.
    fn is_beside_nearer(
        &self,
        (facet, contact): &(FacetId, Contact<D>),
        all: &[(FacetId, Contact<D>)],
    ) -> bool {
        let Touch {
            bodies,
            points,
            normal,
            ..
        } = contact.touch;
        let curve = self.layers[bodies[0]].mesh().curve(*facet);
        let Some(curve) = curve.filter(|curve| curve.sagitta() > 0.0 && contact.is_closed()) else {
            return false;
        };
        let is_nearer = |(_, other): &(FacetId, Contact<D>)| {
            other.touch.bodies == bodies
                && other.gap < contact.gap
                && norm(sub(other.touch.points[0], points[0])) < curve.flat().diameter()
        };
        let own_normal = curve.over(curve.under_nearest(|_| points[0])).normal;
        norm(add(own_normal, normal)) > ON_SLOPE && all.iter().any(is_nearer)
    }

    /// A patch towards each place where a wall is nearest to the centre.
    fn of_ball(&self, body: usize, ball: &Ball<D>, reach: f64) -> Vec<Contact<D>> {
        let mut from_centre = Vec::new();
        for is_open in [false, true] {
            let counts =
                |mesh: MeshId, facet| self.problem.bodies[mesh.0].is_open(facet) == is_open;
            let far = ball.radius + reach;
            from_centre.extend(
                self.walls
                    .locally_nearest(MeshId(body), ball.centre, far, counts),
            );
        }
        let (mut contacts, mut balls_met) = (Vec::new(), BTreeSet::new());
        for mut gap in from_centre {
            let least = self.least_between(body, gap.mesh.0);
            if let Some(other) = self.balls[gap.mesh.0].filter(|other| other.suits(least)) {
                if !balls_met.insert(gap.image()) {
                    continue;
                }
                let way = sub(add(other.centre, gap.shift), ball.centre);
                gap.width = norm(way) - other.radius;
                gap.points[1] = add(ball.centre, scale(gap.width / norm(way), way));
            }
            let normal = scale(1.0 / gap.width, sub(gap.points[1], ball.centre));
            gap.points[0] = add(ball.centre, scale(ball.radius, normal));
            gap.width = (gap.width - ball.radius).max(0.0);
            let mut contact = self.contact(body, &gap);
            contact.touch.normal = normal;
            let points = contact.touch.points;
            for offset in ball.patch(normal) {
                contact.touch.points = points.map(|point| add(point, offset));
                contacts.push(contact);
            }
        }
        contacts
    }

    fn contact(&self, body: usize, gap: &Gap<D>) -> Contact<D> {
        Contact {
            touch: Touch {
                bodies: [body, gap.mesh.0],
                points: [gap.points[0], sub(gap.points[1], gap.shift)],
                shift: gap.shift,
                normal: scale(1.0 / gap.width, sub(gap.points[1], gap.points[0])),
            },
            gap: gap.width,
            least: self.least_between(body, gap.mesh.0),
            is_exit: self.is_exit(gap),
        }
    }

    /// Of two free bodies, the smaller least gap counts.
    fn least_between(&self, body: usize, other: usize) -> f64 {
        let gaps = [body, other]
            .into_iter()
            .filter_map(|body| self.least_gaps[body]);
        gaps.fold(f64::INFINITY, f64::min)
    }

    fn is_exit(&self, gap: &Gap<D>) -> bool {
        // A cell that repeats in all directions has no outside for a body to wait in.
        if self.layers[0].mesh().lattice().periods().len() == D {
            return false;
        }
        let given = match self.problem.bodies[gap.mesh.0].condition_on(gap.facet) {
            Some(Kind::Open { .. }) => return true,
            Some(Kind::Velocity(given)) if gap.mesh == MeshId(0) => given,
            Some(Kind::Velocity(_) | Kind::Wall { .. } | Kind::Slip { .. } | Kind::Periodic)
            | None => return false,
        };
        // An unsound function is reported by the solve.
        let values = given.at(self.time).at(&[sub(gap.points[1], gap.shift)]);
        let Some(velocity) = values.ok().and_then(|values| values.try_into().ok()) else {
            return false;
        };
        let normal = self.layers[0].mesh().facet(gap.facet).normal();
        dot(velocity, normal) > OUTWARD * norm(velocity)
    }
}
