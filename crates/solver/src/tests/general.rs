//! Matrices, Krylov methods, factorisations and condition numbers.

use super::stokes::{Grid, Triplets};
use crate::factor::{Analysis, Factor};
use crate::vector::{largest, noise};
use crate::{Csr, Error, Krylov, Method, Operator, condition_number, solve_direct};

fn square(size: usize, triplets: &[(usize, usize, f64)]) -> Csr {
    Csr::from_triplets(size, size, triplets).unwrap()
}

fn tridiagonal(size: usize, [below, on, above]: [f64; 3]) -> Csr {
    let mut triplets: Triplets = (0..size).map(|i| (i, i, on)).collect();
    triplets.extend((1..size).flat_map(|i| [(i, i - 1, below), (i - 1, i, above)]));
    square(size, &triplets)
}

fn times(matrix: &Csr, x: &[f64]) -> Vec<f64> {
    let mut y = vec![0.0; x.len()];
    matrix.apply(x, &mut y);
    y
}

fn distance(x: &[f64], y: &[f64]) -> f64 {
    assert!(x.iter().all(|x| x.is_finite()));
    largest(&x.iter().zip(y).map(|(x, y)| x - y).collect::<Vec<_>>())
}

#[test]
fn triplets_are_summed_and_transposed() {
    let matrix =
        Csr::from_triplets(4, 3, &[(2, 1, 1.0), (0, 2, 2.0), (2, 1, 3.0), (2, 0, 5.0)]).unwrap();
    assert_eq!(
        Ok(&matrix),
        Csr::new(
            3,
            1,
            vec![0, 1, 1, 3, 3],
            vec![2, 0, 1],
            vec![2.0, 5.0, 4.0]
        )
        .as_ref()
    );
    assert_eq!(matrix.transpose().row(1), (&[2][..], &[4.0][..]));
    assert_eq!(matrix.transpose().transpose(), matrix);
}

#[test]
fn malformed_matrices_are_refused() {
    for result in [
        Csr::new(2, 1, vec![], vec![], vec![]),
        Csr::new(2, 0, vec![0], vec![], vec![]),
        Csr::new(2, 1, vec![0, 3, 1], vec![0], vec![1.0]),
        Csr::new(2, 1, vec![0, 1], vec![2], vec![1.0]),
        Csr::new(2, 1, vec![0, 2], vec![1, 1], vec![1.0; 2]),
        Csr::new(2, 2, vec![0, 1], vec![1], vec![1.0]),
        Csr::from_triplets(1, 1, &[(1, 0, 1.0)]),
    ] {
        assert!(matches!(result, Err(Error::Input(_))));
    }
}

#[test]
fn each_krylov_method_solves_its_kind_of_matrix() {
    let exact = noise(60);
    let weights: Triplets = (0..60).map(|i| (i, i, 1.0 + 0.1 * exact[i])).collect();
    for (method, stencil) in [
        (Method::ConjugateGradients, [-1.0, 2.0, -1.0]),
        (Method::Minres, [-1.0, 1.5, -1.0]),
        (Method::Gmres, [-1.5, 2.5, -0.5]),
    ] {
        let (matrix, preconditioner) = (tridiagonal(60, stencil), square(60, &weights));
        let (rhs, mut x) = (times(&matrix, &exact), vec![1.0; 60]);
        let krylov = Krylov::new(method).tolerance(1e-12).restart(10);
        let short = krylov
            .clone()
            .max_iterations(3)
            .solve(&matrix, &preconditioner, &rhs, &mut x);
        assert!(matches!(
            short,
            Err(Error::NotConverged { iterations: 3, .. })
        ));
        let convergence = krylov
            .solve(&matrix, &preconditioner, &rhs, &mut x)
            .unwrap();
        assert!(convergence.iterations < 130, "{method:?}: {convergence:?}");
        assert!(distance(&x, &exact) < 1e-8, "{method:?}");
        let oblong = Csr::from_triplets(60, 61, &[(0, 60, 1.0)]).unwrap();
        assert!(matches!(
            krylov.solve(&oblong, &matrix, &rhs, &mut x),
            Err(Error::Input(_))
        ));
    }
}

