//! Solving one problem for one position of its bodies after another.

use std::any::Any;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use multimesh_geometry::Lattice;
use multimesh_geometry::vector::{add, norm, scale, sub};
use multimesh_mesh::Placement;
use multimesh_overlay::{Layer, MeshId, Overlay};
use multimesh_space::{Field, Space};
use rayon::prelude::*;

use crate::adapt::Watcher;
use crate::adapt::plan::Plan;
use crate::adapt::residual::FIRST_SENSITIVITY;
use crate::flow::warnings;
use crate::fluid::Fluid;
use crate::problem::prepared::Prepared;
use crate::problem::unbounded::ROOM;
use crate::system::far_field::require_no_net_force;
use crate::system::{Assemblers, Guess, Setting, System};
use crate::touch::Touch;
use crate::{BodyError, Error, Flow, Pose, Round, Seconds, State, Stokes, Volumes, Warning};

/// Solves a problem again and again as its meshes are moved. It keeps each mesh's topology, search
/// tree and node numbering, and the uncut cells' sums of those that stay in place. It starts each
/// solve from the last solution.
///
/// ```
/// use multimesh_mesh::{Mesh, Rotation};
/// use multimesh_overlay::MeshId;
/// use multimesh_stokes::{Body, Condition, Pose, Solver, Stokes};
///
/// let cavity = Body::new(Mesh::cuboid([0.0, 0.0], [1.0, 1.0], [12, 12])?).boundary("ymax", Condition::velocity([1.0, 0.0]));
/// let mut solver = Solver::new(&Stokes::new(cavity).with(Mesh::cuboid([0.2, 0.3], [0.5, 0.6], [5, 5])?))?;
/// for shift in [0.0, 0.1, 0.2] {
///     solver.place(MeshId(1), Pose::new(Rotation::degrees(30.0), [shift, 0.0]))?;
///     assert!((solver.solve()?.at([0.5, 0.5]).unwrap().velocity[0] + 0.205).abs() < 0.005);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Solver<const D: usize> {
    pub(crate) problem: Arc<Prepared<D>>,
    pub(crate) poses: Vec<Pose<D>>,
    /// When each body was taken out, if it was.
    pub(crate) left: Vec<Option<f64>>,
    /// The layers as they were last placed.
    placed: Vec<Option<(Placement<D>, Layer<D>)>>,
    /// The last fluid, and the plan that it was built by.
    built: Option<(Arc<Fluid<D>>, Option<Arc<Plan<D>>>)>,
    /// The sizes that the last estimate asks for.
    pub(crate) plan: Option<Arc<Plan<D>>>,
    /// What each solve must meet.
    pub(crate) accuracy: Option<f64>,
    /// That of the last solve to the residual of its linear system.
    pub(crate) sensitivity: f64,
    /// Whether the solve holds contacts, which are told open or closed by far smaller speeds than the accuracy.
    pub(crate) needs_all_digits: bool,
    /// Whether more solves are to come, in other positions.
    pub(crate) moves_on: bool,
    assemblers: Assemblers<D>,
    last: Option<(Field<D>, Vec<State<D>>)>,
    /// What the preparation and any geometry took, until a solve has reported it.
    pub(crate) unreported: f64,
    /// Whether nothing drives the flow, and all solids are free.
    pub(crate) is_still: bool,
}

type Solve<const D: usize> =
    fn(&mut Solver<D>, f64, &[Touch<D>], Watcher<D>) -> Result<Flow<D>, Error>;

/// Compiled here once for each dimension, and not again in every crate that uses it.
static SOLVE: [&(dyn Any + Send + Sync); 2] = [
    &(Solver::solve_in_rounds as Solve<2>),
    &(Solver::solve_in_rounds as Solve<3>),
];

/// Measures the time from one call to the next.
struct Clock(Instant);

