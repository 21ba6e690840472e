//! A solved flow.

mod accuracy;
pub(crate) mod contacts;
mod ends;
pub(crate) mod loads;
mod means;
pub(crate) mod norms;
pub(crate) mod probes;
mod residuals;
pub(crate) mod sections;
mod slipping;
pub(crate) mod volumes;
pub(crate) mod warnings;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use multimesh_overlay::Overlay;
use multimesh_solver::Report;
use multimesh_space::Field;

use crate::adapt::Record;
use crate::estimate::Errors;
use crate::fluid::Fluid;
use crate::problem::prepared::Prepared;
use crate::system::far_field::undisturbed;
use crate::system::periodic::mean_pressure;
use crate::system::{Setting, Solution};
use crate::touch::Touch;
use crate::{Error, State};

/// The velocity and pressure for one position of the bodies, and what follows from them.
#[derive(Debug)]
pub struct Flow<const D: usize> {
    problem: Arc<Prepared<D>>,
    fluid: Arc<Fluid<D>>,
    setting: Setting<D>,
    pub(crate) states: Vec<State<D>>,
    /// The active contacts, each with its push.
    pub(crate) pushes: Vec<(Touch<D>, f64)>,
    pub(crate) first_contact: Option<f64>,
    field: Field<D>,
    parts: [Field<D>; 2],
    /// The velocity and pressure that were solved for, and the known ones that were added: a far flow, or
    /// the pressure of a mean gradient.
    split: Option<[[Field<D>; 2]; 2]>,
    reactions: BTreeMap<usize, [f64; D]>,
    /// Each node of a fitted Dirichlet patch with that patch, in ascending order.
    imposed: OnceLock<Vec<(usize, usize)>>,
    report: Report,
    errors: OnceLock<Result<Errors<D>, Error>>,
    pub(crate) record: Record<D>,
    /// In a simulation, the estimated error of the paths so far.
    pub(crate) path_error: f64,
    pub(crate) seconds: Seconds,
}

/// The wall-clock time of each stage of a solve.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Seconds {
    /// Placing the meshes and building their overlay.
    pub geometry: f64,
    /// Numbering the nodes, and finding where each boundary condition holds.
    pub space: f64,
    /// Assembling the matrices and the load.
    pub assembly: f64,
    /// Eliminating the imposed velocities, building the preconditioner, and iterating.
    pub solve: f64,
}

impl Seconds {
    /// The sum of the stages.
    pub fn total(&self) -> f64 {
        self.geometry + self.space + self.assembly + self.solve
    }
}

impl std::ops::AddAssign for Seconds {
    fn add_assign(&mut self, other: Self) {
        self.geometry += other.geometry;
        self.space += other.space;
        self.assembly += other.assembly;
        self.solve += other.solve;
    }
}

impl<const D: usize> Flow<D> {
    pub(crate) fn new(
        problem: Arc<Prepared<D>>,
        fluid: Arc<Fluid<D>>,
        setting: Setting<D>,
        mut solution: Solution<D>,
    ) -> Result<Self, Error> {
        means::remove_drift(&problem, &fluid, &setting, &mut solution)?;
        let Solution {
            mut field,
            states,
            reactions,
            pushes,
            report,
        } = solution;
        let parts_of =
            |field: &Field<D>| -> Result<_, Error> { Ok([field.part(0)?, field.part(1)?]) };
        let mut split = None;
        let known = match mean_pressure(&setting)? {
            Some(pressures) => {
                let velocities = vec![0.0; setting.space.parts()[0].unknowns().len()];
                Some(Field::new(
                    &setting.space,
                    [velocities, pressures].concat(),
                )?)
            }
            None => undisturbed(&problem, &setting, &states)?,
        };
        if let Some(far) = known {
            split = Some([parts_of(&field)?, parts_of(&far)?]);
            let sums = field.values().iter().zip(far.values()).map(|(a, b)| a + b);
            field = Field::new(&setting.space, sums.collect())?;
        }
        let parts = parts_of(&field)?;
        Ok(Self {
            problem,
            fluid,
            first_contact: (!pushes.is_empty()).then_some(setting.time),
            setting,
            states,
            pushes,
            imposed: OnceLock::new(),
            field,
            parts,
            split,
            reactions,
            report,
            errors: OnceLock::new(),
            record: Record::default(),
            path_error: 0.0,
            seconds: Seconds::default(),
        })
    }

    /// The time.
    pub fn time(&self) -> f64 {
        self.setting.time
    }

    /// The geometry. Its meshes are the problem's, or [refinements](crate::Stokes::refine) of them. In a
    /// periodic cell those are its [sources](Overlay::sources).
    pub fn overlay(&self) -> &Overlay<D> {
        self.setting.space.overlay()
    }

    /// The velocity and the pressure, as parts 0 and 1 of one field.
    pub fn field(&self) -> &Field<D> {
        &self.field
    }

    /// The velocity.
    pub fn velocity(&self) -> &Field<D> {
        &self.parts[0]
    }

    /// The pressure.
    pub fn pressure(&self) -> &Field<D> {
        &self.parts[1]
    }

    /// The velocity and pressure that were solved for: in a far flow those of the disturbance, and in a
    /// periodic cell with no mean gradient.
    pub(crate) fn solved(&self) -> &[Field<D>; 2] {
        self.split
            .as_ref()
            .map_or(&self.parts, |[solved, _]| solved)
    }

    /// Where each mesh is and how it moves, from the background upwards.
    pub fn states(&self) -> &[State<D>] {
        &self.states
    }

    /// The number of velocity and pressure unknowns of the active cells.
    pub fn unknown_count(&self) -> usize {
        self.setting.space.unknown_count()
    }

    /// How the linear system was solved.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// What each stage took. This includes the rounds for an accuracy and, in a simulation, the solves on the
    /// way from the last step.
    pub fn seconds(&self) -> Seconds {
        self.seconds
    }
}
