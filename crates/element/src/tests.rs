use std::array::from_fn;

use crate::{Error, Lagrange, MAX_DEGREE, Order, Table};

fn tabulate<const D: usize>(element: &Lagrange<D>, points: &[[f64; D]], order: Order) -> Table {
    let mut table = Table::default();
    element.tabulate(points, order, &mut table);
    table
}

/// Points in and around the cell.
fn scattered<const D: usize>(count: usize) -> Vec<[f64; D]> {
    let steps = [2.0_f64, 3.0, 5.0].map(f64::sqrt);
    (1..=count)
        .map(|p| from_fn(|i| (p as f64 * steps[i]).fract() * 0.7 - 0.1))
        .collect()
}

/// The axes along which each numbered derivative differentiates.
fn derivatives(dimension: usize) -> Vec<Vec<usize>> {
    let first = (0..dimension).map(|i| vec![i]);
    let second = (0..dimension).flat_map(|i| (i..dimension).map(move |j| vec![i, j]));
    [vec![]].into_iter().chain(first).chain(second).collect()
}

fn monomial<const D: usize>(mut powers: [i32; D], axes: &[usize], x: [f64; D]) -> f64 {
    let mut value = 1.0;
    for &axis in axes {
        value *= f64::from(powers[axis]);
        powers[axis] = (powers[axis] - 1).max(0);
    }
    (0..D).fold(value, |value, i| value * x[i].powi(powers[i]))
}

#[test]
fn basis_is_nodal() {
    fn check<const D: usize>(degree: usize, count: usize) {
        let element = Lagrange::<D>::new(degree).unwrap();
        assert_eq!(element.node_count(), count);
        let nodes: Vec<_> = (0..count).map(|i| element.node(i)).collect();
        let table = tabulate(&element, &nodes, Order::Values);
        for i in 0..count {
            for (j, value) in table.row(0, i).iter().enumerate() {
                assert!(
                    (value - f64::from(i == j)).abs() < 1e-13,
                    "{degree} {i} {j}"
                );
            }
        }
    }
    for k in 1..=MAX_DEGREE {
        check::<2>(k, (k + 1) * (k + 2) / 2);
        check::<3>(k, (k + 1) * (k + 2) * (k + 3) / 6);
    }
}

/// The first monomial is 1, which makes this the partition of unity too.
#[test]
fn polynomials_and_their_derivatives_are_reproduced() {
    fn check<const D: usize>(degree: usize) {
        let element = Lagrange::<D>::new(degree).unwrap();
        let points = scattered::<D>(11);
        let table = tabulate(&element, &points, Order::Hessians);
        for index in element.lattice() {
            let powers = from_fn(|i| i32::from(index[i + 1]));
            for (d, axes) in derivatives(D).iter().enumerate() {
                for (p, &x) in points.iter().enumerate() {
                    let (mut sum, mut size) = (0.0, 1.0);
                    for i in 0..element.node_count() {
                        let term = monomial(powers, &[], element.node(i)) * table.row(d, i)[p];
                        sum += term;
                        size += term.abs();
                    }
                    let error = sum - monomial(powers, axes, x);
                    assert!(
                        error.abs() < 1e-14 * size,
                        "{degree} {powers:?} {axes:?}: {error:e}"
                    );
                }
            }
        }
    }
    for degree in 1..=MAX_DEGREE {
        check::<2>(degree);
        check::<3>(degree);
    }
}

#[test]
fn reused_table_agrees_whatever_the_order_and_the_number_of_points() {
    let element = Lagrange::<3>::new(3).unwrap();
    let points = scattered(9);
    let full = tabulate(&element, &points, Order::Hessians);
    let mut table = Table::default();
    for order in [Order::Gradients, Order::Hessians, Order::Values] {
        for count in 0..=9 {
            element.tabulate(&points[..count], order, &mut table);
            for d in 0..order.derivative_count(3) {
                let expected = (0..20).flat_map(|i| &full.row(d, i)[..count]);
                assert!(table.derivative(d).iter().eq(expected));
            }
        }
    }
}

#[test]
fn node_order_is_fixed() {
    fn spell(lattice: &[[u8; 4]]) -> String {
        let words: Vec<_> = lattice
            .iter()
            .map(|[a, b, c, d]| format!("{a}{b}{c}{d}"))
            .collect();
        words.join(" ")
    }
    assert_eq!(
        spell(Lagrange::<2>::new(4).unwrap().lattice()),
        "4000 0400 0040 3100 2200 1300 3010 2020 1030 0310 0220 0130 2110 1210 1120"
    );
    assert_eq!(
        spell(Lagrange::<3>::new(3).unwrap().lattice()),
        "3000 0300 0030 0003 2100 1200 2010 1020 2001 1002 0210 0120 0201 0102 0021 0012 \
         1110 1101 1011 0111"
    );
}

#[test]
fn degrees_out_of_range_are_refused() {
    for degree in [0, MAX_DEGREE + 1, usize::MAX] {
        assert_eq!(
            Lagrange::<2>::new(degree).unwrap_err(),
            Error::Degree(degree)
        );
    }
}
