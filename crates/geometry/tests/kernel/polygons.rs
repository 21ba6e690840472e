//! Polygons with holes, against `geo`, which snaps to a grid and is right to about 1e-8.

use std::f64::consts::TAU;

use geo::{Area, BooleanOps};
use multimesh_geometry::{Error, Polygon, Region};
use proptest::prelude::*;

use crate::seeded;

/// A star with radii in a range, of at least six points so that it holds a disc of 0.86 times the least.
fn star(centre: [f64; 2], radii: std::ops::Range<f64>) -> impl Strategy<Value = Vec<[f64; 2]>> {
    prop::collection::vec(radii, 6..60).prop_map(move |radii| {
        let point = |(k, radius): (usize, &f64)| {
            let (sin, cos) = (TAU * k as f64 / radii.len() as f64).sin_cos();
            [centre[0] + radius * cos, centre[1] + radius * sin]
        };
        radii.iter().enumerate().map(point).collect()
    })
}

fn ring(centre: [f64; 2]) -> impl Strategy<Value = (Polygon, geo::Polygon)> {
    (star(centre, 0.5..1.0), star(centre, 0.1..0.4)).prop_map(|(outline, hole)| {
        let theirs = geo::Polygon::new(outline.clone().into(), vec![hole.clone().into()]);
        (
            Polygon::new(outline).unwrap().with_hole(hole).unwrap(),
            theirs,
        )
    })
}

fn square(low: f64, high: f64) -> Vec<[f64; 2]> {
    vec![[low, low], [high, low], [high, high], [low, high]]
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn rings_intersect_and_subtract_as_in_geo((a, geo_a) in ring([0.0; 2]), (b, geo_b) in ring([0.4, 0.2])) {
        let (a, b) = (Region::from(&a), Region::from(&b));
        let (common, rest) = (a.intersection(&b).measure(), a.difference(&b).measure());
        prop_assert!((a.measure() - geo_a.unsigned_area()).abs() < 1e-13);
        prop_assert!((common + rest - a.measure()).abs() < 1e-13);
        prop_assert!((common - geo_a.intersection(&geo_b).unsigned_area()).abs() < 1e-8);
        prop_assert!(a.difference(&a).is_empty());
    }

    #[cfg(feature = "geo")]
    #[test]
    fn polygons_go_to_geo_and_back((ours, theirs) in ring([0.0; 2])) {
        prop_assert_eq!(&Polygon::try_from(&theirs).unwrap(), &ours);
        prop_assert_eq!(&Polygon::try_from(&geo::Polygon::from(&ours)).unwrap(), &ours);
        let triangles = geo::MultiPolygon::from(&Region::from(&ours));
        prop_assert!((triangles.unsigned_area() - theirs.unsigned_area()).abs() < 1e-13);
    }
}

#[test]
fn holes_may_touch_at_points() {
    let polygon = Polygon::new(square(0.0, 4.0))
        .and_then(|polygon| polygon.with_hole(square(1.0, 2.0)))
        .and_then(|polygon| polygon.with_hole(square(2.0, 3.0)))
        .and_then(|polygon| polygon.with_hole(vec![[0.0, 3.0], [1.0, 2.5], [1.0, 3.5]]));
    assert!((Region::from(&polygon.unwrap()).measure() - 13.5).abs() < 1e-14);
}

#[test]
fn polygons_that_are_not_simple_are_refused() {
    let bow_tie = vec![[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]];
    let through_a_corner = vec![
        [0.0, 0.0],
        [1.0, 1.0],
        [2.0, 2.0],
        [2.0, 0.0],
        [1.0, 1.0],
        [0.0, 2.0],
    ];
    let spike = vec![[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [1.0, 0.0], [1.0, 1.0]];
    for outline in [bow_tie, through_a_corner, spike] {
        assert!(
            matches!(Polygon::new(outline), Err(Error::EdgesCross { first, second, .. }) if first < second)
        );
    }
    assert_eq!(
        Polygon::new(vec![[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]),
        Err(Error::Flat)
    );
    let ring = Polygon::new(square(0.0, 4.0))
        .unwrap()
        .with_hole(square(1.0, 2.0))
        .unwrap();
    for hole in [
        square(5.0, 6.0),
        square(3.0, 5.0),
        square(1.2, 1.8),
        square(0.5, 2.5),
    ] {
        assert!(matches!(
            ring.clone().with_hole(hole),
            Err(Error::HoleOutside { hole: 1, .. })
        ));
    }
}
