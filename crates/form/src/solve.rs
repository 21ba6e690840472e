//! Solving a variational problem with a general direct solver.

use multimesh_solver::solve_direct;
use multimesh_space::{Constraints, Field};

use crate::{Error, Form, reduce};

/// The field `u` that meets the constraints, with `a(u, v) = l(v)` for every `v` that vanishes where
/// they apply. The form need not be symmetric. A singular system is an error.
pub fn solve<const D: usize>(
    a: &Form,
    l: &Form,
    constraints: &Constraints<D>,
) -> Result<Field<D>, Error> {
    let (space, map) = (constraints.space(), constraints.map()?);
    let matrix = a.matrix(space)?;
    let row = |i: usize| {
        let (columns, values) = matrix.row(i);
        columns.iter().zip(values).map(|(&j, &value)| (j, [value]))
    };
    let mut rhs = map.restrict(l.vector(space)?.as_chunks().0);
    let reduced = reduce(&map, &map, row, &mut rhs)?;
    drop(matrix);
    let x = solve_direct(&reduced, rhs.as_flattened())?;
    let u = map.expand(x.as_chunks().0);
    Ok(Field::new(space, u.into_flattened())?)
}
