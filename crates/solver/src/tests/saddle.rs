//! Saddle point systems that are well posed.

use super::stokes::{Grid, System};
use crate::{Approach, Csr, Error, Kind, Options, Report, Saddle};

pub const KINDS: [Kind; 2] = [Kind::Direct, Kind::Iterative];

pub fn solve(saddle: &Saddle, rhs: &[f64], kind: Kind) -> Result<(Vec<f64>, Report), Error> {
    let mut x = vec![0.0; rhs.len()];
    let report = saddle.solve(rhs, &mut x, &Options::default().kind(kind))?;
    Ok((x, report))
}

/// Recovers a known solution to within `allowed`, and returns the iterations of each kind.
fn recover(system: &System, saddle: &Saddle, allowed: [f64; 2]) -> [usize; 2] {
    let exact = system.solution();
    [0, 1].map(|at| {
        let (x, report) = solve(saddle, &system.times(&exact), KINDS[at]).unwrap();
        let error = system.distance(&x, &exact);
        assert!(
            report.kind == KINDS[at] && error < allowed[at],
            "{report:?}: error {error:e}"
        );
        report.iterations
    })
}

fn iterations(system: &System) -> [usize; 2] {
    recover(system, &system.saddle(), [1e-8, 1e-5])
}

#[test]
fn iteration_counts_do_not_grow_with_the_mesh() {
    for (coarse, fine, most) in [
        (&[16, 16][..], &[64, 64][..], [36, 45]),
        (&[5; 3], &[10; 3], [80, 80]),
    ] {
        let [coarse, fine] = [coarse, fine].map(|cells| iterations(&Grid::new(cells).assemble()));
        for at in 0..2 {
            assert!(
                fine[at] <= most[at] && 4 * fine[at] <= 5 * coarse[at],
                "{coarse:?} {fine:?}"
            );
        }
    }
}

#[test]
fn hints_are_optional() {
    let system = Grid {
        outflow: true,
        ..Grid::new(&[24, 24])
    }
    .assemble();
    recover(&system, &system.bare(), [1e-8, 1e-5]);
}

#[test]
fn units_do_not_matter() {
    let grid = Grid::new(&[12, 12]);
    let plain = iterations(&grid.assemble());
    for (h, viscosity) in [(1e-7, 1e-3), (1e-7, 1e21), (1e5, 1e-3), (1e5, 1e21)] {
        let counts = iterations(
            &Grid {
                h,
                viscosity,
                ..grid.clone()
            }
            .assemble(),
        );
        assert!(
            (0..2).all(|at| counts[at].abs_diff(plain[at]) <= 1),
            "{counts:?} {plain:?}"
        );
    }
}

#[test]
fn long_channels_converge_nearly_as_fast_as_squares() {
    for outflow in [false, true] {
        let system = Grid {
            outflow,
            ..Grid::new(&[600, 6])
        }
        .assemble();
        let counts = recover(&system, &system.saddle(), [1e-6, 1e-3]);
        assert!(counts[0] <= 60 && counts[1] <= 85, "{counts:?}");
    }
}

#[test]
fn the_divergence_may_differ_from_the_gradient() {
    let mut system = Grid::new(&[12, 12]).assemble();
    let skewed = system
        .gradient
        .iter()
        .map(|&(i, j, v)| (i, j, v * (1.0 + 0.1 * (i as f64).sin())));
    system.divergence = Some(skewed.collect());
    assert!(iterations(&system).iter().all(|&count| count < 60));
}

#[test]
fn the_divergence_may_be_given_by_its_difference() {
    let mut system = Grid::new(&[12, 12]).assemble();
    let few = system.gradient.iter().filter(|entry| entry.0 % 7 == 0);
    let extra: Vec<_> = few.map(|&(i, j, value)| (i, j, 0.1 * value)).collect();
    let saddle = system.saddle().extra_divergence(system.widen(&extra));
    system.divergence = Some([system.gradient.clone(), extra].concat());
    recover(&system, &saddle, [1e-8, 1e-5]);
}

#[test]
fn it_stops_when_the_residual_is_enough_unless_a_tolerance_is_set() {
    let system = Grid::new(&[16, 16]).assemble();
    let (saddle, rhs) = (system.saddle(), system.times(&system.solution()));
    let run = |options: Options| saddle.solve(&rhs, &mut vec![0.0; rhs.len()], &options);
    for (kind, approach) in KINDS
        .into_iter()
        .zip([Approach::SchurComplement, Approach::Multigrid])
    {
        let loose = Options::default().kind(kind).enough(1e-5);
        let report = run(loose.clone()).unwrap();
        assert!((1e-7..1e-5).contains(&report.residual), "{report:?}");
        assert!(report.approach == approach && report.given_up.is_empty());
        assert!(run(loose.tolerance(1e-9)).unwrap().residual <= 1e-9);
    }
    for bad in [-1.0, 1.0, f64::NAN] {
        assert!(matches!(
            run(Options::default().enough(bad)),
            Err(Error::Input(_))
        ));
    }
}

