//! Fixed stacks of boxes in the unit square and cube.

use multimesh::prelude::*;

/// The unit square or cube with `n` cells a side.
pub fn background<const D: usize>(n: usize) -> Mesh<D> {
    Mesh::cuboid([0.0; D], [1.0; D], [n; D]).expect("the box is sound")
}

/// A box with ⌈side × n⌉ cells a side, turned about its centre.
pub fn turned_box<const D: usize>(
    min: [f64; D],
    max: [f64; D],
    rotation: Rotation<D>,
    n: usize,
) -> Mesh<D> {
    let cells = std::array::from_fn(|i| ((max[i] - min[i]) * n as f64).ceil() as usize);
    Mesh::cuboid(min, max, cells)
        .and_then(|mesh| mesh.rotated(rotation))
        .expect("the box is sound")
}

/// The rows of a table of numbers with a header.
pub fn rows(csv: &str) -> impl Iterator<Item = Vec<f64>> {
    csv.lines().skip(1).map(|line| {
        line.split(',')
            .map(|x| x.parse().expect("a number"))
            .collect()
    })
}

/// The background and the first `count` of the paper's 32 random rectangles. They follow the
/// recipe and seed of the authors' public code; the thinnest is 0.0016 wide.
pub fn paper(count: usize, n: usize) -> Vec<Mesh<2>> {
    let rectangles = rows(include_str!("../data/paper_layout.csv")).take(count);
    let upper =
        rectangles.map(|r| turned_box([r[1], r[2]], [r[3], r[4]], Rotation::degrees(r[5]), n));
    std::iter::once(background(n)).chain(upper).collect()
}

/// The background and the first `count` of four turned boxes that overlap.
pub fn cube(count: usize, n: usize) -> Vec<Mesh<3>> {
    let boxes = [
        (
            [0.464, 0.3862, 0.437],
            [0.8135, 0.7643, 0.8279],
            [-2.341, 0.514, -1.275],
            5.221,
        ),
        (
            [0.4081, 0.3803, 0.1295],
            [0.6352, 0.6929, 0.3887],
            [-1.731, -0.41, 2.189],
            39.011,
        ),
        (
            [0.1772, 0.4234, 0.1691],
            [0.561, 0.6617, 0.5604],
            [0.474, -0.496, 0.612],
            0.319,
        ),
        (
            [0.3074, 0.42, 0.1938],
            [0.7168, 0.6894, 0.6246],
            [2.776, -0.95, -2.428],
            169.376,
        ),
    ];
    let turned = |(min, max, axis, angle)| {
        turned_box(
            min,
            max,
            Rotation::degrees_about(axis, angle).expect("the axis is sound"),
            n,
        )
    };
    std::iter::once(background(n))
        .chain(boxes.into_iter().take(count).map(turned))
        .collect()
}

/// The errors of DOLFIN's Taylor–Hood elements on one mesh, where they were recorded.
pub fn single_mesh_errors(dimension: usize, degree: usize, n: usize) -> Option<[f64; 3]> {
    let key = [dimension, degree, n].map(|x| x as f64);
    rows(include_str!("../data/single_mesh_errors.csv"))
        .find(|row| row[..3] == key)
        .map(|row| [row[3], row[4], row[5]])
}
