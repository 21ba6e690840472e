//! Inverses, exact or approximate, of the velocity matrix and of the Schur complement.

use super::Saddle;
use super::joint::Joint;
use crate::factor::{Analysis, Factor};
use crate::lu::Lu;
use crate::multigrid::{Chebyshev, Multigrid};
use crate::vector::{combine, largest};
use crate::{Csr, Error, Operator};

/// Added to a unit diagonal, so that a matrix that is semidefinite to round-off can be factored.
pub(super) const SHIFT: f64 = 1e-10;

/// With one step, degree 4 takes a quarter more iterations in 3D. More than two save none.
const MASS_SMOOTHER: Chebyshev = Chebyshev {
    degree: 2,
    range: 5.0,
};

/// A node with more pressure neighbours than this is a body's. It is left out of the lubrication
/// matrix, which it would give a dense block.
const MOST_NEIGHBOURS: usize = 400;

/// A cycle is weak if it leaves more than this of some errors. Sound ones leave 0.3 to 0.8. Where walls cut slivers
/// from cells of degree 4 it is 0.9 to 0.98.
const WEAK: f64 = 0.88;

/// A lubrication matrix whose cycle is weak is factored, if it and its factor have at most so many entries.
const FACTORED_ENTRIES: (usize, usize) = (30_000_000, 100_000_000);

/// Added to its unit diagonal then.
const LUBRICATION_SHIFT: f64 = 64.0 * f64::EPSILON;

/// The inverse of a scalar matrix.
pub(super) enum Inverse {
    Exact(Factor<f64>),
    /// Exact too, of a matrix that is not symmetric.
    Lu(Box<Lu>),
    Cycle(Multigrid),
    /// Of all components together.
    Joint(Box<Joint>),
}

impl Inverse {
    pub fn is_cycle(&self) -> bool {
        match self {
            Self::Exact(_) | Self::Lu(_) => false,
            Self::Cycle(_) => true,
            Self::Joint(joint) => joint.inverse.is_cycle(),
        }
    }

    /// Whether it hardly reduces some errors. That takes as long to find as ten solves.
    pub fn is_weak(&self) -> bool {
        match self {
            Self::Exact(_) | Self::Lu(_) => false,
            Self::Cycle(multigrid) => multigrid.contraction() > WEAK,
            Self::Joint(joint) => joint.inverse.is_weak(),
        }
    }

    /// Applies it in place, to a vector with `components` values for each node.
    pub fn solve(&self, x: &mut [f64], components: usize) {
        match components {
            1 => self.solve_nodes::<1>(x),
            2 => self.solve_nodes::<2>(x),
            _ => self.solve_nodes::<3>(x),
        }
    }

    fn solve_nodes<const N: usize>(&self, x: &mut [f64]) {
        match self {
            Self::Exact(factor) => factor.solve(x.as_chunks_mut::<N>().0),
            Self::Lu(lu) => lu.solve_nodes(x, N),
            Self::Cycle(multigrid) => multigrid.solve(x.as_chunks_mut::<N>().0),
            Self::Joint(joint) => joint.solve(x),
        }
    }
}

/// The approximation S⁻¹ ≈ mass⁻¹ + L⁻¹, in which the lubrication term L is optional.
pub(super) struct SchurInverse<'a> {
    saddle: &'a Saddle,
    mass: Inverse,
    /// The inverse of L scaled to a unit diagonal, and the factors of that scaling.
    lubrication: Option<(Inverse, Vec<f64>)>,
}

impl<'a> SchurInverse<'a> {
    pub fn exact(saddle: &'a Saddle) -> Result<Self, Error> {
        let mass = Inverse::Exact(Factor::of(&saddle.mass, SHIFT)?);
        Ok(Self {
            saddle,
            mass,
            lubrication: None,
        })
    }

    pub fn smoothed(saddle: &'a Saddle) -> Self {
        let coupled: Vec<bool> = saddle.c.diagonal().iter().map(|&d| d != 0.0).collect();
        let mass = Inverse::Cycle(Multigrid::smoothing(&saddle.mass, &coupled, MASS_SMOOTHER));
        Self {
            saddle,
            mass,
            lubrication: None,
        }
    }

    pub fn is_lubricated(&self) -> bool {
        self.lubrication.is_some()
    }

