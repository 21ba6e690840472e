use std::array::from_fn;

use multimesh_geometry::Simplex;
use multimesh_geometry::vector::{add, dot, scale, sub};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Error, MAX_DEGREE, Rule, SimplexRule};

/// All exponents in `dimension` variables up to a total degree.
fn exponents(dimension: usize, degree: usize) -> Vec<[usize; 3]> {
    let n = degree + 1;
    let all = (0..n.pow(dimension as u32)).map(|i| [i % n, i / n % n, i / n / n]);
    all.filter(|e| e.iter().sum::<usize>() <= degree).collect()
}

/// Sums by halves, so that the test's own rounding stays small.
fn sum(terms: &[f64]) -> f64 {
    match terms.split_at(terms.len() / 2) {
        ([], rest) => rest.iter().sum(),
        (left, right) => sum(left) + sum(right),
    }
}

#[test]
fn reference_rules_are_positive_inside_and_exact() {
    let factorial = |n: usize| (1..=n).map(|i| i as f64).product::<f64>();
    for dimension in 1..=3 {
        for degree in 0..=MAX_DEGREE {
            let rule = SimplexRule::new(dimension, degree).unwrap();
            let nodes = || rule.points().iter().zip(rule.weights());
            for (x, &weight) in nodes() {
                assert!(weight > 0.0 && x.iter().sum::<f64>() < 1.0);
                assert!((0..3).all(|i| if i < dimension {
                    x[i] > 0.0
                } else {
                    x[i] == 0.0
                }));
            }
            let all = exponents(dimension, degree);
            for e in all.iter().step_by(1 + all.len() / 500) {
                let monomial =
                    |x: &[f64; 3]| (0..3).map(|i| x[i].powi(e[i] as i32)).product::<f64>();
                let found = sum(&nodes().map(|(x, w)| w * monomial(x)).collect::<Vec<_>>());
                let exact = e.map(factorial).iter().product::<f64>() * factorial(dimension)
                    / factorial(dimension + e.iter().sum::<usize>());
                let error = (found / exact - 1.0).abs();
                assert!(
                    error < 1e-14,
                    "{dimension}D, degree {degree}, {e:?}: {error:e}"
                );
            }
        }
    }
}

#[test]
fn symmetric_rules_have_few_points() {
    let counts = |dimension, top| -> Vec<_> {
        (1..=top)
            .map(|degree| SimplexRule::new(dimension, degree).unwrap().points().len())
            .collect()
    };
    assert_eq!(
        counts(2, 14),
        [1, 3, 6, 6, 7, 12, 15, 16, 19, 25, 28, 33, 37, 42]
    );
    assert_eq!(counts(3, 10), [1, 4, 8, 14, 14, 24, 35, 46, 81, 81]);
}

#[test]
fn bad_input_is_refused() {
    assert_eq!(SimplexRule::new(0, 1).unwrap_err(), Error::Dimension(0));
    assert_eq!(SimplexRule::new(4, 1).unwrap_err(), Error::Dimension(4));
    assert_eq!(SimplexRule::new(2, 41).unwrap_err(), Error::Degree(41));
    for bad in [f64::NAN, f64::INFINITY, 1e300] {
        let triangles = [1.0, bad].map(|x| Simplex::new([[0.0, 0.0], [x, 0.0], [0.0, x]]));
        assert_eq!(Rule::on(triangles, 2), Err(Error::NotFinite(1)));
    }
}

