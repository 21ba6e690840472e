//! The inverse of the whole velocity block, A ⊗ I + K, where K is too strong to leave out.
//!
//! Each component of each node counts as a node of one scalar matrix. Away from the rows of K the components
//! are not neighbours, so they share no fill and no aggregate.

use super::Saddle;
use super::inverse::{Inverse, SHIFT};
use crate::factor::{Analysis, Factor};
use crate::multigrid::{Build, Chebyshev};
use crate::{Csr, Error};

pub(super) struct Joint {
    /// That of the matrix scaled to a unit diagonal.
    pub inverse: Inverse,
    scales: Vec<f64>,
    components: usize,
}

impl Joint {
    /// Also returns the size of the factor.
    pub fn factored(saddle: &Saddle) -> Result<(Self, usize), Error> {
        let (matrix, scales, prolongation) = flattened(saddle);
        let analysis = Analysis::new(&matrix, prolongation.as_ref())?;
        let joint = Self {
            inverse: Inverse::Exact(Factor::new(&matrix, &analysis, SHIFT)?),
            scales,
            components: saddle.shape().2,
        };
        Ok((joint, analysis.entries()))
    }

    pub fn cycled(
        saddle: &Saddle,
        smoother: Option<Chebyshev>,
        build: Build,
    ) -> Result<Self, Error> {
        let (matrix, scales, prolongation) = flattened(saddle);
        let d = saddle.shape().2;
        let unknowns = 0..scales.len();
        let total: Vec<_> = (unknowns.clone())
            .map(|at| scales[at] * saddle.velocity_scales[at / d])
            .collect();
        let coupled: Vec<_> = unknowns.map(|at| saddle.coupled[at / d]).collect();
        let first = prolongation.as_ref().zip(smoother);
        Ok(Self {
            inverse: Inverse::Cycle(build(&matrix, &total, &coupled, first)?),
            scales,
            components: d,
        })
    }

    /// Applies it in place. One value for each node loads all components, and gives the greatest response.
    pub fn solve(&self, x: &mut [f64]) {
        if x.len() < self.scales.len() {
            let loads = x
                .iter()
                .flat_map(|&load| std::iter::repeat_n(load, self.components));
            let mut all: Vec<_> = loads.collect();
            self.solve(&mut all);
            for (x, responses) in x.iter_mut().zip(all.chunks(self.components)) {
                *x = responses.iter().fold(0.0, |most, x| x.abs().max(most));
            }
            return;
        }
        x.iter_mut().zip(&self.scales).for_each(|(x, s)| *x *= s);
        self.inverse.solve(x, 1);
        x.iter_mut().zip(&self.scales).for_each(|(x, s)| *x *= s);
    }
}

/// The block's symmetric part with a unit diagonal, the factors of that scaling, and the prolongation.
fn flattened(saddle: &Saddle) -> (Csr, Vec<f64>, Option<Csr>) {
    let (n, _, d) = saddle.shape();
    let mut matrix = Csr::from_rows(n * d, n * d, |at, row| {
        saddle.for_each_in_velocity_row(at, |column, value| row.add(column, value));
    });
    if !saddle.symmetric {
        matrix = matrix.symmetric_part();
    }
    let scales = matrix.normalise();
    let prolongation = saddle.prolongation.as_ref().map(|scalar| {
        Csr::from_rows(n * d, scalar.columns() * d, |at, row| {
            for (j, weight) in scalar.entries(at / d) {
                row.add((j * d + at % d) as u32, weight);
            }
        })
    });
    (matrix, scales, prolongation)
}
