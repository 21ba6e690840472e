//! Signs and intersections by brute force, in rational arithmetic.

use multimesh_geometry::Side;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

pub type Point = Vec<BigRational>;

/// The point's coordinates, followed by a 1.
pub fn point(x: &[f64]) -> Point {
    x.iter()
        .chain([&1.0])
        .map(|&x| BigRational::from_float(x).unwrap())
        .collect()
}

pub fn determinant(rows: &[&[BigRational]]) -> BigRational {
    let term = |i: usize| {
        let others = rows[..i].iter().chain(&rows[i + 1..]);
        let product = &rows[i][0] * determinant(&others.map(|row| &row[1..]).collect::<Vec<_>>());
        if i.is_multiple_of(2) {
            product
        } else {
            -product
        }
    };
    (0..rows.len())
        .map(term)
        .reduce(|a, b| a + b)
        .unwrap_or_else(One::one)
}

/// A multiple of the height of `x` over the plane through `span`.
pub fn height(span: &[Point], x: &Point) -> BigRational {
    let edge = |to: &Point| {
        to.iter()
            .zip(&span[0])
            .take(span.len())
            .map(|(a, b)| a - b)
            .collect()
    };
    let edges: Vec<Point> = span[1..].iter().chain([x]).map(edge).collect();
    determinant(&edges.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

pub fn side(height: &BigRational) -> Side {
    match height {
        _ if height.is_zero() => Side::On,
        _ if height.is_positive() => Side::Above,
        _ => Side::Below,
    }
}

/// The simplices that tile the part of one below a plane. It is halved at each edge that crosses.
pub fn clipped(simplex: Vec<Point>, span: &[Point]) -> Vec<Vec<Point>> {
    let heights: Vec<_> = simplex.iter().map(|x| height(span, x)).collect();
    let find = |wanted| heights.iter().position(|height| side(height) == wanted);
    match (find(Side::Below), find(Side::Above)) {
        (_, None) => vec![simplex],
        (None, _) => Vec::new(),
        (Some(i), Some(j)) => {
            let t = &heights[i] / (&heights[i] - &heights[j]);
            let between = |(a, b): (&BigRational, &BigRational)| a + (b - a) * &t;
            let crossing: Point = simplex[i].iter().zip(&simplex[j]).map(between).collect();
            let half = |moved: usize| {
                let mut half = simplex.clone();
                half[moved] = crossing.clone();
                clipped(half, span)
            };
            [half(i), half(j)].concat()
        }
    }
}

/// The simplices that tile the intersection of two cells.
pub fn intersection(a: Vec<Point>, b: &[Point]) -> Vec<Vec<Point>> {
    (0..b.len()).fold(vec![a], |pieces, opposite| {
        let mut span = b.to_vec();
        let inside = span.remove(opposite);
        if height(&span, &inside).is_positive() {
            span.swap(0, 1);
        }
        pieces
            .into_iter()
            .flat_map(|piece| clipped(piece, &span))
            .collect()
    })
}
