//! Integers of a fixed width, which need no allocation.
//!
//! They settle shapes that coincide, or very nearly so. Those have all their points close
//! together, so that the differences of their coordinates are short.

use super::ring::Ring;

/// The longest determinant is a sum of under 2¹⁰ products of nine differences. With differences
/// below 2⁶² it has 568 bits, and a sign.
const WORDS: usize = 9;
pub(super) const LARGEST_DIFFERENCE: f64 = (1_u64 << 62) as f64;

/// Two's complement, from the lowest word. All operations wrap.
#[derive(Clone, Copy)]
pub(super) struct Fixed([u64; WORDS]);

impl Fixed {
    #[inline]
    pub(super) fn new(value: i64) -> Self {
        let mut words = [(value >> 63) as u64; WORDS];
        words[0] = value as u64;
        Self(words)
    }

    pub(super) fn sign(&self) -> i8 {
        match self.0[WORDS - 1] as i64 {
            ..0 => -1,
            _ => i8::from(self.0 != [0; WORDS]),
        }
    }

    /// The value, to within one rounding and 2⁻⁶⁴ of itself.
    pub(super) fn rounded(&self) -> f64 {
        if self.sign() < 0 {
            return -Self::new(0).minus(self).rounded();
        }
        let top = self
            .0
            .iter()
            .rposition(|&word| word != 0)
            .unwrap_or(0)
            .max(1);
        let leading = u128::from(self.0[top]) << 64 | u128::from(self.0[top - 1]);
        leading as f64 * 2f64.powi(64 * (top as i32 - 1))
    }

    #[inline]
    fn sum(&self, other: [u64; WORDS], mut carry: u128) -> Self {
        let mut words = self.0;
        for (word, other) in words.iter_mut().zip(other) {
            carry += u128::from(*word) + u128::from(other);
            (*word, carry) = (carry as u64, carry >> 64);
        }
        Self(words)
    }
}

impl Ring for Fixed {
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        self.sum(other.0, 0)
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.sum(other.0.map(|word| !word), 1)
    }

    fn times(&self, other: &Self) -> Self {
        let mut words = [0; WORDS];
        for i in 0..WORDS {
            let mut carry = 0;
            for j in 0..WORDS - i {
                carry += u128::from(self.0[i]) * u128::from(other.0[j]) + u128::from(words[i + j]);
                (words[i + j], carry) = (carry as u64, carry >> 64);
            }
        }
        Self(words)
    }
}
