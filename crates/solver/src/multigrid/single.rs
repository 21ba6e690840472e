//! The vectors and matrices of the cycle, in single precision.

use crate::Csr;
use crate::vector::row_product;

/// The components of a node, padded to fill a vector register.
pub(super) type Lanes = [f32; 4];
pub(super) const ZERO: Lanes = [0.0; 4];

/// A sparse matrix in single precision, without its zeros.
pub(super) struct Single {
    pub(super) offsets: Vec<usize>,
    pub(super) indices: Vec<u32>,
    pub(super) values: Vec<f32>,
}

impl Single {
    /// No rows yet. Room that stays unused is never touched, and so takes no memory.
    pub(super) fn with_room_for(matrix: &Csr) -> Self {
        Self {
            offsets: vec![0],
            indices: Vec::with_capacity(matrix.entry_count()),
            values: Vec::with_capacity(matrix.entry_count()),
        }
    }

    pub(super) fn of(matrix: &Csr) -> Self {
        let mut single = Self::with_room_for(matrix);
        for i in 0..matrix.rows() {
            single.extend(matrix.entries(i));
            single.end_row();
        }
        single
    }

    /// Appends entries to the open row. Rows are scaled to about 1, so the tiny ones are round-off.
    pub(super) fn extend(&mut self, entries: impl Iterator<Item = (usize, f64)>) {
        for (j, value) in entries.filter(|entry| entry.1.abs() > 1e-12) {
            self.indices.push(j as u32);
            self.values.push(value as f32);
        }
    }

    pub(super) fn end_row(&mut self) {
        self.offsets.push(self.indices.len());
    }

    #[inline(always)]
    pub(super) fn product(&self, i: usize, x: &[Lanes]) -> Lanes {
        let row = self.offsets[i]..self.offsets[i + 1];
        row_product((&self.indices[row.clone()], &self.values[row]), x)
    }
}
