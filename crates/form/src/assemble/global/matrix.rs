//! Assembled blocks, whose rows stay where they were summed.
//!
//! Most nodes lie within one run, and their rows are finished in its fragment. Copying them into
//! one array would hold the matrix twice, so a matrix is a list of where its rows are.

use std::sync::Arc;

use multimesh_solver::Csr;

use super::fragment::Fragment;
use crate::Error;

/// An assembled [`Block`](crate::Block): a sparse matrix over the nodes of a test and a trial part,
/// with one value in each entry for each pair of components.
#[derive(Clone, Debug)]
pub struct Matrix {
    pub(super) columns: usize,
    pub(super) width: usize,
    /// For each row.
    pub(super) places: Vec<Place>,
    pub(super) stores: Vec<Store>,
}

/// Where a row is: which of the stores, and which of its rows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub(super) store: u32,
    pub(super) row: u32,
}

/// Some rows, and the node behind each of their columns, unless those are nodes already.
#[derive(Clone, Debug)]
pub(super) struct Store {
    pub(super) fragment: Arc<Fragment>,
    pub(super) nodes: Option<Arc<[u32]>>,
}

impl Store {
    /// The nodes of a row's columns, and `width` values for each.
    #[inline]
    pub(super) fn row(
        &self,
        row: u32,
        width: usize,
    ) -> (impl ExactSizeIterator<Item = u32>, &[f64]) {
        let (fragment, nodes) = (&*self.fragment, self.nodes.as_deref());
        let [start, end] = [row, row + 1].map(|row| fragment.offsets[row as usize] as usize);
        let node = move |&column: &u32| nodes.map_or(column, |nodes| nodes[column as usize]);
        (
            fragment.columns[start..end].iter().map(node),
            &fragment.values[start * width..end * width],
        )
    }
}

impl Matrix {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.places.len()
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The number of values that each entry has.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of stored entries, which it counts row by row.
    pub fn entry_count(&self) -> usize {
        (0..self.rows()).map(|i| self.row(i).0.len()).sum()
    }

    /// The columns of row `i` in ascending order, and `width` values for each.
    ///
    /// # Panics
    ///
    /// If there is no such row.
    #[inline]
    pub fn row(&self, i: usize) -> (impl ExactSizeIterator<Item = u32>, &[f64]) {
        let Place { store, row } = self.places[i];
        self.stores[store as usize].row(row, self.width)
    }

    /// A copy in compressed rows, for a solver.
    pub fn to_csr(&self) -> Result<Csr, Error> {
        let entries = self.entry_count();
        let (mut offsets, mut indices) = (vec![0], Vec::with_capacity(entries));
        let mut values = Vec::with_capacity(entries * self.width);
        for i in 0..self.rows() {
            let (columns, entries) = self.row(i);
            indices.extend(columns);
            values.extend_from_slice(entries);
            offsets.push(indices.len());
        }
        Ok(Csr::new(
            self.columns,
            self.width,
            offsets,
            indices,
            values,
        )?)
    }
}
