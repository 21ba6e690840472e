//! The local matrices of cells and patches, by quadrature.
//!
//! Coefficients are carried to reference derivatives, and not tables to physical ones.

use multimesh_element::Table;
use multimesh_geometry::{Frame, Simplex};
use multimesh_overlay::Overlay;
use smallvec::SmallVec;

use super::coefficients::Coefficients;
use super::entities::{Entity, Shape};
use super::gram::{Gram, LANES, dot};
use super::reference::{BATCH, Reference, derivative, tabulate};
use crate::Error;
use crate::compile::derivative::MOST;
use crate::compile::plan::{Plan, Product};
use crate::language::function::first_not_finite;

/// A simplex this much smaller than the others of its patch changes no digit that they can hold.
/// The nearly coplanar facets of a turned box leave many such.
const NEGLIGIBLE: f64 = 4e-15;

/// A plan, with all that its entities share.
pub(super) struct Kernel<'a, const D: usize> {
    pub(super) overlay: &'a Overlay<D>,
    pub(super) plan: Plan<D>,
    pub(super) references: Vec<Reference<D>>,
    /// Where each output's local matrix starts among an entity's values, and where the last ends.
    pub(super) starts: Vec<usize>,
}

/// One thread's memory.
pub(super) struct Scratch<const D: usize> {
    pub(super) points: Points<D>,
    tables: [Vec<Table>; 2],
    pub(super) products: Products,
    simplices: Vec<(Simplex<D>, f64)>,
}

#[derive(Default)]
pub(super) struct Points<const D: usize> {
    pub(super) weights: Vec<f64>,
    pub(super) physical: Vec<[f64; D]>,
    reference: [Vec<[f64; D]>; 2],
}

/// Memory for adding products.
pub(super) struct Products {
    pub(super) coefficients: Coefficients,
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
            products: Products {
                coefficients: Coefficients::new(&self.plan),
                factors: Vec::new(),
                mixed: Vec::new(),
            },
            simplices: Vec::new(),
        }
    }

    /// Adds the local matrices of a run's entities to `out`, each laid out by value, column and row.
    pub(super) fn compute(
        &self,
        run: &[Entity<D>],
        scratch: &mut Scratch<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        // The entities of a sweep are all of one kind.
        if let Some(Shape::WholeCell) = run.first().map(|entity| entity.shape) {
            self.on_whole_cells(run, scratch, out)?;
        } else {
            for (entity, out) in run.iter().zip(out.chunks_exact_mut(self.size())) {
                self.on_pieces(entity, scratch, out)?;
            }
        }
        match first_not_finite(out) {
            Some(i) => Err(Error::NotFinite {
                name: "the form".into(),
                at: self.cell(&run[i / self.size()], 0).0.centroid().to_vec(),
            }),
            None => Ok(()),
        }
    }

    /// The cell on one side of an entity.
    #[inline(always)]
    pub(super) fn cell(&self, entity: &Entity<D>, side: usize) -> (Simplex<D>, Frame<D>) {
        let simplex = self.overlay.active(entity.cells[side]).simplex();
        (simplex, Frame::new(&simplex))
    }

    fn on_pieces(
        &self,
        entity: &Entity<D>,
        scratch: &mut Scratch<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let cells = [self.cell(entity, 0), self.cell(entity, self.plan.sides - 1)];
        let coefficients = &mut scratch.products.coefficients;
        coefficients.enter(&self.plan, self.overlay, entity, &cells);
        scratch.simplices.clear();
        let measured = |simplex: Simplex<D>| (simplex, simplex.measure());
        if let Shape::Simplices(simplices) = entity.shape {
            scratch
                .simplices
                .extend(simplices.iter().copied().map(measured));
        } else {
            let visible = self.overlay.active(entity.cells[0]).visible();
            scratch.simplices.extend(visible.map(measured));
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
        let group = &self.plan.groups[index];
        let Scratch {
            points,
            tables,
            products,
            ..
        } = scratch;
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
        let all = (&points.physical[..], 0..points.physical.len());
        products.coefficients.forget();
        products
            .coefficients
            .at((&self.plan, group), entity, all, tables)?;
        for (product, pairs) in group.products.iter().zip(&self.references[index].pairs) {
            self.add_product((product, pairs), (&points.weights, tables), products, out);
        }
        points.weights.clear();
        points
            .reference
            .iter_mut()
            .chain([&mut points.physical])
            .for_each(Vec::clear);
        Ok(())
    }

    #[inline]
    pub(super) fn add_product(
        &self,
        (product, pairs): (&Product, &[(usize, usize)]),
        (weights, tables): (&[f64], [&[Table]; 2]),
        Products {
            coefficients,
            factors,
            mixed,
        }: &mut Products,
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
            for &pair in pairs {
                let factor = coefficients.factor(product, pair);
                factors.extend(weights.iter().map(|weight| weight * factor));
            }
        }
        let Some(([test, trial], _)) = self.plan.outputs[product.output] else {
            return;
        };
        let [_, stride, columns] = self.plan.shape(product.output);
        let column = product.value * columns + trial_side * self.plan.size(trial);
        let row = test_side * self.plan.size(test);
        let out = &mut out[self.starts[product.output] + column * stride + row..];
        if trial.is_none() {
            for (factors, &(a, _)) in factors.chunks_exact(points).zip(pairs) {
                let rows = derivative(tables[test_side], test, a, points).chunks_exact(points);
                rows.zip(&mut *out)
                    .for_each(|(row, sum)| *sum += dot(row, factors));
            }
            return;
        }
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
