//! Conjugate gradients.

use super::{Progress, length};
use crate::Operator;
use crate::vector::combine;

pub(super) fn improve(
    operator: &dyn Operator,
    preconditioner: &dyn Operator,
    rhs: &[f64],
    x: &mut [f64],
    progress: &mut Progress,
) {
    let mut r = rhs.to_vec();
    let [mut z, mut direction, mut image] = [(); 3].map(|()| vec![0.0; rhs.len()]);
    let mut previous = f64::INFINITY;
    loop {
        preconditioner.apply(&r, &mut z);
        let rho = operator.dot(&r, &z);
        combine(&mut direction, 1.0, &z, rho / previous);
        operator.apply(&direction, &mut image);
        let step = rho / operator.dot(&direction, &image);
        if !(step.is_finite() && step > 0.0) {
            return;
        }
        combine(x, step, &direction, 1.0);
        combine(&mut r, -step, &image, 1.0);
        if !progress.goes_on(length(operator, &r)) {
            return;
        }
        previous = rho;
    }
}
