//! Stating a problem.

pub(crate) mod body;
pub(crate) mod choices;
pub(crate) mod condition;
pub(crate) mod faceting;
pub(crate) mod formulation;
mod meshing;
pub(crate) mod motion;
pub(crate) mod prepared;
pub(crate) mod state;
pub(crate) mod terms;
pub(crate) mod timed;
pub(crate) mod unbounded;

use multimesh_form::Function;
use multimesh_solver::Options;

use crate::{Body, Formulation, Timed};

/// A Stokes problem on a stack of meshes. Nothing is checked until it is solved, or given to a
/// [`Solver`](crate::Solver) or [`Simulation`](crate::Simulation).
///
/// The fluid is the background minus all solids, and each point of it belongs to the topmost mesh
/// with a cell there. Where no boundary is open, the pressure has zero mean.
#[derive(Clone, Debug)]
pub struct Stokes<const D: usize> {
    pub(crate) bodies: Vec<Body<D>>,
    degree: usize,
    pressure_degree: Option<usize>,
    viscosity: f64,
    pub(crate) force: Option<Timed<Function>>,
    pub(crate) wall_velocity: Option<Timed<Function>>,
    formulation: Formulation,
    options: Options,
    refines: bool,
}

impl<const D: usize> Stokes<D> {
    /// Fluid of viscosity 1 in a background mesh, with Taylor–Hood elements of degree 2.
    pub fn new(background: impl Into<Body<D>>) -> Self {
        Self {
            bodies: vec![background.into()],
            degree: 2,
            pressure_degree: None,
            viscosity: 1.0,
            force: None,
            wall_velocity: None,
            formulation: Formulation::robust(),
            options: Options::default(),
            refines: true,
        }
    }

    /// Puts a mesh on top of the stack.
    pub fn with(self, body: impl Into<Body<D>>) -> Self {
        self.with_all([body])
    }

    /// Puts meshes on top of the stack, the last one uppermost.
    pub fn with_all(mut self, bodies: impl IntoIterator<Item = impl Into<Body<D>>>) -> Self {
        self.bodies.extend(bodies.into_iter().map(Into::into));
        self
    }

    /// Sets the velocity's polynomial degree.
    pub fn degree(self, degree: usize) -> Self {
        Self { degree, ..self }
    }

    /// Sets the pressure's degree: one less than the velocity's, which is the default, or the same.
    pub fn pressure_degree(self, degree: usize) -> Self {
        Self {
            pressure_degree: Some(degree),
            ..self
        }
    }

    /// Sets the dynamic viscosity μ.
    pub fn viscosity(self, viscosity: f64) -> Self {
        Self { viscosity, ..self }
    }

    /// Sets the force per volume.
    pub fn force(self, force: impl Into<Timed<Function>>) -> Self {
        Self {
            force: Some(force.into()),
            ..self
        }
    }

    /// Gives the fluid this velocity on all plain walls, in place of their own. This is for
    /// problems that are made from a known solution.
    pub fn wall_velocity(self, velocity: impl Into<Timed<Function>>) -> Self {
        Self {
            wall_velocity: Some(velocity.into()),
            ..self
        }
    }

    /// Sets the discretisation.
    pub fn formulation(self, formulation: Formulation) -> Self {
        Self {
            formulation,
            ..self
        }
    }

    /// Sets whether cells are bisected where they are too large for another mesh's wall near them,
    /// as they are by default. Without that, fluid can pass through a solid.
    pub fn refine(self, refines: bool) -> Self {
        Self { refines, ..self }
    }

    /// Sets how the linear system is solved.
    pub fn solver_options(self, options: Options) -> Self {
        Self { options, ..self }
    }
}
