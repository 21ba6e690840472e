//! The bodies of a simulation: where they are, which are still in the fluid, and the gaps that the
//! free ones keep.

use std::time::Instant;

use multimesh_geometry::Frame;
use multimesh_geometry::vector::{norm, sub};

use super::ball::Ball;
use super::contact::{Contact, NEAR, Search};
use super::resting::{Resting, wall_speed};
use crate::problem::prepared::{Prepared, PreparedBody};
use crate::system::boundary::is_rigid;
use crate::{Error, Flow, Pose, Seconds, Shortfall, Solver, State};

/// The least gap, in heights of the cells on a free body's wall. In a narrower one the cells miss
/// the force of lubrication, and a wider one keeps bodies visibly apart.
const GAP_IN_CELLS: f64 = 0.5;

/// With an accuracy the cells follow a gap, down to this share of the body's radius in 2D and in 3D.
const LEAST_RESOLVED: [f64; 2] = [1e-3, 1e-2];

/// With free bodies, each solve is asked for this share of the accuracy. The substeps have another.
const OF_ACCURACY: f64 = 0.5;

/// Once a solve has fallen short, the later ones are asked for this many times what it reached. They then aim
/// at that, and do not each run into the same limit.
const GIVEN_UP: f64 = 2.5;

#[derive(Debug)]
pub(super) struct Bodies<const D: usize> {
    /// It has the poses, and when each body left.
    pub(super) solver: Solver<D>,
    /// The least gap of each body that is free.
    gaps: Vec<Option<f64>>,
    /// Of the solids that are round, in their meshes' own coordinates.
    balls: Vec<Option<Ball<D>>>,
    resting: Resting<D>,
    /// A move, a solve and the next move all ask for the contacts at the same poses.
    last_search: Option<Found<D>>,
    /// The time spent since this was last taken.
    pub(super) seconds: Seconds,
    /// Why a solve first fell short of the accuracy.
    pub(super) shortfall: Option<Shortfall>,
}

/// The contacts at some poses and a time, within each body's reach.
#[derive(Debug)]
struct Found<const D: usize> {
    poses: Vec<Pose<D>>,
    time: f64,
    least_gaps: Vec<Option<f64>>,
    reaches: Vec<f64>,
    contacts: Vec<Contact<D>>,
}

impl<const D: usize> Bodies<D> {
    pub(super) fn new(solver: Solver<D>) -> Self {
        let default_gap = |body: &PreparedBody<D>| {
            let is_free = body.motion.is_free();
            is_free.then(|| match solver.accuracy {
                Some(_) => LEAST_RESOLVED[D - 2] * body.radius,
                None => GAP_IN_CELLS * median_wall_cell_height(body),
            })
        };
        Self {
            gaps: solver.problem.bodies.iter().map(default_gap).collect(),
            balls: solver.problem.bodies.iter().map(Ball::of).collect(),
            solver,
            resting: Resting::default(),
            last_search: None,
            seconds: Seconds::default(),
            shortfall: None,
        }
    }

    pub(super) fn problem(&self) -> &Prepared<D> {
        &self.solver.problem
    }

    /// Asks the solves to come for this share of what is theirs of the accuracy, unless one has fallen short.
    pub(super) fn ask_for_share(&mut self, share: f64) {
        let share = if self.any_is_free() {
            share * OF_ACCURACY
        } else {
            1.0
        };
        if self.shortfall.is_none() {
            self.solver.accuracy = self.problem().accuracy.map(|accuracy| share * accuracy);
        }
    }

    pub(super) fn set_least_gap(&mut self, gap: f64) {
        for least in self.gaps.iter_mut().flatten() {
            *least = gap;
        }
    }

    /// The least gap of a body that is free, and still in the fluid.
    pub(super) fn least_gap(&self, body: usize) -> Option<f64> {
        self.gaps[body].filter(|_| self.solver.left[body].is_none())
    }

    /// A bound on the speed at which a body's wall can come nearer to another. A free ball that is
    /// not a swimmer may spin on the spot as fast as it likes.
    pub(super) fn approach_speed(&self, body: usize, state: &State<D>) -> f64 {
        let prepared = &self.problem().bodies[body];
        let is_plain = (0..prepared.conditions.len())
            .all(|condition| is_rigid(self.problem(), prepared.id, condition));
        let suits = |ball: &Ball<D>| is_plain && self.gaps[body].is_some_and(|gap| ball.suits(gap));
        let arm = match self.balls[body].filter(suits) {
            Some(ball) => norm(sub(ball.centre, prepared.centre)),
            None => prepared.radius,
        };
        wall_speed(state, arm)
    }

