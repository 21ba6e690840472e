//! No filter may contradict the exact sign, however large or small the coordinates.

use std::array::from_fn;

use multimesh_geometry::{Convex, Plane, Side, Simplex};
use proptest::prelude::*;

use crate::rational::{self, Point};
use crate::{points, seeded};

/// Powers of ten at which some product overflows or underflows, or is about to.
fn scale() -> impl Strategy<Value = f64> {
    let powers = vec![
        -320, -300, -160, -155, -105, -60, -24, 24, 60, 103, 154, 300, 307,
    ];
    prop_oneof![Just(0), prop::sample::select(powers)].prop_map(|power| 10f64.powf(power.into()))
}

/// Scaled as a whole, or each axis by itself.
fn scaled_points<const D: usize>(count: usize) -> impl Strategy<Value = Vec<[f64; D]>> {
    let scales =
        prop_oneof![3 => scale().prop_map(|scale| [scale; D]), 1 => prop::array::uniform(scale())];
    (points::<D>(count), scales).prop_map(|(points, scales)| {
        points
            .iter()
            .map(|x| from_fn(|i| x[i] * scales[i]))
            .collect()
    })
}

fn exact<const D: usize>(points: &[[f64; D]]) -> Vec<Point> {
    points.iter().map(|x| rational::point(x)).collect()
}

fn plane<const D: usize>(points: &[[f64; D]]) -> Option<Plane<D>> {
    Plane::through(from_fn(|i| points[i])).ok()
}

fn check_point<const D: usize>(points: &[[f64; D]]) {
    let exact = exact(points);
    let expected = rational::side(&rational::height(&exact[..D], &exact[D]));
    assert_eq!(
        plane(points).map_or(Side::On, |plane| plane.side(points[D])),
        expected
    );
}

/// A facet is clipped by `D − 1` planes, and then asked for its side of one more.
fn check_vertices<const D: usize>(points: &[[f64; D]]) {
    let planes: Option<Vec<_>> = points.chunks(D).map(plane).collect();
    let Some(planes) = planes else { return };
    let exact = exact(points);
    let mut piece = Convex::new(&Simplex::new::<D>(from_fn(|i| points[i]))).unwrap();
    let mut tiles = vec![exact[..D].to_vec()];
    for k in 1..D {
        piece.clip(&planes[k]);
        let span = &exact[k * D..][..D];
        tiles = tiles
            .into_iter()
            .flat_map(|tile| rational::clipped(tile, span))
            .collect();
    }
    let side = |x| rational::side(&rational::height(&exact[D * D..], x));
    let sides: Vec<_> = tiles.iter().flatten().map(side).collect();
    let expected = match (sides.contains(&Side::Below), sides.contains(&Side::Above)) {
        (true, true) => None,
        (true, false) => Some(Side::Below),
        (false, true) => Some(Side::Above),
        (false, false) => Some(Side::On),
    };
    assert_eq!(
        (piece.is_empty(), piece.side(&planes[D])),
        (tiles.is_empty(), expected)
    );
}

/// Two lines, and a third that is aimed at their rounded crossing.
fn check_near_miss(points: &[[f64; 2]]) {
    let (Ok(mut segment), Some(knife)) = (
        Convex::new(&Simplex::new([points[0], points[1]])),
        plane(&points[2..]),
    ) else {
        return;
    };
    segment.clip(&knife);
    for vertex in segment.vertices() {
        check_vertices(&[points, &[vertex]].concat());
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn points_lie_on_their_exact_side_in_2d(points in scaled_points::<2>(3)) {
        check_point(&points);
    }

    #[test]
    fn points_lie_on_their_exact_side_in_3d(points in scaled_points::<3>(4)) {
        check_point(&points);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn crossings_lie_on_their_exact_side_in_2d(points in scaled_points::<2>(6)) {
        check_vertices(&points);
    }

    #[test]
    fn crossings_lie_on_their_exact_side_in_3d(points in scaled_points::<3>(12)) {
        check_vertices(&points);
    }

    #[test]
    fn a_line_through_a_rounded_crossing_passes_it_on_the_exact_side(points in scaled_points::<2>(5)) {
        check_near_miss(&points);
    }
}
