//! Stating a problem.

pub(crate) mod body;
mod boundaries;
pub(crate) mod choices;
pub(crate) mod condition;
pub(crate) mod faceting;
pub(crate) mod formulation;
mod meshing;
pub(crate) mod motion;
pub(crate) mod prepared;
mod repeats;
pub(crate) mod state;
pub(crate) mod terms;
pub(crate) mod timed;
pub(crate) mod unbounded;

use multimesh_form::Function;
use multimesh_solver::Options;

use crate::adapt::degree::for_accuracy;
use crate::{Body, Formulation, Timed};

/// A Stokes problem on a stack of meshes. Nothing is checked until it is solved, or given to a
/// [`Solver`](crate::Solver) or [`Simulation`](crate::Simulation).
///
/// The fluid is the background minus all solids, and each point of it belongs to the topmost mesh
/// with a cell there. Where no boundary is open, the pressure has zero mean.
#[derive(Clone, Debug)]
pub struct Stokes<const D: usize> {
    pub(crate) bodies: Vec<Body<D>>,
    degree: Option<usize>,
    accuracy: Option<f64>,
    memory: u64,
    pressure_degree: Option<usize>,
    viscosity: f64,
    pub(crate) force: Option<Timed<Function>>,
    pub(crate) pressure_gradient: Option<Timed<[f64; D]>>,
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
            degree: None,
            accuracy: None,
            memory: 8_000_000_000,
            pressure_degree: None,
            viscosity: 1.0,
            force: None,
            pressure_gradient: None,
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
        Self {
            degree: Some(degree),
            ..self
        }
    }

    /// Sets the error to accept, on the scale of an [`Estimate`](crate::Estimate). Each solve then refines its
    /// cells until its estimate is below that, or says [why not](crate::Flow::shortfall). The degree is chosen
    /// too, unless one is set.
    ///
    /// ```
    /// use multimesh_overlay::MeshId;
    /// use multimesh_shape::Shape;
    /// use multimesh_stokes::{Body, Motion, Stokes};
    ///
    /// let rolling = Body::solid(Shape::disc(1.0)?).translate([0.0, 1.01]).motion(Motion::fixed().velocity([-1.0, 0.0]));
    /// let flow = Stokes::new(Body::container(Shape::half_plane())).with(rolling).accuracy(1e-4).solve()?;
    /// let known = 4.0 * std::f64::consts::PI / 1.01_f64.acosh();
    /// assert!(flow.shortfall().is_none() && (flow.total_load(MeshId(1))?.force[0] / known - 1.0).abs() < 1e-4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(alias = "tolerance", alias = "adaptive")]
    pub fn accuracy(self, accuracy: f64) -> Self {
        Self {
            accuracy: Some(accuracy),
            ..self
        }
    }

    /// Sets the bytes that refinement for an [accuracy](Self::accuracy) may fill. The default is 8 GB.
    pub fn memory(self, bytes: u64) -> Self {
        Self {
            memory: bytes,
            ..self
        }
    }

    /// The degrees of the velocity and of the pressure, as they were set or as they are chosen.
    pub fn degrees(&self) -> [usize; 2] {
        let degree = match (self.degree, self.pressure_degree, self.accuracy) {
            (Some(degree), _, _) => degree,
            (None, None, Some(accuracy)) => for_accuracy(self, accuracy),
            (None, _, _) => 2,
        };
        [
            degree,
            self.pressure_degree.unwrap_or(degree.saturating_sub(1)),
        ]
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

    /// Sets the mean of ∇p along the [periodic](crate::Condition::periodic) directions. Pressures and loads
    /// include it.
    ///
    /// ```
    /// use multimesh_mesh::Mesh;
    /// use multimesh_stokes::{Body, Condition, Stokes};
    ///
    /// let channel = Body::new(Mesh::cuboid([0.0, 0.0], [1.0, 1.0], [3, 3])?)
    ///     .boundary("xmin", Condition::periodic())
    ///     .boundary("xmax", Condition::periodic());
    /// let flow = Stokes::new(channel).pressure_gradient([-12.0, 0.0]).solve()?;
    /// assert!((flow.mean_velocity()?.unwrap()[0] - 1.0).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn pressure_gradient(self, gradient: impl Into<Timed<[f64; D]>>) -> Self {
        Self {
            pressure_gradient: Some(gradient.into()),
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
