//! The flows at equal steps in time.

use super::bodies::Bodies;
use super::checkpoint::{BodyCheckpoint, Checkpoint};
use super::heun;
use super::moving::Rates;
use crate::error::require_positive;
use crate::{Error, Flow, Seconds, Solver, Stokes};

/// The flows of a problem at t = 0 and after each of some equal steps, as an iterator that ends
/// after its first error.
///
/// Stokes flow has no memory, so a step is a solve and a move. Free bodies move by Heun's method,
/// which is of the second order and takes two solves. A step is divided so that no gap of a free
/// body closes by more than half in one part. Free bodies are held at a least gap from walls and
/// each other by frictionless contact, and are taken out within twice that gap of an open boundary.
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
    /// The bodies' rates at the last solve, unless the run has only just started or resumed.
    rates: Option<Rates<D>>,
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
            rates: None,
            failed: false,
        })
    }

    /// Sets the least gap. The default is half the median height of the cells on a body's wall.
    pub fn contact_gap(mut self, gap: f64) -> Result<Self, Error> {
        require_positive("contact_gap", gap)?;
        self.bodies.set_least_gap(gap);
        Ok(self)
    }

    /// The checkpoint of the last flow that was handed out, if there has been one and no error.
    pub fn checkpoint(&self) -> Option<Checkpoint<D>> {
        let rates = self.rates.as_ref().filter(|_| !self.failed)?;
        let bodies = rates.states.iter().map(|state| BodyCheckpoint {
            pose: state.pose,
            left: state.left,
        });
        Some(Checkpoint::new(self.next - 1, bodies))
    }

    /// Goes on from a checkpoint, also from an earlier one, and after an error. The first flow is
    /// that of the checkpoint's own step, again.
    pub fn resume(mut self, checkpoint: &Checkpoint<D>) -> Result<Self, Error> {
        let solver = &mut self.bodies.solver;
        if checkpoint.step > self.steps || checkpoint.bodies.len() != solver.poses.len() {
            return Err(Error::Checkpoint);
        }
        solver.poses = checkpoint.bodies.iter().map(|body| body.pose).collect();
        solver.left = checkpoint.bodies.iter().map(|body| body.left).collect();
        self.bodies.seconds = Seconds::default();
        Ok(Self {
            next: checkpoint.step,
            rates: None,
            failed: false,
            ..self
        })
    }

    /// The time after this many steps.
    pub fn time_of(&self, step: usize) -> f64 {
        self.end * (step as f64 / self.steps as f64)
    }

    fn next_flow(&mut self) -> Result<Flow<D>, Error> {
        let end = self.time_of(self.next);
        let mut flow = match self.rates.take() {
            Some(rates) => {
                let start = self.time_of(self.next - 1);
                heun::step(&mut self.bodies, rates, start, end)?
            }
            None => self.bodies.solve(end)?,
        };
        self.rates = Some(heun::rates_of(&self.bodies, &flow));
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
