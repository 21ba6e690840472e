//! How right a flow is.

use crate::adapt::{Record, Solved};
use crate::estimate::{Errors, Subject};
use crate::fluid::Fluid;
use crate::{Error, Estimate, Flow, Round, Seconds, Shortfall};

impl<const D: usize> Flow<D> {
    /// How right its loads, velocities and fluxes are. In a simulation that includes the paths so far.
    ///
    /// It is worked out when it is first asked for, and fails only if a given function does.
    pub fn estimate(&self) -> Result<Estimate<D>, Error> {
        let estimate = Solved::errors(self)?.estimate;
        Ok(Estimate {
            error: estimate.error.max(self.path_error),
            ..estimate
        })
    }

    /// Why the problem's [accuracy](crate::Stokes::accuracy) was not met, if it has one and it was not.
    pub fn shortfall(&self) -> Option<&Shortfall> {
        self.record.shortfall.as_ref()
    }

    /// With an [accuracy](crate::Stokes::accuracy), the solves that led here. The last is this one.
    pub fn rounds(&self) -> &[Round<D>] {
        &self.record.rounds
    }
}

impl<const D: usize> Solved<D> for Flow<D> {
    fn errors(&self) -> Result<&Errors<D>, Error> {
        // The work is parallel, so it must not run inside the lock: a waiting thread may be its own helper.
        if self.errors.get().is_none() {
            let subject = Subject {
                problem: &self.problem,
                fluid: &self.fluid,
                setting: &self.setting,
            };
            let errors = Errors::of_flow(&subject, self.solved(), &self.states, &self.report);
            self.errors.get_or_init(|| errors);
        }
        self.errors.wait().as_ref().map_err(Error::clone)
    }

    fn fluid(&self) -> &Fluid<D> {
        &self.fluid
    }

    fn residual(&self) -> f64 {
        self.report.residual
    }

    fn round(&self) -> Result<Round<D>, Error> {
        Ok(Round {
            unknown_count: self.unknown_count(),
            estimate: self.estimate()?,
            seconds: self.seconds,
        })
    }

    fn conclude(&mut self, record: Record<D>, seconds: Seconds) {
        (self.record, self.seconds) = (record, seconds);
    }
}