/// Ties the nodes on the line x = ½ to their neighbours, and the pressures likewise.
fn with_penalties(cells: usize, penalty: f64) -> System {
    let mut system = Grid::new(&[cells, cells]).assemble();
    let tie = |i: usize, weight: f64| {
        [
            (i, i, weight),
            (i + 1, i + 1, weight),
            (i, i + 1, -weight),
            (i + 1, i, -weight),
        ]
    };
    for i in (0..system.nodes.len()).filter(|&i| system.nodes[i][0] == cells) {
        system.a.extend(tie(i, penalty));
        system.coupled.extend([i as u32, i as u32 + 1]);
    }
    for row in 0..=cells {
        system.c.extend(tie(
            row * (cells + 1) + cells / 2,
            1.0 / (cells * cells) as f64,
        ));
    }
    system
}

#[test]
fn penalties_on_coupled_nodes_cost_few_iterations() {
    let plain = iterations(&Grid::new(&[48, 48]).assemble());
    let tied = iterations(&with_penalties(48, 100.0));
    assert!(
        (0..2).all(|at| 2 * tied[at] <= 3 * plain[at]),
        "{plain:?} {tied:?}"
    );
}

#[test]
fn threads_do_not_change_the_result() {
    let system = with_penalties(48, 10.0);
    let (saddle, rhs) = (system.saddle(), system.times(&system.solution()));
    for kind in KINDS {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| solve(&saddle, &rhs, kind).unwrap().0)
        });
        assert!(one == three);
    }
}

#[test]
fn a_mismatch_in_a_floating_group_is_spread_by_mass() {
    let system = Grid::new(&[8, 8]).assemble();
    let exact = system.solution();
    let mut rhs = system.times(&exact);
    system
        .mass
        .iter()
        .for_each(|&(i, _, value)| rhs[system.velocity_size() + i] += 3.0 * value);
    let (x, _) = solve(&system.saddle(), &rhs, Kind::Auto).unwrap();
    assert!(system.distance(&x, &exact) < 1e-9);
}

#[test]
fn the_starting_guess_is_used_only_if_it_helps() {
    let system = Grid::new(&[8, 8]).assemble();
    let (saddle, exact) = (system.saddle(), system.solution());
    let rhs = system.times(&exact);
    for options in KINDS.map(|kind| Options::default().kind(kind)) {
        assert_eq!(
            saddle
                .solve(&rhs, &mut exact.clone(), &options)
                .unwrap()
                .iterations,
            0
        );
        let mut x = vec![1e200; exact.len()];
        saddle.solve(&rhs, &mut x, &options).unwrap();
        assert!(system.distance(&x, &exact) < 1e-6);
        saddle.solve(&vec![0.0; x.len()], &mut x, &options).unwrap();
        assert!(x.iter().all(|&value| value == 0.0));
    }
}

#[test]
fn either_block_may_be_empty() {
    let none = |rows: usize, columns, width| {
        Csr::new(columns, width, vec![0; rows + 1], vec![], vec![]).unwrap()
    };
    let two = || Csr::from_triplets(1, 1, &[(0, 0, 2.0)]).unwrap();
    let no_velocity = Saddle::new(none(0, 0, 1), none(0, 1, 2), two())
        .unwrap()
        .stabilisation(two())
        .coarse(none(0, 0, 1));
    let no_pressure = Saddle::new(two(), none(1, 0, 2), none(0, 0, 1))
        .unwrap()
        .coarse(none(1, 0, 1));
    for kind in KINDS {
        assert!((solve(&no_velocity, &[4.0], kind).unwrap().0[0] + 2.0).abs() < 1e-9);
        assert!((solve(&no_pressure, &[4.0, 6.0], kind).unwrap().0[1] - 3.0).abs() < 1e-9);
    }
}

#[test]
fn the_condition_number_ignores_units_and_floating_constants() {
    let condition = |grid: Grid| grid.assemble().saddle().condition_number().unwrap();
    let (coarse, fine) = (
        condition(Grid::new(&[8, 8])),
        condition(Grid::new(&[16, 16])),
    );
    assert!(
        coarse < 500.0 && (3.0..4.5).contains(&(fine / coarse)),
        "{coarse} {fine}"
    );
    let geological = condition(Grid {
        h: 1e5,
        viscosity: 1e21,
        ..Grid::new(&[8, 8])
    });
    assert!((geological / coarse - 1.0).abs() < 1e-6);
}
