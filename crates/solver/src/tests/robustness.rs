//! Saddle point systems that are nearly singular, indefinite or wrong.

use super::saddle::{KINDS, solve};
use super::stokes::{Grid, System};
use crate::vector::{largest, noise};
use crate::{Csr, Error, Kind, Options};

/// Solves a consistent system, and checks the residual and the velocity of the first `nodes`.
fn check(system: &System, nodes: usize, kind: Kind) {
    let exact = system.solution();
    let rhs = system.times(&exact);
    let (x, report) = solve(&system.saddle(), &rhs, kind).unwrap();
    let error: Vec<f64> = x.iter().zip(&exact).map(|(x, exact)| x - exact).collect();
    assert!(
        largest(&system.times(&error)) < 1e-8 * largest(&rhs),
        "{report:?}"
    );
    assert!(largest(&error[..nodes * system.d]) < 1e-5, "{report:?}");
}

#[test]
fn a_velocity_matrix_may_be_semidefinite_or_slightly_indefinite() {
    for gap in [1e-4, 1e-9, 1e-14, 0.0, -1e-15, -1e-10, -1e-4] {
        // Pairs of nodes whose difference has next to no energy, as in a sliver.
        let mut system = Grid::new(&[8, 8]).assemble();
        let nodes = system.nodes.len();
        for pair in 0..10 {
            let (i, j, host) = (nodes + 2 * pair, nodes + 2 * pair + 1, 7 * pair);
            system.nodes.extend([[0; 3]; 2]);
            system.coupled.extend([i, j, host].map(|node| node as u32));
            let jump = [(i, 1.0), (j, 1.0), (host, -2.0)];
            system.a.extend(
                jump.iter()
                    .flat_map(|&(k, v)| jump.map(|(l, w)| (k, l, v * w))),
            );
            system.a.push((i, i, gap * (1 + pair) as f64));
        }
        KINDS.iter().for_each(|&kind| check(&system, nodes, kind));
    }
}

#[test]
fn a_velocity_matrix_may_have_many_negative_eigenvalues() {
    let mut system = Grid::new(&[12, 12]).assemble();
    let nodes = system.nodes.len();
    system.a.extend((0..nodes).map(|i| (i, i, -3.1)));
    check(&system, nodes, Kind::Auto);
}

#[test]
fn the_pressure_may_have_further_nearly_null_modes() {
    for width in [1e-4, 1e-8, 1e-12, 0.0] {
        let mut system = Grid {
            outflow: true,
            ..Grid::new(&[8, 8])
        }
        .assemble();
        for (k, strength) in noise(20).into_iter().enumerate() {
            system.gradient.push((11 * k, system.m, width * strength));
            system.mass.push((system.m, system.m, 0.01));
            system.m += 1;
        }
        KINDS
            .iter()
            .for_each(|&kind| check(&system, system.nodes.len(), kind));
    }
}

#[test]
fn a_useless_mass_matrix_falls_back_to_factoring_the_whole() {
    for skew in [1.0, 1.5] {
        let mut system = Grid::new(&[20, 20]).assemble();
        let wild = noise(system.m).into_iter().enumerate();
        system.mass = wild.map(|(i, x)| (i, i, 1e-3 * 1e5_f64.powf(x))).collect();
        if skew != 1.0 {
            system.divergence = Some(
                system
                    .gradient
                    .iter()
                    .map(|&(i, j, v)| (i, j, skew * v))
                    .collect(),
            );
        }
        check(&system, system.nodes.len(), Kind::Auto);
    }
}

#[test]
fn a_system_with_no_solution_is_an_error() {
    let mut system = Grid::new(&[8, 8]).assemble();
    system.floating.clear();
    let rhs = vec![1.0; system.solution().len()];
    for kind in KINDS {
        let outcome = solve(&system.saddle(), &rhs, kind);
        assert!(
            matches!(outcome, Err(Error::NotConverged { .. })),
            "{outcome:?}"
        );
    }
}

#[test]
fn bad_input_is_an_error() {
    let system = Grid {
        outflow: true,
        ..Grid::new(&[3, 3])
    }
    .assemble();
    let (saddle, rhs) = (system.saddle(), system.solution());
    let tiny = Csr::from_triplets(1, 1, &[]).unwrap();
    for bad in [
        saddle.clone().coupled(vec![1000]),
        saddle.clone().floating(vec![vec![0, 0]]),
        saddle
            .clone()
            .floating(vec![(0..system.m as u32).collect()]),
        saddle.clone().volumes(vec![0.0; system.nodes.len()]),
        saddle.clone().coarse(tiny.clone()),
        saddle.clone().divergence(tiny),
    ] {
        assert!(matches!(
            solve(&bad, &rhs, Kind::Auto),
            Err(Error::Input(_))
        ));
    }
    assert!(matches!(
        solve(&saddle, &rhs[1..], Kind::Auto),
        Err(Error::Input(_))
    ));
    let nan = vec![f64::NAN; rhs.len()];
    assert!(matches!(
        solve(&saddle, &nan, Kind::Auto),
        Err(Error::NotFinite(_))
    ));
    let with = |tolerance| {
        saddle.solve(
            &rhs,
            &mut rhs.clone(),
            &Options::default().tolerance(tolerance),
        )
    };
    assert!(matches!(with(f64::NAN), Err(Error::Input(_))));
    assert!(matches!(with(1e-30), Err(Error::NotConverged { .. })));
}
