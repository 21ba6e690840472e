//! The sum of the fragments, A = Σ_r P_rᵀ F_r P_r.
//!
//! A row that only one run has stays in that run's fragment. The others are added up in a sparse
//! accumulator (Gustavson 1978, doi:10.1145/355791.355796), always in the order of the runs. The
//! rows are taken in bands, each by one thread, and a band's sums make one more fragment.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::buckets::Buckets;
use super::fragment::{Addend, Fragment};
use super::matrix::{Matrix, Place, Store};
use crate::assemble::zeros;

/// The rows in a band. With ten times as many, a matrix of 20,000 rows would be left to one thread;
/// with a tenth, each run would be looked up in ten times as many bands. No result depends on it.
const ROWS_PER_BAND: usize = 2048;

/// The bands are dealt out in up to this many lots for each thread. That evens out the load, and
/// more would cost time, as each lot clears an accumulator as long as a row.
const LOTS_PER_THREAD: usize = 16;

/// The sum of some fragments, as a matrix of `rows` by `columns` entries of `width` values.
pub(crate) fn merge(addends: &[Addend], [rows, columns]: [usize; 2], width: usize) -> Matrix {
    // The matrix has the store of each addend, and then one for each band.
    let mut stores = Vec::new();
    for addend in addends {
        stores.push(Store {
            fragment: addend.fragment.clone(),
            nodes: Some(addend.columns.clone()),
        });
    }
    let bands = bands(addends, rows);
    let lot = (bands.len() / (LOTS_PER_THREAD * rayon::current_num_threads())).max(1);
    let mut places = vec![Place::default(); rows];
    let sums: Vec<_> = places
        .par_chunks_mut(ROWS_PER_BAND)
        .zip(&bands)
        .with_min_len(lot)
        .with_max_len(2 * lot)
        .map_init(
            || Merger::new(&stores, columns, width),
            |merger, (places, band)| merger.merge(band, places),
        )
        .collect();
    stores.extend(sums);
    // The fragments of patches share all their rows with those of cells, and are no longer needed.
    let mut is_needed = vec![false; stores.len()];
    for place in &places {
        is_needed[place.store as usize] = true;
    }
    for (store, _) in stores.iter_mut().zip(is_needed).filter(|(_, is)| !is) {
        store.fragment = Arc::default();
    }
    Matrix {
        columns,
        width,
        places,
        stores,
    }
}

/// Consecutive rows of the matrix, and all that adds to them.
struct Band<'a> {
    first_row: u32,
    /// The index that the store of its sums will have.
    store: u32,
    spans: Vec<Span<'a>>,
}

/// The rows of one addend that fall in one band.
struct Span<'a> {
    store: u32,
    /// In the addend's own numbers.
    rows: Range<u32>,
    /// The same rows in the matrix's.
    nodes: &'a [u32],
}

fn bands(addends: &[Addend], rows: usize) -> Vec<Band<'_>> {
    let mut bands = Vec::new();
    for first_row in (0..rows).step_by(ROWS_PER_BAND) {
        bands.push(Band {
            first_row: first_row as u32,
            store: (addends.len() + bands.len()) as u32,
            spans: Vec::new(),
        });
    }
    let band_of = |node: u32| node as usize / ROWS_PER_BAND;
    for (store, addend) in (0..).zip(addends) {
        let mut start = 0;
        while let Some(&node) = addend.rows.get(start) {
            let band = band_of(node);
            let end = addend.rows.partition_point(|&node| band_of(node) <= band);
            bands[band].spans.push(Span {
                store,
                rows: start as u32..end as u32,
                nodes: &addend.rows[start..end],
            });
            start = end;
        }
    }
    bands
}

/// One thread's memory.
struct Merger<'a> {
    stores: &'a [Store],
    width: usize,
    /// For each row of the band, the rows of fragments that add to it.
    terms: Buckets<Place>,
    accumulator: Accumulator,
    /// The band's sums grow here, and are then copied to memory of just their size.
    sums: Fragment,
}

impl<'a> Merger<'a> {
    fn new(stores: &'a [Store], columns: usize, width: usize) -> Self {
        Self {
            stores,
            width,
            terms: Buckets::default(),
            accumulator: Accumulator {
                slots: zeros(columns),
                columns: Vec::new(),
                values: Vec::new(),
            },
            sums: Fragment::default(),
        }
    }

    /// Fills in where each row of a band is, and returns the store of those that had to be summed.
    fn merge(&mut self, band: &Band, places: &mut [Place]) -> Store {
        self.list_terms(band, places.len());
        self.sums.offsets.clear();
        self.sums.offsets.push(0);
        self.sums.columns.clear();
        self.sums.values.clear();
        for (row, place) in places.iter_mut().enumerate() {
            if let [only] = self.terms.with_key(row) {
                *place = *only;
                continue;
            }
            *place = Place {
                store: band.store,
                row: self.sums.offsets.len() as u32 - 1,
            };
            // With a constant width, the loops over an entry's values are unrolled.
            match self.width {
                1 => self.append_sum(row, 1),
                2 => self.append_sum(row, 2),
                3 => self.append_sum(row, 3),
                width => self.append_sum(row, width),
            }
        }
        Store {
            fragment: Arc::new(self.sums.clone()),
            nodes: None,
        }
    }

    fn list_terms(&mut self, band: &Band, rows: usize) {
        let nodes = band.spans.iter().flat_map(|span| span.nodes);
        self.terms
            .prepare(rows, nodes.map(|node| node - band.first_row));
        for span in &band.spans {
            for (row, node) in span.rows.clone().zip(span.nodes) {
                let store = span.store;
                self.terms.put(node - band.first_row, Place { store, row });
            }
        }
    }

    #[inline(always)]
    fn append_sum(&mut self, row: usize, width: usize) {
        for term in self.terms.with_key(row) {
            let (columns, values) = self.stores[term.store as usize].row(term.row, width);
            for (column, entry) in columns.zip(values.chunks_exact(width)) {
                self.accumulator.add(column, entry);
            }
        }
        self.accumulator.move_to(&mut self.sums, width);
    }
}

/// One sparse row, to whose entries can be added in any order and in constant time.
struct Accumulator {
    /// For each column of the matrix, one more than its index in `columns`, or zero.
    slots: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl Accumulator {
    #[inline(always)]
    fn add(&mut self, column: u32, entry: &[f64]) {
        let slot = self.slots[column as usize] as usize;
        if slot == 0 {
            self.columns.push(column);
            self.values.extend_from_slice(entry);
            self.slots[column as usize] = self.columns.len() as u32;
        } else {
            let sums = &mut self.values[(slot - 1) * entry.len()..];
            for (sum, value) in sums.iter_mut().zip(entry) {
                *sum += value;
            }
        }
    }

    /// Appends the row to a fragment, with its columns in ascending order, and starts a new one.
    #[inline(always)]
    fn move_to(&mut self, fragment: &mut Fragment, width: usize) {
        self.columns.sort_unstable();
        for &column in &self.columns {
            let slot = std::mem::take(&mut self.slots[column as usize]) as usize;
            let entry = &self.values[(slot - 1) * width..][..width];
            fragment.values.extend_from_slice(entry);
        }
        fragment.columns.append(&mut self.columns);
        fragment.offsets.push(fragment.columns.len() as u32);
        self.values.clear();
    }
}
