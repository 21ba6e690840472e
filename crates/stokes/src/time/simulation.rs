//! The flows at equal steps in time.

use super::bodies::Bodies;
use super::checkpoint::{BodyCheckpoint, Checkpoint, Stride};
use super::course::{Course, OF_WALL};
use super::inputs::Inputs;
use crate::error::require_positive;
use crate::{Error, Flow, Seconds, Shortfall, Solver, Stokes};

/// The flows of a problem at t = 0 and after each of some equal steps, as an iterator that ends
/// after its first error.
///
/// The steps only set the times of the flows. Free bodies move in substeps of the fifth order, whose lengths
/// keep their error below the problem's [accuracy](Stokes::accuracy), or else below that of the flows. They are
/// held at a least gap from walls and each other by frictionless contact, where the order is two, and are
/// taken out within twice that gap of an open boundary.
///
/// ```
/// use multimesh_mesh::Mesh;
/// use multimesh_stokes::{Body, Motion, Simulation, Stokes};
///
/// let patch = Body::new(Mesh::cuboid([0.1, 0.1], [0.3, 0.3], [2, 2])?).motion(Motion::fixed().velocity([0.5, 0.0]));
/// let problem = Stokes::new(Mesh::cuboid([0.0, 0.0], [1.0, 1.0], [6, 6])?).with(patch);
/// let last = Simulation::new(&problem, 1.0, 4)?.last().unwrap()?;
/// assert!((last.states()[1].centre[0] - 0.7).abs() < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Simulation<const D: usize> {
    bodies: Bodies<D>,
    end: f64,
    steps: usize,
    /// The step whose flow comes next.
    next: usize,
    /// Unless the run has only just started or resumed.
    course: Option<Course<D>>,
    /// That of the checkpoint that it resumed from.
    stride: Option<Stride<D>>,
    failed: bool,
}

impl<const D: usize> Simulation<D> {
    /// The simulation from t = 0 to `end`.
    pub fn new(problem: &Stokes<D>, end: f64, steps: usize) -> Result<Self, Error> {
        require_positive("end", end)?;
        require_positive("steps", steps as f64)?;
        Ok(Self {
            bodies: Bodies::new(Solver::new(problem)?),
            end,
            steps,
            next: 0,
            course: None,
            stride: None,
            failed: false,
        })
    }

    /// Sets the least gap. The default is half the median height of the cells on a body's wall. With an
    /// accuracy it is a thousandth of the body's radius in 2D, and a hundredth in 3D.
    pub fn contact_gap(mut self, gap: f64) -> Result<Self, Error> {
        require_positive("contact_gap", gap)?;
        self.bodies.set_least_gap(gap);
        Ok(self)
    }

    /// The checkpoint of the last flow that was handed out, if there has been one and no error.
    pub fn checkpoint(&self) -> Option<Checkpoint<D>> {
        let (states, stride) = self.course.as_ref().filter(|_| !self.failed)?.checkpoint();
        let bodies = states.iter().map(|state| BodyCheckpoint {
            pose: state.pose,
            left: state.left,
        });
        Some(Checkpoint {
            stride: Some(stride.clone()),
            ..Checkpoint::new(self.next - 1, bodies)
        })
    }

    /// Goes on from a checkpoint, also from an earlier one, and after an error. The first flow is
    /// that of the checkpoint's own step, again.
    pub fn resume(mut self, checkpoint: &Checkpoint<D>) -> Result<Self, Error> {
        let (solver, count) = (&mut self.bodies.solver, checkpoint.bodies.len());
        let is_sound = |stride: &Stride<D>| {
            stride.poses.len() == count && stride.length > 0.0 && stride.start >= 0.0
        };
        if checkpoint.step > self.steps
            || count != solver.poses.len()
            || !checkpoint.stride.as_ref().is_none_or(is_sound)
        {
            return Err(Error::Checkpoint);
        }
        solver.poses = checkpoint.bodies.iter().map(|body| body.pose).collect();
        solver.left = checkpoint.bodies.iter().map(|body| body.left).collect();
        self.bodies.seconds = Seconds::default();
        Ok(Self {
            next: checkpoint.step,
            course: None,
            stride: checkpoint.stride.clone(),
            failed: false,
            ..self
        })
    }

    /// The time after this many steps.
    pub fn time_of(&self, step: usize) -> f64 {
        self.end * (step as f64 / self.steps as f64)
    }

    fn next_flow(&mut self) -> Result<Flow<D>, Error> {
        let time = self.time_of(self.next);
        let mut flow = match &mut self.course {
            Some(course) => course.to(&mut self.bodies, time, self.end)?,
            None => {
                let inputs = self
                    .bodies
                    .any_is_free()
                    .then(|| Inputs::new(self.bodies.problem(), self.end, self.steps));
                self.bodies.shortfall = None;
                self.bodies.ask_for_share(OF_WALL);
                let mut flow = self.bodies.solve(time)?;
                self.course = Some(Course::new(
                    &mut self.bodies,
                    &mut flow,
                    self.stride.as_ref(),
                    inputs,
                )?);
                flow
            }
        };
        if let Some(accuracy) = self.bodies.problem().accuracy {
            let is_missed = flow.estimate()?.error > accuracy;
            flow.record.shortfall =
                is_missed.then(|| self.bodies.shortfall.clone().unwrap_or(Shortfall::Paths));
        }
        flow.seconds = std::mem::take(&mut self.bodies.seconds);
        self.next += 1;
        Ok(flow)
    }
}

impl<const D: usize> Iterator for Simulation<D> {
    type Item = Result<Flow<D>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.next > self.steps || self.failed {
            return None;
        }
        let flow = self.next_flow();
        self.failed = flow.is_err();
        Some(flow)
    }
}
