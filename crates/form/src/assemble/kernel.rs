//! The local matrices of one cell or patch.
//!
//! Coefficients are carried to reference derivatives, not tables to physical ones. So a whole cell
//! with uniform coefficients needs no quadrature, only a sum of reference matrices.

use multimesh_element::Table;
use multimesh_geometry::{Frame, Simplex};
use multimesh_overlay::Overlay;
use smallvec::SmallVec;

use super::coefficients::Coefficients;
use super::entities::{Entity, Shape};
use super::gram::{Gram, LANES};
use super::reference::{BATCH, Reference, derivative, tabulate};
use crate::Error;
use crate::compile::derivative::{MOST, of_order, order};
use crate::compile::plan::{Group, Plan, Product};

/// A simplex this much smaller than the others of its patch changes no digit that they can hold.
/// The nearly coplanar facets of a turned box leave many such.
const NEGLIGIBLE: f64 = 4e-15;

/// A plan, with all that its entities share.
pub(super) struct Kernel<'a, const D: usize> {
    pub(super) overlay: &'a Overlay<D>,
    pub(super) plan: Plan<D>,
    references: Vec<Reference<D>>,
    /// Where each output's local matrix starts among an entity's values, and where the last ends.
    pub(super) starts: Vec<usize>,
}

/// One thread's memory.
pub(super) struct Scratch<const D: usize> {
    points: Points<D>,
    tables: [Vec<Table>; 2],
    sums: Sums,
    simplices: Vec<(Simplex<D>, f64)>,
}

#[derive(Default)]
struct Points<const D: usize> {
    weights: Vec<f64>,
    physical: Vec<[f64; D]>,
    reference: [Vec<[f64; D]>; 2],
}

struct Sums {
    coefficients: Coefficients,
    factors: Vec<f64>,
    mixed: Vec<f64>,
}

impl<'a, const D: usize> Kernel<'a, D> {
    pub(super) fn new(overlay: &'a Overlay<D>, plan: Plan<D>, whole_cells: bool) -> Self {
        let references = plan
            .groups
            .iter()
            .map(|group| Reference::new(&plan, group, whole_cells))
            .collect();
        let mut starts = vec![0];
        (0..plan.outputs.len()).for_each(|output| {
            starts.push(starts[output] + plan.shape(output).iter().product::<usize>())
        });
        Self {
            overlay,
            plan,
            references,
            starts,
        }
    }

