//! Flexible GMRES. It keeps the preconditioned vectors, so the preconditioner may round to single
//! precision without limiting the accuracy of the result.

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
        let mut problem = LeastSquares {
            rhs: vec![start],
            ..LeastSquares::default()
        };
        let mut goes_on = true;
        while goes_on && problem.columns.len() < progress.restart {
            let j = problem.columns.len();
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

/// The Hessenberg least-squares problem, kept triangular by Givens rotations.
#[derive(Default)]
struct LeastSquares {
    columns: Vec<Vec<f64>>,
    rotations: Vec<(f64, f64)>,
    rhs: Vec<f64>,
}

impl LeastSquares {
    /// Adds a column and returns the residual, or nothing if the column depends on the others.
    fn push(&mut self, mut column: Vec<f64>, below: f64) -> Option<f64> {
        let j = self.columns.len();
        for (i, &(cos, sin)) in self.rotations.iter().enumerate() {
            let (a, b) = (column[i], column[i + 1]);
            (column[i], column[i + 1]) = (cos * a + sin * b, cos * b - sin * a);
        }
        let pivot = column[j].hypot(below);
        if !pivot.is_normal() {
            return None;
        }
        let (cos, sin) = (column[j] / pivot, below / pivot);
        column[j] = pivot;
        self.columns.push(column);
        self.rotations.push((cos, sin));
        self.rhs.push(-sin * self.rhs[j]);
        self.rhs[j] *= cos;
        Some(self.rhs[j + 1].abs())
    }

    fn solve(mut self) -> Vec<f64> {
        self.rhs.pop();
        for (j, column) in self.columns.iter().enumerate().rev() {
            self.rhs[j] /= column[j];
            for i in 0..j {
                self.rhs[i] -= column[i] * self.rhs[j];
            }
        }
        self.rhs
    }
}
