//! Eliminating constraints from a linear system.
//!
//! With the trial function u = S x + g and the test functions v = T y, the system A u = f becomes
//!
//! ```text
//! Tᵀ A S x = Tᵀ f − Tᵀ A g
//! ```
//!
//! Only rows of A are read, so it need not be symmetric, nor square.

use multimesh_solver::Csr;
use multimesh_space::ConstraintMap;
use rayon::prelude::*;

use crate::Error;

/// Rows for one task: enough work to pay for waking a thread.
const ROWS_PER_TASK: usize = 2048;

/// The matrix Tᵀ A S, where T is the map of the `test` functions, and u = S x + g that of the
/// `trial` function. Tᵀ A g is subtracted from `rhs`, which should start as Tᵀ f.
///
/// `row(i)` gives the columns and entries of row `i` of A, in any order. An entry is an `N` × `M`
/// block by rows or, if `N` = `M`, a single number for all components alike.
///
/// ```
/// use multimesh_form::reduce;
/// use multimesh_space::{AffineConstraint, ConstraintMap};
///
/// // Upwind differences, 2 (uᵢ − uᵢ₋₁) = 1, with u₀ = 3.
/// let rows = [vec![], vec![(0, [-2.0]), (1, [2.0])], vec![(1, [-2.0]), (2, [2.0])]];
/// let map = ConstraintMap::new(3, [AffineConstraint::new(0, [3.0])])?;
/// let mut rhs = map.restrict(&[[1.0]; 3]);
/// let matrix = reduce(&map, &map, |i| rows[i].iter().copied(), &mut rhs)?;
///
/// let x = multimesh_solver::solve_direct(&matrix, rhs.as_flattened())?;
/// let u = map.expand(x.as_chunks().0);
/// assert!((u[2][0] - 4.0).abs() < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Panics
///
/// If A has a column that `trial` lacks, or `rhs` does not fit the free test functions.
pub fn reduce<const N: usize, const M: usize, const W: usize, Row>(
    test: &ConstraintMap<N>,
    trial: &ConstraintMap<M>,
    row: impl Fn(usize) -> Row + Sync,
    rhs: &mut [[f64; N]],
) -> Result<Csr, Error>
where
    Row: Iterator<Item = (u32, [f64; W])>,
{
    if W != N * M && (W != 1 || N != M) {
        return Err(Error::Shape {
            operation: "reduce",
            found: vec!["entries that do not fit the maps' components"],
        });
    }
    assert_eq!(rhs.len(), test.free().len(), "rhs has the wrong length");
    if trial.constrained().any(|(_, value)| value != [0.0; M]) {
        let rows = rhs.par_iter_mut().enumerate().with_min_len(ROWS_PER_TASK);
        rows.for_each(|(index, rhs)| {
            test.for_each_in_column(index, |i, weight| {
                for (j, entry) in row(i) {
                    if let Some(given) = trial.offset(j as usize) {
                        subtract_product(rhs, weight, entry, given);
                    }
                }
            });
        });
    }
    let fill = |index: usize, entries: &mut Vec<(u32, [f64; W])>| {
        test.for_each_in_column(index, |i, left| {
            for (j, entry) in row(i) {
                trial.for_each_in_row(j as usize, |column, right| {
                    entries.push((column as u32, entry.map(|value| left * right * value)));
                });
            }
        });
    };
    Ok(Csr::from_fn(test.free().len(), trial.free().len(), fill)?)
}

/// `sum ← sum − weight · entry · given`.
#[inline]
fn subtract_product<const N: usize, const M: usize, const W: usize>(
    sum: &mut [f64; N],
    weight: f64,
    entry: [f64; W],
    given: [f64; M],
) {
    for c in 0..N {
        let product = if W == N * M {
            (0..M).map(|d| entry[c * M + d] * given[d]).sum()
        } else {
            entry[0] * given[c]
        };
        sum[c] -= weight * product;
    }
}
