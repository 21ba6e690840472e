//! Stacks in which something shrinks to nothing.

use std::array::from_fn;

use multimesh::prelude::*;
use multimesh::solver::{Kind, Options};

use crate::layouts::{background, turned_box};
use crate::solutions::Solution;

/// A box's extent along x and y; in 3D it reaches from 0.2 to 0.7 along z.
type Extent = [[f64; 2]; 2];

/// A family's name, and its upper boxes for a size ε. The background has a grid line at 0.25.
pub type Family = (&'static str, fn(f64) -> Vec<Extent>);

/// The families.
pub const FAMILIES: [Family; 6] = [
    ("sliver", |e| vec![[[0.25 + e, 0.8], [0.25 + e, 0.7]]]),
    ("island", |e| {
        let (a, b) = (0.43, 0.43 + e);
        vec![
            [[0.2, b], [0.2, a]],
            [[b, 0.8], [0.2, b]],
            [[a, 0.8], [b, 0.8]],
            [[0.2, a], [a, 0.8]],
        ]
    }),
    ("gap between rims", |e| {
        vec![[[0.15, 0.45], [0.2, 0.7]], [[0.45 + e, 0.85], [0.3, 0.8]]]
    }),
    ("entering the fluid", |e| vec![[[0.3, 0.7], [-0.3, e]]]),
    ("leaving the fluid", |e| vec![[[0.3, 0.7], [-e, 0.4]]]),
    ("nearing the wall", |e| vec![[[0.3, 0.7], [e, 0.4]]]),
];

/// What is watched as ε shrinks: the condition number, the iterations with the factorisation and
/// with multigrid, and the three errors.
pub const QUANTITIES: [&str; 6] = [
    "condition",
    "direct",
    "multigrid",
    "velocity L²",
    "velocity H¹",
    "pressure L²",
];

/// The greatest over the least of each quantity may be this much. At degree 2, the greatest that
/// any family has in 2D or 3D are 3.3, 1.25, 1.11, 1.07, 1.06 and 1.17.
pub const GREATEST_SPREADS: [f64; 6] = [4.0, 1.35, 1.25, 1.1, 1.1, 1.25];

/// The [`QUANTITIES`] of the paper's problem on one stack of a family, with `n` cells a side.
pub fn measure<const D: usize>(
    boxes: &[Extent],
    n: usize,
    degree: usize,
) -> Result<[f64; 6], multimesh::stokes::Error> {
    let upper = boxes.iter().map(|extent| {
        let [min, max] = [0, 1].map(|end| from_fn(|i| extent.get(i).unwrap_or(&[0.2, 0.7])[end]));
        turned_box::<D>(min, max, Rotation::IDENTITY, n)
    });
    let solution = Solution::vortex::<D>();
    let problem = solution
        .problem(std::iter::once(background(n)).chain(upper))
        .degree(degree);
    let solve = |kind| {
        problem
            .clone()
            .solver_options(Options::default().kind(kind).tolerance(1e-10))
            .solve()
    };
    let (direct, multigrid) = (solve(Kind::Direct)?, solve(Kind::Iterative)?);
    let [l2, h1, pressure] = solution.errors(&direct);
    let [direct, multigrid] = [direct, multigrid].map(|flow| flow.report().iterations as f64);
    Ok([
        Solver::new(&problem)?.condition_number()?,
        direct,
        multigrid,
        l2,
        h1,
        pressure,
    ])
}

/// The least and the greatest of one quantity.
pub fn range(measured: &[[f64; 6]], quantity: usize) -> [f64; 2] {
    measured.iter().fold([f64::MAX, 0.0], |[low, high], all| {
        [low.min(all[quantity]), high.max(all[quantity])]
    })
}
