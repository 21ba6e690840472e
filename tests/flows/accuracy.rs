//! Errors, rates and the patch test, for meshes inside the background.

use approx::assert_relative_eq;
use multimesh::prelude::*;
use multimesh::solver::{Kind, Options};
use multimesh::stokes::{Average, CellSize};
use multimesh_tests::layouts::{self, background, turned_box};
use multimesh_tests::slivers::{self, FAMILIES, GREATEST_SPREADS};
use multimesh_tests::solutions::Solution;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{difference, largest};

fn errors<const D: usize>(
    meshes: Vec<Mesh<D>>,
    adjust: impl Fn(Stokes<D>) -> Stokes<D>,
) -> [f64; 3] {
    let solution = Solution::vortex::<D>();
    solution.errors(&adjust(solution.problem(meshes)).solve().unwrap())
}

fn one_turned_box() -> Vec<Mesh<2>> {
    let upper = Mesh::cuboid([0.3, 0.25], [0.72, 0.7], [7, 8]).unwrap();
    vec![
        background(16),
        upper.rotated(Rotation::degrees(25.0)).unwrap(),
    ]
}

/// Each variant that the paper mentions, and the default.
fn formulations() -> Vec<Formulation> {
    let paper = Formulation::paper;
    vec![
        Formulation::robust(),
        paper(),
        paper().cell_size(CellSize::Height),
        paper().beta1(0.0).beta2(10.0),
        paper().average(Average::Upper(1.0)),
        paper().average(Average::Weighted),
        paper().symmetric(true).delta(1e-5),
    ]
}

#[test]
fn a_single_mesh_has_dolfins_errors() {
    for (degree, n) in [(2, 8), (2, 32), (3, 16), (4, 8), (4, 16)] {
        let known = layouts::single_mesh_errors(2, degree, n).unwrap();
        assert_relative_eq!(
            errors(layouts::paper(0, n), |p| p.degree(degree))[..],
            known[..],
            max_relative = 0.01
        );
    }
    assert_relative_eq!(
        errors(layouts::cube(0, 8), |p| p)[..],
        layouts::single_mesh_errors(3, 2, 8).unwrap()[..],
        max_relative = 0.01
    );
}

#[test]
fn the_papers_form_has_dolfins_errors() {
    let rows = [
        (Formulation::paper(), [1.27220e-3, 1.52333e-1, 1.15061e-2]),
        (
            Formulation::paper().beta0(40.0).beta1(10.0).delta(0.05),
            [1.38233e-3, 1.56789e-1, 2.27449e-2],
        ),
    ];
    assert_eq!(
        Overlay::new(one_turned_box()).unwrap().cut_count(MeshId(0)),
        60
    );
    for (formulation, known) in rows {
        assert_relative_eq!(
            errors(one_turned_box(), |p| p.formulation(formulation.clone()))[..],
            known[..],
            max_relative = 0.005
        );
    }
}

#[test]
fn thirty_two_meshes_are_as_accurate_as_one() {
    for degree in 2..=4 {
        let (many, one) = (
            errors(layouts::paper(32, 16), |p| p.degree(degree)),
            layouts::single_mesh_errors(2, degree, 16).unwrap(),
        );
        assert!(
            many[0] <= one[0] && many[1] <= one[1] && many[2] <= 2.2 * one[2],
            "{many:?}"
        );
    }
}

#[test]
fn four_turned_boxes_are_as_accurate_as_one_mesh() {
    let (many, one) = (
        errors(layouts::cube(4, 8), |p| p),
        layouts::single_mesh_errors(3, 2, 8).unwrap(),
    );
    assert!(
        many[0] <= one[0] && many[1] <= one[1] && many[2] <= 1.2 * one[2],
        "{many:?}"
    );
}

#[test]
fn hidden_meshes_drop_out() {
    for (count, hidden) in [(8, 1), (16, 3), (32, 5)] {
        let overlay = Overlay::new(layouts::paper(count, 8)).unwrap();
        assert_eq!(
            overlay
                .meshes()
                .filter(|&mesh| overlay.active_in(mesh).len() == 0)
                .count(),
            hidden
        );
    }
}

