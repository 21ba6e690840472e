//! Products with the scaled system and its blocks.

use super::Saddle;
use super::gradient::add_gradient;
use crate::vector::{block_row_product, for_each_row, plus, row_product};
use crate::{Csr, Operator};

/// The scaled system as an operator, with the floating constants projected out of its image.
pub(super) struct Scaled<'a>(pub &'a Saddle);

impl Operator for Scaled<'_> {
    fn size(&self) -> usize {
        self.0.size()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        let saddle = self.0;
        let (u, p) = x.split_at(saddle.velocity_size());
        let (f, g) = y.split_at_mut(saddle.velocity_size());
        f.fill(0.0);
        add_gradient(&saddle.gradient, 1.0, p, f);
        saddle.add_viscous(u, f);
        saddle.continuity(u, -1.0, p, g);
    }
}

impl Saddle {
    /// `f ← f + (A ⊗ I + K) u`.
    pub(super) fn add_viscous(&self, u: &[f64], f: &mut [f64]) {
        match self.gradient.width() {
            2 => self.add_viscous_rows::<2>(u, f),
            _ => self.add_viscous_rows::<3>(u, f),
        }
    }

    fn add_viscous_rows<const D: usize>(&self, u: &[f64], f: &mut [f64]) {
        let u = u.as_chunks::<D>().0;
        for_each_row(
            f.as_chunks_mut::<D>().0,
            #[inline(always)]
            |i, f| *f = plus(*f, 1.0, row_product(self.a.row(i), u)),
        );
        if let Some(k) = &self.cross_terms {
            for_each_row(
                f.as_chunks_mut::<D>().0,
                #[inline(always)]
                |i, f| *f = plus(*f, 1.0, block_row_product(k.row(i), u)),
            );
        }
    }

    /// `g ← B u + factor · C p`, without the floating constants.
    pub(super) fn continuity(&self, u: &[f64], factor: f64, p: &[f64], g: &mut [f64]) {
        match self.gradient.width() {
            2 => self.continuity_rows::<2>(u, factor, p, g),
            _ => self.continuity_rows::<3>(u, factor, p, g),
        }
        self.floating.balance(g);
    }

    fn continuity_rows<const D: usize>(&self, u: &[f64], factor: f64, p: &[f64], g: &mut [f64]) {
        let (u, p) = (u.as_chunks::<D>().0, p.as_chunks::<1>().0);
        for_each_row(
            g,
            #[inline(always)]
            |i, g| *g = factor * row_product(self.c.row(i), p)[0],
        );
        for part in self.divergence_parts() {
            part.add_transposed(u, g);
        }
    }

    /// The matrices whose sum is Bᵀ.
    fn divergence_parts(&self) -> impl Iterator<Item = &Csr> {
        std::iter::once(&self.gradient).chain(&self.extra_divergence)
    }

    /// Visits the columns and entries of A ⊗ I + K in the row of one component of one node.
    pub(super) fn for_each_in_velocity_row(&self, at: usize, mut visit: impl FnMut(u32, f64)) {
        let d = self.gradient.width();
        let (i, c) = (at / d, at % d);
        for (j, value) in self.a.entries(i) {
            visit((j * d + c) as u32, value);
        }
        if let Some((indices, values)) = self.cross_terms.as_ref().map(|k| k.row(i)) {
            for (&j, block) in indices.iter().zip(values.chunks_exact(d * d)) {
                (0..d).for_each(|e| visit(j * d as u32 + e as u32, block[c * d + e]));
            }
        }
    }

    /// The whole scaled system as one matrix.
    pub(super) fn to_matrix(&self) -> Csr {
        let (n, _, d) = self.shape();
        let divergence: Vec<_> = self.divergence_parts().map(Csr::transpose).collect();
        Csr::from_rows(self.size(), self.size(), |at, row| {
            if at < n * d {
                let (i, c) = (at / d, at % d);
                self.for_each_in_velocity_row(at, |column, value| row.add(column, value));
                let (indices, values) = self.gradient.row(i);
                for (&j, entry) in indices.iter().zip(values.chunks_exact(d)) {
                    row.add((n * d) as u32 + j, entry[c]);
                }
            } else {
                for (indices, values) in divergence.iter().map(|part| part.row(at - n * d)) {
                    for (&j, entry) in indices.iter().zip(values.chunks_exact(d)) {
                        (0..d).for_each(|c| row.add(j * d as u32 + c as u32, entry[c]));
                    }
                }
                self.c
                    .entries(at - n * d)
                    .for_each(|(j, value)| row.add((n * d + j) as u32, -value));
            }
        })
    }

    /// The whole scaled system with its floating constants pinned, and `shift` added to A and C.
    pub(super) fn regularised(&self, shift: f64) -> Csr {
        let start = self.velocity_size();
        let mut diagonal = vec![shift; start];
        diagonal.resize(self.size(), -shift);
        self.floating
            .pins()
            .for_each(|i| diagonal[start + i] -= 1.0);
        self.to_matrix().plus_diagonal(&diagonal)
    }
}
