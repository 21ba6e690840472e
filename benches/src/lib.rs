//! The problems that the benchmarks and `cargo xtask scaling` time.

use multimesh::prelude::*;
use multimesh_tests::bodies::{shell, solid};
use multimesh_tests::layouts::{background, turned_box};
use multimesh_tests::solutions::Solution;

/// A background of unit width, cut into square sites of `cells` cells a side. Returns it with the
/// middles of the sites, and their side.
fn sites([across, up]: [usize; 2], cells: usize) -> (Mesh<2>, impl Iterator<Item = [f64; 2]>, f64) {
    let side = 1.0 / across as f64;
    let mesh = Mesh::cuboid(
        [0.0; 2],
        [1.0, up as f64 * side],
        [across * cells, up * cells],
    );
    let middle = move |i| [i % across, i / across].map(|at| (at as f64 + 0.5) * side);
    (
        mesh.expect("the box is sound"),
        (0..across * up).map(middle),
        side,
    )
}

/// The paper's vortex under a grid of turned squares of 5 × 5 cells. Each has 10 × 10 cells of the
/// background to itself, so the unknowns for each cut cell do not depend on the counts.
pub fn many_meshes(counts: [usize; 2]) -> Stokes<2> {
    let (below, middles, side) = sites(counts, 10);
    let squares = middles.enumerate().map(|(i, middle)| {
        let [min, max] = [-0.24, 0.24].map(|reach| middle.map(|x| x + reach * side));
        turned_box(
            min,
            max,
            Rotation::degrees(7.0 + 37.0 * i as f64),
            10 * counts[0],
        )
    });
    Solution::vortex::<2>().problem(std::iter::once(below).chain(squares))
}

/// A grid of discs, all free or all fixed, in a cavity with a sliding lid.
pub fn suspension(counts: [usize; 2], motion: &Motion<2>) -> Stokes<2> {
    let (below, middles, side) = sites(counts, 12);
    let cavity = Body::new(below).boundary("ymax", Condition::velocity([1.0, 0.0]));
    let disc = solid(shell([0.2 * side; 2], [0.38 * side; 2], 6, 3)).motion(motion.clone());
    Stokes::new(cavity).with_all(middles.map(|middle| disc.clone().translate(middle)))
}

/// A disc or ball, two cells in radius with its mesh, in a box of `n` cells a side.
pub fn small_body<const D: usize>(n: usize, motion: Motion<D>) -> Stokes<D> {
    let h = 1.0 / n as f64;
    let ball = solid(shell([h; D], [2.0 * h; D], if D == 2 { 6 } else { 3 }, 2));
    Stokes::new(background(n)).with(ball.motion(motion).translate([0.4321; D]))
}

/// Flow under a small box through a channel `length` times as long as it is wide, with `n` cells
/// across.
pub fn channel<const D: usize>(length: usize, n: usize) -> Stokes<D> {
    let along = |x: usize, others: usize| std::array::from_fn(|i| if i == 0 { x } else { others });
    let far: [usize; D] = along(length, 1);
    let mesh = Mesh::cuboid([0.0; D], far.map(|x| x as f64), along(length * n, n))
        .expect("the box is sound");
    let inflow = Function::vector(|x: [f64; D]| -> [f64; D] {
        let speed = x[1..].iter().map(|y| 4.0 * y * (1.0 - y)).product();
        std::array::from_fn(|i| if i == 0 { speed } else { 0.0 })
    });
    let channel = Body::new(mesh)
        .boundary("xmin", Condition::velocity(inflow))
        .boundary("xmax", Condition::outflow());
    Stokes::new(channel).with(turned_box([0.31; D], [0.73; D], Rotation::IDENTITY, n))
}
