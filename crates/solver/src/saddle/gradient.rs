//! Products with the gradient block G.

use crate::Csr;
use crate::vector::{AHEAD, for_each_row, plus, prefetch};

#[inline(always)]
pub(super) fn gradient_row<const D: usize>(gradient: &Csr, i: usize, p: &[f64]) -> [f64; D] {
    let (indices, values) = gradient.row(i);
    prefetch(values, AHEAD);
    let mut sum = [0.0; D];
    for (&j, &entry) in indices.iter().zip(values.as_chunks::<D>().0) {
        sum = plus(sum, p[j as usize], entry);
    }
    sum
}

/// `f ← f + factor · G p`.
pub(super) fn add_gradient(gradient: &Csr, factor: f64, p: &[f64], f: &mut [f64]) {
    fn add<const D: usize>(gradient: &Csr, factor: f64, p: &[f64], f: &mut [f64]) {
        for_each_row(
            f.as_chunks_mut::<D>().0,
            #[inline(always)]
            |i, f| *f = plus(*f, factor, gradient_row(gradient, i, p)),
        );
    }
    match gradient.width() {
        2 => add::<2>(gradient, factor, p, f),
        _ => add::<3>(gradient, factor, p, f),
    }
}
