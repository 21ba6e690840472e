//! Extreme eigenvalues and condition numbers, by the Lanczos method.

use crate::lu::{Lu, equilibrate};
use crate::operator::Map;
use crate::vector::{combine, dot, largest, noise, norm, scale};
use crate::{Csr, Error, Operator};

/// From a random start, k Lanczos steps miss the largest eigenvalue by about (ln n / 4k)² at most.
/// For a million unknowns this many leave 1% in it, and half of that in a singular value.
const CONDITION_STEPS: usize = 36;

/// Estimates the ratio of a matrix's largest singular value to its smallest, to about 1%.
///
/// It costs a sparse LU factorisation. Above 1e15 the result is only an order of magnitude.
///
/// # Errors
///
/// If the matrix is empty, not square with width 1, not finite, or exactly singular.
pub fn condition_number(matrix: &Csr) -> Result<f64, Error> {
    matrix.check()?;
    let mut matrix = matrix.clone();
    let unit = largest(&matrix.values).max(f64::MIN_POSITIVE);
    scale(&mut matrix.values, unit.recip());
    deflated_condition_number(&matrix, matrix.clone(), &|_| ())
}

/// The condition number of `matrix` apart from its null space, which `project` takes out.
/// `pinned` is the matrix made nonsingular, with the same solutions up to that null space.
pub(crate) fn deflated_condition_number(
    matrix: &Csr,
    mut pinned: Csr,
    project: &dyn Fn(&mut [f64]),
) -> Result<f64, Error> {
    let size = matrix.rows();
    crate::error::require(size > 0, || {
        "an empty matrix has no condition number".into()
    })?;
    let transpose = matrix.transpose();
    let square = Map(size, |x: &[f64], y: &mut [f64]| {
        let mut image = vec![0.0; size];
        matrix.apply(x, &mut image);
        transpose.apply(&image, y);
    });
    let [rows, columns] = equilibrate(&mut pinned)?;
    let lu = Lu::new(&pinned)?;
    let times = |x: &mut [f64], by: &[f64]| x.iter_mut().zip(by).for_each(|(x, by)| *x *= by);
    let inverse_square = Map(size, |x: &[f64], y: &mut [f64]| {
        y.copy_from_slice(x);
        project(y);
        times(y, &rows);
        lu.solve(y);
        times(y, &columns);
        project(y);
        times(y, &columns);
        lu.solve_transpose(y);
        times(y, &rows);
        project(y);
    });
    let condition = largest_eigenvalue(&square, CONDITION_STEPS).sqrt()
        * largest_eigenvalue(&inverse_square, CONDITION_STEPS).sqrt();
    if condition.is_normal() {
        Ok(condition)
    } else {
        Err(Error::Singular)
    }
}

/// An estimate from below of a symmetric operator's largest eigenvalue, taken to be positive.
/// It is NaN if the operator gives values that are not finite.
pub(crate) fn largest_eigenvalue(operator: &dyn Operator, steps: usize) -> f64 {
    let size = operator.size();
    let (mut v, mut v_old, mut image) = (noise(size), vec![0.0; size], vec![0.0; size]);
    let mut beta = norm(&v);
    // Each row of the tridiagonal matrix: its diagonal entry, and the one to the right.
    let mut rows = Vec::new();
    for _ in 0..steps.min(size) {
        scale(&mut v, beta.recip());
        operator.apply(&v, &mut image);
        let alpha = dot(&image, &v);
        combine(&mut v_old, 1.0, &image, -beta);
        combine(&mut v_old, -alpha, &v, 1.0);
        std::mem::swap(&mut v, &mut v_old);
        beta = norm(&v);
        if !beta.is_finite() {
            return f64::NAN;
        }
        rows.push((alpha, beta));
        if beta <= 1e-12 * alpha.abs() {
            break;
        }
    }
    // Bisection: a shift is above all eigenvalues if shift − T has positive pivots.
    let above_all = |shift: f64| {
        let mut carried = 0.0;
        rows.iter().all(|&(alpha, beta)| {
            let pivot = shift - alpha - carried;
            carried = beta * (beta / pivot);
            pivot > 0.0
        })
    };
    let mut low = 0.0;
    let mut high = rows
        .iter()
        .map(|(alpha, beta)| alpha.abs() + 2.0 * beta)
        .sum::<f64>();
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = 0.5 * (low + high);
        if above_all(middle) {
            high = middle
        } else {
            low = middle
        }
    }
    high
}
