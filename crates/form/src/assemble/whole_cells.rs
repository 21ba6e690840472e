//! The local matrices of whole cells, which all share the tables of the reference cell.

use super::entities::Entity;
use super::kernel::{Kernel, Scratch};
use super::reference::{BATCH, Batch};
use crate::Error;

impl<const D: usize> Kernel<'_, D> {
    pub(super) fn on_whole_cells(
        &self,
        run: &[Entity<D>],
        scratch: &mut Scratch<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let mut products = self.plan.groups.iter().flat_map(|group| &group.products);
        if products.any(|product| !product.varies) {
            for (entity, out) in run.iter().zip(out.chunks_exact_mut(self.size())) {
                self.add_uniform(entity, scratch, out);
            }
        }
        for (index, group) in self.plan.groups.iter().enumerate() {
            let batches = self.references[index].batches.iter();
            for batch in batches.filter(|_| !group.steps.is_empty()) {
                // A call of a function costs about as much for a few points as for a full batch.
                let together = BATCH / batch.points.len();
                let outs = out.chunks_mut(together * self.size());
                for (cells, out) in run.chunks(together).zip(outs) {
                    self.add_varying((index, batch), cells, scratch, out)?;
                }
            }
        }
        Ok(())
    }

    /// Products with uniform coefficients need no quadrature, only a sum of reference matrices.
    #[inline]
    fn add_uniform(&self, entity: &Entity<D>, scratch: &mut Scratch<D>, out: &mut [f64]) {
        let (cell, coefficients) = ([self.cell(entity, 0)], &mut scratch.products.coefficients);
        coefficients.enter(&self.plan, self.overlay, entity, &cell);
        for (group, reference) in self.plan.groups.iter().zip(&self.references) {
            let products = group.products.iter().zip(&reference.pairs);
            for ((product, pairs), matrices) in products.zip(&reference.matrices) {
                if product.varies {
                    continue;
                }
                let size = matrices.len() / pairs.len();
                let out = &mut out[self.starts[product.output] + product.value * size..][..size];
                for (i, &pair) in pairs.iter().enumerate() {
                    let factor = cell[0].1.volume() * coefficients.factor(product, pair);
                    let entries = out.iter_mut().zip(&matrices[i * size..]);
                    entries.for_each(|(sum, entry)| *sum += factor * entry);
                }
            }
        }
    }

    /// Integrates the other products of one group over one batch of its points, on some cells.
    fn add_varying(
        &self,
        (index, batch): (usize, &Batch<D>),
        cells: &[Entity<D>],
        Scratch {
            points, products, ..
        }: &mut Scratch<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let (group, count) = (&self.plan.groups[index], batch.points.len());
        let tables = [&batch.tables[..]; 2];
        points.physical.clear();
        for entity in cells {
            let simplex = self.overlay.active(entity.cells[0]).simplex();
            points
                .physical
                .extend(batch.points.iter().map(|point| simplex.point(point)));
        }
        products.coefficients.forget();
        for (i, (entity, out)) in cells
            .iter()
            .zip(out.chunks_exact_mut(self.size()))
            .enumerate()
        {
            let (cell, coefficients) = ([self.cell(entity, 0)], &mut products.coefficients);
            coefficients.enter(&self.plan, self.overlay, entity, &cell);
            let own = (&points.physical[..], i * count..(i + 1) * count);
            coefficients.at((&self.plan, group), entity, own, tables)?;
            points.weights.clear();
            let volume = cell[0].1.volume();
            points
                .weights
                .extend(batch.weights.iter().map(|weight| weight * volume));
            for (product, pairs) in group.products.iter().zip(&self.references[index].pairs) {
                if product.varies {
                    self.add_product((product, pairs), (&points.weights, tables), products, out);
                }
            }
        }
        Ok(())
    }
}