#[test]
fn the_factorisation_is_exact_on_random_graphs() {
    for (size, edges) in [(1, 0), (50, 0), (300, 200), (400, 900), (1500, 6000)] {
        let random: Vec<usize> = noise(2 * edges)
            .iter()
            .map(|x| (x.abs() * size as f64) as usize)
            .collect();
        let mut triplets: Triplets = (0..size).map(|i| (i, i, 1.0)).collect();
        for &[i, j] in random.as_chunks().0 {
            triplets.extend([(i, i, 1.0), (j, j, 1.0), (i, j, -1.0), (j, i, -1.0)]);
            // A zero that is stored on one side only must not confuse the analysis.
            triplets.push((i, (j + 1) % size, 0.0));
        }
        let (matrix, exact) = (square(size, &triplets), noise(size));
        let mut x = times(&matrix, &exact);
        Factor::<f64>::of(&matrix, 0.0)
            .unwrap()
            .solve(x.as_chunks_mut::<1>().0);
        assert!(distance(&x, &exact) < 1e-12, "{size}");
    }
}

#[test]
fn the_direct_solver_takes_saddle_points_in_any_units() {
    for (h, viscosity, skew) in [
        (0.1, 1.0, 1.0),
        (1e-7, 1e-3, 1.0),
        (1e5, 1e21, 1.0),
        (1e5, 1e-3, -1.0),
    ] {
        let mut system = Grid {
            h,
            viscosity,
            outflow: true,
            ..Grid::new(&[8, 8])
        }
        .assemble();
        system.divergence = Some(
            system
                .gradient
                .iter()
                .map(|&(i, j, v)| (i, j, skew * v))
                .collect(),
        );
        let exact = system.solution();
        let matrix = square(exact.len(), &system.whole().collect::<Vec<_>>());
        let x = solve_direct(&matrix, &system.times(&exact)).unwrap();
        assert!(system.distance(&x, &exact) < 1e-10);
    }
}

#[test]
fn the_direct_solver_pivots() {
    let swap = square(2, &[(0, 1, 2.0), (1, 0, 4.0)]);
    assert!(distance(&solve_direct(&swap, &[2.0, 8.0]).unwrap(), &[2.0, 1.0]) < 1e-15);
    assert_eq!(solve_direct(&swap, &[0.0; 2]), Ok(vec![0.0; 2]));
    assert_eq!(solve_direct(&square(0, &[]), &[]), Ok(vec![]));
    let (hollow, exact) = (tridiagonal(40, [1.0, 0.0, 1.0]), noise(40));
    assert!(
        distance(
            &solve_direct(&hollow, &times(&hollow, &exact)).unwrap(),
            &exact
        ) < 1e-13
    );
}

#[test]
fn singular_matrices_are_reported_even_if_consistent() {
    let system = Grid::new(&[8, 8]).assemble();
    let floating = square(system.solution().len(), &system.whole().collect::<Vec<_>>());
    for matrix in [
        floating,
        square(2, &[(0, 0, 1.0)]),
        square(2, &[(0, 0, 1.0), (0, 1, 1.0), (1, 0, 1.0), (1, 1, 1.0)]),
        square(3, &[(0, 0, 1.0), (1, 0, 1.0), (2, 1, 1.0), (2, 2, 1.0)]),
        tridiagonal(41, [1.0, 0.0, 1.0]),
    ] {
        let rhs = times(&matrix, &noise(matrix.rows()));
        assert_eq!(solve_direct(&matrix, &rhs), Err(Error::Singular));
        assert!(
            condition_number(&matrix)
                .ok()
                .is_none_or(|condition| condition > 1e15)
        );
    }
    let nan = square(1, &[(0, 0, f64::NAN)]);
    assert!(matches!(
        solve_direct(&nan, &[1.0]),
        Err(Error::NotFinite(_))
    ));
}

#[test]
fn condition_numbers_match_their_formulas() {
    let angle = std::f64::consts::PI / 402.0;
    let laplacian = condition_number(&tridiagonal(200, [-1e30, 2e30, -1e30])).unwrap();
    assert!((laplacian * angle.tan().powi(2) - 1.0).abs() < 0.01);
    let angle = std::f64::consts::PI / 802.0;
    let difference = condition_number(&tridiagonal(200, [-1.0, 1.0, 0.0])).unwrap();
    assert!((difference * angle.sin() / (2.0 * angle).cos() - 1.0).abs() < 0.01);
}

#[test]
fn ordering_only_the_vertices_of_a_walled_box_costs_little_fill() {
    let system = Grid::new(&[10; 3]).assemble();
    let matrix = square(system.nodes.len(), &system.a);
    let parents = Csr::from_triplets(matrix.rows(), system.m, &system.prolongation).unwrap();
    let [quick, full] =
        [Some(&parents), None].map(|hint| Analysis::new(&matrix, hint).unwrap().entries());
    assert!(3 * quick < 4 * full, "{quick} {full}");
}
