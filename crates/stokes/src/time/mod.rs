//! Following bodies in time.

mod advance;
pub(crate) mod checkpoint;
mod contact;
mod substep;

use multimesh_geometry::Frame;

use crate::error::require_positive;
use crate::problem::prepared::PreparedBody;
use crate::{Error, Flow, Seconds, Solver, Stokes};

/// The least gap, in heights of the cells on a free body's wall.
const GAP_IN_CELLS: f64 = 0.5;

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
    solver: Solver<D>,
    end: f64,
    steps: usize,
    /// For each free body, its least gap.
    gaps: Vec<Option<f64>>,
    /// For each free body that is still in the fluid, its least gap.
    least_gaps: Vec<Option<f64>>,
    /// The step whose flow comes next.
    next: usize,
    /// The bodies' states at the last solve, unless the run has only just started or resumed.
    rates: Option<Vec<crate::State<D>>>,
    /// The time spent since the last flow was handed out.
    seconds: Seconds,
    failed: bool,
}

impl<const D: usize> Simulation<D> {
    /// The simulation from t = 0 to `end`.
    pub fn new(problem: &Stokes<D>, end: f64, steps: usize) -> Result<Self, Error> {
        require_positive("end", end)?;
        require_positive("steps", steps as f64)?;
        let solver = Solver::new(problem)?;
        let gaps: Vec<_> = solver
            .problem
            .bodies
            .iter()
            .map(|body| {
                body.motion
                    .is_free()
                    .then(|| GAP_IN_CELLS * cell_height(body))
            })
            .collect();
        Ok(Self {
            solver,
            end,
            steps,
            least_gaps: gaps.clone(),
            gaps,
            next: 0,
            rates: None,
            seconds: Seconds::default(),
            failed: false,
        })
    }

    /// Sets the least gap. The default is half the median height of the cells on a body's wall.
    pub fn contact_gap(mut self, gap: f64) -> Result<Self, Error> {
        require_positive("contact_gap", gap)?;
        self.gaps
            .iter_mut()
            .chain(&mut self.least_gaps)
            .flatten()
            .for_each(|least| *least = gap);
        Ok(self)
    }

    /// The time after this many steps.
    pub fn time_of(&self, step: usize) -> f64 {
        self.end * (step as f64 / self.steps as f64)
    }

    fn next_flow(&mut self) -> Result<Flow<D>, Error> {
        let end = self.time_of(self.next);
        let mut flow = match self.rates.take() {
            Some(rates) => self.step(rates, self.time_of(self.next - 1), end)?,
            None => self.solve(end)?,
        };
        self.rates = Some(flow.states.clone());
        self.rest_on_contacts(&mut flow);
        flow.seconds = std::mem::take(&mut self.seconds);
        self.next += 1;
        Ok(flow)
    }

    fn solve(&mut self, time: f64) -> Result<Flow<D>, Error> {
        self.solver
            .solve_at(time)
            .inspect(|flow| self.seconds += flow.seconds)
    }
}

impl<const D: usize> Iterator for Simulation<D> {
    type Item = Result<Flow<D>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let flow = (self.next <= self.steps && !self.failed).then(|| self.next_flow())?;
        self.failed = flow.is_err();
        Some(flow)
    }
}

fn cell_height<const D: usize>(body: &PreparedBody<D>) -> f64 {
    let mesh = body.layer.mesh();
    let mut heights: Vec<_> = body
        .layer
        .wall()
        .iter()
        .map(|&facet| Frame::new(&mesh.cell(mesh.facet_cell(facet).0)).height())
        .collect();
    let middle = heights.len() / 2;
    *heights.select_nth_unstable_by(middle, f64::total_cmp).1
}
