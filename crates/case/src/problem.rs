//! A case as a problem of the library.

use std::{array::from_fn, slice, sync::Arc, time::Instant};

use multimesh::{
    prelude::*,
    solver::{Kind, Options},
    stokes::{self, Average, CellSize},
};

use crate::{
    description::{self, Description, Drive, Point},
    error::Error,
    files::Files,
    functions::Functions,
    memory, meshes,
    monitor::Monitor,
    refusal,
    source::Spanned,
    unsound::Role,
};

/// All that a run needs of a case. It borrows nothing.
pub struct Problem<const D: usize> {
    pub case: Arc<Description>,
    pub stokes: Stokes<D>,
    /// The time that building the meshes took, which counts as geometry.
    pub mesh_seconds: f64,
    /// The exact velocity, its gradient and the pressure.
    exact: Option<[Timed<Function>; 3]>,
    functions: Functions,
}

impl<const D: usize> Problem<D> {
    pub fn new(case: Arc<Description>, files: Files, monitor: &mut Monitor) -> Result<Self, Error> {
        let start = Instant::now();
        let meshes = meshes::build::<D>(&case, &files, monitor)?;
        let mesh_seconds = start.elapsed().as_secs_f64();
        let functions = Functions::default();

        let mut bodies = case
            .meshes
            .iter()
            .zip(meshes)
            .enumerate()
            .map(|(index, (given, mesh))| body(index, given, mesh, &functions));
        let mut stokes = Stokes::new(bodies.next().expect("a case has a background"))
            .with_all(bodies)
            .viscosity(case.flow.viscosity)
            .formulation(formulation(&case.method))
            .refine(case.method.refine.unwrap_or(true))
            .solver_options(options(&case.solver));
        if case.flow.has_degree {
            stokes = stokes
                .degree(case.flow.degree)
                .pressure_degree(case.method.pressure_degree);
        }
        if let Some(accuracy) = case.flow.accuracy {
            stokes = stokes.accuracy(accuracy);
            stokes = memory::available().into_iter().fold(stokes, Stokes::memory);
        }
        let is_zero = |force: &description::Vector| {
            force
                .value
                .iter()
                .all(|component| component.value.as_constant() == Some(0.0))
        };
        if let Some(force) = case.force().filter(|force| !is_zero(force)) {
            let functions = if case.flow.force.is_some() {
                functions.clone()
            } else {
                functions.in_role(Role::Derived)
            };
            stokes = stokes.force(functions.of_position::<D>(1, &force.value));
        }
        if let Some(gradient) = &case.flow.pressure_gradient {
            stokes = stokes.pressure_gradient(functions.of_time::<D>(&gradient.value));
        }
        let exact = case
            .exact
            .as_ref()
            .map(|exact| exact_solution::<D>(exact, &functions));
        if let Some([velocity, ..]) = &exact {
            stokes = stokes.wall_velocity(velocity.clone());
        }
        Ok(Self {
            case,
            stokes,
            mesh_seconds,
            exact,
            functions,
        })
    }

    pub fn exact(&self, time: f64) -> Option<Exact> {
        let [velocity, gradient, pressure] =
            self.exact.as_ref()?.each_ref().map(|part| part.at(time));
        Some(Exact::new(velocity, gradient, pressure))
    }

    /// The library's result, with an error traced back to the case file.
    pub fn explain<T>(&self, result: Result<T, stokes::Error>) -> Result<T, Error> {
        let noted = self.functions.unsound.take();
        result.map_err(|error| refusal::explain(&self.case, &error, &noted))
    }
}

pub fn point<const D: usize>(point: &Point) -> [f64; D] {
    from_fn(|i| point.value[i])
}

fn exact_solution<const D: usize>(
    exact: &description::Exact,
    functions: &Functions,
) -> [Timed<Function>; 3] {
    let rows = exact.velocity.value.iter().flat_map(|component| {
        let span = component.span;
        component
            .value
            .gradient(D)
            .into_iter()
            .map(move |value| Spanned { value, span })
    });
    [
        functions.of_position::<D>(1, &exact.velocity.value),
        functions
            .in_role(Role::Derived)
            .of_position::<D>(2, &rows.collect::<Vec<_>>()),
        functions.of_position::<D>(0, slice::from_ref(&exact.pressure)),
    ]
}

