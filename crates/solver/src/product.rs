//! Making sparse matrices from others: scaling, selecting and multiplying.

use rayon::prelude::*;

use crate::Csr;
use crate::error::{Error, require, require_finite};
use crate::vector::ROW_CHUNK;

/// Sums the entries of one sparse row, in whatever order they come.
pub(crate) struct RowSum {
    values: Vec<f64>,
    seen: Vec<bool>,
    /// The first `count` are the columns that have been seen. There is always room for one more.
    columns: Vec<u32>,
    count: usize,
}

impl RowSum {
    pub fn new(columns: usize) -> Self {
        Self {
            values: vec![0.0; columns],
            seen: vec![false; columns],
            columns: vec![0; columns + 1],
            count: 0,
        }
    }

    /// Whether a column is new cannot be predicted, so no branch depends on it.
    #[inline]
    pub fn add(&mut self, column: u32, value: f64) {
        let j = column as usize;
        self.columns[self.count] = column;
        self.count += usize::from(!std::mem::replace(&mut self.seen[j], true));
        self.values[j] += value;
    }

    /// Adds a multiple of a row of width 1.
    #[inline]
    pub fn add_row(&mut self, factor: f64, (indices, values): (&[u32], &[f64])) {
        for (&j, value) in indices.iter().zip(values) {
            self.add(j, factor * value);
        }
    }

    /// Hands over the entries, and starts a new row.
    pub fn drain(&mut self, mut take: impl FnMut(u32, f64)) {
        for &j in &self.columns[..std::mem::take(&mut self.count)] {
            self.seen[j as usize] = false;
            take(j, std::mem::take(&mut self.values[j as usize]));
        }
    }
}

impl Csr {
    /// Fails unless the matrix has this shape and finite values.
    pub(crate) fn require_shape(
        &self,
        name: &'static str,
        rows: usize,
        columns: usize,
        width: usize,
    ) -> Result<(), Error> {
        let found = (self.rows(), self.columns, self.width);
        require(found == (rows, columns, width), || {
            format!(
                "{name} is {} × {} with width {}, but must be {rows} × {columns} with width {width}",
                found.0, found.1, found.2
            )
        })?;
        require_finite(&self.values, name)
    }

    /// The columns and values of a row of width 1.
    #[inline]
    pub(crate) fn entries(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        let (indices, values) = self.row(i);
        indices
            .iter()
            .zip(values)
            .map(|(&j, &value)| (j as usize, value))
    }

    pub(crate) fn diagonal(&self) -> Vec<f64> {
        let entry = |i: usize| {
            let (indices, values) = self.row(i);
            indices
                .binary_search(&(i as u32))
                .map_or(0.0, |at| values[at])
        };
        (0..self.rows()).into_par_iter().map(entry).collect()
    }

    /// Multiplies entry (i, j) by `left[i] * right[j]`.
    pub(crate) fn scale(&mut self, left: &[f64], right: &[f64]) {
        let width = self.width;
        self.for_each_band(ROW_CHUNK, |band| {
            let mut entries = band.values.chunks_exact_mut(width).zip(&*band.indices);
            for (ends, left) in band.offsets.windows(2).zip(&left[band.first..]) {
                for (entry, &j) in entries.by_ref().take(ends[1] - ends[0]) {
                    let factor = left * right[j as usize];
                    entry.iter_mut().for_each(|value| *value *= factor);
                }
            }
        });
    }

    /// Scales both sides by |diagonal|^-1/2, and returns those factors. A zero on the diagonal
    /// counts as the largest one, which has the right units.
    pub(crate) fn normalise(&mut self) -> Vec<f64> {
        let mut factors = self.diagonal();
        let most = crate::vector::largest(&factors);
        let fallback = if most.is_normal() { most } else { 1.0 };
        for factor in &mut factors {
            *factor = if factor.is_normal() {
                factor.abs()
            } else {
                fallback
            }
            .sqrt()
            .recip();
        }
        self.scale(&factors, &factors);
        factors
    }

    /// The rows and columns `nodes`, which ascend, of a square matrix of width 1.
    pub(crate) fn principal(&self, nodes: &[u32]) -> Self {
        let mut local = vec![u32::MAX; self.columns];
        for (at, &i) in nodes.iter().enumerate() {
            local[i as usize] = at as u32;
        }
        let bound = nodes.iter().map(|&i| self.row(i as usize).0.len()).sum();
        let mut part = Self::empty(nodes.len(), 1);
        part.indices.reserve(bound);
        part.values.reserve(bound);
        for &i in nodes {
            for (j, value) in self
                .entries(i as usize)
                .filter(|&(j, _)| local[j] != u32::MAX)
            {
                part.push(local[j], value);
            }
            part.end_row();
        }
        part
    }

    /// Builds a matrix of width 1 on all threads; `fill` adds up the entries of a row.
    pub(crate) fn from_rows(
        rows: usize,
        columns: usize,
        fill: impl Fn(usize, &mut RowSum) + Sync,
    ) -> Self {
        Self::from_rows_with(rows, columns, || (), |i, row, ()| fill(i, row))
    }

    /// As [`Self::from_rows`], with some memory for use on the way.
    pub(crate) fn from_rows_with<S>(
        rows: usize,
        columns: usize,
        spare: impl Fn() -> S + Sync,
        fill: impl Fn(usize, &mut RowSum, &mut S) + Sync,
    ) -> Self {
        // Each chunk clears whole rows' worth of memory, so there are only enough to share out.
        let length = rows.div_ceil(8 * rayon::current_num_threads()).max(256);
        let build = |chunk: usize| {
            let (mut row, mut spare) = (RowSum::new(columns), spare());
            let mut part = Self::empty(columns, 1);
            for i in chunk * length..rows.min((chunk + 1) * length) {
                fill(i, &mut row, &mut spare);
                row.columns[..row.count].sort_unstable();
                row.drain(|j, value| part.push(j, value));
                part.end_row();
            }
            part
        };
        let parts: Vec<Self> = (0..rows.div_ceil(length))
            .into_par_iter()
            .with_max_len(1)
            .map(build)
            .collect();
        let mut whole = Self::empty(columns, 1);
        let entries = parts.iter().map(Self::entry_count).sum();
        whole.indices.reserve(entries);
        whole.values.reserve(entries);
        for part in parts {
            let start = whole.entry_count();
            whole
                .offsets
                .extend(part.offsets[1..].iter().map(|end| start + end));
            whole.indices.extend(part.indices);
            whole.values.extend(part.values);
        }
        whole
    }

    /// The Galerkin product PᵀAP, a row at a time so that AP is never stored.
    pub(crate) fn galerkin(&self, prolongation: &Self) -> Self {
        let restriction = prolongation.transpose();
        let size = restriction.rows();
        let fine_row = || RowSum::new(self.columns);
        Self::from_rows_with(size, size, fine_row, |coarse, row, fine| {
            for (i, weight) in restriction.entries(coarse) {
                fine.add_row(weight, self.row(i));
            }
            fine.drain(|j, value| row.add_row(value, prolongation.row(j as usize)));
        })
    }

    /// The sum with a diagonal matrix.
    pub(crate) fn plus_diagonal(&self, diagonal: &[f64]) -> Self {
        Self::from_rows(self.rows(), self.columns, |i, row| {
            row.add_row(1.0, self.row(i));
            row.add(i as u32, diagonal[i]);
        })
    }
}
