//! One product, summed over one batch of points x_p with weights w_p:
//!
//! ```text
//! A_ij += Σ_ab Σ_p w_p g_ab(x_p) ∂̂^a φ_i(x_p) ∂̂^b ψ_j(x_p).
//! ```
//!
//! This is the quadrature representation (Ølgaard and Wells 2010, doi:10.1145/1644001.1644009).

use smallvec::SmallVec;

use super::coefficients::Coefficients;
use super::gram::{Gram, Trial, dot};
use super::kernel::Kernel;
use super::reference::ReferenceProduct;
use super::tables::Tables;
use crate::compile::derivative::MOST;

/// All pairs of values and first derivatives in 3D. A product with more allocates a list of them.
const USUAL_PAIRS: usize = 16;

/// One thread's memory.
pub(super) struct Quadrature<'a, const D: usize> {
    kernel: &'a Kernel<'a, D>,
    pub coefficients: Coefficients<'a, D>,
    /// w_p g_ab(x_p), by pair and then point.
    factors: Vec<f64>,
    scratch: Vec<f64>,
}

impl<'a, const D: usize> Quadrature<'a, D> {
    pub fn new(kernel: &'a Kernel<'a, D>) -> Self {
        Self {
            kernel,
            coefficients: Coefficients::new(kernel),
            factors: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// Adds a product to an entity's values. The coefficients and each side's tables are those at
    /// the points that have these weights.
    #[inline]
    pub fn add(
        &mut self,
        ReferenceProduct { product, pairs, .. }: &ReferenceProduct,
        weights: &[f64],
        tables: [&Tables; 2],
        out: &mut [f64],
    ) {
        self.factors.clear();
        for &pair in pairs {
            self.coefficients
                .append_weighted(product, pair, weights, &mut self.factors);
        }
        let (plan, layout) = (&self.kernel.plan, &self.kernel.layouts[product.output]);
        let [test_side, trial_side] = product.sides;
        let first_row = test_side * plan.size(layout.test);
        let first_column = trial_side * plan.size(layout.trial);
        let out = &mut out[layout.index(product.value, first_row, first_column)..];
        let points = weights.len();

        if layout.trial.is_none() {
            for (factors, pair) in self.factors.chunks_exact(points).zip(pairs) {
                let table = tables[test_side].derivative(layout.test, pair.test);
                for (row, sum) in table.chunks_exact(points).zip(&mut *out) {
                    *sum += dot(row, factors);
                }
            }
            return;
        }
        let mut tests = SmallVec::<[_; MOST]>::new();
        let mut trials = SmallVec::<[_; USUAL_PAIRS]>::new();
        for with_one_test in pairs.chunk_by(|x, y| x.test == y.test) {
            for pair in with_one_test {
                trials.push(Trial {
                    test: tests.len(),
                    table: tables[trial_side].derivative(layout.trial, pair.trial),
                });
            }
            tests.push(tables[test_side].derivative(layout.test, with_one_test[0].test));
        }
        let gram = Gram {
            tests: &tests,
            trials: &trials,
            factors: &self.factors,
            points,
            scratch: &mut self.scratch,
            out,
            stride: layout.rows,
        };
        gram.run();
    }
}
