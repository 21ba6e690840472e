//! The coefficients c_αβ on one entity, and their reference form g_ab = Σ_αβ c_αβ J_αa J_βb.
//!
//! The compiler has written all coefficients as one tape, whose steps use only earlier ones. A step
//! is *uniform* if it has one value on a whole entity, as a constant, a normal or a cell's size
//! has. Those are run once for each entity. The others *vary*, and are run for each batch of points.

use multimesh_geometry::CurvedFacet;
use multimesh_geometry::vector::{add, scale};
use multimesh_overlay::Overlay;

use super::gram::LANES;
use super::kernel::{Cell, Kernel};
use super::reference::Pair;
use super::tables::{BATCH, Tables};
use crate::Error;
use crate::assemble::entities::Entity;
use crate::compile::derivative::{ChainRule, MOST, of_order, order};
use crate::compile::plan::{Group, Plan, Product};
use crate::compile::tape::Step;
use crate::language::expression::Size;

/// The values of a plan's steps.
pub(super) struct Coefficients<'a, const D: usize> {
    plan: &'a Plan<D>,
    overlay: &'a Overlay<D>,
    /// For each step, its value if it is uniform.
    uniform: Vec<f64>,
    /// For each step, its values at a batch of points if it varies.
    varying: Vec<[f64; BATCH]>,
    /// J for each side, up to the highest order of derivative that the plan has.
    chain: [ChainRule; 2],
    highest_order: usize,
    /// For each of the user's functions, its values by component and then point.
    functions: Vec<Vec<f64>>,
    /// The number of points at which they were last called.
    called_at: usize,
    /// One component of a field at a cell's nodes, and its reference derivatives at a batch of points.
    nodal: Vec<f64>,
    reference: Box<[[f64; BATCH]; MOST]>,
}

/// A batch of points in one entity.
pub(super) struct Sample<'a, const D: usize> {
    pub entity: &'a Entity<'a, D>,
    pub points: &'a [[f64; D]],
    /// Where these start among the points at which the functions were called.
    pub first: usize,
    /// For each side.
    pub tables: [&'a Tables; 2],
}

impl<'a, const D: usize> Coefficients<'a, D> {
    pub fn new(kernel: &'a Kernel<'a, D>) -> Self {
        let (plan, tape) = (&kernel.plan, &kernel.plan.tape);
        let mut varying = Vec::new();
        if tape.varies.contains(&true) {
            varying.resize(tape.steps.len(), [0.0; BATCH]);
        }
        let orders = plan.groups.iter().flat_map(|group| &group.orders);
        Self {
            plan,
            overlay: kernel.overlay,
            uniform: vec![0.0; tape.steps.len()],
            varying,
            chain: Default::default(),
            highest_order: orders.flatten().copied().max().unwrap_or(0),
            functions: vec![Vec::new(); tape.functions.len()],
            called_at: 0,
            nodal: Vec::new(),
            reference: Box::new([[0.0; BATCH]; MOST]),
        }
    }

    /// Sets J and runs the uniform steps, for an entity with these cells on its sides.
    #[inline]
    pub fn enter(&mut self, entity: &Entity<D>, cells: &[Cell<D>]) {
        for side in 0..self.plan.sides {
            self.chain[side].set(cells[side].frame.gradients(), self.highest_order);
        }
        let values = &mut self.uniform;
        for &step in &self.plan.uniform {
            values[step] = match self.plan.tape.steps[step] {
                Step::Constant(bits) => f64::from_bits(bits),
                Step::Normal(axis) => entity.normal[axis],
                Step::Size(Size::Height, side) => cells[side].frame.height(),
                Step::Size(Size::Diameter, side) => cells[side].simplex.diameter(),
                Step::Size(Size::Thickness, side) => {
                    self.overlay.active(entity.cells[side]).thickness()
                }
                Step::Sum(a, b) => values[a] + values[b],
                Step::Product(a, b) => values[a] * values[b],
                Step::Power(a, bits) => power(values[a], f64::from_bits(bits)),
                Step::Offset | Step::Position(_) | Step::Function { .. } | Step::Field { .. } => {
                    unreachable!("these vary")
                }
            };
        }
    }

