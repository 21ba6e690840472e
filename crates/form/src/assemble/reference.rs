//! Tables and matrices on the reference cell, which serve every whole cell.

use multimesh_element::{Order, Table};
use multimesh_quadrature::SimplexRule;

use super::gram::{Gram, LANES};
use crate::compile::derivative::of_order;
use crate::compile::plan::{Group, Plan, Product};

pub(super) const ORDERS: [Order; 3] = [Order::Values, Order::Gradients, Order::Hessians];

/// What stands in for the table of a missing test or trial function: 1 at each of a batch's points.
pub(super) static ONES: [f64; BATCH] = [1.0; BATCH];

/// The most points that are tabulated at once, so that the tables stay in the first-level cache.
pub(super) const BATCH: usize = 64;

/// The pairs of a test and a trial reference derivative that a product can involve.
pub(super) fn pairs<const D: usize>(product: &Product) -> Vec<(usize, usize)> {
    let trials = |order: usize| {
        (0..3)
            .filter(move |other| product.orders[order] >> other & 1 == 1)
            .flat_map(of_order::<D>)
    };
    (0..3)
        .flat_map(|order| {
            of_order::<D>(order).flat_map(move |a| trials(order).map(move |b| (a, b)))
        })
        .collect()
}

/// What is computed once for a group of products.
pub(super) struct Reference<const D: usize> {
    pub(super) rule: &'static SimplexRule,
    /// For each product, its [`pairs`].
    pub(super) pairs: Vec<Vec<(usize, usize)>>,
    /// For each product with uniform coefficients, the integrals of all its pairs in turn.
    pub(super) matrices: Vec<Vec<f64>>,
    /// The rule's points, in batches.
    pub(super) batches: Vec<Batch<D>>,
}

pub(super) struct Batch<const D: usize> {
    pub(super) points: Vec<[f64; D]>,
    pub(super) weights: Vec<f64>,
    /// For each basis.
    pub(super) tables: Vec<Table>,
}

impl<const D: usize> Reference<D> {
    /// Without `whole_cells`, only the rule and the pairs are filled in.
    pub(super) fn new(plan: &Plan<D>, group: &Group, whole_cells: bool) -> Self {
        let rule =
            SimplexRule::new(plan.dimension, group.degree).expect("the plan checked the degree");
        let pairs = group.products.iter().map(pairs::<D>).collect();
        let mut reference = Self {
            rule,
            pairs,
            matrices: Vec::new(),
            batches: Vec::new(),
        };
        if !whole_cells {
            return reference;
        }
        for (points, weights) in rule
            .points()
            .chunks(BATCH)
            .zip(rule.weights().chunks(BATCH))
        {
            let mut points: Vec<[f64; D]> = points
                .iter()
                .map(|x| std::array::from_fn(|i| x[i]))
                .collect();
            let mut weights = weights.to_vec();
            points.resize(points.len().next_multiple_of(LANES), points[0]);
            weights.resize(points.len(), 0.0);
            let mut tables = vec![Table::default(); plan.bases.len()];
            tabulate(plan, group, &points, &mut tables);
            reference.batches.push(Batch {
                points,
                weights,
                tables,
            });
        }
        let matrices = group
            .products
            .iter()
            .zip(&reference.pairs)
            .map(|(product, pairs)| reference.integrate(plan, product, pairs));
        reference.matrices = matrices.collect();
        reference
    }

    fn integrate(&self, plan: &Plan<D>, product: &Product, pairs: &[(usize, usize)]) -> Vec<f64> {
        let Some(([test, trial], _)) = plan.outputs[product.output].filter(|_| !product.varies)
        else {
            return Vec::new();
        };
        let (size, stride) = (plan.size(test) * plan.size(trial), plan.size(test));
        let (mut matrices, mut scratch) = (vec![0.0; pairs.len() * size], Vec::new());
        for (out, &(a, b)) in matrices.chunks_mut(size).zip(pairs) {
            for Batch {
                weights, tables, ..
            } in &self.batches
            {
                let points = weights.len();
                let (tests, trials) = (
                    &[derivative(tables, test, a, points)],
                    &[(0, derivative(tables, trial, b, points))],
                );
                Gram {
                    tests,
                    trials,
                    factors: weights,
                    points,
                    scratch: &mut scratch,
                    out,
                    stride,
                }
                .run();
            }
        }
        matrices
    }
}

/// Fills the tables of the bases that a group needs.
#[inline]
pub(super) fn tabulate<const D: usize>(
    plan: &Plan<D>,
    group: &Group,
    points: &[[f64; D]],
    tables: &mut [Table],
) {
    for ((nodes, order), table) in plan.bases.iter().zip(&group.orders).zip(tables) {
        if let Some(order) = *order {
            nodes.element().tabulate(points, ORDERS[order], table);
        }
    }
}

#[inline]
pub(super) fn derivative(
    tables: &[Table],
    basis: Option<usize>,
    derivative: usize,
    points: usize,
) -> &[f64] {
    basis.map_or(&ONES[..points], |basis| {
        tables[basis].derivative(derivative)
    })
}
