//! What is computed once on the reference cell K̂, for products that share a quadrature rule.
//!
//! That is the rule, the pairs (a, b) of reference derivatives that each product has, and for whole
//! cells the tables at the rule's points and the reference matrices
//!
//! ```text
//! R^ab_ij = (1 / |K̂|) ∫_K̂ ∂̂^a φ_i ∂̂^b ψ_j dx̂.
//! ```

use multimesh_quadrature::SimplexRule;

use super::gram::{Gram, LANES, Trial};
use super::tables::{BATCH, Tables};
use crate::compile::derivative::of_order;
use crate::compile::plan::{Group, Plan, Product};

/// Values, gradients and Hessians.
const ORDERS: usize = 3;

/// A group of the plan, with its rule.
pub(super) struct ReferenceGroup<const D: usize> {
    pub group: Group,
    /// Its weights add up to 1.
    pub rule: &'static SimplexRule,
    pub products: Vec<ReferenceProduct>,
    /// The rule's points with their tables. Only whole cells have them.
    pub batches: Vec<Batch<D>>,
}

/// A product of the plan, in reference derivatives.
pub(super) struct ReferenceProduct {
    pub product: Product,
    /// The pairs whose g_ab may not be zero, in ascending order.
    pub pairs: Vec<Pair>,
    /// R^ab for each pair in turn, on whole cells and if the product's coefficients do not vary.
    pub matrices: Vec<f64>,
}

/// A reference derivative a of the test function, and one b of the trial function.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub test: usize,
    pub trial: usize,
}

/// Some points of a rule, padded to a multiple of [`LANES`] with weights of zero.
pub(super) struct Batch<const D: usize> {
    pub points: Vec<[f64; D]>,
    pub weights: Vec<f64>,
    pub tables: Tables,
}

impl<const D: usize> ReferenceGroup<D> {
    pub fn new(plan: &Plan<D>, group: &Group) -> Self {
        let mut products = Vec::new();
        for product in &group.products {
            products.push(ReferenceProduct {
                product: product.clone(),
                pairs: pairs::<D>(product),
                matrices: Vec::new(),
            });
        }
        let rule = SimplexRule::new(plan.dimension, group.degree);
        Self {
            group: group.clone(),
            rule: rule.expect("the plan checked the degree"),
            products,
            batches: Vec::new(),
        }
    }

    /// Fills in the batches and the reference matrices.
    pub fn prepare_whole_cells(&mut self, plan: &Plan<D>) {
        let (points, weights) = (self.rule.points(), self.rule.weights());
        for (points, weights) in points.chunks(BATCH).zip(weights.chunks(BATCH)) {
            let mut points: Vec<[f64; D]> = points
                .iter()
                .map(|x| std::array::from_fn(|i| x[i]))
                .collect();
            points.resize(points.len().next_multiple_of(LANES), points[0]);
            let mut weights = weights.to_vec();
            weights.resize(points.len(), 0.0);
            let mut tables = Tables::new(plan);
            tables.fill(plan, &self.group, &points);
            self.batches.push(Batch {
                points,
                weights,
                tables,
            });
        }
        for product in &mut self.products {
            if !product.product.varies {
                product.integrate(plan, &self.batches);
            }
        }
    }
}

impl ReferenceProduct {
    fn integrate<const D: usize>(&mut self, plan: &Plan<D>, batches: &[Batch<D>]) {
        let output = plan.outputs[self.product.output];
        let ([test, trial], _) = output.expect("the product goes into it");
        let (rows, columns) = (plan.size(test), plan.size(trial));
        self.matrices = vec![0.0; self.pairs.len() * rows * columns];
        let mut scratch = Vec::new();
        for (out, pair) in self.matrices.chunks_mut(rows * columns).zip(&self.pairs) {
            for batch in batches {
                let gram = Gram {
                    tests: &[batch.tables.derivative(test, pair.test)],
                    trials: &[Trial {
                        test: 0,
                        table: batch.tables.derivative(trial, pair.trial),
                    }],
                    factors: &batch.weights,
                    points: batch.weights.len(),
                    scratch: &mut scratch,
                    out,
                    stride: rows,
                };
                gram.run();
            }
        }
    }
}

/// The chain rule mixes all derivatives of one order, and none of different orders. So a product
/// has all pairs of those orders that meet in any of its terms.
fn pairs<const D: usize>(product: &Product) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for test_order in 0..ORDERS {
        for test in of_order::<D>(test_order) {
            for trial_order in 0..ORDERS {
                if product.orders[test_order] >> trial_order & 1 == 1 {
                    pairs.extend(of_order::<D>(trial_order).map(|trial| Pair { test, trial }));
                }
            }
        }
    }
    pairs
}
