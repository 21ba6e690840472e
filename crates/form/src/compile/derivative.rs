//! The numbering of derivatives: the value, the `D` first ones, then the second ones row by row.

use std::ops::Range;

/// The most derivatives that there are, in 3D up to the second order.
pub(crate) const MOST: usize = 10;

/// The order of a derivative.
#[inline]
pub(crate) fn order<const D: usize>(derivative: usize) -> usize {
    usize::from(derivative > 0) + usize::from(derivative > D)
}

/// The derivatives of one order.
#[inline]
pub(crate) fn of_order<const D: usize>(order: usize) -> Range<usize> {
    match order {
        0 => 0..1,
        1 => 1..D + 1,
        _ => D + 1..(D + 1) * (D + 2) / 2,
    }
}

/// The axes of the second derivatives.
fn pairs<const D: usize>() -> impl Iterator<Item = (usize, usize)> {
    (0..D).flat_map(|i| (i..D).map(move |j| (i, j)))
}

/// A derivative taken once more along an axis, if it is then at most of the second order.
pub(crate) fn along<const D: usize>(derivative: usize, axis: usize) -> Option<usize> {
    match order::<D>(derivative) {
        0 => Some(1 + axis),
        1 => pairs::<D>()
            .position(|pair| pair == (axis.min(derivative - 1), axis.max(derivative - 1)))
            .map(|i| D + 1 + i),
        _ => None,
    }
}

/// Each physical derivative as a combination of the reference derivatives of its order.
#[derive(Clone, Copy, Default)]
pub(crate) struct ChainRule(pub(crate) [[f64; MOST]; MOST]);

impl ChainRule {
    /// Sets the rule up to an order, for a cell whose reference coordinates have these gradients.
    #[inline]
    pub(crate) fn set<const D: usize>(&mut self, gradients: &[[f64; D]; D], order: usize) {
        self.0[0][0] = 1.0;
        for (m, gradient) in gradients.iter().enumerate() {
            (0..D).for_each(|i| self.0[1 + i][1 + m] = gradient[i]);
        }
        if order < 2 {
            return;
        }
        for (a, (i, j)) in pairs::<D>().enumerate() {
            for (b, (m, n)) in pairs::<D>().enumerate() {
                let mirrored = if m == n {
                    0.0
                } else {
                    gradients[n][i] * gradients[m][j]
                };
                self.0[D + 1 + a][D + 1 + b] = gradients[m][i] * gradients[n][j] + mirrored;
            }
        }
    }
}
