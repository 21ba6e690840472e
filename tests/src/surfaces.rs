//! Closed surfaces whose flows are known, as a file would hold them.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_4, PI};

use multimesh::geometry::vector::{add, norm, scale};
use multimesh::mesh::ClosedSurface;
use multimesh::prelude::*;

/// The image of the surface of the cube [−1, 1]^D, whose edges are in `segments` parts.
pub fn mapped_cube<const D: usize>(
    segments: usize,
    map: impl Fn([f64; D]) -> [f64; D],
) -> ClosedSurface<D> {
    let (mut vertices, mut facets) = (Vec::new(), Vec::new());
    for (axis, side) in (0..D).flat_map(|axis| [(axis, 0), (axis, segments)]) {
        for square in 0..segments.pow(D as u32 - 1) {
            let (i, j) = (square % segments, square / segments);
            let first = vertices.len() as u32;
            for steps in [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]] {
                let steps = [side, steps[0], steps[1]];
                let step = |along: usize| steps[(along + D - axis) % D] as f64;
                vertices.push(map(from_fn(|i| 2.0 * step(i) / segments as f64 - 1.0)));
            }
            let halves = &[[0, 1, 2], [0, 2, 3]][..D - 1];
            facets.extend(halves.iter().map(|half| from_fn(|i| first + half[i])));
        }
    }
    ClosedSurface::new(vertices, facets).expect("the map keeps the surface sound")
}

/// An ellipse or ellipsoid with these half-axes, whose quarter turns have `segments` facets.
pub fn ellipsoid<const D: usize>(radii: [f64; D], segments: usize) -> ClosedSurface<D> {
    mapped_cube(segments, |x| {
        let direction = x.map(|x| (FRAC_PI_4 * x).tan());
        from_fn(|i| radii[i] * direction[i] / norm(direction))
    })
}

/// A prism along x with a regular polygon of radius 1 as its section, and the parts `inlet`, `outlet`
/// and `wall`.
pub fn pipe(length: f64, sides: u32) -> ClosedSurface<3> {
    let mut vertices = Vec::new();
    for side in 0..sides {
        let (sin, cos) = (2.0 * PI * f64::from(side) / f64::from(sides)).sin_cos();
        vertices.extend([[0.0, cos, sin], [length, cos, sin]]);
    }
    vertices.extend([[0.0; 3], [length, 0.0, 0.0]]);
    let mut facets = Vec::new();
    for side in 0..sides {
        let (a, b, middle) = (2 * side, 2 * ((side + 1) % sides), 2 * sides);
        facets.extend([[a, b, middle], [a + 1, b + 1, middle + 1]]);
        facets.extend([[a, b, b + 1], [a, b + 1, a + 1]]);
    }
    let part = |name: &str, kinds: &[usize]| {
        let members = (0..facets.len()).filter(|facet| kinds.contains(&(facet % 4)));
        (name.to_string(), members.collect())
    };
    let parts = vec![
        part("inlet", &[0]),
        part("outlet", &[1]),
        part("wall", &[2, 3]),
    ];
    ClosedSurface::with_parts(vertices, facets, parts).expect("the pipe is sound")
}

/// The surface as a file in single precision holds it, after it was turned and then shifted.
pub fn saved<const D: usize>(
    surface: &ClosedSurface<D>,
    turn: Rotation<D>,
    shift: [f64; D],
) -> ClosedSurface<D> {
    let saved = |&x: &[f64; D]| add(turn.apply(x), shift).map(|x| f64::from(x as f32));
    let vertices = surface.vertices().iter().map(saved).collect();
    ClosedSurface::with_parts(
        vertices,
        surface.facets().to_vec(),
        surface.parts().to_vec(),
    )
    .expect("rounding keeps the surface sound")
}

/// A cube or square of side 1.
pub fn cube<const D: usize>() -> ClosedSurface<D> {
    mapped_cube(1, |x| scale(0.5, x))
}

/// The diagonal of an ellipsoid's resistance in unbounded fluid (Oberbeck 1876, Edwardes 1892):
///
/// ```text
/// K_i = 16π / (χ + a_i² α_i),   Ω_i = 16π (a_j² + a_k²) / 3 (a_j² α_j + a_k² α_k),
/// χ = ∫ dλ / Δ,   α_i = ∫ dλ / (a_i² + λ) Δ,   Δ² = Π (a_i² + λ),   from 0 to ∞.
/// ```
pub fn oberbeck(radii: [f64; 3]) -> [f64; 6] {
    // The trapezoidal rule in log λ converges geometrically.
    let (squares, step) = (radii.map(|a| a * a), 0.25);
    let (mut chi, mut moments) = (0.0, [0.0; 3]);
    for lambda in (-300..300).map(|i| (step * f64::from(i)).exp()) {
        let weight = step * lambda / squares.iter().map(|a| (a + lambda).sqrt()).product::<f64>();
        chi += weight;
        moments = add(moments, squares.map(|a| weight * a / (a + lambda)));
    }
    let others = |x: [f64; 3], i: usize| x[(i + 1) % 3] + x[(i + 2) % 3];
    from_fn(|i| match i {
        0..3 => 16.0 * PI / (chi + moments[i]),
        _ => 16.0 * PI * others(squares, i) / (3.0 * others(moments, i)),
    })
}

/// The matrix with this diagonal.
pub fn diagonal(entries: [f64; 6]) -> Vec<Vec<f64>> {
    let row = |i: usize| (0..6).map(|j| f64::from(i == j) * entries[i]).collect();
    (0..6).map(row).collect()
}

/// The resistance of a solid that was turned, in the axes that turned with it.
pub fn turned_back(matrix: &[Vec<f64>], turn: Rotation<3>) -> Vec<Vec<f64>> {
    let q = turn.matrix();
    let entry = |i: usize, j: usize| {
        let term =
            |a: usize, b: usize| q[a][i % 3] * matrix[i / 3 * 3 + a][j / 3 * 3 + b] * q[b][j % 3];
        (0..9).map(|n| term(n / 3, n % 3)).sum()
    };
    let row = |i: usize| (0..6).map(|j| entry(i, j)).collect();
    (0..6).map(row).collect()
}

/// The greatest |A_ij − B_ij| / √(B_ii B_jj), which does not depend on the unit of length.
pub fn distance(a: &[Vec<f64>], b: &[Vec<f64>]) -> f64 {
    let pairs = (0..b.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j)));
    let shares = pairs.map(|(i, j)| ((a[i][j] - b[i][j]) / (b[i][i] * b[j][j]).sqrt()).abs());
    shares.max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

/// A solid alone in unbounded fluid.
pub fn alone(solid: Body<3>) -> Stokes<3> {
    Stokes::new(Body::container(Shape::space())).with(solid)
}
