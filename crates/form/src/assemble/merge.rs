//! Merging the fragments of all runs into one matrix. Only the rows that several runs share are
//! written again.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::earlier::Untouched;
use super::fragment::Contribution;
use super::matrix::{Matrix, Place, Store};
use super::scatter::Fragment;

/// Rows are merged in bands of this many, each by one thread.
const ROWS_PER_BAND: usize = 2048;

/// One output of the runs.
pub(super) struct Merger<'a> {
    /// The runs' fragments, and the nodes behind the rows of each.
    stores: Vec<Store>,
    rows: Vec<&'a [u32]>,
    width: usize,
}

/// Memory for merging a band.
struct Scratch {
    /// A row of the band and a place that adds to it, as found and then in the order of the rows.
    found: Vec<(u32, Place)>,
    sorted: Vec<Place>,
    ends: Vec<usize>,
    /// For each column, where it is among those that one row has so far, plus one.
    positions: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<f64>,
    merged: Fragment,
}

impl<'a> Merger<'a> {
    pub(super) fn new(
        runs: &'a [Contribution],
        output: usize,
        [test, trial]: [usize; 2],
        width: usize,
    ) -> Self {
        let source = |run: &'a Contribution| {
            let (rows, fragment) = run.rows_of(output, test)?;
            let store = Store {
                fragment: fragment.clone(),
                nodes: Some(run.nodes[trial].clone()),
            };
            Some((store, rows))
        };
        let (stores, rows) = runs.iter().filter_map(source).unzip();
        Self {
            stores,
            rows,
            width,
        }
    }

    /// The sum of the runs. The `untouched` rows are taken as they are, which changes no bit.
    ///
    /// The matrix has the stores of the runs, then one for each band, then the earlier ones.
    pub(super) fn merge(self, [rows, columns]: [usize; 2], untouched: Option<Untouched>) -> Matrix {
        let (meeting, mut places) = (self.meeting(rows), vec![Place::default(); rows]);
        let first_earlier = (self.stores.len() + meeting.len()) as u32;
        let kept = |row: u32| {
            let Place { store, row } = untouched?.place(row)?;
            let store = first_earlier + store;
            Some(Place { store, row })
        };
        let band = |scratch: &mut Scratch, (band, places): (usize, &mut [Place])| {
            let (first, store) = (
                (band * ROWS_PER_BAND) as u32,
                (self.stores.len() + band) as u32,
            );
            scratch.found.clear();
            for (store, own) in &meeting[band] {
                let rows = (own.start as u32..).zip(&self.rows[*store as usize][own.clone()]);
                let wanted = rows.filter(|&(_, &node)| kept(node).is_none());
                let origin =
                    |(row, &node): (u32, &u32)| (node - first, Place { store: *store, row });
                scratch.found.extend(wanted.map(origin));
            }
            scratch.start_band(places.len());
            let mut start = 0;
            for (row, place) in places.iter_mut().enumerate() {
                let origins = start..scratch.ends[row];
                start = origins.end;
                *place = match kept(first + row as u32) {
                    Some(place) => place,
                    None if origins.len() == 1 => scratch.sorted[origins.start],
                    // With a constant width, the loops over an entry's values are unrolled.
                    None => Place {
                        store,
                        row: match self.width {
                            1 => scratch.sum(&self.stores, origins, 1),
                            2 => scratch.sum(&self.stores, origins, 2),
                            3 => scratch.sum(&self.stores, origins, 3),
                            width => scratch.sum(&self.stores, origins, width),
                        },
                    },
                };
            }
            Store {
                fragment: Arc::new(scratch.merged.clone()),
                nodes: None,
            }
        };
        // Few pieces, as each has a scratch as long as a row.
        let least = meeting.len() / (4 * rayon::current_num_threads());
        let bands = places.par_chunks_mut(ROWS_PER_BAND).enumerate();
        let bands = bands
            .with_min_len(least.max(1))
            .with_max_len(2 * least.max(1));
        let bands: Vec<_> = bands.map_init(|| Scratch::new(columns), band).collect();
        let mut stores = self.stores;
        stores.extend(bands);
        stores.extend(untouched.into_iter().flat_map(Untouched::stores));
        Matrix {
            columns,
            width: self.width,
            places,
            stores,
        }
    }

    /// For each band, the stores that have rows in it, and which of theirs those are.
    fn meeting(&self, rows: usize) -> Vec<Vec<(u32, Range<usize>)>> {
        let mut meeting = vec![Vec::new(); rows.div_ceil(ROWS_PER_BAND)];
        for (store, rows) in (0..).zip(&self.rows) {
            let mut start = 0;
            while let Some(&row) = rows.get(start) {
                let band = row as usize / ROWS_PER_BAND;
                let end = rows.partition_point(|&row| row as usize / ROWS_PER_BAND <= band);
                meeting[band].push((store, start..end));
                start = end;
            }
        }
        meeting
    }
}

impl Scratch {
    fn new(columns: usize) -> Self {
        Self {
            found: Vec::new(),
            sorted: Vec::new(),
            ends: Vec::new(),
            positions: super::zeros(columns),
            columns: Vec::new(),
            values: Vec::new(),
            merged: Fragment::default(),
        }
    }

    /// Sorts what was found by its rows, and forgets the last band's sums.
    fn start_band(&mut self, rows: usize) {
        let ends = &mut self.ends;
        ends.clear();
        ends.resize(rows + 1, 0);
        self.found
            .iter()
            .for_each(|&(row, _)| ends[row as usize + 1] += 1);
        (0..rows).for_each(|row| ends[row + 1] += ends[row]);
        self.sorted.resize(self.found.len(), Place::default());
        for &(row, place) in &self.found {
            self.sorted[ends[row as usize]] = place;
            ends[row as usize] += 1;
        }
        self.merged.offsets.clear();
        self.merged.offsets.push(0);
        self.merged.columns.clear();
        self.merged.values.clear();
    }

    /// Adds the sum of some rows to the band's own, and gives its number there.
    #[inline(always)]
    fn sum(&mut self, stores: &[Store], origins: Range<usize>, width: usize) -> u32 {
        for origin in &self.sorted[origins] {
            let (columns, values) = stores[origin.store as usize].row(origin.row, width);
            for (column, values) in columns.zip(values.chunks_exact(width)) {
                match self.positions[column as usize] as usize {
                    0 => {
                        self.columns.push(column);
                        self.values.extend_from_slice(values);
                        self.positions[column as usize] = self.columns.len() as u32;
                    }
                    position => self.values[(position - 1) * width..]
                        .iter_mut()
                        .zip(values)
                        .for_each(|(sum, value)| *sum += value),
                }
            }
        }
        self.columns.sort_unstable();
        let merged = &mut self.merged;
        for &column in &self.columns {
            let position = std::mem::take(&mut self.positions[column as usize]) as usize;
            merged
                .values
                .extend_from_slice(&self.values[(position - 1) * width..][..width]);
        }
        merged.columns.append(&mut self.columns);
        self.values.clear();
        merged.offsets.push(merged.columns.len() as u32);
        merged.offsets.len() as u32 - 2
    }
}
