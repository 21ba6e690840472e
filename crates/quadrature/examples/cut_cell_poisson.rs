//! A cut-cell solver of its own, with only the geometry, quadrature and element crates.
//!
//! It solves −Δu = f in the unit square less a star, on a grid that ignores the star. The solution
//! is zero on the square's sides, and has a given flux through the star's.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use multimesh_element::{Lagrange, Order, Table};
use multimesh_geometry::vector::{dot, sub};
use multimesh_geometry::{Convex, Frame, Polygon, Region, Side, Simplex};
use multimesh_quadrature::Rule;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
type Matrix = Vec<BTreeMap<usize, f64>>;

const DEGREE: usize = 2;

fn exact([x, y]: [f64; 2]) -> (f64, [f64; 2]) {
    let ((sx, cx), (sy, cy)) = ((PI * x).sin_cos(), (PI * y).sin_cos());
    (sx * sy, [PI * cx * sy, PI * sx * cy])
}

/// The triangles of an n × n grid, each with its unknowns, which lie on a finer grid.
fn grid(n: usize, element: &Lagrange<2>) -> Vec<(Simplex<2>, Vec<usize>)> {
    let mut cells = Vec::new();
    for (i, j) in (0..n * n).map(|k| (k % n, k / n)) {
        for middle in [[i + 1, j], [i, j + 1]] {
            let corners = [[i, j], middle, [i + 1, j + 1]];
            let cell = Simplex::new(corners.map(|corner| corner.map(|k| k as f64 / n as f64)));
            let unknown = |node| {
                let [i, j] = cell
                    .point(&element.node(node))
                    .map(|x| (x * (DEGREE * n) as f64).round() as usize);
                i + (DEGREE * n + 1) * j
            };
            cells.push((cell, (0..element.node_count()).map(unknown).collect()));
        }
    }
    cells
}

/// The value and gradient of each basis function of a cell, at a point.
fn basis(element: &Lagrange<2>, cell: &Simplex<2>, x: [f64; 2]) -> Vec<(f64, [f64; 2])> {
    let (frame, mut table) = (Frame::new(cell), Table::default());
    element.tabulate(&[frame.reference(x)], Order::Gradients, &mut table);
    let function = |node| {
        let [value, d1, d2] = [0, 1, 2].map(|derivative| table.row(derivative, node)[0]);
        let [g1, g2] = frame.gradients();
        (value, [0, 1].map(|axis| d1 * g1[axis] + d2 * g2[axis]))
    };
    (0..element.node_count()).map(function).collect()
}

/// Conjugate gradients on the unknowns that are `free`, scaled by the diagonal.
fn solve(
    matrix: &Matrix,
    mut residual: Vec<f64>,
    free: impl Fn(usize) -> bool,
) -> Result<Vec<f64>> {
    let all = 0..residual.len();
    let diagonal = |i: usize| matrix[i].get(&i).filter(|_| free(i));
    let scaling: Vec<_> = all
        .clone()
        .map(|i| diagonal(i).map_or(0.0, |a| 1.0 / a))
        .collect();
    let (mut x, mut direction, mut before) = (vec![0.0; all.len()], vec![0.0; all.len()], 1.0);
    for _ in 0..10 * all.len() {
        let square: f64 = all.clone().map(|i| scaling[i] * residual[i].powi(2)).sum();
        if square < 1e-20 {
            return Ok(x);
        }
        for i in all.clone() {
            direction[i] = scaling[i] * residual[i] + square / before * direction[i];
        }
        let row_times =
            |row: &BTreeMap<usize, f64>| row.iter().map(|(&j, a)| a * direction[j]).sum();
        let image: Vec<f64> = matrix.iter().map(row_times).collect();
        let step = square / all.clone().map(|i| direction[i] * image[i]).sum::<f64>();
        for i in all.clone() {
            x[i] += step * direction[i];
            residual[i] -= step * image[i];
        }
        before = square;
    }
    Err("conjugate gradients did not converge".into())
}

/// The errors in L² and in the H¹ seminorm.
fn errors(n: usize, star: &Polygon) -> Result<[f64; 2]> {
    let (element, hole, rim) = (Lagrange::new(DEGREE)?, Region::from(star), star.rim());
    let (cells, side) = (grid(n, &element), DEGREE * n + 1);
    let (mut matrix, mut load) = (vec![BTreeMap::new(); side * side], vec![0.0; side * side]);
    let mut rules = Vec::new();
    for (cell, unknowns) in &cells {
        let whole = Convex::new(cell)?;
        let outside = Region::from(whole.clone()).difference(&hole);
        let rule = Rule::on(outside.simplices(), 2 * DEGREE + 2)?.compressed();
        for (&x, weight) in rule.points().iter().zip(rule.weights()) {
            let basis = basis(&element, cell, x);
            for (&i, (v, grad_v)) in unknowns.iter().zip(&basis) {
                load[i] += weight * 2.0 * PI * PI * exact(x).0 * v;
                for (&j, (_, grad_u)) in unknowns.iter().zip(&basis) {
                    *matrix[i].entry(j).or_default() += weight * dot(*grad_u, *grad_v);
                }
            }
        }
        rules.push(rule);
        for edge in rim.facets() {
            // An edge that lies between two cells counts for the one outside the star.
            let mut part = Convex::new(edge)?;
            part.keep_next_to(&whole, Side::Above);
            let rule = Rule::on(part.simplices(), 2 * DEGREE)?;
            for (&x, weight) in rule.points().iter().zip(rule.weights()) {
                for (&i, (v, _)) in unknowns.iter().zip(basis(&element, cell, x)) {
                    load[i] -= weight * dot(exact(x).1, edge.normal()) * v;
                }
            }
        }
    }
    let is_inner = |i: usize| {
        [i % side, i / side]
            .iter()
            .all(|k| (1..side - 1).contains(k))
    };
    let solution = solve(&matrix, load, is_inner)?;

    let mut squares = [0.0; 2];
    for ((cell, unknowns), rule) in cells.iter().zip(rules) {
        for (&x, weight) in rule.points().iter().zip(rule.weights()) {
            let (mut value, mut gradient) = exact(x);
            for (&i, (v, grad_v)) in unknowns.iter().zip(basis(&element, cell, x)) {
                value -= solution[i] * v;
                gradient = sub(gradient, grad_v.map(|slope| solution[i] * slope));
            }
            squares[0] += weight * value * value;
            squares[1] += weight * dot(gradient, gradient);
        }
    }
    Ok(squares.map(f64::sqrt))
}

fn main() -> Result<()> {
    let corner = |k: u8| {
        let (sin, cos) = (0.1 + PI * f64::from(k) / 5.0).sin_cos();
        [cos, sin].map(|x| 0.5 + [0.35, 0.15][usize::from(k % 2)] * x)
    };
    let star = Polygon::new((0..10).map(corner).collect())?;
    let mut coarse = errors(8, &star)?;
    for n in [16, 32] {
        let fine = errors(n, &star)?;
        let [l2, h1] = [0, 1].map(|norm| (coarse[norm] / fine[norm]).log2());
        println!(
            "n = {n}: L² error {:.2e} at rate {l2:.2}, H¹ error {:.2e} at rate {h1:.2}",
            fine[0], fine[1]
        );
        assert!((l2 - 3.0).abs() < 0.2 && (h1 - 2.0).abs() < 0.2 && fine[0] < 1e-4);
        coarse = fine;
    }
    Ok(())
}

#[test]
fn converges_at_the_optimal_rates() -> Result<()> {
    main()
}
