//! Building one sparse matrix from the rows of another and a few more entries.

use multimesh_form::Matrix;
use multimesh_solver::{Csr, Error};

/// Entries in any order, of `W` values each, which add up.
pub(super) type Extras<const W: usize> = Vec<(u32, u32, [f64; W])>;

/// The matrix whose row `i` is what `fill` pushes, in ascending order, plus the extras. About
/// `capacity` entries are expected.
pub(super) fn build<const W: usize>(
    [rows, columns, capacity]: [usize; 3],
    mut extras: Extras<W>,
    mut fill: impl FnMut(usize, &mut Vec<u32>, &mut Vec<f64>),
) -> Result<Csr, Error> {
    extras.sort_by_key(|&(row, column, _)| (row, column));
    let capacity = capacity + extras.len();
    let (mut offsets, mut indices, mut values) = (
        Vec::with_capacity(rows + 1),
        Vec::with_capacity(capacity),
        Vec::with_capacity(capacity * W),
    );
    let mut extras = extras.into_iter().peekable();
    offsets.push(0);
    for row in 0..rows {
        fill(row, &mut indices, &mut values);
        while let Some((_, column, entry)) = extras.next_if(|extra| extra.0 as usize == row) {
            let place =
                offsets[row] + indices[offsets[row]..].partition_point(|&other| other < column);
            if indices.get(place) == Some(&column) {
                (0..W).for_each(|i| values[place * W + i] += entry[i]);
            } else {
                indices.insert(place, column);
                values.splice(place * W..place * W, entry);
            }
        }
        offsets.push(indices.len());
    }
    Csr::new(columns, W, offsets, indices, values)
}

/// A matrix that can be read row by row.
pub(super) trait Rows {
    fn row_count(&self) -> usize;

    fn entries(&self, row: usize) -> (impl ExactSizeIterator<Item = u32>, &[f64]);

    fn count(&self) -> usize {
        (0..self.row_count())
            .map(|row| self.entries(row).0.len())
            .sum()
    }

    /// The columns of a row, each with its `W` values.
    #[inline]
    fn pairs<const W: usize>(&self, row: usize) -> impl Iterator<Item = (u32, [f64; W])> {
        let (columns, values) = self.entries(row);
        columns.zip(values.as_chunks().0.iter().copied())
    }

    /// Pushes a row, if there is that row.
    #[inline]
    fn copy(&self, row: usize, indices: &mut Vec<u32>, values: &mut Vec<f64>) {
        if row < self.row_count() {
            let (columns, entries) = self.entries(row);
            indices.extend(columns);
            values.extend_from_slice(entries);
        }
    }
}

impl Rows for Matrix {
    fn row_count(&self) -> usize {
        self.rows()
    }

    #[inline]
    fn entries(&self, row: usize) -> (impl ExactSizeIterator<Item = u32>, &[f64]) {
        self.row(row)
    }
}

impl Rows for Csr {
    fn row_count(&self) -> usize {
        self.rows()
    }

    #[inline]
    fn entries(&self, row: usize) -> (impl ExactSizeIterator<Item = u32>, &[f64]) {
        let (columns, values) = self.row(row);
        (columns.iter().copied(), values)
    }
}

/// The entries of a matrix with one value for each, times a factor.
pub(super) fn entries(matrix: &Matrix, factor: f64) -> Extras<1> {
    let row = |i: usize| {
        matrix
            .pairs(i)
            .map(move |(j, [value])| (i as u32, j, [factor * value]))
    };
    (0..matrix.rows()).flat_map(row).collect()
}
