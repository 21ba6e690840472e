//! Preconditioned Krylov methods.

mod cg;
pub(crate) mod compact;
mod gmres;
mod least_squares;
mod minres;

use crate::Operator;
use crate::error::{Error, require, require_vector};
use crate::options::Kind;
use crate::vector::combine;

/// A Krylov method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Conjugate gradients. The operator and the preconditioner are symmetric positive definite.
    ConjugateGradients,
    /// MINRES. The operator is symmetric, and the preconditioner symmetric positive definite.
    Minres,
    /// Restarted flexible GMRES, preconditioned on the right. Any nonsingular pair will do.
    Gmres,
}

/// A Krylov method with its settings.
///
/// ```
/// use multimesh_solver::{Csr, Krylov, Method};
///
/// let matrix = Csr::from_triplets(2, 2, &[(0, 0, 4.0), (0, 1, 1.0), (1, 0, 1.0), (1, 1, 2.0)])?;
/// let jacobi = Csr::from_triplets(2, 2, &[(0, 0, 0.25), (1, 1, 0.5)])?;
/// let mut x = [0.0; 2];
/// Krylov::new(Method::ConjugateGradients).solve(&matrix, &jacobi, &[6.0, 5.0], &mut x)?;
/// assert!((x[0] - 1.0).abs() < 1e-9 && (x[1] - 2.0).abs() < 1e-9);
/// # Ok::<(), multimesh_solver::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Krylov {
    method: Method,
    tolerance: f64,
    max_iterations: usize,
    restart: usize,
}

/// How a Krylov iteration went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Convergence {
    /// The number of iterations.
    pub iterations: usize,
    /// The norm of the true residual over that of the right-hand side.
    pub residual: f64,
}

impl Krylov {
    /// The method with its default settings.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            tolerance: 1e-10,
            max_iterations: 1000,
            restart: 50,
        }
    }

    /// Sets the largest [`Convergence::residual`] to accept. The default is 1e-10.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Sets the most iterations to take. The default is 1000.
    #[must_use]
    pub fn max_iterations(mut self, count: usize) -> Self {
        self.max_iterations = count;
        self
    }

    /// Sets the iterations after which GMRES restarts. It keeps two vectors for each.
    /// The default is 50.
    #[must_use]
    pub fn restart(mut self, count: usize) -> Self {
        self.restart = count;
        self
    }

    /// Solves `operator · x = rhs`, starting from `x`.
    ///
    /// # Errors
    ///
    /// If sizes differ, a value is not finite, or the true residual does not reach the tolerance.
    pub fn solve(
        &self,
        operator: &dyn Operator,
        preconditioner: &dyn Operator,
        rhs: &[f64],
        x: &mut [f64],
    ) -> Result<Convergence, Error> {
        let (size, tolerance) = (operator.size(), self.tolerance);
        operator.check()?;
        preconditioner.check()?;
        require(preconditioner.size() == size, || {
            format!(
                "the preconditioner has size {}, not {size}",
                preconditioner.size()
            )
        })?;
        require(self.restart > 0, || {
            "the restart length must be at least 1".into()
        })?;
        require_tolerance(tolerance)?;
        require_vector(rhs, size, "the right-hand side")?;
        require_vector(x, size, "the starting guess")?;
        let rhs_norm = length(operator, rhs);
        if rhs_norm == 0.0 {
            x.fill(0.0);
            return Ok(Convergence {
                iterations: 0,
                residual: 0.0,
            });
        }
        let mut r = vec![0.0; size];
        let (mut iterations, mut previous) = (0, f64::INFINITY);
        loop {
            let residual = residual(operator, rhs, x, &mut r) / rhs_norm;
            if residual <= tolerance {
                return Ok(Convergence {
                    iterations,
                    residual,
                });
            }
            if residual.is_nan() || residual >= previous || iterations >= self.max_iterations {
                return Err(Error::NotConverged {
                    iterations,
                    residual,
                    tolerance,
                    kind: Kind::Iterative,
                });
            }
            previous = residual;
            let mut progress =
                Progress::new(tolerance * rhs_norm, self.max_iterations - iterations)
                    .restart(self.restart);
            self.method
                .improve(operator, preconditioner, &r, x, &mut progress);
            iterations += progress.iterations;
        }
    }
}

