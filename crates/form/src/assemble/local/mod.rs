//! The local matrices, or element tensors, of cells and patches.
//!
//! The compiler has expanded a form into *products*. Each is a sum of terms c_αβ ∂^α v ∂^β u between
//! one component of the test function and one of the trial function, where α and β are physical
//! derivatives of order 0, 1 or 2. All cells are affine, so ∂^α = Σ_a J_αa ∂̂^a with constant J and
//! the derivatives ∂̂ on the reference cell. For test functions φ_i and trial functions ψ_j,
//!
//! ```text
//! A_ij = Σ_ab ∫ g_ab ∂̂^a φ_i ∂̂^b ψ_j dx,    g_ab = Σ_αβ c_αβ J_αa J_βb.
//! ```
//!
//! So the few coefficients are carried to the reference cell, and not the many basis functions to
//! the physical one. A missing test or trial function counts as the constant 1.
//!
//! `coefficients` finds g. `whole_cells` and `pieces` choose the points, and `quadrature` sums over
//! them with `gram`. `kernel`, `reference` and `tables` hold what all entities of a sweep share.

mod coefficients;
mod gram;
mod kernel;
mod pieces;
mod quadrature;
mod reference;
mod tables;
mod whole_cells;

pub(super) use kernel::Kernel;

use super::entities::Entity;
use crate::Error;
use crate::language::function::first_not_finite;
use pieces::Pieces;
use quadrature::Quadrature;
use whole_cells::WholeCells;

/// One thread's memory.
pub(super) struct Integrator<'a, const D: usize> {
    kernel: &'a Kernel<'a, D>,
    method: Method<'a, D>,
    quadrature: Quadrature<'a, D>,
}

enum Method<'a, const D: usize> {
    WholeCells(WholeCells<'a, D>),
    Pieces(Pieces<'a, D>),
}

impl<'a, const D: usize> Integrator<'a, D> {
    pub fn new(kernel: &'a Kernel<'a, D>) -> Self {
        let method = if kernel.has_whole_cells {
            Method::WholeCells(WholeCells::new(kernel))
        } else {
            Method::Pieces(Pieces::new(kernel))
        };
        Self {
            kernel,
            method,
            quadrature: Quadrature::new(kernel),
        }
    }

    /// Adds the local matrices of a run's entities to `out`, which has `kernel.size` values for each.
    pub fn integrate(&mut self, run: &[Entity<D>], out: &mut [f64]) -> Result<(), Error> {
        let size = self.kernel.size;
        match &mut self.method {
            Method::WholeCells(cells) => cells.integrate(run, &mut self.quadrature, out)?,
            Method::Pieces(pieces) => {
                for (entity, out) in run.iter().zip(out.chunks_exact_mut(size)) {
                    pieces.integrate(entity, &mut self.quadrature, out)?;
                }
            }
        }
        if let Some(i) = first_not_finite(out) {
            let cell = self.kernel.cell(&run[i / size], 0);
            return Err(Error::NotFinite {
                name: "the form".into(),
                at: cell.simplex.centroid().to_vec(),
            });
        }
        Ok(())
    }
}
