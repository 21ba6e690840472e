//! The resistance and mobility matrices of the solids.
//!
//! All solids are taken as free, and each gets a unit force or torque in turn. Their motions are the
//! columns of the mobility. Only the right-hand side changes, and the resistance is the inverse.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use multimesh_overlay::{MeshId, Overlay};
use multimesh_solver::Report;
use multimesh_space::Field;

use crate::adapt::{Record, Solved};
use crate::estimate::{Errors, Subject};
use crate::flow::warnings::add_of_estimate;
use crate::fluid::Fluid;
use crate::problem::body::Source;
use crate::problem::condition::Kind;
use crate::solver::Assembled;
use crate::system::{Column, Setting, freedoms};
use crate::triangle::Triangle;
use crate::{
    Condition, Error, Estimate, Motion, Round, Seconds, Shortfall, Solver, State, Stokes, Volumes,
    Warning,
};

/// How the loads of all solids depend on their motions, in otherwise still fluid.
///
/// Each solid has 3 rows and columns in 2D (x, y, spin), and 6 in 3D (velocity, then spin), in the
/// fixed axes and about its centre. Both matrices are symmetric and positive definite.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "mobility", alias = "grand resistance matrix")]
pub struct Resistance<const D: usize> {
    /// The meshes that have a solid, in the order of the rows.
    pub bodies: Vec<MeshId>,
    /// The forces and torques that the solids put on the fluid for each unit motion, row by row.
    pub matrix: Vec<Vec<f64>>,
    /// Its inverse.
    pub mobility: Vec<Vec<f64>>,
    /// The geometry.
    pub overlay: Overlay<D>,
    /// Where each mesh is, from the background upwards.
    pub states: Vec<State<D>>,
    /// The volumes of the fluid and the solids.
    pub volumes: Volumes,
    /// The number of velocity and pressure unknowns of the active cells.
    pub unknown_count: usize,
    /// The iterations of all columns together, and the largest residual.
    pub report: Report,
    /// What each stage took, for all columns together.
    pub seconds: Seconds,
    /// What is doubtful about the meshes, and about the error.
    pub warnings: Vec<Warning>,
    /// How right the entries are.
    pub estimate: Estimate<D>,
    /// Why the problem's [accuracy](Stokes::accuracy) was not met, if it has one and it was not.
    pub shortfall: Option<Shortfall>,
    /// With an accuracy, the solves that led here. The last is this one.
    pub rounds: Vec<Round<D>>,
}

/// A resistance, with what its next round needs.
struct Found<const D: usize> {
    resistance: Resistance<D>,
    errors: Errors<D>,
    fluid: Arc<Fluid<D>>,
}

impl<const D: usize> Solved<D> for Found<D> {
    fn errors(&self) -> Result<&Errors<D>, Error> {
        Ok(&self.errors)
    }

    fn fluid(&self) -> &Fluid<D> {
        &self.fluid
    }

    fn residual(&self) -> f64 {
        self.resistance.report.residual
    }

    fn round(&self) -> Result<Round<D>, Error> {
        Ok(Round {
            unknown_count: self.resistance.unknown_count,
            estimate: self.errors.estimate,
            seconds: self.resistance.seconds,
        })
    }

    fn conclude(&mut self, Record { rounds, shortfall }: Record<D>, seconds: Seconds) {
        let own = &mut self.resistance;
        (own.rounds, own.shortfall, own.seconds) = (rounds, shortfall, seconds);
    }
}

impl<const D: usize> Solver<D> {
    /// The resistance of the solids as they are placed now. The solver must have been made
    /// [for that](Self::for_resistance).
    pub fn resistance(&mut self) -> Result<Resistance<D>, Error> {
        self.resistance_watched(|_| ControlFlow::Continue(()))
    }