impl Clock {
    fn lap(&mut self) -> f64 {
        std::mem::replace(&mut self.0, Instant::now())
            .elapsed()
            .as_secs_f64()
    }
}

impl<const D: usize> Stokes<D> {
    /// The flow at t = 0.
    pub fn solve(&self) -> Result<Flow<D>, Error> {
        Solver::new(self)?.solve_once()
    }
}

impl<const D: usize> Solver<D> {
    /// Checks what can be checked of a problem before its meshes are placed.
    pub fn new(problem: &Stokes<D>) -> Result<Self, Error> {
        let start = Instant::now();
        let problem = Arc::new(Prepared::new(problem)?);
        Ok(Self {
            poses: problem.bodies.iter().map(|body| body.start).collect(),
            left: vec![None; problem.bodies.len()],
            placed: vec![None; problem.bodies.len()],
            built: None,
            plan: None,
            accuracy: problem.accuracy,
            sensitivity: FIRST_SENSITIVITY,
            needs_all_digits: false,
            moves_on: true,
            assemblers: Assemblers::default(),
            last: None,
            is_still: false,
            unreported: start.elapsed().as_secs_f64(),
            problem,
        })
    }

    /// Moves a mesh for the next solve.
    pub fn place(&mut self, mesh: MeshId, pose: Pose<D>) -> Result<(), Error> {
        self.poses[self.problem.body(mesh)?.id.0] = pose;
        Ok(())
    }

    /// Where each body is, and what is prescribed of its motion at a time.
    pub fn states(&self, time: f64) -> Result<Vec<State<D>>, Error> {
        let state = |i: usize| {
            self.problem.bodies[i]
                .state(self.poses[i], time)
                .map(|state| State {
                    left: self.left[i],
                    ..state
                })
        };
        (0..self.poses.len()).map(state).collect()
    }

    /// The geometry alone, for the meshes as they are placed now.
    pub fn overlay(&mut self) -> Result<Overlay<D>, Error> {
        let start = Instant::now();
        let overlay = self.fluid()?.overlay.clone();
        self.unreported += start.elapsed().as_secs_f64();
        Ok(overlay)
    }

    /// The volumes of the fluid and the solids, for the meshes as they are placed now.
    pub fn volumes(&mut self) -> Result<Volumes, Error> {
        let overlay = self.overlay()?;
        Ok(Volumes::new(&self.problem, &overlay))
    }

    pub(crate) fn fluid(&mut self) -> Result<Arc<Fluid<D>>, Error> {
        let layers = self.layers_at(&self.poses.clone())?;
        let address = |plan: &Option<Arc<Plan<D>>>| plan.as_ref().map(Arc::as_ptr);
        let fluid = match self.built.take() {
            Some((fluid, plan))
                if fluid.is_of(&layers) && address(&plan) == address(&self.plan) =>
            {
                fluid
            }
            _ => {
                let plan = self
                    .plan
                    .as_ref()
                    .map(|plan| plan.at(&self.problem, &self.poses));
                Arc::new(Fluid::new(&self.problem, layers, plan.as_ref())?)
            }
        };
        self.built = Some((fluid.clone(), self.plan.clone()));
        Ok(fluid)
    }

    /// That of the background as it is placed now.
    pub(crate) fn lattice(&self) -> Lattice<D> {
        self.problem.bodies[0].lattice(&self.poses[0])
    }

