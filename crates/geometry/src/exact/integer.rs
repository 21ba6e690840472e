//! Floating-point numbers as big integers on a common binary grid.

use num_bigint::BigInt;
use num_traits::{Float, Signed, ToPrimitive};

use super::double::two_sum;
use super::fixed::{Fixed, LARGEST_DIFFERENCE};
use super::ring::Ring;

/// The multiples of 2^`exponent`.
pub(super) struct Grid {
    exponent: i32,
}

/// `x` as an odd integer times a power of two, unless it is zero.
fn decode(x: f64) -> Option<(i64, i32)> {
    let (mantissa, exponent, sign) = x.integer_decode();
    let zeros = mantissa.trailing_zeros();
    (mantissa != 0).then(|| {
        (
            i64::from(sign) * (mantissa >> zeros) as i64,
            i32::from(exponent) + zeros as i32,
        )
    })
}

impl Grid {
    /// The coarsest grid that holds all the numbers.
    pub(super) fn holding(numbers: impl Iterator<Item = f64>) -> Self {
        let exponents = numbers.filter_map(decode).map(|(_, exponent)| exponent);
        Self {
            exponent: exponents.min().unwrap_or(0),
        }
    }

    pub(super) fn difference(&self, a: f64, b: f64) -> BigInt {
        if a == b {
            return BigInt::ZERO;
        }
        let integer = |x| {
            decode(x).map_or(BigInt::ZERO, |(m, e)| {
                BigInt::from(m) << (e - self.exponent)
            })
        };
        integer(a) - integer(b)
    }

    /// [`Grid::difference`] at a fixed width, if that holds all differences up to `extent`.
    pub(super) fn short_differences(&self, extent: f64) -> Option<impl Fn(f64, f64) -> Fixed> {
        let steps = 2f64.powi(-self.exponent);
        (steps.is_normal() && self.spacing().is_normal() && extent * steps < LARGEST_DIFFERENCE)
            .then_some(move |a: f64, b: f64| {
                // Both parts are on the grid.
                let (rounded, error) = two_sum(a, -b);
                Fixed::new((rounded * steps) as i64 + (error * steps) as i64)
            })
    }

    /// The distance from one point of the grid to the next.
    pub(super) fn spacing(&self) -> f64 {
        2f64.powi(self.exponent)
    }

    /// The coordinate that is `numerator / denominator` steps of the grid.
    pub(super) fn quotient(&self, numerator: &BigInt, denominator: &BigInt) -> f64 {
        let leading = |x: &BigInt| {
            let dropped = x.bits().saturating_sub(100);
            ((x >> dropped).to_f64().unwrap_or(f64::NAN), dropped as i32)
        };
        let ((a, a_shift), (b, b_shift)) = (leading(numerator), leading(denominator));
        // In three factors, since the power of two alone may be out of range.
        let power = (a_shift - b_shift + self.exponent).clamp(-3000, 3000);
        let third = 2f64.powi(power / 3);
        a / b * third * third * 2f64.powi(power - 2 * (power / 3))
    }
}

pub(super) fn sign(x: &BigInt) -> i8 {
    i8::from(x.is_positive()) - i8::from(x.is_negative())
}

impl Ring for BigInt {
    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn minus(&self, other: &Self) -> Self {
        self - other
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::{Span, height};
    use super::*;

    /// Coordinates at and near the ends of the range, where the determinants are longest.
    fn spans() -> impl Strategy<Value = [Span<3>; 4]> {
        let coordinate = (-1..=1, 0..3).prop_map(|(end, inwards)| {
            f64::from(end) * (0.5 * LARGEST_DIFFERENCE - 256.0 * f64::from(1 + inwards))
        });
        let point = proptest::array::uniform3(coordinate);
        proptest::array::uniform4(proptest::array::uniform3(point))
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_longest_determinants_have_the_signs_of_big_integers([span, a, b, c] in spans()) {
            let difference = |a: f64, b: f64| a as i64 - b as i64;
            let fixed = height(&span, [&a, &b, &c], &|a, b| Fixed::new(difference(a, b)));
            let big = height(&span, [&a, &b, &c], &|a, b| num_bigint::BigInt::from(difference(a, b)));
            prop_assert_eq!(
                (fixed.0.sign(), fixed.1.sign()),
                (sign(&big.0), sign(&big.1))
            );
            let value = num_traits::ToPrimitive::to_f64(&big.0).unwrap();
            prop_assert!((fixed.0.rounded() - value).abs() <= f64::EPSILON * value.abs());
        }
    }
}
