//! Tables of the basis functions' reference derivatives, ∂̂^a φ_i(x̂_p), at a batch of points.

use multimesh_element::{Order, Table};

use crate::compile::plan::{Group, Plan};

/// The most points that are tabulated at once. The gradients of P_2 in 3D then take 20 kB, and stay
/// in the first-level cache while they are multiplied. With a tenth as many, each call of a user's
/// function and each sum across a register would serve too few points.
pub(super) const BATCH: usize = 64;

/// What stands in for the table of a missing test or trial function.
static ONES: [f64; BATCH] = [1.0; BATCH];

/// The tables of one cell, for each basis of a plan.
pub(super) struct Tables {
    of_basis: Vec<Table>,
    points: usize,
}

impl Tables {
    pub fn new<const D: usize>(plan: &Plan<D>) -> Self {
        Self {
            of_basis: vec![Table::default(); plan.bases.len()],
            points: 0,
        }
    }

    /// Tabulates the bases that a group needs, up to the derivatives that it needs.
    #[inline]
    pub fn fill<const D: usize>(&mut self, plan: &Plan<D>, group: &Group, points: &[[f64; D]]) {
        debug_assert!(points.len() <= BATCH);
        self.points = points.len();
        for (basis, table) in self.of_basis.iter_mut().enumerate() {
            if let Some(order) = group.orders[basis] {
                let order = [Order::Values, Order::Gradients, Order::Hessians][order];
                plan.bases[basis].element().tabulate(points, order, table);
            }
        }
    }

    /// One derivative of all functions of a basis, laid out by function and then point.
    #[inline]
    pub fn derivative(&self, basis: Option<usize>, derivative: usize) -> &[f64] {
        match basis {
            Some(basis) => self.of_basis[basis].derivative(derivative),
            None => &ONES[..self.points],
        }
    }
}
