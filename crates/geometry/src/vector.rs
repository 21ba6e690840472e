//! Arithmetic on points and directions, which are plain arrays.

use std::array::from_fn;

/// `a + b`.
#[inline]
pub fn add<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    from_fn(|i| a[i] + b[i])
}

/// `a − b`.
#[inline]
pub fn sub<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    from_fn(|i| a[i] - b[i])
}

/// `factor × a`.
#[inline]
pub fn scale<const D: usize>(factor: f64, a: [f64; D]) -> [f64; D] {
    from_fn(|i| factor * a[i])
}

/// `a · b`.
#[inline]
pub fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (1..D).fold(a[0] * b[0], |sum, i| sum + a[i] * b[i])
}

/// The Euclidean length of `a`.
#[inline]
pub fn norm<const D: usize>(a: [f64; D]) -> f64 {
    dot(a, a).sqrt()
}

/// The vector whose product with `x` is the determinant of the first `D − 1` edges and `x`.
#[inline]
pub(crate) fn perpendicular<const D: usize>(edge: impl Fn(usize) -> [f64; D]) -> [f64; D] {
    let u = edge(0);
    if D == 2 {
        return from_fn(|i| if i == 0 { -u[1] } else { u[0] });
    }
    let v = edge(1);
    from_fn(|i| u[(i + 1) % D] * v[(i + 2) % D] - u[(i + 2) % D] * v[(i + 1) % D])
}
