//! Products with the gradient block G.

use crate::csr::sum_like_entries;
use crate::vector::{AHEAD, for_each_row, largest, plus, prefetch};
use crate::{Csr, Error};

#[inline(always)]
fn gradient_row<const D: usize>(gradient: &Csr, i: usize, p: &[f64]) -> [f64; D] {
    let (indices, values) = gradient.row(i);
    let mut sum = [0.0; D];
    for (&j, entry) in indices.iter().zip(values.as_chunks::<D>().0) {
        prefetch(entry, AHEAD);
        sum = plus(sum, p[j as usize], *entry);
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

/// The difference of two matrices of width `D`, without the entries in which they agree but for rounding.
pub(super) fn difference<const D: usize>(left: &Csr, right: &Csr) -> Result<Csr, Error> {
    Csr::from_fn(left.rows(), left.columns(), |i, row| {
        let entries = |matrix| {
            let (columns, values) = Csr::row(matrix, i);
            columns
                .iter()
                .copied()
                .zip(values.as_chunks::<D>().0.iter().copied())
        };
        row.extend(entries(left));
        row.extend(entries(right).map(|(j, values)| (j, values.map(|value| -value))));
        let unit = largest(right.row(i).1);
        sum_like_entries(row);
        row.retain(|(_, values)| largest(values) > f64::EPSILON * unit);
    })
}
