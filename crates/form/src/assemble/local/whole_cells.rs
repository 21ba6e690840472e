//! The local matrices of whole cells K, which all share the tables of the reference cell.
//!
//! Where g is uniform no quadrature is needed, only a sum of reference matrices:
//!
//! ```text
//! A = |K| Σ_ab g_ab R^ab.
//! ```
//!
//! This is the tensor representation (Kirby and Logg 2006, doi:10.1145/1163641.1163644). The other
//! products are summed over the points of the reference rule, where nothing is tabulated again.

use super::coefficients::{Coefficients, Sample, add_multiple};
use super::kernel::{Cell, Kernel};
use super::quadrature::Quadrature;
use super::reference::{Batch, ReferenceGroup};
use super::tables::BATCH;
use crate::Error;
use crate::assemble::entities::Entity;

/// One thread's memory.
pub(super) struct WholeCells<'a, const D: usize> {
    kernel: &'a Kernel<'a, D>,
    /// A few cells, and the images of a batch's points in each of them in turn.
    cells: Vec<Cell<D>>,
    points: Vec<[f64; D]>,
    /// The weights in one cell.
    weights: Vec<f64>,
}

impl<'a, const D: usize> WholeCells<'a, D> {
    pub fn new(kernel: &'a Kernel<'a, D>) -> Self {
        Self {
            kernel,
            cells: Vec::new(),
            points: Vec::new(),
            weights: Vec::new(),
        }
    }

    /// Adds the local matrices of a run of cells to `out`.
    pub fn integrate(
        &mut self,
        run: &[Entity<D>],
        quadrature: &mut Quadrature<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let Kernel { groups, size, .. } = self.kernel;
        let mut products = groups.iter().flat_map(|group| &group.products);
        if products.any(|reference| !reference.product.varies) {
            for (entity, out) in run.iter().zip(out.chunks_exact_mut(*size)) {
                self.add_uniform(entity, &mut quadrature.coefficients, out);
            }
        }
        for group in groups {
            if group.group.steps.is_empty() {
                continue;
            }
            for batch in &group.batches {
                // A call of a function costs about as much for a few points as for a full batch.
                let together = BATCH / batch.points.len();
                for (cells, out) in run.chunks(together).zip(out.chunks_mut(together * size)) {
                    self.add_varying(group, batch, cells, quadrature, out)?;
                }
            }
        }
        Ok(())
    }

    /// Adds all products whose coefficients are uniform, on one cell.
    #[inline]
    fn add_uniform(&self, entity: &Entity<D>, coefficients: &mut Coefficients<D>, out: &mut [f64]) {
        let cell = self.kernel.cell(entity, 0);
        coefficients.enter(entity, std::slice::from_ref(&cell));
        for group in &self.kernel.groups {
            for reference in &group.products {
                let product = &reference.product;
                if product.varies {
                    continue;
                }
                let layout = &self.kernel.layouts[product.output];
                let size = layout.rows * layout.columns;
                let out = &mut out[layout.index(product.value, 0, 0)..][..size];
                for (i, &pair) in reference.pairs.iter().enumerate() {
                    let factor = cell.frame.volume() * coefficients.uniform(product, pair);
                    add_multiple(out, factor, &reference.matrices[i * size..]);
                }
            }
        }
    }

    /// Adds the other products of one group, over one batch of its points, on a few cells.
    fn add_varying(
        &mut self,
        group: &ReferenceGroup<D>,
        batch: &Batch<D>,
        entities: &[Entity<D>],
        quadrature: &mut Quadrature<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        self.cells.clear();
        self.points.clear();
        for entity in entities {
            let cell = self.kernel.cell(entity, 0);
            let images = batch.points.iter().map(|point| cell.simplex.point(point));
            self.points.extend(images);
            self.cells.push(cell);
        }
        let coefficients = &mut quadrature.coefficients;
        coefficients.call_functions(&group.group, &self.points, None)?;

        let (count, tables) = (batch.points.len(), [&batch.tables; 2]);
        for (i, out) in out.chunks_exact_mut(self.kernel.size).enumerate() {
            let sample = Sample {
                entity: &entities[i],
                points: &self.points[i * count..][..count],
                first: i * count,
                tables,
            };
            let coefficients = &mut quadrature.coefficients;
            coefficients.enter(sample.entity, &self.cells[i..=i]);
            coefficients.run_varying(&group.group, &sample);
            let volume = self.cells[i].frame.volume();
            self.weights.clear();
            self.weights
                .extend(batch.weights.iter().map(|weight| weight * volume));
            for reference in &group.products {
                if reference.product.varies {
                    quadrature.add(reference, &self.weights, tables, out);
                }
            }
        }
        Ok(())
    }
}
