//! Running the tape on one cell or patch.

use std::ops::Range;

use multimesh_element::Table;
use multimesh_geometry::{Frame, Simplex};
use multimesh_overlay::Overlay;

use super::entities::Entity;
use super::reference::BATCH;
use crate::Error;
use crate::compile::derivative::{ChainRule, of_order, order};
use crate::compile::plan::{Group, Plan, Product};
use crate::compile::tape::Step;
use crate::language::expression::Size;

/// The values of a plan's steps.
pub(super) struct Coefficients {
    /// One for each step that does not vary.
    pub(super) uniform: Vec<f64>,
    /// A batch for each step that does.
    pub(super) varying: Vec<[f64; BATCH]>,
    /// For each side.
    pub(super) chain: [ChainRule; 2],
    functions: Vec<Vec<f64>>,
    highest_order: usize,
}

impl Coefficients {
    pub(super) fn new<const D: usize>(plan: &Plan<D>) -> Self {
        let steps = plan.tape.steps.len();
        Self {
            uniform: vec![0.0; steps],
            varying: vec![
                [0.0; BATCH];
                if plan.tape.varies.contains(&true) {
                    steps
                } else {
                    0
                }
            ],
            chain: Default::default(),
            functions: vec![Vec::new(); plan.tape.functions.len()],
            highest_order: plan
                .groups
                .iter()
                .flat_map(|group| &group.orders)
                .flatten()
                .copied()
                .max()
                .unwrap_or(0),
        }
    }

    /// Computes what is the same all over an entity, whose cells have these shapes and frames.
    #[inline]
    pub(super) fn enter<const D: usize>(
        &mut self,
        plan: &Plan<D>,
        overlay: &Overlay<D>,
        entity: &Entity<D>,
        cells: &[(Simplex<D>, Frame<D>)],
    ) {
        (0..plan.sides)
            .for_each(|side| self.chain[side].set(cells[side].1.gradients(), self.highest_order));
        let values = &mut self.uniform;
        for &step in &plan.uniform {
            values[step] = match plan.tape.steps[step] {
                Step::Constant(bits) => f64::from_bits(bits),
                Step::Normal(axis) => entity.normal[axis],
                Step::Size(Size::Height, side) => cells[side].1.height(),
                Step::Size(Size::Diameter, side) => cells[side].0.diameter(),
                Step::Size(Size::Thickness, side) => overlay.active(entity.cells[side]).thickness(),
                Step::Sum(a, b) => values[a] + values[b],
                Step::Product(a, b) => values[a] * values[b],
                Step::Power(a, bits) => power(values[a], bits),
                Step::Position(_) | Step::Function { .. } | Step::Field { .. } => {
                    unreachable!("these vary")
                }
            };
        }
    }

    /// The uniform coefficient of a pair of reference derivatives in a product.
    #[inline]
    pub(super) fn factor(&self, product: &Product, (a, b): (usize, usize)) -> f64 {
        let [of_test, of_trial] = product.sides.map(|side| &self.chain[side].0);
        let term = |&(test, trial, step): &(usize, usize, usize)| {
            self.uniform[step] * of_test[test][a] * of_trial[trial][b]
        };
        product.terms.iter().map(term).sum()
    }

    /// Forgets the functions' values, for other points.
    pub(super) fn forget(&mut self) {
        self.functions.iter_mut().for_each(Vec::clear);
    }

    /// Computes the rest at an entity's `own` points, at which each side's bases have been
    /// tabulated. Functions are evaluated at `all` points at once, and kept until forgotten.
    pub(super) fn at<const D: usize>(
        &mut self,
        (plan, group): (&Plan<D>, &Group),
        entity: &Entity<D>,
        (all, own): (&[[f64; D]], Range<usize>),
        tables: [&[Table]; 2],
    ) -> Result<(), Error> {
        let (points, count) = (&all[own.clone()], own.len());
        for &step in &group.steps {
            let (earlier, rest) = self.varying.split_at_mut(step);
            let out = &mut rest[0][..count];
            let mut combine = |a: usize, b: usize, operation: fn(f64, f64) -> f64| match (
                plan.tape.varies[a],
                plan.tape.varies[b],
            ) {
                (true, true) => {
                    (0..count).for_each(|p| out[p] = operation(earlier[a][p], earlier[b][p]))
                }
                (true, false) => {
                    (0..count).for_each(|p| out[p] = operation(earlier[a][p], self.uniform[b]))
                }
                (false, _) => {
                    (0..count).for_each(|p| out[p] = operation(self.uniform[a], earlier[b][p]))
                }
            };
            match plan.tape.steps[step] {
                Step::Sum(a, b) => combine(a, b, |a, b| a + b),
                Step::Product(a, b) => combine(a, b, |a, b| a * b),
                Step::Power(a, bits) => {
                    (0..count).for_each(|p| out[p] = power(earlier[a][p], bits))
                }
                Step::Position(axis) => (0..count).for_each(|p| out[p] = points[p][axis]),
                Step::Function {
                    function,
                    component,
                } => {
                    let (values, function) = (
                        &mut self.functions[function],
                        &plan.tape.functions[function],
                    );
                    if values.is_empty() {
                        values.resize(function.components() * all.len(), 0.0);
                        function.evaluate(all, values)?;
                    }
                    out.copy_from_slice(&values[component * all.len()..][own.clone()]);
                }
                Step::Field {
                    field,
                    component,
                    side,
                    derivative,
                } => {
                    let (table, field) = (
                        &tables[side][plan.field_basis(field)],
                        &plan.tape.fields[field],
                    );
                    let part = &field.space().parts()[0];
                    out.fill(0.0);
                    for reference in of_order::<D>(order::<D>(derivative)) {
                        let rows = table.derivative(reference).chunks_exact(count);
                        for (row, &node) in rows.zip(part.nodes().of(entity.cells[side])) {
                            let value = self.chain[side].0[derivative][reference]
                                * field.values()[part.unknown(node as usize, component)];
                            out.iter_mut()
                                .zip(row)
                                .for_each(|(sum, basis)| *sum += value * basis);
                        }
                    }
                }
                Step::Constant(_) | Step::Normal(_) | Step::Size(..) => {
                    unreachable!("these do not vary")
                }
            }
        }
        Ok(())
    }
}

#[inline]
fn power(base: f64, exponent: u64) -> f64 {
    match f64::from_bits(exponent) {
        -1.0 => 1.0 / base,
        exponent => base.powf(exponent),
    }
}