#[test]
fn simplices_of_zero_measure_are_skipped() {
    let flat = Simplex::new([[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]);
    assert!(
        Rule::on([flat], 3)
            .unwrap()
            .compressed()
            .points()
            .is_empty()
    );
}

#[test]
fn facets_obey_the_divergence_theorem() {
    let cell = Simplex::new([[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
    let on = |simplex: Simplex<3>| Rule::on([simplex], 4).unwrap();
    let f = |[x, y, z]: [f64; 3]| (1.0 + x).powi(2) * y * z;
    let flux = on(cell.facet(0)).integrate(f) / 3.0_f64.sqrt() - on(cell.facet(1)).integrate(f);
    assert!((flux - on(cell).integrate(|[x, y, z]| 2.0 * (1.0 + x) * y * z)).abs() < 1e-16);
}

#[test]
fn repeated_points_compress() {
    let point = Rule::on([Simplex::new([[1.0, 2.0]]); 9], 3)
        .unwrap()
        .compressed();
    assert_eq!(
        (point.points(), point.weights()),
        (&[[1.0, 2.0]][..], &[9.0][..])
    );
    let triangle = Simplex::new([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
    check(&[triangle; 50], 5, |x| x);
}

#[test]
fn flat_rules_keep_only_the_moments_of_their_plane() {
    let facet = |t| Simplex::new([[t, 0.0, t], [1.0, t, 1.0], [0.0, 1.0, 0.0]]);
    let rule = Rule::on([0.1, 0.2, 0.3, 0.4].map(facet), 4).unwrap();
    assert!(rule.compressed().points().len() <= 15);
}

/// Checks a compression on products of `local` coordinates and of one less their sum. The error is
/// measured against the integral of the product's size.
fn check<const D: usize>(
    simplices: &[Simplex<D>],
    degree: usize,
    local: impl Fn([f64; D]) -> [f64; D],
) {
    let rule = Rule::on(simplices, degree).unwrap();
    let small = rule.compressed();
    let all = exponents(D, degree);
    assert!(small.points().len() <= all.len());
    assert!(small.weights().iter().all(|&w| w > 0.0 && w.is_finite()));
    assert!(small.points().iter().all(|x| rule.points().contains(x)));
    for e in &all {
        for last in [0, degree - e.iter().sum::<usize>()] {
            let f = |x| {
                let x = local(x);
                let rest = (1.0 - x.iter().sum::<f64>()).powi(last as i32);
                (0..D).fold(rest, |product, i| product * x[i].powi(e[i] as i32))
            };
            let error = (small.integrate(f) - rule.integrate(f)).abs();
            let size = rule.integrate(|x| f(x).abs());
            assert!(
                error <= 1e-12 * size,
                "{D}D, degree {degree}, {e:?}, {last}: {:e}",
                error / size
            );
        }
    }
}

type Corners = [[f64; 3]; 4];

/// Compresses pieces of the reference cell in every awkward arrangement.
fn check_arrangements<const D: usize>(pieces: &[Corners], normal: [f64; 3], degree: usize) {
    let inside = |x: [f64; 3]| -> [f64; D] {
        let cut = |i: usize| x[..i].iter().map(|t| 1.0 - t).product::<f64>();
        from_fn(|i| x[i] * cut(i))
    };
    let cells = |place: &dyn Fn(usize, [f64; D]) -> [f64; D]| -> Vec<_> {
        let cell = |p: usize| Simplex::cell(|a| place(p, inside(pieces[p][a])));
        (0..pieces.len()).map(cell).collect()
    };
    let plain = cells(&|_, x| x);
    check(&plain, degree, |x| x);

    let far = [4e6; D];
    check(&cells(&|_, x| add(x, far)), degree, |x| sub(x, far));

    let normal: [f64; D] = from_fn(|i| normal[i]);
    let squashed = |x, aspect: f64| {
        let height = dot(sub(x, [0.2; D]), normal) / dot(normal, normal);
        sub(x, scale((1.0 - aspect) * height, normal))
    };
    check(&cells(&|_, x| squashed(x, 1e-12)), degree, |x| x);
    let facets: Vec<_> = cells(&|_, x| squashed(x, 0.0))
        .iter()
        .map(|c| c.facet(0))
        .collect();
    check(&facets, degree, |x| x);

    // Along an axis the thin coordinate is exact, so its powers must be right too.
    let stretched = |x: [f64; D], factor| from_fn(|i| if i == 0 { factor * x[i] } else { x[i] });
    check(&cells(&|_, x| stretched(x, 1e-12)), degree, |x| {
        stretched(x, 1e12)
    });

    let speck = |p: usize, x| {
        add(
            inside(pieces[p][0]),
            scale(0.1_f64.powi(1 + p as i32 % 5), x),
        )
    };
    check(&cells(&speck), degree, |x| x);
}

fn pieces() -> impl Strategy<Value = Vec<Corners>> {
    prop::collection::vec(
        prop::array::uniform4(prop::array::uniform3(0.0..1.0)),
        1..40,
    )
}

fn normal() -> impl Strategy<Value = [f64; 3]> {
    prop::array::uniform3(-1.0..1.0)
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn compression_keeps_moments_in_2d(pieces in pieces(), normal in normal(), degree in 0..=12_usize) {
        check_arrangements::<2>(&pieces, normal, degree);
    }

    #[test]
    fn compression_keeps_moments_in_3d(pieces in pieces(), normal in normal(), degree in 0..=8_usize) {
        check_arrangements::<3>(&pieces, normal, degree);
    }
}

proptest! {
    #![proptest_config(seeded(1))]

    #[test]
    fn compression_keeps_moments_in_3d_at_degree_12(pieces in any::<[[[u8; 3]; 4]; 3]>(), normal in normal()) {
        let pieces = pieces.map(|piece| piece.map(|x| x.map(|t| f64::from(t) / 256.0)));
        check_arrangements::<3>(&pieces, normal, 12);
    }
}
