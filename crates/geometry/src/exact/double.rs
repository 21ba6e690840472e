//! Double-double numbers that carry a bound on their error.
//!
//! They settle the signs of shapes that would coincide but for rounding, such as the facets on one
//! side of a turned box, several times as fast as integers do.

use super::ring::Ring;

/// Each operation errs by less than 2⁻¹⁰³ of its result's magnitude, and the errors of at most
/// 32 operations reach any term of our determinants. The rest is margin.
const RELATIVE_ERROR: f64 = 1.0 / (1u128 << 96) as f64;

/// No product of ten factors from this range overflows, or loses its low word to underflow.
const SAFE_RANGE: std::ops::Range<f64> = 1e-24..1e24;

#[derive(Clone, Copy)]
pub(super) struct Double {
    high: f64,
    low: f64,
    /// The same expression over absolute values. NaN if an input is out of the safe range.
    magnitude: f64,
    /// No operation so far has rounded, as on a lattice of short binary fractions.
    exact: bool,
}

impl Double {
    #[inline]
    pub(super) fn difference(a: f64, b: f64) -> Self {
        let (high, low) = two_sum(a, -b);
        let safe = high == 0.0 || SAFE_RANGE.contains(&high.abs());
        Self {
            high,
            low,
            magnitude: if safe { high.abs() } else { f64::NAN },
            exact: safe,
        }
    }

    fn error(&self) -> f64 {
        if self.exact {
            0.0
        } else {
            RELATIVE_ERROR * self.magnitude
        }
    }

    /// The sign, if it is certain.
    pub(super) fn sign(&self) -> Option<i8> {
        let certain = self.high.abs() > self.error() || self.error() == 0.0;
        certain.then(|| i8::from(self.high > 0.0) - i8::from(self.high < 0.0))
    }

    /// The quotient, if it is certain to within `accuracy`.
    pub(super) fn quotient(&self, denominator: &Self, accuracy: f64) -> Option<f64> {
        let quotient = self.high / denominator.high;
        let least = denominator.high.abs() - denominator.error();
        let error = (self.error() + quotient.abs() * denominator.error()) / least
            + 2.0 * f64::EPSILON * quotient.abs();
        (least > 0.0 && error <= accuracy).then_some(quotient)
    }

    #[inline]
    fn combines_exactly(&self, other: &Self) -> bool {
        self.exact & other.exact & (self.low == 0.0) & (other.low == 0.0)
    }
}

impl Ring for Double {
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        let (sum, error) = two_sum(self.high, other.high);
        let (high, low) = two_sum(sum, error + (self.low + other.low));
        let magnitude = self.magnitude + other.magnitude;
        Self {
            high,
            low,
            magnitude,
            exact: self.combines_exactly(other),
        }
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.plus(&Self {
            high: -other.high,
            low: -other.low,
            ..*other
        })
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        let (product, error) = two_product(self.high, other.high);
        let tail = error + (self.high * other.low + self.low * other.high);
        let high = product + tail;
        let magnitude = self.magnitude * other.magnitude;
        Self {
            high,
            low: tail - (high - product),
            magnitude,
            exact: self.combines_exactly(other),
        }
    }
}

/// Knuth's rounded sum and its exact error.
#[inline]
pub(super) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}

/// Dekker's rounded product and its exact error, which needs no fused multiply-add.
#[inline]
fn two_product(a: f64, b: f64) -> (f64, f64) {
    let halves = |x: f64| {
        let spread = x * ((1 << 27) + 1) as f64;
        let high = spread - (spread - x);
        (high, x - high)
    };
    let (product, (a1, a2), (b1, b2)) = (a * b, halves(a), halves(b));
    (product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2)
}
