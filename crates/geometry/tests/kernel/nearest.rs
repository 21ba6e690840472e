//! Nearest points, which are known by the plane that separates them.

use std::array::from_fn;

use multimesh_geometry::Simplex;
use multimesh_geometry::vector::{dot, norm, sub};
use proptest::prelude::*;

use crate::{points, seeded};

/// Checks that `near` is in the simplex, and that no corner lies in the way from it to `far`.
fn check_nearest<const D: usize>(simplex: &Simplex<D>, near: [f64; D], far: [f64; D]) {
    assert!(norm(sub(simplex.nearest(near), near)) < 1e-7);
    for &corner in simplex.corners() {
        assert!(dot(sub(corner, near), sub(far, near)) < 1e-7);
    }
}

fn check_pair<const D: usize>(points: &[[f64; D]]) {
    let [a, b] = [0, D].map(|first| Simplex::new::<D>(from_fn(|i| points[first + i])));
    let [on_a, on_b] = a.nearest_pair(&b);
    check_nearest(&a, on_a, on_b);
    check_nearest(&b, on_b, on_a);
    let (cell, point) = (Simplex::cell(|i| points[i]), points[D + 1]);
    check_nearest(&cell, cell.nearest(point), point);
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn nothing_is_nearer_than_the_nearest_pair_in_2d(points in points::<2>(4)) {
        check_pair(&points);
    }

    #[test]
    fn nothing_is_nearer_than_the_nearest_pair_in_3d(points in points::<3>(6)) {
        check_pair(&points);
    }
}

#[test]
fn skew_edges_are_nearest_between_their_ends() {
    let a = Simplex::new([[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, -1.0]]);
    let b = Simplex::new([[0.5, -1.0, 2.0], [0.5, 1.0, 2.0], [0.0, 0.0, 3.0]]);
    assert_eq!(a.nearest_pair(&b), [[0.5, 0.0, 0.0], [0.5, 0.0, 2.0]]);
}

#[test]
fn a_triangle_is_as_thin_as_its_rounding() {
    let [a, b] = [0.8000000000000045, 0.8].map(|z| [0.04999999999999999, -0.2, z]);
    check_pair(&[
        [-0.2, 0.55, 0.8],
        [0.3, 0.3, 0.15],
        [-0.2, 0.3, 0.3],
        [0.3, 0.3, -0.2],
        a,
        b,
    ]);
}