    /// Calls each function that a group needs, once. The points may be those of several entities,
    /// unless they have a curve.
    pub fn call_functions(
        &mut self,
        group: &Group,
        points: &[[f64; D]],
        curve: Option<&CurvedFacet<D>>,
    ) -> Result<(), Error> {
        self.called_at = points.len();
        self.functions.iter_mut().for_each(Vec::clear);
        for &step in &group.steps {
            if let Step::Function { function, .. } = self.plan.tape.steps[step]
                && self.functions[function].is_empty()
            {
                let values = &mut self.functions[function];
                let function = &self.plan.tape.functions[function];
                values.resize(function.components() * points.len(), 0.0);
                match curve.filter(|_| function.is_on_curve) {
                    Some(curve) => function.evaluate(&shifted(points, curve), values)?,
                    None => function.evaluate(points, values)?,
                }
            }
        }
        Ok(())
    }

    /// Runs a group's varying steps. The entity has been entered, and the functions called.
    pub fn run_varying(&mut self, group: &Group, sample: &Sample<D>) {
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || self.run_steps(group, sample),
        );
    }

    #[inline(always)]
    fn run_steps(&mut self, group: &Group, sample: &Sample<D>) {
        let (tape, count) = (&self.plan.tape, sample.points.len());
        // A field's derivatives of one order mostly follow each other, and share their sums over the nodes.
        let mut tabulated = None;
        for &step in &group.steps {
            let (earlier, rest) = self.varying.split_at_mut(step);
            let out = &mut rest[0][..count];
            let operand = |step: usize| match tape.varies[step] {
                true => Operand::Varying(&earlier[step][..count]),
                false => Operand::Uniform(self.uniform[step]),
            };
            match tape.steps[step] {
                Step::Sum(a, b) => combine(operand(a), operand(b), out, |a, b| a + b),
                Step::Product(a, b) => combine(operand(a), operand(b), out, |a, b| a * b),
                Step::Power(a, bits) => {
                    let exponent = Operand::Uniform(f64::from_bits(bits));
                    combine(operand(a), exponent, out, power);
                }
                Step::Offset => {
                    for (value, &point) in out.iter_mut().zip(sample.points) {
                        *value = sample.entity.curve.map_or(0.0, |curve| curve.offset(point));
                    }
                }
                Step::Position(axis) => {
                    for (value, point) in out.iter_mut().zip(sample.points) {
                        *value = point[axis];
                    }
                }
                Step::Function {
                    function,
                    component,
                } => {
                    let start = component * self.called_at + sample.first;
                    out.copy_from_slice(&self.functions[function][start..][..count]);
                }
                // ∂^α w = Σ_a Σ_i J_αa w_i ∂̂^a φ_i
                Step::Field {
                    field,
                    component,
                    side,
                    derivative,
                } => {
                    let order = order::<D>(derivative);
                    if tabulated.replace((field, component, side, order))
                        != Some((field, component, side, order))
                    {
                        let (basis, field) = (self.plan.field_basis(field), &tape.fields[field]);
                        let part = &field.space().parts()[0];
                        let nodes = part.nodes().of(sample.entity.cells[side]).iter();
                        self.nodal.clear();
                        self.nodal.extend(
                            nodes.map(|&node| {
                                field.values()[part.unknown(node as usize, component)]
                            }),
                        );
                        for a in of_order::<D>(order) {
                            let table = sample.tables[side].derivative(Some(basis), a);
                            combine_rows(table, &self.nodal, &mut self.reference[a][..count]);
                        }
                    }
                    out.fill(0.0);
                    for a in of_order::<D>(order) {
                        add_multiple(out, self.chain[side].0[derivative][a], &self.reference[a]);
                    }
                }
                Step::Constant(_) | Step::Normal(_) | Step::Size(..) => {
                    unreachable!("these do not vary")
                }
            }
        }
    }

    /// g_ab of a product whose coefficients are uniform.
    #[inline]
    pub fn uniform(&self, product: &Product, pair: Pair) -> f64 {
        let [of_test, of_trial] = product.sides.map(|side| &self.chain[side].0);
        let mut sum = 0.0;
        for &(test, trial, step) in &product.terms {
            sum += self.uniform[step] * of_test[test][pair.test] * of_trial[trial][pair.trial];
        }
        sum
    }

    /// Appends w_p g_ab(x_p) for each point p of the batch, which has the weights w.
    #[inline]
    pub fn append_weighted(
        &self,
        product: &Product,
        pair: Pair,
        weights: &[f64],
        out: &mut Vec<f64>,
    ) {
        if !product.varies {
            let uniform = self.uniform(product, pair);
            out.extend(weights.iter().map(|weight| weight * uniform));
            return;
        }
        let start = out.len();
        out.resize(start + weights.len(), 0.0);
        let [of_test, of_trial] = product.sides.map(|side| &self.chain[side].0);
        for &(test, trial, step) in &product.terms {
            let chain = of_test[test][pair.test] * of_trial[trial][pair.trial];
            // Derivatives of different orders do not mix.
            if chain != 0.0 {
                add_multiple(&mut out[start..], chain, &self.varying[step]);
            }
        }
        for (sum, weight) in out[start..].iter_mut().zip(weights) {
            *sum *= weight;
        }
    }
}

