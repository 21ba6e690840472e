//! The local matrices of patches, and of the visible parts of cut cells.
//!
//! Such an entity is a union of simplices S, and gets the composite rule
//!
//! ```text
//! ∫ f dx ≈ Σ_S Σ_p |S| ŵ_p f(x_S(x̂_p)).
//! ```
//!
//! Its points lie anywhere in the cells on its sides, so the bases are tabulated afresh. To fill
//! the vector registers, the points of several simplices are gathered into one batch.

use multimesh_geometry::Simplex;

use super::coefficients::Sample;
use super::gram::LANES;
use super::kernel::{Cell, Kernel};
use super::quadrature::Quadrature;
use super::reference::ReferenceGroup;
use super::tables::{BATCH, Tables};
use crate::Error;
use crate::assemble::entities::{Entity, Shape};

/// A simplex with at most this share of its entity's measure is left out. That is 18 units of
/// round-off, about what the sum over the others loses anyway. The nearly coplanar facets of a
/// turned box leave many such: a tenth of this would integrate over more of them for nothing, and
/// ten times this could cost the last digit that is sound.
const NEGLIGIBLE: f64 = 4e-15;

/// One thread's memory.
pub(super) struct Pieces<'a, const D: usize> {
    kernel: &'a Kernel<'a, D>,
    pieces: Vec<Piece<D>>,
    /// The batch that is being gathered. The physical points are left out if no coefficient varies.
    weights: Vec<f64>,
    physical: Vec<[f64; D]>,
    /// For each side, the batch's points in that cell's reference coordinates, and its tables there.
    reference: [Vec<[f64; D]>; 2],
    tables: [Tables; 2],
}

#[derive(Clone, Copy)]
struct Piece<const D: usize> {
    simplex: Simplex<D>,
    measure: f64,
}

impl<'a, const D: usize> Pieces<'a, D> {
    pub fn new(kernel: &'a Kernel<'a, D>) -> Self {
        Self {
            kernel,
            pieces: Vec::new(),
            weights: Vec::new(),
            physical: Vec::new(),
            reference: Default::default(),
            tables: [Tables::new(&kernel.plan), Tables::new(&kernel.plan)],
        }
    }

    /// Adds the local matrices of one entity to `out`.
    pub fn integrate(
        &mut self,
        entity: &Entity<D>,
        quadrature: &mut Quadrature<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let (kernel, sides) = (self.kernel, self.kernel.plan.sides);
        let cells = [kernel.cell(entity, 0), kernel.cell(entity, sides - 1)];
        quadrature.coefficients.enter(entity, &cells);
        self.list_pieces(entity);
        for group in &kernel.groups {
            let needs_physical = !group.group.steps.is_empty();
            for i in 0..self.pieces.len() {
                let Piece { simplex, measure } = self.pieces[i];
                let preimages = preimages(simplex, &cells[..sides]);
                for (point, weight) in group.rule.points().iter().zip(group.rule.weights()) {
                    self.weights.push(weight * measure);
                    for side in 0..sides {
                        self.reference[side].push(preimages[side].point(point));
                    }
                    if needs_physical {
                        self.physical.push(simplex.point(point));
                    }
                    if self.weights.len() == BATCH {
                        self.add_batch(group, entity, quadrature, out)?;
                    }
                }
            }
            if !self.weights.is_empty() {
                self.add_batch(group, entity, quadrature, out)?;
            }
        }
        Ok(())
    }

    fn list_pieces(&mut self, entity: &Entity<D>) {
        let piece = |simplex: Simplex<D>| Piece {
            simplex,
            measure: simplex.measure(),
        };
        self.pieces.clear();
        match entity.shape {
            Shape::Simplices(all) => self.pieces.extend(all.iter().copied().map(piece)),
            Shape::VisiblePart => {
                let cell = self.kernel.overlay.active(entity.cells[0]);
                self.pieces.extend(cell.visible().map(piece));
            }
            Shape::WholeCell => unreachable!("whole cells have sweeps of their own"),
        }
        let total: f64 = self.pieces.iter().map(|piece| piece.measure).sum();
        self.pieces
            .retain(|piece| piece.measure > NEGLIGIBLE * total);
    }

    /// Adds a group's products over the points that have been gathered, and starts a new batch.
    fn add_batch(
        &mut self,
        group: &ReferenceGroup<D>,
        entity: &Entity<D>,
        quadrature: &mut Quadrature<D>,
        out: &mut [f64],
    ) -> Result<(), Error> {
        // The padding repeats a point of the entity, as a function may not be finite elsewhere.
        let count = self.weights.len().next_multiple_of(LANES);
        self.weights.resize(count, 0.0);
        if let Some(&point) = self.physical.first() {
            self.physical.resize(count, point);
        }
        let plan = &self.kernel.plan;
        for side in 0..plan.sides {
            let points = &mut self.reference[side];
            points.resize(count, points[0]);
            self.tables[side].fill(plan, &group.group, points);
            points.clear();
        }
        let sample = Sample {
            entity,
            points: &self.physical,
            first: 0,
            tables: self.tables.each_ref(),
        };
        let coefficients = &mut quadrature.coefficients;
        coefficients.call_functions(&group.group, sample.points, entity.curve)?;
        coefficients.run_varying(&group.group, &sample);
        for product in &group.products {
            quadrature.add(product, &self.weights, sample.tables, out);
        }
        self.weights.clear();
        self.physical.clear();
        Ok(())
    }
}

/// A simplex in the reference coordinates of each side's cell. The maps are affine, so mapping its
/// corners once serves all its points.
#[inline]
fn preimages<const D: usize>(simplex: Simplex<D>, cells: &[Cell<D>]) -> [Simplex<D>; 2] {
    let mut preimages = [simplex; 2];
    for (preimage, cell) in preimages.iter_mut().zip(cells) {
        *preimage = simplex.map(|x| cell.frame.reference(x));
    }
    preimages
}
