//! A velocity and a pressure, with their derivatives, at a few points of one cell.

use std::array::from_fn;

use multimesh_element::{Order, Table};
use multimesh_geometry::vector::{add, dot, scale};
use multimesh_geometry::{Frame, Simplex};
use multimesh_overlay::ActiveId;
use multimesh_quadrature::SimplexRule;
use multimesh_space::{Field, Nodes};

/// The flow at one point.
#[derive(Clone, Copy)]
pub(super) struct Jet<const D: usize> {
    pub(super) u: [f64; D],
    /// Row `i` is that of component `i`.
    pub(super) gradient: [[f64; D]; D],
    /// What [`Second`] asked for.
    pub(super) second: [f64; D],
    pub(super) p: f64,
    /// ∇p, along with the Laplacian.
    pub(super) slope: [f64; D],
}

impl<const D: usize> Jet<D> {
    const ZERO: Self = Self {
        u: [0.0; D],
        gradient: [[0.0; D]; D],
        second: [0.0; D],
        p: 0.0,
        slope: [0.0; D],
    };

    /// ∂u/∂n.
    pub(super) fn along(&self, n: [f64; D]) -> [f64; D] {
        self.gradient.map(|row| dot(row, n))
    }

    /// 2 |e(u)|².
    pub(super) fn twice_squared_strain(&self) -> f64 {
        let row = |i: usize| squared::<D>(from_fn(|j| self.gradient[i][j] + self.gradient[j][i]));
        0.5 * (0..D).map(row).sum::<f64>()
    }

    /// μ ∂u/∂n − p n.
    pub(super) fn traction(&self, mu: f64, n: [f64; D]) -> [f64; D] {
        add(scale(mu, self.along(n)), scale(-self.p, n))
    }
}

/// Which second derivative of the velocity is wanted.
#[derive(Clone, Copy)]
pub(super) enum Second<const D: usize> {
    None,
    Laplacian,
    /// ∂²u/∂n².
    Along([f64; D]),
}

/// The basis functions of the velocity and of the pressure at some reference points.
#[derive(Default)]
pub(super) struct Tables([Table; 2]);

impl Tables {
    pub(super) fn fill<const D: usize>(
        &mut self,
        fields: &[Field<D>; 2],
        references: &[[f64; D]],
        second: Second<D>,
    ) {
        let orders = match second {
            Second::None => [Order::Gradients, Order::Values],
            Second::Laplacian => [Order::Hessians, Order::Gradients],
            Second::Along(_) => [Order::Hessians, Order::Values],
        };
        for i in 0..2 {
            let element = nodes_of(&fields[i]).element();
            element.tabulate(references, orders[i], &mut self.0[i]);
        }
    }
}

pub(super) fn nodes_of<const D: usize>(field: &Field<D>) -> &Nodes<D> {
    field.space().parts()[0].nodes()
}

/// One thread's work space.
pub(super) struct Sampler<'a, const D: usize> {
    fields: &'a [Field<D>; 2],
    tables: Tables,
    references: Vec<[f64; D]>,
    velocities: Vec<[f64; D]>,
    pressures: Vec<[f64; 1]>,
    jets: Vec<Jet<D>>,
}

impl<'a, const D: usize> Sampler<'a, D> {
    pub(super) fn new(fields: &'a [Field<D>; 2]) -> Self {
        Self {
            fields,
            tables: Tables::default(),
            references: Vec::new(),
            velocities: Vec::new(),
            pressures: Vec::new(),
            jets: Vec::new(),
        }
    }

    /// By the polynomials of a cell, at any points.
    pub(super) fn at(
        &mut self,
        cell: ActiveId,
        frame: &Frame<D>,
        points: &[[f64; D]],
        second: Second<D>,
    ) -> &[Jet<D>] {
        let mut tables = std::mem::take(&mut self.tables);
        self.references.clear();
        self.references
            .extend(points.iter().map(|&x| frame.reference(x)));
        tables.fill(self.fields, &self.references, second);
        self.by_tables(cell, frame, &tables, second);
        self.tables = tables;
        &self.jets
    }

