//! Intersections and differences of convex pieces.

use std::array::from_fn;
use std::f64::consts::TAU;

use multimesh_geometry::{Bounds, Convex, Error, Plane, Side, Simplex};
use num_traits::ToPrimitive;
use proptest::prelude::*;

use crate::{cell, points, rational, seeded};

fn check_pair<const D: usize>(points: &[[f64; D]]) {
    let (Some(a), Some(b)) = (cell(points), cell(&points[D + 1..])) else {
        return;
    };
    let exact: Vec<_> = points.iter().map(|x| rational::point(x)).collect();
    let tiles = rational::intersection(exact[..=D].to_vec(), &exact[D + 1..]);
    let rounded = |tile: &Vec<rational::Point>| {
        Simplex::<D>::cell(|k| from_fn(|i| tile[k][i].to_f64().unwrap()))
    };
    let expected: f64 = tiles.iter().map(|tile| rounded(tile).measure()).sum();
    for common in [a.intersection(&b), b.intersection(&a)] {
        assert_eq!(common.is_empty(), tiles.is_empty());
        assert!((common.measure() - expected).abs() < 1e-14);
    }
    assert!(tiles.is_empty() || !a.is_clearly_apart(&b));
    let rest = a.difference(&b);
    assert!((rest.measure() + expected - a.measure()).abs() < 1e-14);
    assert!(
        rest.pieces()
            .iter()
            .all(|piece| piece.intersection(&b).is_empty())
    );
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn triangles_intersect_as_in_rational_arithmetic(points in points::<2>(6)) {
        check_pair(&points);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn tetrahedra_intersect_as_in_rational_arithmetic(points in points::<3>(8)) {
        check_pair(&points);
    }
}

#[test]
fn a_facet_between_two_cells_has_one_of_them_on_each_side() {
    let [a, b, c] = [[0.1, 0.2, 0.3], [0.9, 0.3, 0.1], [0.3, 0.7, 0.2]];
    let facet = Convex::new(&Simplex::new([a, b, c])).unwrap();
    let [below, above] = [-1.0, 1.0].map(|z| cell(&[b, [0.3, 0.3, z], a, c]).unwrap());
    let kept = |cell| {
        [Side::Below, Side::On, Side::Above].map(|side| {
            let mut part = facet.clone();
            part.keep_next_to(cell, side);
            !part.is_empty()
        })
    };
    assert_eq!(kept(&below), [true, false, false]);
    assert_eq!(kept(&above), [false, false, true]);
    assert!(below.intersection(&above).is_empty());
    assert!((below.contact(&above).measure() - facet.measure()).abs() < 1e-15);
}

/// Cuts a box down to a prism over a regular polygon, or to a pyramid, in a scattered order.
fn many_sided<const D: usize>(sides: usize, top: impl Fn([f64; 2]) -> [f64; 3]) -> Convex<D> {
    let bounds = Bounds {
        min: from_fn(|i| [-2.0, -2.0, 0.0][i]),
        max: [2.0; D],
    };
    let mut piece = Convex::from_bounds(&bounds).unwrap();
    let corner = |k: usize| <[f64; 2]>::from((TAU * (k % sides) as f64 / sides as f64).sin_cos());
    for k in (0..sides).map(|k| k * 37 % sides) {
        let (a, b) = (corner(k), corner(k + 1));
        let span = [[a[0], a[1], 0.0], [b[0], b[1], 0.0], top(a)];
        let plane = Plane::through(from_fn(|j| from_fn(|i| span[j][i]))).unwrap();
        piece.clip(&if plane.side([0.0; D]) == Side::Below {
            plane
        } else {
            plane.flipped()
        });
    }
    piece
}

#[test]
fn pieces_may_have_hundreds_of_planes() {
    let area = 100.0 * (TAU / 200.0).sin();
    let upright = |[x, y]: [f64; 2]| [x, y, 1.0];
    let (polygon, prism) = (many_sided::<2>(200, upright), many_sided::<3>(200, upright));
    let pyramid = many_sided::<3>(200, |_| [0.0, 0.0, 1.5]);
    assert_eq!(
        [
            polygon.vertices().count(),
            prism.vertices().count(),
            pyramid.vertices().count()
        ],
        [200, 400, 201]
    );
    assert!((polygon.measure() - area).abs() < 1e-12);
    assert!((prism.measure() - 2.0 * area).abs() < 1e-12);
    assert!((pyramid.measure() - 0.5 * area).abs() < 1e-12);
    assert!((prism.difference(&pyramid).measure() - 1.5 * area).abs() < 1e-12);
    let plane = Plane::through([[0.0; 3], [0.0, 0.0, 1.0], [0.3, 0.7, 0.0]]).unwrap();
    let (mut half, mut other) = (pyramid.clone(), pyramid.clone());
    half.clip(&plane);
    other.clip(&plane.flipped());
    assert!(
        [half, other]
            .iter()
            .all(|half| (half.measure() - 0.25 * area).abs() < 1e-12)
    );
}

#[test]
fn unsound_shapes_are_refused() {
    let refusal = |simplex: Simplex<2>| Convex::new(&simplex).unwrap_err();
    assert_eq!(
        refusal(Simplex::new([[0.0, 0.0], [0.1, 0.1], [0.3, 0.3]])),
        Error::Flat
    );
    assert_eq!(refusal(Simplex::new([[1.0, 2.0], [1.0, 2.0]])), Error::Flat);
    assert_eq!(
        refusal(Simplex::new([[0.0, 0.0], [1.0, 0.0], [0.0, f64::NAN]])),
        Error::NotFinite
    );
    assert!(matches!(
        refusal(Simplex::new([[0.0, 0.0]])),
        Error::CornerCount {
            corners: 1,
            needed: 3,
            ..
        }
    ));
}

#[test]
fn only_a_sound_cell_has_an_orientation() {
    let triangle = |x: f64| Simplex::new([[0.0, 0.0], [0.1, 0.1], [x, 0.3]]);
    let sides = [0.3, 0.1 + 0.2, 0.0, f64::NAN].map(|x| triangle(x).orientation());
    assert_eq!(sides, [Side::On, Side::Below, Side::Above, Side::On]);
    assert_eq!(triangle(0.0).facet(0).orientation(), Side::On);
}

#[test]
#[should_panic(expected = "only a cell has a frame")]
fn a_facet_has_no_frame() {
    multimesh_geometry::Frame::new(&Simplex::new([[1.0, 0.0], [0.0, 1.0]]));
}
