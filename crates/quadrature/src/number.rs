//! The two precisions in which compression works.

use std::ops::{Add, Mul, Sub};

/// `f64`, or [`Wide`].
pub(crate) trait Number:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn rounded(self) -> f64;
    fn reciprocal(self) -> Self;
}

impl Number for f64 {
    #[inline(always)]
    fn rounded(self) -> f64 {
        self
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        1.0 / self
    }
}

/// Double-double arithmetic: the unevaluated sum of a number and its rounding error.
#[derive(Clone, Copy)]
pub(crate) struct Wide(f64, f64);

impl Wide {
    #[inline(always)]
    fn normalised(large: f64, small: f64) -> Self {
        let sum = large + small;
        Self(sum, small - (sum - large))
    }
}

impl Number for Wide {
    #[inline(always)]
    fn rounded(self) -> f64 {
        self.0
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        let guess = Self::from(1.0 / self.0);
        guess + guess * (Self::from(1.0) - self * guess)
    }
}

impl From<f64> for Wide {
    #[inline(always)]
    fn from(x: f64) -> Self {
        Self(x, 0.0)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        let part = sum - self.0;
        let error = (self.0 - (sum - part)) + (other.0 - part);
        Self::normalised(sum, error + (self.1 + other.1))
    }
}

impl Sub for Wide {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + Self(-other.0, -other.1)
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let product = self.0 * other.0;
        let error = self.0.mul_add(other.0, -product);
        Self::normalised(product, error + (self.0 * other.1 + self.1 * other.0))
    }
}
