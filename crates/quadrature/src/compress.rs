//! Compression of a rule by recombination.
//!
//! With M moments to keep, the points are split into 2M batches, and Carathéodory's theorem
//! reweights M batches to stand for all. That halves the points, and is repeated until M remain.

use crate::caratheodory::reduce;
use crate::number::{Number, Wide};

/// The highest degree at which `f64` is enough. The moments are those of monomials, and writing a
/// polynomial in them loses about half a digit with each degree.
const PLAIN_DEGREE: usize = 6;

/// A coordinate that the others predict to within this fraction of its spread is only rounding
/// error: the rule is flat, and needs fewer moments.
const FLAT: f64 = 16.0 * f64::EPSILON;

/// The indices of the points to keep, ascending, with their new weights. `coordinates` is laid out
/// `[point][axis]`.
pub(crate) fn compress(coordinates: &[f64], weights: &[f64], degree: usize) -> Vec<(usize, f64)> {
    if weights.is_empty() {
        return Vec::new();
    }
    pulp::Arch::new().dispatch(Input {
        coordinates,
        weights,
        degree,
    })
}

struct Input<'a> {
    coordinates: &'a [f64],
    weights: &'a [f64],
    degree: usize,
}

impl pulp::WithSimd for Input<'_> {
    type Output = Vec<(usize, f64)>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Self::Output {
        if self.degree <= PLAIN_DEGREE {
            self.recombine::<f64>()
        } else {
            self.recombine::<Wide>()
        }
    }
}

impl Input<'_> {
    #[inline(always)]
    fn recombine<T: Number>(&self) -> Vec<(usize, f64)> {
        let unit = self.weights.iter().copied().fold(0.0, f64::max);
        let weights: Vec<f64> = self.weights.iter().map(|w| w / unit).collect();
        let axes = fitted_axes::<T>(self.coordinates, &weights);
        let products = monomials(axes.len(), self.degree);
        let count = products.len() + 1;
        if weights.len() <= count {
            return self.weights.iter().copied().enumerate().collect();
        }

        let zero = T::from(0.0);
        let mut kept: Vec<_> = weights.into_iter().map(T::from).enumerate().collect();
        let (mut values, mut moments) = (vec![zero; count], Vec::new());
        while kept.len() > count {
            let batches = kept.len().min(2 * count);
            let batch = |b: usize| &kept[b * kept.len() / batches..(b + 1) * kept.len() / batches];
            moments.clear();
            moments.resize(count * batches, zero);
            for b in 0..batches {
                for &(point, weight) in batch(b) {
                    values[0] = weight;
                    for (m, &(earlier, axis)) in products.iter().enumerate() {
                        values[m + 1] = values[earlier] * axes[axis][point];
                    }
                    for (m, &value) in values.iter().enumerate() {
                        moments[m * batches + b] = moments[m * batches + b] + value;
                    }
                }
            }
            let mut factors = reduce(&mut moments, batches);
            factors.sort_unstable_by_key(|&(b, _)| b);
            let reweighted = |(b, x)| batch(b).iter().map(move |&(point, w)| (point, w * x));
            kept = factors.into_iter().flat_map(reweighted).collect();
        }
        let rounded = kept
            .into_iter()
            .map(|(point, w)| (point, w.rounded() * unit));
        rounded.filter(|&(_, weight)| weight > 0.0).collect()
    }
}

/// Affine coordinates of the points, laid out `[axis][point]`, that are centred, uncorrelated and
/// at most 1 in size. In them a sliver is as round as any region. Flat directions are left out.
fn fitted_axes<T: Number>(coordinates: &[f64], weights: &[f64]) -> Vec<Vec<T>> {
    let dimension = coordinates.len() / weights.len();
    let inner = |u: &[T], v: &[T]| -> f64 {
        let terms = weights.iter().zip(u).zip(v);
        terms.map(|((w, u), v)| w * u.rounded() * v.rounded()).sum()
    };
    let size = |u: &[T]| u.iter().fold(0.0, |size, x| x.rounded().abs().max(size));
    let heaviest = weights.iter().position(|&w| w == 1.0).unwrap_or(0);
    // Gram–Schmidt, starting from the constant.
    let mut axes = vec![vec![T::from(1.0); weights.len()]];
    for i in 0..dimension {
        let origin = T::from(coordinates[heaviest * dimension + i]);
        let points = coordinates.chunks_exact(dimension);
        let mut axis: Vec<T> = points.map(|x| T::from(x[i]) - origin).collect();
        let spread = size(&axis);
        // One pass leaves too much of the earlier axes in a thin direction.
        for earlier in axes.iter().chain(&axes) {
            let share = inner(&axis, earlier) / inner(earlier, earlier).max(f64::MIN_POSITIVE);
            for (x, &e) in axis.iter_mut().zip(earlier) {
                *x = *x - T::from(share) * e;
            }
        }
        let width = size(&axis);
        if width.is_normal() && width > FLAT * spread {
            axes.push(axis.into_iter().map(|x| x * T::from(1.0 / width)).collect());
        }
    }
    axes.split_off(1)
}

/// Each monomial after the constant, by rising degree, as an earlier monomial and the axis to
/// multiply it by.
fn monomials(dimension: usize, degree: usize) -> Vec<(usize, usize)> {
    let mut products = vec![(0, 0)];
    let mut start = 0;
    for _ in 0..degree {
        let end = products.len();
        for earlier in start..end {
            products.extend((products[earlier].1..dimension).map(|axis| (earlier, axis)));
        }
        start = end;
    }
    products.split_off(1)
}