/// x + δn, for each point x of a curve's facet.
fn shifted<const D: usize>(points: &[[f64; D]], curve: &CurvedFacet<D>) -> Vec<[f64; D]> {
    let normal = curve.flat().normal();
    let shift = |&x: &[f64; D]| add(x, scale(curve.offset(x), normal));
    points.iter().map(shift).collect()
}

#[derive(Clone, Copy)]
enum Operand<'a> {
    Uniform(f64),
    Varying(&'a [f64]),
}

/// Applies an operation at each point. Each case has its own loop, which can be vectorised.
#[inline(always)]
fn combine(a: Operand, b: Operand, out: &mut [f64], operation: impl Fn(f64, f64) -> f64) {
    match (a, b) {
        (Operand::Varying(a), Operand::Varying(b)) => {
            for p in 0..out.len() {
                out[p] = operation(a[p], b[p]);
            }
        }
        (Operand::Varying(a), Operand::Uniform(b)) => {
            for p in 0..out.len() {
                out[p] = operation(a[p], b);
            }
        }
        (Operand::Uniform(a), Operand::Varying(b)) => {
            for p in 0..out.len() {
                out[p] = operation(a, b[p]);
            }
        }
        (Operand::Uniform(a), Operand::Uniform(b)) => out.fill(operation(a, b)),
    }
}

/// Sets `out` to the sum of a table's rows, which are as long as it is, times their weights.
#[inline(always)]
fn combine_rows(table: &[f64], weights: &[f64], out: &mut [f64]) {
    debug_assert!(out.len().is_multiple_of(LANES));
    let (table, out) = (table.as_chunks::<LANES>().0, out.as_chunks_mut::<LANES>().0);
    let length = out.len();
    for (at, out) in out.iter_mut().enumerate() {
        let mut sum = [0.0; LANES];
        for (row, weight) in weights.iter().enumerate() {
            add_multiple(&mut sum, *weight, &table[row * length + at]);
        }
        *out = sum;
    }
}

/// y += a x
#[inline(always)]
pub(super) fn add_multiple(y: &mut [f64], a: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += a * x;
    }
}

/// Every division in a form is a power of −1, for which `powf` is slow.
#[inline]
fn power(base: f64, exponent: f64) -> f64 {
    if exponent == -1.0 {
        1.0 / base
    } else {
        base.powf(exponent)
    }
}
