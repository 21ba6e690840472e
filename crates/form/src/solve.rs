//! Solving a variational problem with a general direct solver.

use multimesh_solver::{Csr, solve_direct};
use multimesh_space::{Constraints, Field};

use crate::{Error, Form};

/// The field `u` that meets the constraints, with `a(u, v) = l(v)` for every `v` that vanishes where
/// they apply. The form need not be symmetric. A singular system is an error.
pub fn solve<const D: usize>(
    a: &Form,
    l: &Form,
    constraints: &Constraints<D>,
) -> Result<Field<D>, Error> {
    let space = constraints.space();
    let (matrix, load) = (a.matrix(space)?, l.vector(space)?);
    let (mut solution, mut numbers) = (vec![0.0; load.len()], vec![Some(0); load.len()]);
    constraints
        .values()
        .for_each(|(unknown, value)| (solution[unknown], numbers[unknown]) = (value, None));
    numbers
        .iter_mut()
        .flatten()
        .zip(0..)
        .for_each(|(number, next)| *number = next);
    let free = || (0..load.len()).filter(|&unknown| numbers[unknown].is_some());

    let (mut offsets, mut indices, mut values, mut rhs) =
        (vec![0], Vec::new(), Vec::new(), Vec::new());
    for row in free() {
        let (columns, entries) = matrix.row(row);
        let mut right = load[row];
        for (&column, &entry) in columns.iter().zip(entries) {
            match numbers[column as usize] {
                Some(number) => {
                    indices.push(number);
                    values.push(entry);
                }
                None => right -= entry * solution[column as usize],
            }
        }
        offsets.push(indices.len());
        rhs.push(right);
    }
    drop(matrix);
    let found = solve_direct(&Csr::new(rhs.len(), 1, offsets, indices, values)?, &rhs)?;
    free()
        .zip(found)
        .for_each(|(unknown, value)| solution[unknown] = value);
    Ok(Field::new(space, solution)?)
}
