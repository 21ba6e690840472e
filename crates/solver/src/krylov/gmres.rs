//! Flexible GMRES. It keeps the preconditioned vectors, so the preconditioner may round to single
//! precision without limiting the accuracy of the result.

use super::least_squares::LeastSquares;
use super::{Progress, length, residual};
use crate::Operator;
use crate::vector::{combine, scale};

pub(super) fn improve(
    operator: &dyn Operator,
    preconditioner: &dyn Operator,
    rhs: &[f64],
    x: &mut [f64],
    progress: &mut Progress,
) {
    let size = rhs.len();
    let mut basis = vec![rhs.to_vec()];
    let mut directions: Vec<Vec<f64>> = Vec::new();
    let mut correction = vec![0.0; size];
    let mut start = progress.first;
    loop {
        scale(&mut basis[0], start.recip());
        let mut problem = LeastSquares::new(start);
        let mut goes_on = true;
        while goes_on && problem.len() < progress.restart {
            let j = problem.len();
            if directions.len() == j {
                directions.push(vec![0.0; size]);
                basis.push(vec![0.0; size]);
            }
            let (known, rest) = basis.split_at_mut(j + 1);
            let next = &mut rest[0];
            preconditioner.apply(&known[j], &mut directions[j]);
            operator.apply(&directions[j], next);
            let mut column = Vec::with_capacity(j + 1);
            for v in known.iter() {
                let share = operator.dot(next, v);
                combine(next, -share, v, 1.0);
                column.push(share);
            }
            let below = length(operator, next);
            scale(next, below.recip());
            goes_on = problem
                .push(column, below)
                .is_some_and(|left| progress.goes_on(left));
        }
        for (weight, direction) in problem.solve().into_iter().zip(&directions) {
            combine(&mut correction, weight, direction, 1.0);
        }
        if !goes_on {
            break;
        }
        start = residual(operator, rhs, &correction, &mut basis[0]);
        if start <= progress.target {
            break;
        }
    }
    combine(x, 1.0, &correction, 1.0);
}
