//! The minimal residual method of Paige and Saunders.

use std::mem::swap;

use super::{Progress, length};
use crate::Operator;
use crate::vector::{combine, scale};

pub(super) fn improve(
    operator: &dyn Operator,
    preconditioner: &dyn Operator,
    rhs: &[f64],
    x: &mut [f64],
    progress: &mut Progress,
) {
    // The Lanczos vectors are v, their preconditioned images z, and the search directions w.
    let [mut v_old, mut z, mut z_new, mut w, mut w_old, mut image] =
        [(); 6].map(|()| vec![0.0; rhs.len()]);
    let (mut v, mut r) = (rhs.to_vec(), rhs.to_vec());
    preconditioner.apply(&v, &mut z);
    let mut beta = operator.dot(&v, &z).sqrt();
    let mut eta = beta;
    let (mut cos, mut cos_old, mut sin, mut sin_old) = (1.0, 1.0, 0.0, 0.0);
    while beta > 0.0 {
        scale(&mut v, beta.recip());
        scale(&mut z, beta.recip());
        operator.apply(&z, &mut image);
        let alpha = operator.dot(&image, &z);
        combine(&mut v_old, 1.0, &image, -beta);
        combine(&mut v_old, -alpha, &v, 1.0);
        swap(&mut v, &mut v_old);
        preconditioner.apply(&v, &mut z_new);
        let beta_new = operator.dot(&v, &z_new).max(0.0).sqrt();

        // The new column of the tridiagonal matrix, after the last two rotations.
        let diagonal = cos * alpha - cos_old * sin * beta;
        let above = sin * alpha + cos_old * cos * beta;
        let top = sin_old * beta;
        let pivot = diagonal.hypot(beta_new);
        if !pivot.is_normal() {
            return;
        }
        (cos_old, sin_old, cos, sin) = (cos, sin, diagonal / pivot, beta_new / pivot);
        combine(&mut w_old, pivot.recip(), &z, -top / pivot);
        combine(&mut w_old, -above / pivot, &w, 1.0);
        swap(&mut w, &mut w_old);
        combine(x, cos * eta, &w, 1.0);

        // |eta| is the residual in the preconditioner's norm; this recurrence gives the plain one.
        combine(&mut r, -cos * eta / pivot, &v, sin * sin);
        eta *= -sin;
        if !progress.goes_on(length(operator, &r)) {
            return;
        }
        swap(&mut z, &mut z_new);
        beta = beta_new;
    }
}
