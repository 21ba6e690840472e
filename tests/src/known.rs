//! A flow with some quantities that are known, and what a solve finds for them.

use std::time::Instant;

use multimesh::prelude::*;
use multimesh::stokes::{Error, Resistance, Round, Shortfall};

/// How a flow is to be solved.
#[derive(Clone, Copy, Debug)]
pub enum Asked {
    /// At a degree, with the default cells.
    Degree(usize),
    /// To an accuracy.
    Accuracy(f64),
}

impl Asked {
    /// The problem with that setting.
    pub fn of<const D: usize>(self, problem: Stokes<D>) -> Stokes<D> {
        match self {
            Self::Degree(degree) => problem.degree(degree),
            Self::Accuracy(accuracy) => problem.accuracy(accuracy).memory(MEMORY),
        }
    }
}

/// The bytes that a run may fill.
const MEMORY: u64 = 16_000_000_000;

/// A flow with some quantities that are known.
pub struct Known {
    /// What it is.
    pub name: String,
    /// Its dimension.
    pub dimension: usize,
    /// The known values.
    pub values: Vec<f64>,
    /// Solves it.
    pub solve: Box<dyn Fn(Asked) -> Result<Found, Error>>,
}

impl Known {
    pub(crate) fn new(
        name: impl Into<String>,
        dimension: usize,
        values: impl Into<Vec<f64>>,
        solve: impl Fn(Asked) -> Result<Found, Error> + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            dimension,
            values: values.into(),
            solve: Box::new(solve),
        }
    }

    /// The greatest relative error.
    pub fn error(&self, found: &Found) -> f64 {
        let pairs = found.values.iter().zip(&self.values);
        let errors = pairs.map(|(found, known)| (found / known - 1.0).abs());
        errors.max_by(f64::total_cmp).unwrap_or(f64::NAN)
    }
}

/// What a solve gave.
pub struct Found {
    /// In the order of the known values.
    pub values: Vec<f64>,
    /// The number of unknowns.
    pub unknowns: usize,
    /// The solver's iterations.
    pub iterations: usize,
    /// The estimated error.
    pub estimate: f64,
    /// The seconds of a flow's estimate, if that was not needed before, and of its solve.
    pub seconds: Option<[f64; 2]>,
    /// Why an accuracy was not met.
    pub shortfall: Option<Shortfall>,
    /// With an accuracy, the unknowns, estimate and seconds of each round.
    pub rounds: Vec<(usize, f64, f64)>,
}

impl Found {
    pub(crate) fn of_flow<const D: usize>(
        flow: &Flow<D>,
        values: impl Into<Vec<f64>>,
    ) -> Result<Self, Error> {
        let start = Instant::now();
        let estimate = flow.estimate()?.error;
        Ok(Self {
            seconds: Some([start.elapsed().as_secs_f64(), flow.seconds().total()]),
            values: values.into(),
            unknowns: flow.unknown_count(),
            iterations: flow.report().iterations,
            estimate,
            shortfall: flow.shortfall().cloned(),
            rounds: flow.rounds().iter().map(figures).collect(),
        })
    }

    /// Of the last flow of a simulation, whose rounds are not those of the run.
    pub(crate) fn of_path<const D: usize>(
        flow: &Flow<D>,
        values: impl Into<Vec<f64>>,
    ) -> Result<Self, Error> {
        Ok(Self {
            rounds: Vec::new(),
            seconds: None,
            ..Self::of_flow(flow, values)?
        })
    }

    /// With some entries of the diagonal as its values.
    pub(crate) fn of_resistance<const D: usize>(
        found: &Resistance<D>,
        rows: impl IntoIterator<Item = usize>,
    ) -> Self {
        Self {
            values: rows.into_iter().map(|i| found.matrix[i][i]).collect(),
            unknowns: found.unknown_count,
            iterations: found.report.iterations,
            estimate: found.estimate.error,
            seconds: None,
            shortfall: found.shortfall.clone(),
            rounds: found.rounds.iter().map(figures).collect(),
        }
    }
}

fn figures<const D: usize>(round: &Round<D>) -> (usize, f64, f64) {
    (
        round.unknown_count,
        round.estimate.error,
        round.seconds.total(),
    )
}