    /// How many values the local matrices of one entity have.
    pub(super) fn size(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub(super) fn scratch(&self) -> Scratch<D> {
        Scratch {
            points: Points::default(),
            tables: [(); 2].map(|()| vec![Table::default(); self.plan.bases.len()]),
            sums: Sums {
                coefficients: Coefficients::new(&self.plan),
                factors: Vec::new(),
                mixed: Vec::new(),
            },
            simplices: Vec::new(),
        }
    }

    /// Adds an entity's local matrices to `out`, each laid out by value, row and column.
    pub(super) fn compute(
        &self,
        entity: &Entity<D>,
        scratch: &mut Scratch<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let cell = |side: usize| {
            let simplex = self.overlay.active(entity.cells[side]).simplex();
            (simplex, Frame::new(&simplex))
        };
        let first = cell(0);
        let cells = [first, if self.plan.sides == 2 { cell(1) } else { first }];
        scratch
            .sums
            .coefficients
            .enter(&self.plan, self.overlay, entity, &cells);
        scratch.simplices.clear();
        let measured = |simplex: Simplex<D>| (simplex, simplex.measure());
        match entity.shape {
            Shape::WholeCell => return self.on_whole_cell(entity, &first, scratch, out),
            Shape::VisiblePart => scratch
                .simplices
                .extend(self.overlay.active(entity.cells[0]).visible().map(measured)),
            Shape::Simplices(simplices) => scratch
                .simplices
                .extend(simplices.iter().copied().map(measured)),
        }
        let least = NEGLIGIBLE
            * scratch
                .simplices
                .iter()
                .map(|&(_, measure)| measure)
                .sum::<f64>();
        scratch.simplices.retain(|&(_, measure)| measure > least);

        for (index, group) in self.plan.groups.iter().enumerate() {
            let rule = self.references[index].rule;
            for i in 0..scratch.simplices.len() {
                let (simplex, measure) = scratch.simplices[i];
                let mapped = [0, 1].map(|side| {
                    if side < self.plan.sides {
                        simplex.map(|x| cells[side].1.reference(x))
                    } else {
                        simplex
                    }
                });
                for (point, weight) in rule.points().iter().zip(rule.weights()) {
                    let points = &mut scratch.points;
                    points.weights.push(weight * measure);
                    (0..self.plan.sides)
                        .for_each(|side| points.reference[side].push(mapped[side].point(point)));
                    if !group.steps.is_empty() {
                        points.physical.push(simplex.point(point));
                    }
                    if points.weights.len() == BATCH {
                        self.flush(index, entity, scratch, out)?;
                    }
                }
            }
            if !scratch.points.weights.is_empty() {
                self.flush(index, entity, scratch, out)?;
            }
        }
        Ok(())
    }

    /// Integrates a group over the points that have been gathered, and forgets them.
    fn flush(
        &self,
        index: usize,
        entity: &Entity<D>,
        scratch: &mut Scratch<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let (
            group,
            Scratch {
                points,
                tables,
                sums,
                ..
            },
        ) = (&self.plan.groups[index], scratch);
        let count = points.weights.len().next_multiple_of(LANES);
        points.weights.resize(count, 0.0);
        for list in points
            .reference
            .iter_mut()
            .chain([&mut points.physical])
            .filter(|list| !list.is_empty())
        {
            list.resize(count, list[0]);
        }
        (0..self.plan.sides).for_each(|side| {
            tabulate(
                &self.plan,
                group,
                &points.reference[side],
                &mut tables[side],
            )
        });
        let tables = [&tables[0][..], &tables[1][..]];
        let evaluated = sums
            .coefficients
            .at((&self.plan, group), entity, &points.physical, tables);
        for (product, pairs) in group.products.iter().zip(&self.references[index].pairs) {
            self.add_product((product, pairs), (&points.weights, tables), sums, out);
        }
        points.weights.clear();
        points
            .reference
            .iter_mut()
            .chain([&mut points.physical])
            .for_each(Vec::clear);
        evaluated
    }

    fn on_whole_cell(
        &self,
        entity: &Entity<D>,
        (cell, frame): &(Simplex<D>, Frame<D>),
        scratch: &mut Scratch<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let Scratch { points, sums, .. } = scratch;
        for (group, reference) in self.plan.groups.iter().zip(&self.references) {
            for (i, product) in group
                .products
                .iter()
                .enumerate()
                .filter(|(_, product)| !product.varies)
            {
                let factors = reference_factors::<D>(product, &sums.coefficients);
                let size = reference.matrices[i].len() / reference.pairs[i].len();
                let out = &mut out[self.starts[product.output] + product.value * size..][..size];
                for (matrix, &(a, b)) in reference.matrices[i]
                    .chunks_exact(size)
                    .zip(&reference.pairs[i])
                {
                    let factor = frame.volume() * factors[a][b];
                    out.iter_mut()
                        .zip(matrix)
                        .for_each(|(sum, entry)| *sum += factor * entry);
                }
            }
            for batch in reference.batches.iter().filter(|_| has_varying(group)) {
                points.physical.clear();
                points
                    .physical
                    .extend(batch.points.iter().map(|point| cell.point(point)));
                points.weights.clear();
                points
                    .weights
                    .extend(batch.weights.iter().map(|weight| weight * frame.volume()));
                let tables = [&batch.tables[..]; 2];
                sums.coefficients
                    .at((&self.plan, group), entity, &points.physical, tables)?;
                for (product, pairs) in group
                    .products
                    .iter()
                    .zip(&reference.pairs)
                    .filter(|(product, _)| product.varies)
                {
                    self.add_product((product, pairs), (&points.weights, tables), sums, out);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn add_product(
        &self,
        (product, pairs): (&Product, &[(usize, usize)]),
        (weights, tables): (&[f64], [&[Table]; 2]),
        Sums {
            coefficients,
            factors,
            mixed,
        }: &mut Sums,
        out: &mut [f64],
    ) {
        let (points, [test_side, trial_side]) = (weights.len(), product.sides);
        factors.clear();
        if product.varies {
            factors.resize(pairs.len() * points, 0.0);
            for (sums, &(a, b)) in factors.chunks_exact_mut(points).zip(pairs) {
                for &(test, trial, step) in &product.terms {
                    let chain = coefficients.chain[test_side].0[test][a]
                        * coefficients.chain[trial_side].0[trial][b];
                    let values = weights.iter().zip(&coefficients.varying[step]);
                    sums.iter_mut()
                        .zip(values)
                        .for_each(|(sum, (weight, value))| *sum += chain * weight * value);
                }
            }
        } else {
            let uniform = reference_factors::<D>(product, coefficients);
            pairs.iter().for_each(|&(a, b)| {
                factors.extend(weights.iter().map(|weight| weight * uniform[a][b]))
            });
        }
        let Some(([test, trial], _)) = self.plan.outputs[product.output] else {
            return;
        };
        let (mut tests, mut trials) = (SmallVec::<[_; MOST]>::new(), SmallVec::<[_; 16]>::new());
        for run in pairs.chunk_by(|x, y| x.0 == y.0) {
            trials.extend(run.iter().map(|&(_, b)| {
                (
                    tests.len(),
                    derivative(tables[trial_side], trial, b, points),
                )
            }));
            tests.push(derivative(tables[test_side], test, run[0].0, points));
        }
        let [_, rows, stride] = self.plan.shape(product.output);
        let row = product.value * rows + test_side * self.plan.size(test);
        let out = &mut out
            [self.starts[product.output] + row * stride + trial_side * self.plan.size(trial)..];
        Gram {
            tests: &tests,
            trials: &trials,
            factors,
            points,
            scratch: mixed,
            out,
            stride,
        }
        .run();
    }
}

fn has_varying(group: &Group) -> bool {
    !group.steps.is_empty()
}

/// The uniform coefficient of each pair of reference derivatives.
#[inline]
fn reference_factors<const D: usize>(
    product: &Product,
    coefficients: &Coefficients,
) -> [[f64; MOST]; MOST] {
    let mut factors = [[0.0; MOST]; MOST];
    let [of_test, of_trial] = product.sides.map(|side| &coefficients.chain[side].0);
    for &(test, trial, step) in &product.terms {
        for a in of_order::<D>(order::<D>(test)) {
            let factor = coefficients.uniform[step] * of_test[test][a];
            of_order::<D>(order::<D>(trial))
                .for_each(|b| factors[a][b] += factor * of_trial[trial][b]);
        }
    }
    factors
}