    /// The same. With an [accuracy](Stokes::accuracy), `watcher` hears of each round, and may make it the last.
    pub fn resistance_watched(
        &mut self,
        mut watcher: impl FnMut(&Round<D>) -> ControlFlow<()>,
    ) -> Result<Resistance<D>, Error> {
        if !self.is_still {
            return Err(Error::Unsupported {
                what: "a resistance, unless it was made for that",
            });
        } else if !self.problem.bodies.iter().any(|body| body.motion.is_free()) {
            return Err(Error::NoSolid);
        } else if self.problem.is_whole_plane() {
            return Err(Error::NetForceInPlane);
        }
        let Found {
            mut resistance,
            errors,
            ..
        } = self.adapt(Self::resistance_on_these_cells, &mut watcher)?;
        let (error, shortfall) = (errors.estimate.error, resistance.shortfall.as_ref());
        add_of_estimate(
            &mut resistance.warnings,
            &self.problem,
            &errors,
            error,
            shortfall,
        );
        Ok(resistance)
    }

    fn resistance_on_these_cells(&mut self) -> Result<Found<D>, Error> {
        let Assembled {
            setting,
            system,
            states,
            mut seconds,
        } = self.assemble(0.0)?;
        let (start, fluid) = (Instant::now(), self.fluid()?);
        if system.unresisted.is_some() || !setting.drift.is_empty() {
            let name = (system.unresisted).map(|mesh| self.problem.bodies[mesh.0].name.clone());
            return Err(Error::NoResistance { name });
        }
        let columns = system.mobility(&setting, &states, &self.options())?;
        let motions: Vec<_> = columns
            .iter()
            .map(|column| column.motions.clone())
            .collect();
        let [mobility, matrix] = symmetric_and_inverse(&motions).ok_or(Error::NotPositive)?;
        // The last column has the method that was settled on.
        let mut report = columns[columns.len() - 1].report.clone();
        for &tried in columns.iter().flat_map(|column| &column.report.given_up) {
            if !report.given_up.contains(&tried) {
                report.given_up.push(tried);
            }
        }
        report.iterations = columns.iter().map(|column| column.report.iterations).sum();
        report.residual = columns
            .iter()
            .map(|column| column.report.residual)
            .fold(0.0, f64::max);
        seconds.solve = start.elapsed().as_secs_f64();

        let free = self
            .problem
            .bodies
            .iter()
            .filter(|body| body.motion.is_free());
        let bodies: Vec<_> = free.map(|body| body.id).collect();
        let subject = Subject {
            problem: &self.problem,
            fluid: &fluid,
            setting: &setting,
        };
        let mut all = matrix.iter().map(|loads| {
            let (fields, states) = under(loads, &columns, &setting, &bodies, states.clone())?;
            Errors::of_column(&subject, &fields, &states, &report)
        });
        let first = all.next().expect("a solid has columns")?;
        let errors = all.try_fold(first, |errors, next| next.map(|next| errors.or_worse(next)))?;
        let resistance = Resistance {
            bodies,
            matrix,
            mobility,
            overlay: fluid.overlay.clone(),
            states,
            volumes: self.volumes()?,
            unknown_count: setting.space.unknown_count(),
            report,
            seconds,
            warnings: self.warnings()?,
            estimate: errors.estimate,
            shortfall: None,
            rounds: Vec::new(),
        };
        Ok(Found {
            resistance,
            errors,
            fluid,
        })
    }
}

