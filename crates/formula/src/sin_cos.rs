//! Sine and cosine together, without branches, so that a loop over them is vectorised.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

/// Up to here the number of quarter turns has 20 bits, and its products with the first three parts
/// of π/2 are exact.
const MAX_ARGUMENT: f64 = 1e6;

/// π/2 as a sum of three doubles, the last two being what `f64` drops.
const HALF_PI: [f64; 3] = [FRAC_PI_2, 6.123233995736766e-17, -1.4973849048591698e-33];

/// π/2 in four parts, of which all but the last have at most 33 bits.
const PARTS: [f64; 4] = {
    let high = f64::from_bits(HALF_PI[0].to_bits() >> 20 << 20);
    let low = f64::from_bits(HALF_PI[1].to_bits() >> 20 << 20);
    [high, HALF_PI[0] - high, low, HALF_PI[1] - low + HALF_PI[2]]
};

/// Adding this rounds a number to an integer, which it leaves in the lowest bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// Entry n is the coefficient of xⁿ in sin x + cos x. On |x| ≤ π/4, the rest is below 3e-18.
const TAYLOR: [f64; 18] = {
    let mut series = [1.0; 18];
    let (mut n, mut factorial) = (1, 1.0);
    while n < series.len() {
        factorial *= n as f64;
        series[n] = if n % 4 < 2 { 1.0 } else { -1.0 } / factorial;
        n += 1;
    }
    series
};

/// Fills `sin` and `cos`, to within a few units in the last place.
#[inline(always)]
pub(crate) fn sin_cos<const N: usize>(angles: &[f64; N], sin: &mut [f64; N], cos: &mut [f64; N]) {
    let mut any_large = false;
    for i in 0..N {
        (sin[i], cos[i]) = moderate(angles[i]);
        any_large |= angles[i].abs() > MAX_ARGUMENT;
    }
    if any_large {
        for i in (0..N).filter(|&i| angles[i].abs() > MAX_ARGUMENT) {
            (sin[i], cos[i]) = angles[i].sin_cos();
        }
    }
}

#[inline(always)]
fn moderate(angle: f64) -> (f64, f64) {
    let shifted = angle * FRAC_2_PI + ROUNDER;
    let (quadrant, turns) = (shifted.to_bits(), shifted - ROUNDER);
    let x = angle - turns * PARTS[0] - turns * PARTS[1] - turns * PARTS[2] - turns * PARTS[3];
    let square = x * x;
    let (even, odd) = (series(2, square), series(3, square));
    let (sin, cos) = (x + x * square * odd, 1.0 + square * even);
    let (sin, cos) = if quadrant & 1 == 0 {
        (sin, cos)
    } else {
        (cos, sin)
    };
    let flip = |value: f64, quadrant: u64| f64::from_bits(value.to_bits() ^ ((quadrant & 2) << 62));
    (flip(sin, quadrant), flip(cos, quadrant.wrapping_add(1)))
}

/// The sum of `TAYLOR[first + 2k] * s^k` for k < 8. Estrin's scheme has half the latency of
/// Horner's, and latency is what limits a small batch.
#[inline(always)]
fn series(first: usize, s: f64) -> f64 {
    let c = &TAYLOR[first..];
    let s2 = s * s;
    let low = (c[0] + c[2] * s) + (c[4] + c[6] * s) * s2;
    let high = (c[8] + c[10] * s) + (c[12] + c[14] * s) * s2;
    low + high * (s2 * s2)
}