impl Method {
    /// Adds to `x` an approximate solution of `operator · e = r`. It goes on until `progress`
    /// says to stop or the method breaks down, so the caller must check the true residual.
    pub(crate) fn improve(
        self,
        operator: &dyn Operator,
        preconditioner: &dyn Operator,
        r: &[f64],
        x: &mut [f64],
        progress: &mut Progress,
    ) {
        let method = match self {
            Self::ConjugateGradients => cg::improve,
            Self::Minres => minres::improve,
            Self::Gmres => gmres::improve,
        };
        progress.first = length(operator, r);
        if progress.first > progress.target {
            method(operator, preconditioner, r, x, progress);
        }
    }
}

/// Counts iterations, and decides when to stop.
pub(crate) struct Progress {
    target: f64,
    limit: usize,
    restart: usize,
    pace: Option<Pace>,
    first: f64,
    /// The iteration by which it must finish, once it has fallen behind its pace.
    deadline: Option<usize>,
    pub iterations: usize,
    /// Whether the iteration stopped because it fell behind its pace.
    pub slow: bool,
}

/// The least rate of convergence that is worth going on with.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// Iterations before it is judged. Once it is behind, it may take twice as many more if those would finish it.
    pub grace: usize,
    /// The largest mean ratio of one residual to the one before.
    pub ratio: f64,
}

impl Progress {
    /// Stops at a residual norm of `target`, or after `limit` iterations.
    pub fn new(target: f64, limit: usize) -> Self {
        Self {
            target,
            limit,
            restart: limit,
            pace: None,
            first: 0.0,
            deadline: None,
            iterations: 0,
            slow: false,
        }
    }

    pub fn restart(mut self, count: usize) -> Self {
        self.restart = count;
        self
    }

    pub fn pace(mut self, pace: Pace) -> Self {
        self.pace = Some(pace);
        self
    }

    /// Records an iteration that reached `residual`, and says whether to take another.
    fn goes_on(&mut self, residual: f64) -> bool {
        self.iterations += 1;
        if residual <= self.target || !residual.is_finite() {
            return false;
        }
        if let Some(pace) = self.pace.filter(|pace| self.iterations >= pace.grace) {
            let ratio = (residual / self.first).powf((self.iterations as f64).recip());
            if ratio > pace.ratio {
                let last = *self
                    .deadline
                    .get_or_insert(self.iterations + 2 * pace.grace);
                let left = last.saturating_sub(self.iterations);
                self.slow = residual * ratio.powi(left as i32) > self.target;
            }
        }
        !self.slow && self.iterations < self.limit
    }
}

pub(crate) fn require_tolerance(tolerance: f64) -> Result<(), Error> {
    require(tolerance > 0.0 && tolerance < 1.0, || {
        format!("the tolerance must lie between 0 and 1, not {tolerance}")
    })
}

/// Sets `r` to `rhs − operator · x`, and returns its norm.
pub(crate) fn residual(operator: &dyn Operator, rhs: &[f64], x: &[f64], r: &mut [f64]) -> f64 {
    operator.apply(x, r);
    combine(r, 1.0, rhs, -1.0);
    length(operator, r)
}

fn length(operator: &dyn Operator, x: &[f64]) -> f64 {
    operator.dot(x, x).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stagnation_just_above_the_target_ends() {
        let pace = Pace {
            grace: 80,
            ratio: 0.97,
        };
        let mut progress = Progress::new(1e-10, usize::MAX).pace(pace);
        progress.first = 1.0;
        while progress.goes_on(1.0001e-10) {}
        assert!(progress.slow && progress.iterations < 1000);
    }
}