    /// At the points of tables that were filled for the same second derivative.
    pub(super) fn by_tables(
        &mut self,
        cell: ActiveId,
        frame: &Frame<D>,
        Tables([of_velocity, of_pressure]): &Tables,
        second: Second<D>,
    ) -> &[Jet<D>] {
        gather(&self.fields[0], cell, &mut self.velocities);
        gather(&self.fields[1], cell, &mut self.pressures);
        let rows = frame.gradients();
        self.jets.clear();
        for point in 0..of_velocity.point_count() {
            let velocity = |derivative| combine(&self.velocities, of_velocity, derivative, point);
            let pressure = |derivative| combine(&self.pressures, of_pressure, derivative, point)[0];
            let mut jet = Jet {
                u: velocity(0),
                p: pressure(0),
                ..Jet::ZERO
            };
            let mut derivative = D;
            for a in 0..D {
                let along = velocity(1 + a);
                jet.gradient = from_fn(|c| add(jet.gradient[c], scale(along[c], rows[a])));
                if matches!(second, Second::Laplacian) {
                    jet.slope = add(jet.slope, scale(pressure(1 + a), rows[a]));
                }
                for b in a..D {
                    let metric = match second {
                        Second::None => break,
                        Second::Laplacian => dot(rows[a], rows[b]),
                        Second::Along(n) => dot(rows[a], n) * dot(rows[b], n),
                    };
                    derivative += 1;
                    let times = if a == b { 1.0 } else { 2.0 };
                    jet.second = add(jet.second, scale(times * metric, velocity(derivative)));
                }
            }
            self.jets.push(jet);
        }
        &self.jets
    }

    /// ∂u/∂n alone, at the points of some tables.
    pub(super) fn slopes(
        &mut self,
        cell: ActiveId,
        frame: &Frame<D>,
        Tables([table, _]): &Tables,
        n: [f64; D],
    ) -> impl Iterator<Item = [f64; D]> {
        gather(&self.fields[0], cell, &mut self.velocities);
        let (way, values) = (frame.gradients().map(|row| dot(row, n)), &self.velocities);
        let count = table.point_count();
        let rows: [_; D] = from_fn(|a| table.derivative(1 + a));
        (0..count).map(move |point| {
            let mut sum = [0.0; D];
            for (node, &value) in values.iter().enumerate() {
                let basis = dot(way, rows.map(|row| row[node * count + point]));
                sum = add(sum, scale(basis, value));
            }
            sum
        })
    }
}

fn gather<const D: usize, const N: usize>(
    field: &Field<D>,
    cell: ActiveId,
    to: &mut Vec<[f64; N]>,
) {
    let values = field.values().as_chunks::<N>().0;
    to.clear();
    to.extend((nodes_of(field).of(cell).iter()).map(|&node| values[node as usize]));
}

#[inline]
fn combine<const N: usize>(
    values: &[[f64; N]],
    table: &Table,
    derivative: usize,
    point: usize,
) -> [f64; N] {
    let (row, count) = (table.derivative(derivative), table.point_count());
    let mut sum = [0.0; N];
    for (node, &value) in values.iter().enumerate() {
        sum = add(sum, scale(row[node * count + point], value));
    }
    sum
}

/// Points and weights that measure a squared error to within a few tens of per cent.
#[derive(Default)]
pub(super) struct Points<const D: usize> {
    pub(super) points: Vec<[f64; D]>,
    pub(super) weights: Vec<f64>,
}

impl<const D: usize> Points<D> {
    /// Adds a rule on each of some pieces. One piece gets the full degree. More pieces are smaller, so
    /// that fewer points in each do as well.
    pub(super) fn add(&mut self, pieces: &[Simplex<D>], degree: usize) {
        let degree = match pieces.len() {
            0..=1 => degree,
            2..=5 => degree.min(2),
            _ => 1,
        };
        for piece in pieces {
            let (rule, measure) = (rule(piece.dimension(), degree), piece.measure());
            self.points
                .extend(rule.points().iter().map(|x| piece.point(x)));
            self.weights
                .extend(rule.weights().iter().map(|weight| weight * measure));
        }
    }

    pub(super) fn clear(&mut self) {
        self.points.clear();
        self.weights.clear();
    }
}

pub(super) fn rule(dimension: usize, degree: usize) -> &'static SimplexRule {
    SimplexRule::new(dimension, degree).expect("an element's degree is far below a rule's limit")
}

pub(super) fn squared<const D: usize>(vector: [f64; D]) -> f64 {
    dot(vector, vector)
}
