//! A ball of radius 1 in the middle of one of radius 4, whose whole flow is known.
//!
//! In 2D it turns at unit spin (Couette), and in 3D it moves at unit speed along x (Cunningham 1910):
//!
//! ```text
//! 2D:  u = (16/r² − 1)/15 · (−y, x),    p = 0.
//! 3D:  u = F e₁ + G x₁ x,    F = −A/r³ + B/r + 2C + 4D r²,    G = 3A/r⁵ + B/r³ − 2D,
//!      p = (2B/r³ + 20D) x₁.
//! ```

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI};

use multimesh::geometry::vector::norm;
use multimesh::prelude::*;
use multimesh::stokes::Error;

use crate::smooth::{ball, bowl};

/// The container's cells over the ball's, which is about the ratio on the collar's rim.
const COARSER: f64 = 2.5;

/// What lies over the ball's wall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Its own collar alone.
    Fitted,
    /// A box over a part of it, whose rim runs across the wall's cells.
    Crossed,
    /// A box over all of it, so that the wall runs through that box's cells.
    Unfitted,
}

impl Layout {
    /// All of them.
    pub const ALL: [Self; 3] = [Self::Fitted, Self::Crossed, Self::Unfitted];

    fn cover<const D: usize>(self, size: f64) -> Option<Body<D>> {
        let (half, shift) = match self {
            Self::Fitted => return None,
            Self::Crossed => (0.55, [0.83, 0.31, 0.17]),
            Self::Unfitted => (1.2, [0.03, -0.02, 0.01]),
        };
        let count = (2.0 * half / size).ceil() as usize;
        let half = 0.5 * size * count as f64;
        let mesh = Mesh::cuboid([-half; D], [half; D], [count; D]).expect("the box is sound");
        let turn = Rotation::from_vector([0.2, 0.1, 0.4]);
        Some(
            Body::new(mesh)
                .rotate(turn)
                .translate(from_fn(|i| shift[i])),
        )
    }
}

/// The errors with so many facets in a quarter turn: the velocity's in L² and H¹, the pressure's in L²,
/// and the load's as a share of it.
pub fn errors<const D: usize>(
    layout: Layout,
    degree: usize,
    segments: usize,
) -> Result<[f64; 4], Error> {
    let size = FRAC_PI_2 / segments as f64;
    let motion = match D {
        2 => Motion::fixed().spin(1.0),
        _ => Motion::fixed().velocity(from_fn(|i| f64::from(i == 0))),
    };
    let problem = Stokes::new(bowl::<D>(4.0).cell_size(COARSER * size))
        .with(ball().cell_size(size).motion(motion))
        .with_all(layout.cover(size));
    let flow = problem.degree(degree).solve()?;
    let load = flow.total_load(MeshId(1))?;
    let (exact, share) = match D {
        2 => (turning(), -load.torque[2] / (64.0 * PI / 15.0)),
        _ => (moving(), -load.force[0] / (8.0 * PI * coefficients()[1])),
    };
    let errors = flow.errors(&exact)?;
    Ok([
        errors.velocity_l2,
        errors.velocity_h1,
        errors.pressure_l2,
        (share - 1.0).abs(),
    ])
}

fn turning() -> Exact {
    let spin = |x: [f64; 2]| (16.0 / norm(x).powi(2) - 1.0) / 15.0;
    let gradient = move |x: [f64; 2]| {
        let slope = -32.0 / 15.0 / norm(x).powi(4);
        let (along, turn) = ([-x[1], x[0]], [[0.0, -1.0], [1.0, 0.0]]);
        from_fn(|i| from_fn(|j| slope * along[i] * x[j] + spin(x) * turn[i][j]))
    };
    Exact::new(
        Function::vector(move |[x, y]| [-y * spin([x, y]), x * spin([x, y])]),
        Function::tensor(gradient),
        Function::scalar(|_: [f64; 2]| 0.0),
    )
}

/// A, B, C and D.
fn coefficients() -> [f64; 4] {
    let power = |n: i32| 0.25_f64.powi(n);
    let divisor = 1.0 - 2.25 * power(1) + 2.5 * power(3) - 2.25 * power(5) + power(6);
    let numerators = [
        -0.25 * (1.0 - power(3)),
        0.75 * (1.0 - power(5)),
        -1.125 * power(1) + 0.625 * power(3) + 0.5 * power(6),
        0.375 * (power(3) - power(5)),
    ];
    numerators.map(|numerator| numerator / divisor)
}

fn moving() -> Exact {
    let [a, b, c, d] = coefficients();
    let f = move |r: f64| -a / r.powi(3) + b / r + 2.0 * c + 4.0 * d * r * r;
    let g = move |r: f64| 3.0 * a / r.powi(5) + b / r.powi(3) - 2.0 * d;
    let delta = |i: usize, j: usize| f64::from(i == j);
    let gradient = move |x: [f64; 3]| {
        let r = norm(x);
        // F′/r and G′/r.
        let f_slope = 3.0 * a / r.powi(5) - b / r.powi(3) + 8.0 * d;
        let g_slope = -15.0 * a / r.powi(7) - 3.0 * b / r.powi(5);
        let entry = |i: usize, j: usize| {
            (f_slope * delta(i, 0) + g_slope * x[0] * x[i]) * x[j]
                + g(r) * (delta(0, j) * x[i] + x[0] * delta(i, j))
        };
        from_fn(|i| from_fn(|j| entry(i, j)))
    };
    Exact::new(
        Function::vector(move |x: [f64; 3]| {
            from_fn(|i| f(norm(x)) * delta(i, 0) + g(norm(x)) * x[0] * x[i])
        }),
        Function::tensor(gradient),
        Function::scalar(move |x: [f64; 3]| (2.0 * b / norm(x).powi(3) + 20.0 * d) * x[0]),
    )
}