#[test]
fn every_variant_converges_at_the_optimal_rate() {
    for formulation in formulations() {
        let [coarse, fine] =
            [16, 32].map(|n| errors(layouts::paper(2, n), |p| p.formulation(formulation.clone())));
        let rates = [0, 1, 2].map(|norm| (coarse[norm] / fine[norm]).log2());
        assert!(
            rates[0] > 2.85 && rates[1] > 1.85 && rates[2] > 1.85 && fine[0] < 2e-4,
            "{formulation:?}: {rates:?}"
        );
    }
}

#[test]
fn equal_order_pairs_converge() {
    for (degree, formulation) in
        (1..=3).flat_map(|k| [(k, Formulation::robust()), (k, Formulation::paper())])
    {
        let adjust = |p: Stokes<2>| {
            p.degree(degree)
                .pressure_degree(degree)
                .formulation(formulation.clone())
        };
        let [coarse, fine] = [32, 64].map(|n| errors(layouts::paper(4, n), adjust));
        let rates = [0, 1, 2].map(|norm| (coarse[norm] / fine[norm]).log2() - degree as f64);
        assert!(
            rates[0] > 0.8 && rates[1] > -0.15 && rates[2] > -0.15,
            "k = {degree}, {formulation:?}: {rates:?}"
        );
        assert!(
            fine[0] < [4e-3, 3e-5, 3e-7][degree - 1],
            "k = {degree}: {fine:?}"
        );
    }
}

#[test]
fn high_degrees_pass_the_patch_test() {
    let (plane, space) = (
        Solution::patch([0.0; 2], 1.0),
        Solution::patch([0.0; 3], 1.0),
    );
    for degree in [5, 6, 8] {
        let problem = plane.problem(layouts::paper(8, 4)).degree(degree);
        let error = largest(plane.errors(&problem.solve().unwrap()));
        assert!(error < 1e-10, "k = {degree}: {error:e}");
    }
    for degree in [3, 4] {
        let problem = space.problem(layouts::cube(2, 3)).degree(degree);
        let error = largest(space.errors(&problem.solve().unwrap()));
        assert!(error < 1e-10, "k = {degree}: {error:e}");
    }
}

fn random_box() -> impl Strategy<Value = Mesh<2>> {
    (
        [0.35..0.65, 0.35..0.65],
        [0.05..0.24, 0.05..0.24],
        0.0..180.0,
        4..12_usize,
    )
        .prop_map(|([x, y], [a, b], angle, n): ([f64; 2], [f64; 2], _, _)| {
            turned_box([x - a, y - b], [x + a, y + b], Rotation::degrees(angle), n)
        })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_formulation_passes_the_patch_test(upper in prop::collection::vec(random_box(), 1..6), degree in 2..=3_usize) {
        let solution = Solution::patch([0.0; 2], 1.0);
        let problem = solution.problem([vec![background(6)], upper].concat()).degree(degree);
        let equal_order = [Formulation::robust(), Formulation::paper()].map(|formulation| (formulation, degree));
        for (formulation, pressure) in formulations().into_iter().map(|formulation| (formulation, degree - 1)).chain(equal_order) {
            let flow = problem.clone().formulation(formulation.clone()).pressure_degree(pressure).solve().unwrap();
            prop_assert!(largest(solution.errors(&flow)) < 1e-10, "{formulation:?}: {:?}", solution.errors(&flow));
        }
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    for kind in [Kind::Direct, Kind::Iterative] {
        let problem = Solution::vortex::<2>()
            .problem(layouts::paper(8, 48))
            .solver_options(Options::default().kind(kind));
        let [one, three] = [1, 3].map(|n| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(n)
                .build()
                .unwrap()
                .install(|| problem.solve().unwrap())
        });
        assert!(difference(one.field(), three.field()) < 1e-14);
    }
}

#[test]
fn conditioning_iterations_and_errors_stay_flat_as_slivers_shrink() {
    for (name, boxes) in FAMILIES {
        let measured = [1e-1, 1e-2, 1.06e-3, 9.7e-4, 1e-8, 1e-15]
            .map(|size| slivers::measure::<2>(&boxes(size), 8, 2).unwrap());
        for (quantity, greatest) in GREATEST_SPREADS.into_iter().enumerate() {
            let [low, high] = slivers::range(&measured, quantity);
            assert!(high <= greatest * low, "{name}: {measured:?}");
        }
    }
}