    /// The layers at some poses. Only those that have moved since the last call are placed again.
    pub(crate) fn layers_at(&mut self, poses: &[Pose<D>]) -> Result<Vec<Layer<D>>, Error> {
        let bodies = &self.problem.bodies;
        let mut poses = poses.to_vec();
        if let Some(unbounded) = &self.problem.unbounded {
            let centre = |i: usize| add(bodies[i].centre, poses[i].translation);
            let centres: Vec<_> = (1..bodies.len()).map(centre).collect();
            let origin = |pose: &Pose<D>| bodies[0].placement(pose).apply([0.0; D]);
            poses[0] = unbounded.following(&poses[0], origin(&poses[0]), &centres);
            let room = ROOM * bodies[0].layer.mesh().bounds().size();
            let is_far = |&centre: &[f64; D]| norm(sub(centre, origin(&poses[0]))) > room;
            if let Some(body) = centres.iter().position(is_far) {
                return Err(bodies[body + 1].error(BodyError::TooFarAway));
            }
        }
        let own = bodies[0].layer.mesh().bounds();
        let middle = bodies[0].placement(&poses[0]).apply(own.centre());
        let beyond = add(middle, scale(2.0 * own.size(), way_out(&self.lattice())));
        let place = |(i, placed): (usize, &mut Option<(Placement<D>, Layer<D>)>)| {
            let (body, mut placement) = (&bodies[i], bodies[i].placement(&poses[i]));
            // A body that has left waits outside the background, so that the others keep their numbers.
            if self.left[i].is_some() {
                placement =
                    Placement::default().translate(sub(beyond, body.layer.mesh().bounds().min));
            }
            if placed
                .as_ref()
                .is_none_or(|(before, _)| *before != placement)
            {
                *placed = Some((
                    placement,
                    body.layer
                        .placed(&placement)
                        .map_err(|cause| body.error(cause))?,
                ));
            }
            Ok(placed.as_ref().map(|(_, layer)| layer.clone()))
        };
        let layers: Vec<Result<_, Error>> = self
            .placed
            .par_iter_mut()
            .with_max_len(1)
            .enumerate()
            .map(place)
            .collect();
        layers.into_iter().filter_map(Result::transpose).collect()
    }

    /// What is doubtful about the meshes as they are placed now.
    pub fn warnings(&mut self) -> Result<Vec<Warning>, Error> {
        let fluid = self.fluid()?;
        Ok(warnings::of_geometry(&self.problem, &fluid, &self.left))
    }

    /// The flow at t = 0, for the meshes as they are placed now.
    pub fn solve(&mut self) -> Result<Flow<D>, Error> {
        self.solve_at(0.0)
    }

    /// The flow with the forces and velocities of a time, for the meshes as they are placed now.
    pub fn solve_at(&mut self, time: f64) -> Result<Flow<D>, Error> {
        self.solve_holding(time, &[])
    }

    /// The same, with some contacts that neither close nor open.
    pub(crate) fn solve_holding(
        &mut self,
        time: f64,
        touches: &[Touch<D>],
    ) -> Result<Flow<D>, Error> {
        Self::compiled()(self, time, touches, &mut |_| ControlFlow::Continue(()))
    }

    fn compiled() -> Solve<D> {
        *SOLVE[D - 2]
            .downcast_ref()
            .expect("the dimension is 2 or 3")
    }

    /// The condition number of the linear system in the 2-norm, after scaling by the diagonals of
    /// the viscous block and the pressure mass, and without the pressure's free constants.
    pub fn condition_number(&mut self) -> Result<f64, Error> {
        let Assembled {
            setting, system, ..
        } = self.assemble(0.0)?;
        system.condition_number(&setting)
    }

    /// As [`solve`](Self::solve), without the memory that would speed up a next time.
    pub fn solve_once(self) -> Result<Flow<D>, Error> {
        self.solve_watched(|_| ControlFlow::Continue(()))
    }

    /// As [`solve_once`](Self::solve_once). With an [accuracy](Stokes::accuracy), `watcher` hears of each
    /// round, and may make it the last.
    pub fn solve_watched(
        mut self,
        mut watcher: impl FnMut(&Round<D>) -> ControlFlow<()>,
    ) -> Result<Flow<D>, Error> {
        (self.assemblers, self.moves_on) = (Assemblers::once(), false);
        Self::compiled()(&mut self, 0.0, &[], &mut watcher)
    }

