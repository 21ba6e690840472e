//! Flexible GMRES for large systems, whose vectors take most of the memory and much of the time.
//!
//! They are stored as `T`, and each iteration reads the basis only twice. With V the basis, L the strict
//! lower triangle of VᵀV and w the new vector, the solution of (I + L) h = Vᵀw has the coefficients of
//! modified Gram–Schmidt (Świrydowicz and others 2021, doi:10.1002/nla.2343).

use rayon::prelude::*;

use super::least_squares::LeastSquares;
use super::{Progress, residual};
use crate::Operator;
use crate::vector::{Real, norm, vectorised};

/// Values that are combined with all vectors while they are in the cache.
const CHUNK: usize = 1 << 12;

/// A cycle ends when the residual has fallen to this many units of `T`'s rounding. Below that the
/// recurrence no longer follows the true residual.
const LEAST_RESIDUAL: f64 = 20.0;

/// `step(v, z, w)` preconditions v into z, whose values `T` must hold exactly, and sets w to its image.
pub(crate) type Step<'a> = dyn Fn(&[f64], &mut [f64], &mut [f64]) + 'a;

/// Adds to `x` an approximate solution of `operator · e = rhs`, as [`Method::improve`](super::Method) does.
pub(crate) fn improve<T: Real>(
    operator: &dyn Operator,
    step: &Step,
    rhs: &[f64],
    x: &mut [f64],
    progress: &mut Progress,
) {
    let [mut v, mut z, mut correction] = [(); 3].map(|()| vec![0.0; rhs.len()]);
    let mut w = rhs.to_vec();
    let (mut basis, mut directions) = (Vectors::<T>::default(), Vectors::<T>::default());
    progress.first = norm(rhs);
    let mut start = progress.first;
    while start > progress.target {
        let mut problem = LeastSquares::new(start);
        let mut lower: Vec<Vec<f64>> = Vec::new();
        let (mut length, mut left, mut goes_on) = (start, start, true);
        (basis.count, directions.count) = (0, 0);
        while goes_on && basis.count < progress.restart && left > LEAST_RESIDUAL * T::UNIT * start {
            basis.push(&mut w, length.recip());
            std::mem::swap(&mut v, &mut w);
            step(&v, &mut z, &mut w);
            directions.push(&mut z, 1.0);
            let (mut column, overlaps): (Vec<_>, _) = basis.products(&w, &v).into_iter().unzip();
            lower.push(overlaps);
            for (i, row) in lower.iter().enumerate() {
                column[i] -= (0..i).map(|j| row[j] * column[j]).sum::<f64>();
            }
            basis.add_to(&mut w, -1.0, &column);
            length = norm(&w);
            left = problem.push(column, length).unwrap_or(f64::NAN);
            goes_on = progress.goes_on(left);
        }
        directions.add_to(&mut correction, 1.0, &problem.solve());
        if !goes_on {
            break;
        }
        start = residual(operator, rhs, &correction, &mut w);
    }
    crate::vector::combine(x, 1.0, &correction, 1.0);
}

/// A list of vectors, whose memory is used again after a restart.
#[derive(Default)]
struct Vectors<T> {
    all: Vec<Vec<T>>,
    count: usize,
}

impl<T: Real> Vectors<T> {
    /// Appends `factor · x`, and leaves in `x` what was stored.
    fn push(&mut self, x: &mut [f64], factor: f64) {
        if self.count == self.all.len() {
            self.all.push(vec![T::default(); x.len()]);
        }
        let pairs = self.all[self.count]
            .par_chunks_mut(CHUNK)
            .zip(x.par_chunks_mut(CHUNK));
        pairs.for_each(|(stored, x)| {
            for (stored, x) in stored.iter_mut().zip(x) {
                *stored = T::round_from(factor * *x);
                *x = stored.widen();
            }
        });
        self.count += 1;
    }

    /// The inner products of each vector with `x` and with `y`.
    fn products(&self, x: &[f64], y: &[f64]) -> Vec<(f64, f64)> {
        let of_chunk = |(chunk, (x, y)): (usize, (&[f64], &[f64]))| {
            let vectors = self.all[..self.count].iter();
            let parts = vectors.map(|vector| &vector[chunk * CHUNK..][..x.len()]);
            let products = parts.map(|part| {
                vectorised(
                    #[inline(always)]
                    || (dot(part, x), dot(part, y)),
                )
            });
            products.collect::<Vec<_>>()
        };
        let chunks = x.par_chunks(CHUNK).zip(y.par_chunks(CHUNK)).enumerate();
        let mut sums = vec![(0.0, 0.0); self.count];
        for products in chunks.map(of_chunk).collect::<Vec<_>>() {
            for (sum, product) in sums.iter_mut().zip(products) {
                *sum = (sum.0 + product.0, sum.1 + product.1);
            }
        }
        sums
    }

    /// Adds to `x` the first vectors, times `factor` and their weights.
    fn add_to(&self, x: &mut [f64], factor: f64, weights: &[f64]) {
        x.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, x)| {
            for (vector, weight) in self.all.iter().zip(weights) {
                let (part, weight) = (&vector[chunk * CHUNK..], factor * weight);
                vectorised(
                    #[inline(always)]
                    || {
                        for (x, value) in x.iter_mut().zip(part) {
                            *x = weight.mul_add(value.widen(), *x);
                        }
                    },
                );
            }
        });
    }
}

#[inline(always)]
fn dot<T: Real>(x: &[T], y: &[f64]) -> f64 {
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<16>(), y.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (x, y) in x.iter().zip(y) {
        for c in 0..16 {
            sums[c] = x[c].widen().mul_add(y[c], sums[c]);
        }
    }
    let rest: f64 = x_rest.iter().zip(y_rest).map(|(x, y)| x.widen() * y).sum();
    rest + sums.iter().sum::<f64>()
}
