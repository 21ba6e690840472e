//! Signs and coordinates that floating point could not settle.
//!
//! Each determinant is written once, over [`Ring`], and evaluated first in double-double
//! arithmetic with an error bound and then, if that does not decide, with integers: of a fixed
//! width where they suffice, and of any length otherwise.

mod double;
mod fixed;
mod integer;
mod ring;

use std::array::from_fn;

use double::Double;
use integer::Grid;
use ring::Ring;

use crate::Bounds;

/// `D` points that span a plane.
pub(crate) type Span<const D: usize> = [[f64; D]; D];

/// `robust` assumes that nothing overflows or underflows, which holds for a determinant of
/// coordinates in this range.
const ROBUST_RANGE: std::ops::Range<f64> = 1e-60..1e60;

/// The sign of `n · (point − span[0])`, where `n` is the normal of [`crate::Simplex::normal`].
pub(crate) fn side_of_point<const D: usize>(span: &Span<D>, point: [f64; D]) -> i8 {
    if span.contains(&point) {
        return 0;
    }
    let coordinates = || span.iter().flatten().chain(&point).copied();
    if coordinates().all(|x| x == 0.0 || ROBUST_RANGE.contains(&x.abs())) {
        let value = if D == 2 {
            let at = |p: [f64; D]| robust::Coord { x: p[0], y: p[1] };
            robust::orient2d(at(span[0]), at(span[1]), at(point))
        } else {
            let at = |p: [f64; D]| robust::Coord3D {
                x: p[0],
                y: p[1],
                z: p[D - 1],
            };
            -robust::orient3d(at(span[0]), at(span[1]), at(span[D - 1]), at(point))
        };
        return i8::from(value > 0.0) - i8::from(value < 0.0);
    }
    let grid = Grid::holding(coordinates());
    let difference = |a, b| grid.difference(a, b);
    let offset = from_fn(|i| difference(point[i], span[0][i]));
    integer::sign(&dot(&normal(span, &difference), &offset))
}

/// As [`side_of_point`], for the vertex where `D` planes meet.
pub(crate) fn side_of_vertex<const D: usize>(span: &Span<D>, planes: [&Span<D>; D]) -> i8 {
    let (numerator, denominator) = height(span, planes, &Double::difference);
    if let (Some(a), Some(b)) = (numerator.sign(), denominator.sign()) {
        return a * b;
    }
    let spans = || planes.into_iter().chain([span]);
    let grid = Grid::holding(spans().flatten().flatten().copied());
    if let Some(difference) = grid.short_differences(extent(spans())) {
        let (numerator, denominator) = height(span, planes, &difference);
        return numerator.sign() * denominator.sign();
    }
    let (numerator, denominator) = height(span, planes, &|a, b| grid.difference(a, b));
    integer::sign(&numerator) * integer::sign(&denominator)
}

/// The vertex where `D` planes meet, each coordinate within `accuracy` plus its own rounding.
pub(crate) fn vertex<const D: usize>(
    planes: [&Span<D>; D],
    near: [f64; D],
    accuracy: f64,
) -> [f64; D] {
    let (numerators, denominator) = meet(planes, near, &Double::difference);
    let steps = numerators.map(|numerator| numerator.quotient(&denominator, accuracy));
    if steps.iter().all(Option::is_some) {
        return from_fn(|i| near[i] + steps[i].unwrap_or_default());
    }
    let grid = Grid::holding(planes.into_iter().flatten().flatten().copied());
    if let Some(difference) = grid.short_differences(extent(planes)) {
        let origin = planes[0][0];
        let (numerators, denominator) = meet(planes, origin, &difference);
        let steps = numerators
            .map(|numerator| numerator.rounded() / denominator.rounded() * grid.spacing());
        if steps
            .iter()
            .all(|step| 2.0 * f64::EPSILON * step.abs() <= accuracy)
        {
            return from_fn(|i| origin[i] + steps[i]);
        }
    }
    let (numerators, denominator) = meet(planes, [0.0; D], &|a, b| grid.difference(a, b));
    numerators.map(|numerator| grid.quotient(&numerator, &denominator))
}

/// The largest difference between two of the planes' points along one axis.
fn extent<'a, const D: usize>(spans: impl IntoIterator<Item = &'a Span<D>>) -> f64 {
    let bounds = spans.into_iter().map(|span| Bounds::around(span));
    bounds
        .fold(Bounds::EMPTY, |all, one| all.union(&one))
        .size()
}

/// The height of a vertex over the plane `span`, as a fraction.
#[inline]
fn height<R: Ring, const D: usize>(
    span: &Span<D>,
    planes: [&Span<D>; D],
    difference: &impl Fn(f64, f64) -> R,
) -> (R, R) {
    let (numerators, denominator) = meet(planes, span[0], difference);
    (dot(&normal(span, difference), &numerators), denominator)
}

/// Where the planes meet, from `origin`, by Cramer's rule: numerators and their denominator.
#[inline]
fn meet<R: Ring, const D: usize>(
    planes: [&Span<D>; D],
    origin: [f64; D],
    difference: &impl Fn(f64, f64) -> R,
) -> ([R; D], R) {
    let n: [[R; D]; D] = from_fn(|i| normal(planes[i], difference));
    let d: [R; D] = from_fn(|i| dot(&n[i], &from_fn(|j| difference(planes[i][0][j], origin[j]))));
    if D == 2 {
        let numerator = |i| match i {
            0 => minor(&d[0], &n[1][1], &d[1], &n[0][1]),
            _ => minor(&d[1], &n[0][0], &d[0], &n[1][0]),
        };
        return (
            from_fn(numerator),
            minor(&n[0][0], &n[1][1], &n[0][1], &n[1][0]),
        );
    }
    let adjugate: [[R; D]; D] = from_fn(|i| cross(&n[(i + 1) % D], &n[(i + 2) % D]));
    let numerator = |j: usize| {
        (1..D).fold(d[0].times(&adjugate[0][j]), |sum, i| {
            sum.plus(&d[i].times(&adjugate[i][j]))
        })
    };
    (from_fn(numerator), dot(&n[0], &adjugate[0]))
}

#[inline]
fn normal<R: Ring, const D: usize>(span: &Span<D>, difference: &impl Fn(f64, f64) -> R) -> [R; D] {
    if D == 2 {
        return from_fn(|i| difference(span[i][1 - i], span[1 - i][1 - i]));
    }
    let edge = |j: usize| from_fn(|i| difference(span[j][i], span[0][i]));
    cross(&edge(1), &edge(D - 1))
}

#[inline]
fn cross<R: Ring, const D: usize>(u: &[R; D], v: &[R; D]) -> [R; D] {
    from_fn(|i| {
        minor(
            &u[(i + 1) % D],
            &v[(i + 2) % D],
            &u[(i + 2) % D],
            &v[(i + 1) % D],
        )
    })
}

#[inline]
fn dot<R: Ring, const D: usize>(u: &[R; D], v: &[R; D]) -> R {
    (1..D).fold(u[0].times(&v[0]), |sum, i| sum.plus(&u[i].times(&v[i])))
}

/// `ab − cd`.
#[inline]
fn minor<R: Ring>(a: &R, b: &R, c: &R, d: &R) -> R {
    a.times(b).minus(&c.times(d))
}
