//! A direct solver for any square matrix.

use crate::error::{Error, require_finite, require_vector};
use crate::factor::Factor;
use crate::krylov::{self, Method, Progress};
use crate::lu::{Lu, equilibrate};
use crate::operator::Map;
use crate::vector::{largest, noise, norm, scale};
use crate::{Csr, Operator};

/// What stands in for a zero on the diagonal when there is no pivoting. The square root of the
/// rounding unit balances the change to the matrix against the growth of the factors.
pub(crate) const REGULARISATION: f64 = 1e-8;

/// Entries of an equilibrated matrix that differ by less than this count as symmetric.
const ASYMMETRY: f64 = 1e-10;

/// An equilibrated matrix whose inverse is larger than this is singular to working precision.
const LARGEST_INVERSE: f64 = 1e15;

/// The largest residual to accept, relative to the solution and right-hand side.
const BACKWARD_ERROR: f64 = 1e-13;

/// Good factors need two or three iterations, so more than this means that they are not good.
const MOST_REFINEMENTS: usize = 12;

/// Solves `matrix · x = rhs` by a sparse factorisation, with equilibration and refinement.
///
/// A symmetric matrix, definite or of saddle point form, gets the much cheaper L D Lᵀ. If that
/// does not reach round-off, or the matrix is not symmetric, it gets LU with partial pivoting.
///
/// # Errors
///
/// If the matrix is not square with width 1, a value is not finite, or the matrix is singular to
/// working precision, even if this right-hand side has solutions.
pub fn solve_direct(matrix: &Csr, rhs: &[f64]) -> Result<Vec<f64>, Error> {
    matrix.check()?;
    require_vector(rhs, matrix.rows(), "the right-hand side")?;
    if rhs.is_empty() {
        return Ok(Vec::new());
    }
    let mut matrix = matrix.clone();
    let [rows, columns] = equilibrate(&mut matrix)?;
    let mut rhs: Vec<f64> = rhs.iter().zip(rows).map(|(b, factor)| b * factor).collect();
    let unit = largest(&rhs).max(f64::MIN_POSITIVE);
    scale(&mut rhs, unit.recip());
    let mut x = match solve_symmetric(&matrix, &rhs) {
        Some(x) => x,
        None => solve_general(&matrix, &rhs)?,
    };
    x.iter_mut()
        .zip(columns)
        .for_each(|(x, factor)| *x *= factor * unit);
    require_finite(&x, "the solution")?;
    Ok(x)
}

fn solve_symmetric(matrix: &Csr, rhs: &[f64]) -> Option<Vec<f64>> {
    let size = rhs.len();
    if !is_symmetric(matrix) {
        return None;
    }
    // Rows with no diagonal are constraints, whose pivots have the opposite sign to the others.
    let diagonal = matrix.diagonal();
    let stand_in = -REGULARISATION.copysign(diagonal.iter().sum());
    let shift = |d: &f64| {
        if d.abs() < REGULARISATION {
            stand_in
        } else {
            0.0
        }
    };
    let shifts: Vec<f64> = diagonal.iter().map(shift).collect();
    let factor = Factor::<f64>::of(&matrix.plus_diagonal(&shifts), 0.0).ok()?;
    let solve = |x: &mut [f64]| factor.solve(x.as_chunks_mut::<1>().0);
    // Noise has a part of about 1 along any null vector, which no solution can take away.
    let probe = noise(size);
    let (_, left) = refine(matrix, &solve, &probe, 1e-7);
    if left.is_nan() || left > 1e-6 {
        return None;
    }
    solve_to_round_off(matrix, &solve, rhs).ok()
}

fn solve_general(matrix: &Csr, rhs: &[f64]) -> Result<Vec<f64>, Error> {
    let lu = Lu::new(matrix)?;
    // One step of inverse iteration finds a null vector, and a second measures it.
    let mut probe = noise(rhs.len());
    lu.solve_transpose(&mut probe);
    let before = norm(&probe);
    lu.solve(&mut probe);
    let growth = norm(&probe) / before;
    if growth.is_nan() || growth > LARGEST_INVERSE {
        return Err(Error::Singular);
    }
    solve_to_round_off(matrix, &|x| lu.solve(x), rhs)
}

fn is_symmetric(matrix: &Csr) -> bool {
    let transpose = matrix.transpose();
    let difference = Csr::from_rows(matrix.rows(), matrix.rows(), |i, row| {
        row.add_row(1.0, matrix.row(i));
        row.add_row(-1.0, transpose.row(i));
    });
    largest(&difference.values) < ASYMMETRY
}

fn solve_to_round_off(
    matrix: &Csr,
    solve: &dyn Fn(&mut [f64]),
    rhs: &[f64],
) -> Result<Vec<f64>, Error> {
    let (x, left) = refine(matrix, solve, rhs, 0.0);
    let allowed = BACKWARD_ERROR * (norm(&x) + norm(rhs));
    if left <= allowed && allowed.is_finite() {
        Ok(x)
    } else {
        Err(Error::Singular)
    }
}

/// Solves with approximate factors inside GMRES, until the residual's norm is `target` or at
/// round-off. Returns the solution and that norm.
fn refine(matrix: &Csr, solve: &dyn Fn(&mut [f64]), rhs: &[f64], target: f64) -> (Vec<f64>, f64) {
    let inverse = Map(rhs.len(), |r: &[f64], z: &mut [f64]| {
        z.copy_from_slice(r);
        solve(z);
    });
    let (mut x, mut r) = (vec![0.0; rhs.len()], vec![0.0; rhs.len()]);
    inverse.apply(rhs, &mut x);
    let mut left = krylov::residual(matrix, rhs, &x, &mut r);
    for _ in 0..2 {
        let target = target.max(f64::EPSILON * norm(&x));
        let mut progress = Progress::new(target, MOST_REFINEMENTS);
        Method::Gmres.improve(matrix, &inverse, &r, &mut x, &mut progress);
        left = krylov::residual(matrix, rhs, &x, &mut r);
        if left <= 4.0 * target {
            break;
        }
    }
    (x, left)
}
