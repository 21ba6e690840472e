//! Building one sparse matrix from the rows of another and a few more entries.

use std::ops::Range;

use multimesh_form::Matrix;
use multimesh_solver::{Csr, Error};
use rayon::prelude::*;

/// Entries in any order, of `W` values each, which add up.
pub(super) type Extras<const W: usize> = Vec<(u32, u32, [f64; W])>;

/// The entries of one row, in any order. Those in one column add up.
pub(super) type Row<const W: usize> = Vec<(u32, [f64; W])>;

/// Rows are written in bands of this many, each by one thread.
const ROWS_PER_BAND: usize = 2048;

/// The matrix whose row `i` is what `fill` pushes, plus the extras. Each row is made twice, to count
/// it and to write it, so that all threads share the cost of touching fresh memory.
pub(super) fn build<const W: usize>(
    [rows, columns]: [usize; 2],
    mut extras: Extras<W>,
    fill: impl Fn(usize, &mut Row<W>) + Sync,
) -> Result<Csr, Error> {
    extras.sort_by_key(|extra| extra.0);
    let band = |band: usize| {
        let rows = band * ROWS_PER_BAND..rows.min((band + 1) * ROWS_PER_BAND);
        let extras = &extras[extras.partition_point(|extra| (extra.0 as usize) < rows.start)..];
        Band {
            rows,
            extras,
            fill: &fill,
        }
    };
    let mut offsets = vec![0; rows + 1];
    let lengths = offsets[1..].par_chunks_mut(ROWS_PER_BAND).enumerate();
    lengths.with_max_len(1).for_each(|(index, lengths)| {
        band(index).for_each(|i, row| lengths[i] = row.len());
    });
    (0..rows).for_each(|row| offsets[row + 1] += offsets[row]);

    let (mut indices, mut values) = (vec![0; offsets[rows]], vec![0.0; offsets[rows] * W]);
    let (mut indices_left, mut values_left) = (&mut indices[..], values.as_chunks_mut::<W>().0);
    let share = |index| {
        let band = band(index);
        let count = offsets[band.rows.end] - offsets[band.rows.start];
        let shares = indices_left
            .split_off_mut(..count)
            .zip(values_left.split_off_mut(..count));
        (band, shares.expect("the rows were counted"))
    };
    let shares: Vec<_> = (0..rows.div_ceil(ROWS_PER_BAND)).map(share).collect();
    shares
        .into_par_iter()
        .with_max_len(1)
        .for_each(|(band, (indices, values))| {
            let mut places = indices.iter_mut().zip(values);
            band.for_each(|_, row| {
                for (entry, (index, values)) in row.iter().zip(&mut places) {
                    (*index, *values) = *entry;
                }
            });
        });
    Csr::new(columns, W, offsets, indices, values)
}

struct Band<'a, F, const W: usize> {
    rows: Range<usize>,
    /// From the band's first row on.
    extras: &'a [(u32, u32, [f64; W])],
    fill: &'a F,
}

impl<F: Fn(usize, &mut Row<W>), const W: usize> Band<'_, F, W> {
    /// Visits each row, counted from the band's first, with its columns in ascending order.
    fn for_each(self, mut visit: impl FnMut(usize, &Row<W>)) {
        let (mut row, mut extras) = (Row::new(), self.extras.iter().peekable());
        for (own, i) in self.rows.enumerate() {
            row.clear();
            (self.fill)(i, &mut row);
            while let Some(&(_, column, entry)) = extras.next_if(|extra| extra.0 as usize == i) {
                row.push((column, entry));
            }
            if !row.is_sorted_by(|a, b| a.0 < b.0) {
                row.sort_by_key(|entry| entry.0);
                row.dedup_by(|later, sum| {
                    let is_like = later.0 == sum.0;
                    if is_like {
                        (0..W).for_each(|value| sum.1[value] += later.1[value]);
                    }
                    is_like
                });
            }
            visit(own, &row);
        }
    }
}

/// A matrix that can be read row by row.
pub(super) trait Rows: Sync {
    /// The columns of a row, each with its `W` values.
    fn pairs<const W: usize>(&self, row: usize) -> impl Iterator<Item = (u32, [f64; W])>;
}

impl Rows for Matrix {
    #[inline]
    fn pairs<const W: usize>(&self, row: usize) -> impl Iterator<Item = (u32, [f64; W])> {
        let (columns, values) = self.row(row);
        columns.zip(values.as_chunks().0.iter().copied())
    }
}

impl Rows for Csr {
    #[inline]
    fn pairs<const W: usize>(&self, row: usize) -> impl Iterator<Item = (u32, [f64; W])> {
        let (columns, values) = self.row(row);
        columns
            .iter()
            .copied()
            .zip(values.as_chunks().0.iter().copied())
    }
}
