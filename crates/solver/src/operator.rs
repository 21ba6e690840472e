//! The interface between Krylov methods and what they iterate with.

use crate::Csr;
use crate::vector::{self, for_each_row, row_product};

/// A square linear map: a matrix, or a preconditioner that approximates the inverse of one.
///
/// The Krylov methods see nothing else, and take every inner product from [`dot`](Self::dot).
pub trait Operator {
    /// The length of the vectors that it takes and gives.
    fn size(&self) -> usize;

    /// Overwrites `y` with the image of `x`. Both have [`size`](Self::size) values. An
    /// operator that fails writes NaN, which ends the iteration with an error.
    fn apply(&self, x: &[f64], y: &mut [f64]);

    /// The inner product of two vectors.
    fn dot(&self, x: &[f64], y: &[f64]) -> f64 {
        vector::dot(x, y)
    }

    /// Checks that the operator can be applied. A Krylov method calls this before it starts.
    ///
    /// # Errors
    ///
    /// If it cannot, as when a matrix is not square.
    fn check(&self) -> Result<(), crate::Error> {
        Ok(())
    }
}

/// The product with a square matrix of width 1. It panics on another width, or on vectors of the
/// wrong length.
impl Operator for Csr {
    fn size(&self) -> usize {
        self.rows()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        assert!(
            (self.width, x.len(), y.len()) == (1, self.columns, self.rows()),
            "the matrix must have width 1, and fit both vectors"
        );
        let x = x.as_chunks::<1>().0;
        for_each_row(
            y,
            #[inline(always)]
            |i, y| *y = row_product(self.row(i), x)[0],
        );
    }

    fn check(&self) -> Result<(), crate::Error> {
        self.require_shape("the matrix", self.rows(), self.rows(), 1)
    }
}

/// An operator given by its size and a function.
pub(crate) struct Map<F>(pub usize, pub F);

impl<F: Fn(&[f64], &mut [f64])> Operator for Map<F> {
    fn size(&self) -> usize {
        self.0
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        (self.1)(x, y);
    }
}