    /// Adds the lubrication term.
    ///
    /// A pressure that varies slowly along a channel drives the velocity −w ∇p, where A w is a unit
    /// load. On such pressures the Schur complement is L = Gᵀ diag(w / volume) G + C, which is far
    /// smaller than the mass matrix. On all others L is the larger, so L⁻¹ does no harm.
    pub fn lubricate(&mut self, velocity: &Inverse) -> Result<(), Error> {
        let saddle = self.saddle;
        let (n, m, d) = saddle.shape();
        let volume = |i: usize| saddle.volumes.as_ref().map_or(1.0, |volumes| volumes[i]);
        let mut loads: Vec<f64> = (0..n)
            .map(|i| volume(i) * saddle.velocity_scales[i])
            .collect();
        let unit = largest(&loads);
        loads.iter_mut().for_each(|load| *load /= unit);
        let mut w = loads.clone();
        velocity.solve(&mut w, 1);
        // A node moves at least as far as it would with its neighbours held.
        let mobility: Vec<f64> = w
            .iter()
            .zip(loads)
            .map(|(w, load)| (w / load).max(1.0))
            .collect();

        let transposed = saddle.gradient.transpose();
        let mut pinned = vec![false; m];
        saddle.floating.pins().for_each(|i| pinned[i] = true);
        let mut matrix = Csr::from_rows(m, m, |q, row| {
            let (nodes, lefts) = transposed.row(q);
            let (mut diagonal, mut is_left_out) = (0.0, true);
            for (&i, left) in nodes.iter().zip(lefts.chunks_exact(d)) {
                let (columns, rights) = saddle.gradient.row(i as usize);
                let product = |right: &[f64]| {
                    mobility[i as usize] * left.iter().zip(right).map(|(l, r)| l * r).sum::<f64>()
                };
                diagonal += product(left);
                if columns.len() <= MOST_NEIGHBOURS {
                    is_left_out = false;
                    let entries = columns.iter().zip(rights.chunks_exact(d));
                    entries.for_each(|(&j, right)| row.add(j, product(right)));
                }
            }
            // A multiplier that acts on bodies alone, as a contact's does, would have an empty row.
            if is_left_out {
                row.add(q as u32, diagonal);
            }
            // No load drives the modes that a body's strain multipliers hold, so w says nothing of those.
            // This keeps L⁻¹ below mass⁻¹ on all multipliers.
            if q >= saddle.first_multiplier {
                row.add(q as u32, 1.0);
            }
            row.add_row(1.0, saddle.c.row(q));
            // The mass term bounds L⁻¹ on pressures that no velocity sees.
            row.add(q as u32, if pinned[q] { 1.0 + diagonal } else { SHIFT });
        });
        let scales = matrix.normalise();
        let inverse = if velocity.is_cycle() {
            let total: Vec<f64> = (0..m)
                .map(|q| scales[q] * saddle.pressure_scales[q])
                .collect();
            let coupled: Vec<bool> = saddle.c.diagonal().iter().map(|&d| d != 0.0).collect();
            let cycle = Inverse::Cycle(Multigrid::aggregating(&matrix, &total, &coupled)?);
            let may_factor = matrix.entry_count() <= FACTORED_ENTRIES.0 && cycle.is_weak();
            let factor = may_factor.then(|| small_factor(&matrix)).flatten();
            factor.map_or(cycle, Inverse::Exact)
        } else {
            Inverse::Exact(Factor::of(&matrix, LUBRICATION_SHIFT)?)
        };
        self.lubrication = Some((inverse, scales));
        Ok(())
    }
}

fn small_factor(matrix: &Csr) -> Option<Factor<f64>> {
    let analysis = Analysis::new(matrix, None).ok()?;
    let fits = analysis.entries() <= FACTORED_ENTRIES.1;
    fits.then(|| Factor::new(matrix, &analysis, LUBRICATION_SHIFT).ok())?
}

impl Operator for SchurInverse<'_> {
    fn size(&self) -> usize {
        self.saddle.mass.rows()
    }

    fn apply(&self, g: &[f64], p: &mut [f64]) {
        p.copy_from_slice(g);
        self.mass.solve(p, 1);
        if let Some((inverse, scales)) = &self.lubrication {
            let mut slow: Vec<f64> = g.iter().zip(scales).map(|(g, s)| g * s).collect();
            inverse.solve(&mut slow, 1);
            slow.iter_mut().zip(scales).for_each(|(p, s)| *p *= s);
            combine(p, 1.0, &slow, 1.0);
        }
        self.saddle.floating.project(p);
    }
}