    /// The solver of a problem's [resistance](Stokes::resistance): that of its free solids in still fluid.
    pub fn for_resistance(problem: &Stokes<D>) -> Result<Self, Error> {
        let mut solver = Self::new(&problem.stilled())?;
        solver.assemblers = Assemblers::once();
        solver.is_still = true;
        Ok(solver)
    }

    fn solve_in_rounds(
        &mut self,
        time: f64,
        touches: &[Touch<D>],
        watcher: Watcher<D>,
    ) -> Result<Flow<D>, Error> {
        self.needs_all_digits = !touches.is_empty();
        self.adapt(|solver| solver.assemble_and_solve(time, touches), watcher)
    }

    fn assemble_and_solve(&mut self, time: f64, touches: &[Touch<D>]) -> Result<Flow<D>, Error> {
        let mut assembled = self.assemble(time)?;
        assembled
            .system
            .hold(touches, &self.problem, &assembled.states);
        self.finish(assembled)
    }

    pub(crate) fn assemble(&mut self, time: f64) -> Result<Assembled<D>, Error> {
        let mut clock = Clock(Instant::now());
        let (states, fluid) = (self.states(time)?, self.fluid()?);
        let overlay = &fluid.overlay;
        let geometry = clock.lap() + std::mem::take(&mut self.unreported);
        let (space, _) = rayon::join(|| self.space(overlay), || overlay.pocket_count());
        let setting = Setting::new(&self.problem, &fluid, space?, &states, time)?;
        let space = clock.lap();
        let system = System::assemble(
            &self.problem,
            &fluid,
            &setting,
            &states,
            &mut self.assemblers,
        )?;
        Ok(Assembled {
            setting,
            system,
            states,
            seconds: Seconds {
                geometry,
                space,
                assembly: clock.lap(),
                solve: 0.0,
            },
        })
    }

    fn space(&self, overlay: &Overlay<D>) -> Result<Space<D>, multimesh_space::Error> {
        if let Some((field, _)) = &self.last {
            return field.space().carried_to(overlay);
        }
        let [degree, pressure_degree] = self.problem.degrees;
        let (velocity, pressure) = rayon::join(
            || Space::vector(overlay, degree),
            || Space::scalar(overlay, pressure_degree),
        );
        Space::mixed([velocity?, pressure?])
    }

    fn finish(
        &mut self,
        Assembled {
            setting,
            system,
            states,
            seconds,
        }: Assembled<D>,
    ) -> Result<Flow<D>, Error> {
        let mut clock = Clock(Instant::now());
        let guess = match &self.last {
            Some((field, states)) => Some(Guess {
                field: field.carried_to(&setting.space)?,
                states,
            }),
            None => None,
        };
        let solution = system.solve(&setting, states, guess, &self.options())?;
        self.last = Some((solution.field.clone(), solution.states.clone()));
        let mut flow = Flow::new(self.problem.clone(), self.fluid()?, setting, solution)?;
        require_no_net_force(&self.problem, &flow)?;
        flow.seconds = Seconds {
            solve: clock.lap(),
            ..seconds
        };
        Ok(flow)
    }
}

/// A vector of length 1 to 2, along which the background does not repeat.
fn way_out<const D: usize>(lattice: &Lattice<D>) -> [f64; D] {
    if !lattice.is_periodic() {
        return [1.0; D];
    }
    let ways = (0..D).map(|axis| lattice.across(std::array::from_fn(|i| f64::from(i == axis))));
    let way = ways.fold(
        [0.0; D],
        |best, way| if norm(way) > norm(best) { way } else { best },
    );
    scale(2.0 / norm(way).max(f64::MIN_POSITIVE), way)
}

pub(crate) struct Assembled<const D: usize> {
    pub(crate) setting: Setting<D>,
    pub(crate) system: System<D>,
    pub(crate) states: Vec<State<D>>,
    pub(crate) seconds: Seconds,
}
