//! Sparse LU with partial pivoting, and the scaling that goes before it.

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::{LuError, solvers};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Mat, MatMut};

use crate::{Csr, Error};

/// Each pass of Ruiz's scaling halves the exponent by which a row or column is off.
const MOST_PASSES: usize = 12;

/// The LU factors of a square matrix. Those of a singular one give huge or non-finite solutions.
pub(crate) struct Lu(solvers::Lu<usize, f64>);

impl Lu {
    pub fn new(matrix: &Csr) -> Result<Self, Error> {
        // Rows read as columns are the transpose, so the two solves below are swapped.
        let size = matrix.rows();
        let indices: Vec<usize> = matrix.indices.iter().map(|&j| j as usize).collect();
        let pattern =
            SymbolicSparseColMatRef::new_checked(size, size, &matrix.offsets, None, &indices);
        match SparseColMatRef::new(pattern, &matrix.values).sp_lu() {
            Ok(factors) => Ok(Self(factors)),
            Err(LuError::SymbolicSingular { .. }) => Err(Error::Singular),
            Err(LuError::Generic(_)) => Err(Error::TooLarge),
        }
    }

    pub fn solve(&self, x: &mut [f64]) {
        let size = x.len();
        self.0
            .solve_transpose_in_place(MatMut::from_column_major_slice_mut(x, size, 1));
    }

    /// Solves for each component of a vector that has `components` values for each node.
    pub fn solve_nodes(&self, x: &mut [f64], components: usize) {
        let mut columns = Mat::from_fn(x.len() / components, components, |i, c| {
            x[i * components + c]
        });
        self.0.solve_transpose_in_place(columns.as_mut());
        for (at, value) in x.iter_mut().enumerate() {
            *value = columns[(at / components, at % components)];
        }
    }

    pub fn solve_transpose(&self, x: &mut [f64]) {
        let size = x.len();
        self.0
            .solve_in_place(MatMut::from_column_major_slice_mut(x, size, 1));
    }
}

/// Scales a square matrix so that the largest entry of each row and column is near 1, and returns
/// the factors of the rows and of the columns. A symmetric matrix stays so.
///
/// Many scalings do that for a saddle point system, and most leave its diagonal block tiny.
/// Starting from a unit diagonal picks the one that does not depend on units.
pub(crate) fn equilibrate(matrix: &mut Csr) -> Result<[Vec<f64>; 2], Error> {
    let size = matrix.rows();
    let unit = |d: &f64| {
        if d.is_normal() {
            d.abs().sqrt().recip()
        } else {
            0.0
        }
    };
    let known: Vec<f64> = matrix.diagonal().iter().map(unit).collect();
    let start = |i: usize| {
        let most = || {
            matrix
                .entries(i)
                .map(|(j, a)| a.abs() * known[j])
                .fold(0.0, f64::max)
        };
        Some(if known[i] > 0.0 {
            known[i]
        } else {
            most().recip()
        })
        .filter(|f| f.is_normal())
    };
    let start: Vec<f64> = (0..size).map(|i| start(i).unwrap_or(1.0)).collect();
    matrix.scale(&start, &start);
    let mut total = [start.clone(), start];
    for _ in 0..MOST_PASSES {
        let mut most = [vec![0.0_f64; size], vec![0.0; size]];
        for i in 0..size {
            for (j, value) in matrix.entries(i) {
                most[0][i] = most[0][i].max(value.abs());
                most[1][j] = most[1][j].max(value.abs());
            }
        }
        if !most.iter().flatten().all(|value| value.is_normal()) {
            return Err(Error::Singular);
        }
        if most
            .iter()
            .flatten()
            .all(|value| (0.5..=2.0).contains(value))
        {
            break;
        }
        for (most, total) in most.iter_mut().flatten().zip(total.iter_mut().flatten()) {
            *most = most.sqrt().recip();
            *total *= *most;
        }
        matrix.scale(&most[0], &most[1]);
    }
    Ok(total)
}
