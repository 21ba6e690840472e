//! The residual at which the linear solver may stop.
//!
//! A residual r changes a load by z·r, where z is the flow that towing that body would give. The *sensitivity*
//! bounds that, as a share of the load, over the relative residual. It is large in a narrow gap, under a
//! hydrostatic pressure, or where a far flow makes up most of the right-hand side. It is known only after a
//! solve, so each solve goes by that of the last, and is done again if that was far too low.

use multimesh_solver::Options;

use super::Solved;
use crate::{Error, Seconds, Solver};

/// The solver's share of the accuracy. A solve stands if its error can be at most `LEEWAY` times that, which
/// is too little to count in the estimate.
const SHARE: f64 = 0.01;
const LEEWAY: f64 = 5.0;

/// The load on a free body is one row's residual, times the root of its whole wall's penalty. At the first share it
/// missed the applied load by up to a seventh of the accuracy.
const WITH_FREE_BODIES: f64 = 1e-4;

/// The sensitivity that the first solve goes by. A sphere in a sphere has a few hundred.
pub(crate) const FIRST_SENSITIVITY: f64 = 1e3;

/// The solver's own tolerance is about this, so no smaller residual is worth a second solve.
const USUAL: f64 = 1e-11;

impl<const D: usize> Solver<D> {
    /// The residual that is small enough for the accuracy, if the solver is to go by that. In 2D the last
    /// digits take a tenth of a job, and are kept.
    fn enough(&self) -> Option<f64> {
        let may_stop = D == 3 && !self.needs_all_digits && !self.problem.options.has_tolerance();
        let accuracy = self.accuracy.filter(|_| may_stop)?;
        let mut bodies = self.problem.bodies.iter();
        let has_free = !self.is_still && bodies.any(|body| body.motion.is_free());
        let share = if has_free { WITH_FREE_BODIES } else { SHARE };
        Some(share * accuracy / self.sensitivity)
    }

    pub(crate) fn options(&self) -> Options {
        let own = self.problem.options.clone();
        self.enough().into_iter().fold(own, Options::enough)
    }

    /// Calls `solve` until its residual suits its sensitivity. The time of any that do not is added to `lost`.
    pub(super) fn far_enough<T: Solved<D>>(
        &mut self,
        solve: &mut impl FnMut(&mut Self) -> Result<T, Error>,
        lost: &mut Seconds,
    ) -> Result<T, Error> {
        while let Some(allowed) = self.enough().filter(|&allowed| allowed > USUAL) {
            let solved = match solve(self) {
                // The mobility of a narrow gap is nearly singular.
                Err(Error::NotPositive) => {
                    self.sensitivity = f64::MAX;
                    continue;
                }
                outcome => outcome?,
            };
            self.sensitivity = solved.errors()?.sensitivity;
            let needed = self.enough().unwrap_or(allowed);
            if solved.residual().min(allowed) <= USUAL.max(LEEWAY * needed) {
                return Ok(solved);
            }
            *lost += solved.round()?.seconds;
        }
        let solved = solve(self)?;
        self.sensitivity = solved.errors()?.sensitivity;
        Ok(solved)
    }
}
