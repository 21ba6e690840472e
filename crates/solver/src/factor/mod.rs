//! The sparse factorisation P A Pᵀ = L D Lᵀ without pivoting: Cholesky's, free of square roots. It
//! is by the multifrontal method (Duff and Reid 1983, doi:10.1145/356044.356047).
//!
//! It is laid out for what follows it: many solves, each for all components of a vector field at
//! once, on several threads, and perhaps in single precision.

mod analysis;
mod elimination;
mod front;
mod layout;
mod narrow;
mod ordering;
mod supernode;
mod task;
mod wide;

pub(crate) use analysis::Analysis;

use crate::vector::{Real, for_each_row};
use crate::{Csr, Error};
use task::Task;

/// The most entries that a factor may have: 16 GB of them in double precision.
const MOST_ENTRIES: usize = 2_000_000_000;

/// The factors of a symmetric matrix, stored as `T`.
pub(crate) struct Factor<T> {
    root: Task<T>,
    /// Where each node lies in the work vector of a solve.
    places: Vec<u32>,
}

impl<T: Real> Factor<T> {
    /// Factors `matrix + shift · I`.
    pub fn new(matrix: &Csr, analysis: &Analysis, shift: f64) -> Result<Self, Error> {
        if analysis.entries() > MOST_ENTRIES {
            return Err(Error::TooLarge);
        }
        let root = elimination::factorise(matrix, analysis, shift);
        if root.least_pivot.is_nan() {
            return Err(Error::Singular);
        }
        let mut places = vec![0; matrix.rows()];
        root.place(0, &mut places);
        Ok(Self { root, places })
    }

    /// Analyses and factors `matrix + shift · I`.
    pub fn of(matrix: &Csr, shift: f64) -> Result<Self, Error> {
        Self::new(matrix, &Analysis::new(matrix, None)?, shift)
    }

    /// The least entry of D. It is positive if and only if the matrix is positive definite.
    pub fn least_pivot(&self) -> f64 {
        self.root.least_pivot
    }

    /// Replaces `x` by the solution that has it as right-hand side.
    pub fn solve<const N: usize>(&self, x: &mut [[T; N]]) {
        let mut work = vec![[T::default(); N]; self.root.span];
        rayon::scope(|_| {
            self.root.forward(x, &mut work);
            self.root.backward(&mut work);
            for_each_row(x, |i, x| *x = work[self.places[i] as usize]);
        });
    }
}