/// The flow and the motions under some loads.
///
/// Those of a column of the resistance are what is judged. Under one load alone two bodies with a narrow gap
/// move as one, and the flow that squeezes that gap would not show.
fn under<const D: usize>(
    loads: &[f64],
    columns: &[Column],
    setting: &Setting<D>,
    bodies: &[MeshId],
    mut states: Vec<State<D>>,
) -> Result<([Field<D>; 2], Vec<State<D>>), Error> {
    let (mut values, mut motions) = (vec![0.0; columns[0].values.len()], vec![0.0; loads.len()]);
    for (load, column) in loads.iter().zip(columns) {
        for (sums, terms) in [
            (&mut values, &column.values),
            (&mut motions, &column.motions),
        ] {
            sums.iter_mut()
                .zip(terms)
                .for_each(|(sum, term)| *sum += load * term);
        }
    }
    let freedoms = freedoms::<D>();
    for (body, own) in bodies.iter().zip(motions.chunks(freedoms.len())) {
        let state = &mut states[body.0];
        for (&freedom, &value) in freedoms.iter().zip(own) {
            *if freedom < 3 {
                &mut state.velocity[freedom]
            } else {
                &mut state.spin[freedom - 3]
            } = value;
        }
    }
    let field = Field::new(&setting.space, values)?;
    Ok(([field.part(0)?, field.part(1)?], states))
}

impl<const D: usize> Stokes<D> {
    /// The resistance and mobility of the solids where they start.
    ///
    /// Forces, motions, swimming, given velocities and pressures are all left out: open boundaries of the
    /// background stay open, periodic and slipping ones stay so, and every other is a wall. Each solid must be closed and clear
    /// of all other walls. The columns share the geometry, the matrices, and the factors or hierarchy.
    ///
    /// ```
    /// use multimesh_shape::Shape;
    /// use multimesh_stokes::{Body, Stokes};
    ///
    /// let journal = Stokes::new(Body::container(Shape::disc(4.0)?)).with(Body::solid(Shape::disc(1.0)?));
    /// let torque = journal.degree(3).resistance()?.matrix[2][2];
    /// assert!((torque - 64.0 * std::f64::consts::PI / 15.0).abs() < 1e-4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn resistance(&self) -> Result<Resistance<D>, Error> {
        Solver::for_resistance(self)?.resistance()
    }

    /// The problem with still fluid and free solids.
    pub(crate) fn stilled(&self) -> Self {
        let mut still = self.clone();
        (still.force, still.wall_velocity, still.pressure_gradient) = (None, None, None);
        for (index, body) in still.bodies.iter_mut().enumerate() {
            for (_, condition) in &mut body.conditions {
                *condition = match condition.0 {
                    Kind::Slip { .. } | Kind::Periodic => continue,
                    Kind::Open { .. } if index == 0 => Condition::outflow(),
                    Kind::Open { .. } | Kind::Velocity(_) | Kind::Wall { .. } => Condition::wall(),
                };
            }
            let has_solid = matches!(body.source, Source::Solid(_)) || !body.conditions.is_empty();
            body.motion = (index > 0 && has_solid).then(Motion::free);
        }
        still
    }
}

/// The mean of a matrix and its transpose, and the inverse of that, if it is positive definite.
///
/// The correction for curved walls is not quite symmetric. The true matrix is, so the mean is nearer to it.
fn symmetric_and_inverse(matrix: &[Vec<f64>]) -> Option<[Vec<Vec<f64>>; 2]> {
    let size = matrix.len();
    let symmetric = |matrix: &[Vec<f64>]| -> Vec<Vec<f64>> {
        let row = |i: usize| {
            (0..size)
                .map(|j| 0.5 * (matrix[i][j] + matrix[j][i]))
                .collect()
        };
        (0..size).map(row).collect()
    };
    let (matrix, mut factor) = (symmetric(matrix), Triangle::default());
    for (i, row) in matrix.iter().enumerate() {
        let below = factor.solve_lower(row[..i].to_vec());
        let rest = row[i] - below.iter().map(|x| x * x).sum::<f64>();
        factor.append(below, (rest > 0.0).then(|| rest.sqrt())?);
    }
    let column = |j: usize| {
        let unit = (0..size).map(|i| f64::from(i == j)).collect();
        factor.solve_upper(factor.solve_lower(unit))
    };
    let inverse: Vec<_> = (0..size).map(column).collect();
    Some([matrix, symmetric(&inverse)])
}