fn rotation<const D: usize>(given: &description::Mesh) -> Rotation<D> {
    given
        .rotate
        .as_ref()
        .map_or(Rotation::IDENTITY, |Spanned { value, .. }| {
            Rotation::degrees_about(value.axis.unwrap_or([0.0, 0.0, 1.0]), value.degrees)
                .expect("the axis is a unit vector, and along z in 2D")
        })
}

fn body<const D: usize>(
    index: usize,
    given: &description::Mesh,
    bare: Body<D>,
    functions: &Functions,
) -> Body<D> {
    let mut body = bare
        .named(&given.name.value)
        .rotate(rotation(given))
        .translate(given.translation::<D>());
    if let Some(size) = given.cell_size {
        body = body.cell_size(size);
    }
    if !given.curved {
        body = body.faceted();
    }
    if let Some(centre) = &given.centre {
        body = body.centre(point(centre));
    }
    if let Some(given) = &given.motion {
        body = body.motion(motion(
            &given.value,
            &functions.in_role(Role::Motion(index)),
        ));
    }
    given.boundaries.iter().fold(body, |body, boundary| {
        let vector = |role: Role, vector: &description::Vector| {
            functions.in_role(role).of_position::<D>(1, &vector.value)
        };
        let condition = match &boundary.condition {
            description::Condition::Wall => Condition::wall(),
            description::Condition::Velocity(velocity) => {
                Condition::velocity(vector(Role::Written, velocity))
            }
            description::Condition::Swim(slip) => Condition::swim(vector(Role::Slip, slip)),
            description::Condition::Slip(length) => Condition::slip_length(*length),
            description::Condition::Periodic => Condition::periodic(),
            description::Condition::Outflow => Condition::outflow(),
            description::Condition::Pressure(pressure) => {
                Condition::pressure(functions.of_position::<D>(0, slice::from_ref(pressure)))
            }
        };
        body.boundary(&boundary.name.value, condition)
    })
}

fn motion<const D: usize>(given: &description::Motion, functions: &Functions) -> Motion<D> {
    let [linear, angular] = [&given.translation, &given.rotation]
        .map(|drive| drive.vector().map_or(&[][..], |vector| &vector.value));
    let (linear, angular) = (
        functions.of_time::<D>(linear),
        functions.of_time::<3>(angular),
    );
    let motion = match given.translation {
        Drive::Prescribed(_) => Motion::fixed().velocity(linear),
        Drive::Free(_) => Motion::fixed().force(linear),
    };
    match given.rotation {
        Drive::Prescribed(_) => motion.spin(angular),
        Drive::Free(_) => motion.torque(angular),
    }
}

fn formulation(method: &description::Method) -> Formulation {
    fn set<T>(
        formulation: Formulation,
        setter: fn(Formulation, T) -> Formulation,
        value: Option<T>,
    ) -> Formulation {
        value.into_iter().fold(formulation, setter)
    }
    let mut formulation = match method.formulation {
        description::Formulation::Robust => Formulation::robust(),
        description::Formulation::Paper => Formulation::paper(),
    };
    for (setter, value) in [
        Formulation::beta0,
        Formulation::beta1,
        Formulation::beta2,
        Formulation::beta3,
    ]
    .into_iter()
    .zip(method.beta)
    {
        formulation = set(formulation, setter, value);
    }
    let cell_size = method.cell_size.map(|size| match size {
        description::CellSize::Height => CellSize::Height,
        description::CellSize::Diameter => CellSize::Diameter,
    });
    let average = method.average.map(|average| match average {
        description::Average::Upper(weight) => Average::Upper(weight),
        description::Average::Weighted => Average::Weighted,
    });
    formulation = set(formulation, Formulation::delta, method.delta);
    formulation = set(formulation, Formulation::ghost, method.ghost);
    formulation = set(formulation, Formulation::cell_size, cell_size);
    formulation = set(formulation, Formulation::average, average);
    set(formulation, Formulation::symmetric, method.symmetric)
}

fn options(solver: &description::Solver) -> Options {
    let options = Options::default().kind(match solver.kind {
        description::SolverKind::Auto => Kind::Auto,
        description::SolverKind::Direct => Kind::Direct,
        description::SolverKind::Iterative => Kind::Iterative,
    });
    solver
        .tolerance
        .into_iter()
        .fold(options, Options::tolerance)
}
