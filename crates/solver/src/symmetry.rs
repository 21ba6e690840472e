//! Telling whether a matrix is symmetric, without its transpose.
//!
//! A is symmetric if and only if xᵀA y = yᵀA x for all x and y. One pair with no structure is
//! enough to see it fail (Freivalds's test), and costs a single pass over the matrix.

use std::borrow::Cow;

use crate::vector::{block_row_product, for_each_row, largest, noise, row_product, scale};
use crate::{Csr, Operator};

/// Rounding makes the two products differ by some 1e-15 of |A x|. The answer only picks a method,
/// so a fainter asymmetry than this is left to the iteration, which sees the true matrix.
const ASYMMETRY: f64 = 1e-11;

impl Csr {
    /// Whether a square matrix with a scaled diagonal is symmetric but for rounding. Its entries are
    /// numbers, or blocks of 2 × 2 or 3 × 3.
    pub(crate) fn seems_symmetric(&self) -> bool {
        let size = self.rows() * self.width.isqrt();
        let vectors = noise(2 * size);
        let pairs = vectors.as_chunks::<2>().0;
        let mut images = vec![[0.0; 2]; size];
        match self.width {
            1 => for_each_row(
                &mut images,
                #[inline(always)]
                |i, image| *image = row_product(self.row(i), pairs),
            ),
            4 => self.multiply_blocks::<2>(pairs, &mut images),
            _ => self.multiply_blocks::<3>(pairs, &mut images),
        }
        let (mut difference, mut square) = (0.0, 0.0);
        for ([x, y], [ax, ay]) in pairs.iter().zip(images) {
            difference += x * ay - y * ax;
            square += ax * ax;
        }
        difference.abs() <= ASYMMETRY * square.sqrt()
    }

    fn multiply_blocks<const N: usize>(&self, pairs: &[[f64; 2]], images: &mut [[f64; 2]]) {
        for which in 0..2 {
            let x: Vec<f64> = pairs.iter().map(|pair| pair[which]).collect();
            for_each_row(images.as_chunks_mut::<N>().0, |i, node| {
                let image = block_row_product::<N>(self.row(i), x.as_chunks().0);
                for c in 0..N {
                    node[c][which] = image[c];
                }
            });
        }
    }

    /// About the greatest norm of a row of A − Aᵀ, for a square matrix of width 1.
    pub(crate) fn asymmetry(&self) -> f64 {
        let x = noise(self.rows());
        let mut difference = vec![0.0; self.rows()];
        self.apply(&x, &mut difference);
        scale(&mut difference, -1.0);
        self.add_transposed::<1>(x.as_chunks().0, &mut difference);
        largest(&difference)
    }

    /// The matrix, or its symmetric part if that differs.
    pub(crate) fn symmetrised(&self) -> Cow<'_, Self> {
        match self.seems_symmetric() {
            true => Cow::Borrowed(self),
            false => Cow::Owned(self.symmetric_part()),
        }
    }

    /// (A + Aᵀ)/2, of a square matrix of width 1.
    pub(crate) fn symmetric_part(&self) -> Self {
        let transpose = self.transpose();
        Self::from_rows(self.rows(), self.rows(), |i, row| {
            row.add_row(0.5, self.row(i));
            row.add_row(0.5, transpose.row(i));
        })
    }
}
