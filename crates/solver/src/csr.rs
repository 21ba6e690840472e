//! Sparse matrices in compressed rows.

use rayon::prelude::*;

use crate::error::{Error, require};
use crate::vector::ROW_CHUNK;

/// A sparse matrix in compressed rows, with `width` values for each entry.
///
/// With a width of 1 it is an ordinary matrix. With a width of `d` it is `d` matrices that share
/// one pattern, such as the components of a gradient.
#[derive(Clone, Debug, PartialEq)]
pub struct Csr {
    pub(crate) columns: usize,
    pub(crate) width: usize,
    pub(crate) offsets: Vec<usize>,
    pub(crate) indices: Vec<u32>,
    pub(crate) values: Vec<f64>,
}

/// Consecutive rows of a matrix, to write to. The offsets are those in the whole matrix.
pub(crate) struct Band<'a> {
    pub first: usize,
    pub offsets: &'a [usize],
    pub indices: &'a mut [u32],
    pub values: &'a mut [f64],
}

impl Csr {
    /// Makes a matrix whose row `i` has the entries `offsets[i]..offsets[i + 1]`. Entry `e` is in
    /// column `indices[e]`, and has the values `values[e * width..(e + 1) * width]`.
    ///
    /// # Errors
    ///
    /// If the lengths do not agree, or a row's columns are out of range or not strictly ascending.
    pub fn new(
        columns: usize,
        width: usize,
        offsets: Vec<usize>,
        indices: Vec<u32>,
        values: Vec<f64>,
    ) -> Result<Self, Error> {
        require_shape(offsets.len().saturating_sub(1), columns)?;
        let entries = indices.len();
        require(
            width > 0 && entries.checked_mul(width) == Some(values.len()),
            || {
                format!(
                    "{} values do not fit {entries} entries of width {width}; \
                 give `width` values, and at least one, for each entry",
                    values.len()
                )
            },
        )?;
        let spans = offsets.first() == Some(&0) && offsets.last() == Some(&entries);
        require(spans && offsets.is_sorted(), || {
            format!("the row offsets must rise from 0 to the number of entries, {entries}")
        })?;
        let is_faulty = |ends: &[usize]| {
            let row = &indices[ends[0]..ends[1]];
            let ascending = row
                .windows(2)
                .fold(true, |all, pair| all & (pair[0] < pair[1]));
            !ascending || row.last().is_some_and(|&j| j as usize >= columns)
        };
        let faulty = offsets
            .par_windows(2)
            .with_min_len(ROW_CHUNK)
            .position_first(is_faulty);
        require(faulty.is_none(), || {
            let i = faulty.unwrap_or_default();
            format!("the columns of row {i} must be strictly ascending and below {columns}")
        })?;
        Ok(Self {
            columns,
            width,
            offsets,
            indices,
            values,
        })
    }