    pub(super) fn any_is_free(&self) -> bool {
        (0..self.gaps.len()).any(|body| self.least_gap(body).is_some())
    }

    /// The flow at the present poses, with their contacts.
    pub(super) fn solve(&mut self, time: f64) -> Result<Flow<D>, Error> {
        let mut contacts = self.contacts_now(time)?;
        contacts.retain(|contact| contact.holds_back() && contact.is_closed());
        let closed = contacts.iter().map(|contact| contact.touch).collect();
        let flow = self.resting.solve(&mut self.solver, closed, time)?;
        self.seconds += flow.seconds;
        if let Some(cause) = flow.shortfall() {
            self.shortfall.get_or_insert_with(|| cause.clone());
            self.solver.accuracy = Some(GIVEN_UP * flow.estimate()?.error);
        }
        Ok(flow)
    }

    /// The contacts at some poses that are near, or within `further(body)` of being so.
    pub(super) fn contacts(
        &mut self,
        poses: &[Pose<D>],
        time: f64,
        further: impl Fn(usize) -> f64,
    ) -> Result<Vec<Contact<D>>, Error> {
        if !self.any_is_free() {
            return Ok(Vec::new());
        }
        let least_gaps: Vec<_> = (0..poses.len()).map(|body| self.least_gap(body)).collect();
        let reach = |body: usize| NEAR * least_gaps[body].unwrap_or(0.0) + further(body);
        let reaches: Vec<_> = (0..poses.len()).map(reach).collect();
        if let Some(found) = &self.last_search
            && (&found.poses[..], found.time, &found.least_gaps) == (poses, time, &least_gaps)
            && found
                .reaches
                .iter()
                .zip(&reaches)
                .all(|(then, now)| then >= now)
        {
            let is_within = |contact: &&Contact<D>| contact.gap < reaches[contact.touch.bodies[0]];
            return Ok(found.contacts.iter().filter(is_within).copied().collect());
        }
        let start = Instant::now();
        let layers = self.solver.layers_at(poses)?;
        let place = |body: &PreparedBody<D>| {
            let ball = self.balls[body.id.0]?;
            Some(ball.placed(&body.placement(&poses[body.id.0])))
        };
        let balls = self.problem().bodies.iter().map(place).collect();
        let contacts = Search::new(self.problem(), &layers, &least_gaps, balls, time).all(&reaches);
        self.seconds.geometry += start.elapsed().as_secs_f64();
        self.last_search = Some(Found {
            poses: poses.to_vec(),
            time,
            least_gaps,
            reaches,
            contacts: contacts.clone(),
        });
        Ok(contacts)
    }

    /// The contacts that are near at the present poses.
    fn contacts_now(&mut self, time: f64) -> Result<Vec<Contact<D>>, Error> {
        self.contacts(&self.solver.poses.clone(), time, |_| 0.0)
    }

    /// Takes out the free bodies that are at a boundary which lets them out or, at a time that is reported, near
    /// one. Says if there were any.
    pub(super) fn take_out_leavers(&mut self, time: f64, is_reported: bool) -> Result<bool, Error> {
        let mut any_left = false;
        for contact in self.contacts_now(time)? {
            let body = contact.touch.bodies[0];
            // A rotor on a fixed axle stays, however near its blades come.
            let translation = &self.problem().bodies[body].motion.translation;
            let travels = translation.free || translation.value.at(time) != [0.0; D];
            if travels
                && contact.is_exit
                && (contact.is_closed() || (is_reported && contact.is_near()))
            {
                self.solver.left[body] = Some(time);
                any_left = true;
            }
        }
        Ok(any_left)
    }
}

fn median_wall_cell_height<const D: usize>(body: &PreparedBody<D>) -> f64 {
    let mesh = body.layer.mesh();
    let mut heights = Vec::new();
    for &facet in body.layer.wall() {
        let cell = mesh.cell_at_facet(facet);
        heights.push(Frame::new(&mesh.cell(cell)).height());
    }
    heights.sort_unstable_by(f64::total_cmp);
    heights[heights.len() / 2]
}
