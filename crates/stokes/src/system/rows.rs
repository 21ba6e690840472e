//! Matrices that are read row by row: an assembled block, with a few more rows, columns and entries.

use multimesh_form::Matrix;
use multimesh_solver::Csr;

use crate::Error;

/// An entry of a block, with `W` values. Those in one place add up.
#[derive(Clone, Copy)]
pub(super) struct Entry<const W: usize> {
    pub(super) row: usize,
    pub(super) column: usize,
    pub(super) values: [f64; W],
}

impl<const W: usize> Entry<W> {
    pub(super) fn new(row: usize, column: usize, values: [f64; W]) -> Self {
        Self {
            row,
            column,
            values,
        }
    }

    pub(super) fn transposed(&self) -> Self {
        Self::new(self.column, self.row, self.values)
    }
}

/// An assembled block with its border, which can be read row by row.
pub(super) struct Bordered<const W: usize> {
    block: Matrix,
    columns: usize,
    /// Of the whole shape, unless there is nothing in it.
    border: Option<Csr>,
}

impl<const W: usize> Bordered<W> {
    pub(super) fn new(
        block: Matrix,
        entries: Vec<Entry<W>>,
        [rows, columns]: [usize; 2],
    ) -> Result<Self, Error> {
        debug_assert_eq!(block.width(), W);
        let border = (!entries.is_empty()).then(|| of_entries(entries, [rows, columns]));
        Ok(Self {
            block,
            columns,
            border: border.transpose()?,
        })
    }

    /// The columns and entries of a row. A column may come twice.
    #[inline]
    pub(super) fn row(&self, i: usize) -> impl Iterator<Item = (u32, [f64; W])> {
        // A row of the border alone has the columns of any other, with no values. Iterators over
        // options would be plainer, and add 2% to a whole solve in 2D.
        let is_own = i < self.block.rows();
        let (columns, values) = self.block.row(if is_own { i } else { 0 });
        let values = if is_own { values } else { &[] };
        let border = self.border.as_ref().map(|border| border.row(i));
        let (more_columns, more_values) = border.unwrap_or_default();
        let more = more_columns
            .iter()
            .copied()
            .zip(more_values.as_chunks().0.iter().copied());
        columns
            .zip(values.as_chunks().0.iter().copied())
            .chain(more)
    }

    /// A copy of some rows.
    pub(super) fn select(&self, rows: &[usize]) -> Result<Csr, Error> {
        let fill = |i: usize, row: &mut Vec<_>| row.extend(self.row(rows[i]));
        Ok(Csr::from_fn(rows.len(), self.columns, fill)?)
    }
}

/// The columns and entries of a row of a matrix of width `W`.
#[inline]
pub(super) fn entries_of<const W: usize>(
    matrix: &Csr,
    i: usize,
) -> impl Iterator<Item = (u32, [f64; W])> {
    let (columns, values) = matrix.row(i);
    columns
        .iter()
        .copied()
        .zip(values.as_chunks().0.iter().copied())
}

/// The matrix that is the sum of some entries.
pub(super) fn of_entries<const W: usize>(
    mut entries: Vec<Entry<W>>,
    [rows, columns]: [usize; 2],
) -> Result<Csr, Error> {
    entries.sort_by_key(|entry| entry.row);
    let fill = |i: usize, row: &mut Vec<_>| {
        let rest = &entries[entries.partition_point(|entry| entry.row < i)..];
        let own = rest.iter().take_while(|entry| entry.row == i);
        row.extend(own.map(|entry| (entry.column as u32, entry.values)));
    };
    Ok(Csr::from_fn(rows, columns, fill)?)
}