    /// Makes a matrix of width 1 from `(row, column, value)` triplets, summing duplicates.
    ///
    /// # Errors
    ///
    /// If a triplet lies outside the matrix.
    pub fn from_triplets(
        rows: usize,
        columns: usize,
        triplets: &[(usize, usize, f64)],
    ) -> Result<Self, Error> {
        require_shape(rows, columns)?;
        for &(i, j, _) in triplets {
            require(i < rows && j < columns, || {
                format!("the entry ({i}, {j}) lies outside a {rows} × {columns} matrix")
            })?;
        }
        let mut sorted = triplets.to_vec();
        sorted.sort_by_key(|&(i, j, _)| (i, j));
        let mut matrix = Self::empty(columns, 1);
        for run in sorted.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            matrix.offsets.resize(run[0].0 + 1, matrix.indices.len());
            matrix.push(run[0].1 as u32, run.iter().map(|triplet| triplet.2).sum());
        }
        matrix.offsets.resize(rows + 1, matrix.indices.len());
        Ok(matrix)
    }

    /// Makes a matrix of width `W` on all threads. `fill(i, entries)` pushes the columns and values
    /// of row `i`, in any order; those in one column are summed.
    ///
    /// Each row is filled twice, to count it and then to write it in place, so that the matrix is
    /// never held twice. `fill` must give the same columns both times.
    ///
    /// # Errors
    ///
    /// If an entry lies outside the matrix.
    pub fn from_fn<const W: usize>(
        rows: usize,
        columns: usize,
        fill: impl Fn(usize, &mut Vec<(u32, [f64; W])>) + Sync,
    ) -> Result<Self, Error> {
        require_shape(rows, columns)?;
        require(W > 0, || "the width must be at least 1".into())?;
        let sorted_row = |i: usize, entries: &mut Vec<_>| {
            entries.clear();
            fill(i, entries);
            sum_like_entries(entries);
        };
        let mut offsets = vec![0; rows + 1];
        let bands = offsets[1..].par_chunks_mut(ROW_CHUNK).enumerate();
        bands.with_max_len(1).for_each(|(band, lengths)| {
            let mut entries = Vec::new();
            for (i, length) in (band * ROW_CHUNK..).zip(lengths) {
                sorted_row(i, &mut entries);
                *length = entries.len();
            }
        });
        for i in 0..rows {
            offsets[i + 1] += offsets[i];
        }
        let mut matrix = Self {
            columns,
            width: W,
            indices: vec![0; offsets[rows]],
            values: vec![0.0; offsets[rows] * W],
            offsets,
        };
        matrix.for_each_band(ROW_CHUNK, |band| {
            let mut entries = Vec::new();
            let mut places = band.indices.iter_mut().zip(band.values.as_chunks_mut().0);
            for i in band.first..band.first + band.offsets.len() - 1 {
                sorted_row(i, &mut entries);
                for (entry, (index, values)) in entries.iter().zip(&mut places) {
                    (*index, *values) = *entry;
                }
            }
        });
        Self::new(columns, W, matrix.offsets, matrix.indices, matrix.values)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The number of values that each entry has.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of stored entries.
    pub fn entry_count(&self) -> usize {
        self.indices.len()
    }

    /// The columns of row `i`, and `width` values for each.
    ///
    /// # Panics
    ///
    /// If there is no such row.
    #[inline]
    pub fn row(&self, i: usize) -> (&[u32], &[f64]) {
        let (start, end) = (self.offsets[i], self.offsets[i + 1]);
        (
            &self.indices[start..end],
            &self.values[start * self.width..end * self.width],
        )
    }

    /// The transpose. Each entry keeps its values in their order.
    #[must_use]
    pub fn transpose(&self) -> Self {
        let mut offsets = vec![0; self.columns + 1];
        for &j in &self.indices {
            offsets[j as usize + 1] += 1;
        }
        for j in 0..self.columns {
            offsets[j + 1] += offsets[j];
        }
        let mut transpose = Self {
            columns: self.rows(),
            width: self.width,
            offsets,
            indices: vec![0; self.indices.len()],
            values: vec![0.0; self.values.len()],
        };
        // Each band looks at the ends of all rows, so there are only enough to share out.
        let length = self
            .columns
            .div_ceil(2 * rayon::current_num_threads().min(8));
        transpose.for_each_band(length.max(ROW_CHUNK), |band| self.transpose_into(band));
        transpose
    }

    fn transpose_into(&self, band: Band) {
        let (first, width) = (band.first, self.width);
        let mut next: Vec<_> = band
            .offsets
            .iter()
            .map(|end| end - band.offsets[0])
            .collect();
        let columns = first as u32..(first + next.len() - 1) as u32;
        for i in 0..self.rows() {
            let (indices, values) = self.row(i);
            if indices.first() >= Some(&columns.end) || indices.last() < Some(&columns.start) {
                continue;
            }
            for (from, j) in indices
                .iter()
                .enumerate()
                .filter(|(_, j)| columns.contains(j))
            {
                let to = &mut next[*j as usize - first];
                band.indices[*to] = i as u32;
                for c in 0..width {
                    band.values[*to * width + c] = values[from * width + c];
                }
                *to += 1;
            }
        }
    }

    /// Hands bands of this many rows to all threads.
    pub(crate) fn for_each_band(&mut self, length: usize, work: impl Fn(Band) + Send + Sync) {
        let (rows, mut bands) = (self.rows(), Vec::new());
        let (mut indices, mut values) = (&mut self.indices[..], &mut self.values[..]);
        for first in (0..rows).step_by(length) {
            let offsets = &self.offsets[first..=rows.min(first + length)];
            let count = offsets[offsets.len() - 1] - offsets[0];
            let (own_indices, own_values);
            (own_indices, indices) = indices.split_at_mut(count);
            (own_values, values) = values.split_at_mut(count * self.width);
            bands.push(Band {
                first,
                offsets,
                indices: own_indices,
                values: own_values,
            });
        }
        bands.into_par_iter().with_max_len(1).for_each(work);
    }

    /// A matrix with no rows yet, to be filled by [`Self::push`] and [`Self::end_row`].
    pub(crate) fn empty(columns: usize, width: usize) -> Self {
        Self {
            columns,
            width,
            offsets: vec![0],
            indices: Vec::new(),
            values: Vec::new(),
        }
    }

    /// Appends an entry of width 1 to the open row.
    #[inline]
    pub(crate) fn push(&mut self, column: u32, value: f64) {
        self.indices.push(column);
        self.values.push(value);
    }

    /// Closes the open row.
    #[inline]
    pub(crate) fn end_row(&mut self) {
        self.offsets.push(self.indices.len());
    }
}

/// Sorts a row by columns, and sums the entries of each.
#[inline]
pub(crate) fn sum_like_entries<const W: usize>(entries: &mut Vec<(u32, [f64; W])>) {
    if entries.is_sorted_by(|a, b| a.0 < b.0) {
        return;
    }
    entries.sort_by_key(|&(column, _)| column);
    entries.dedup_by(|(column, values), (kept_column, sums)| {
        let is_like = column == kept_column;
        if is_like {
            for k in 0..W {
                sums[k] += values[k];
            }
        }
        is_like
    });
}

fn require_shape(rows: usize, columns: usize) -> Result<(), Error> {
    require(rows.max(columns) <= i32::MAX as usize, || {
        format!("a {rows} × {columns} matrix is too large: each side must be below 2³¹")
    })
}
