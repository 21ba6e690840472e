//! Merging the fragments of all runs into one matrix.

use multimesh_solver::Csr;
use rayon::prelude::*;

use super::earlier::Untouched;
use super::fragment::{Contribution, Fragment};
use crate::Error;

/// Rows are merged in blocks of this many, each by one thread.
const ROWS_PER_TASK: usize = 2048;

/// A fragment, with the nodes behind its rows and columns.
pub(super) struct Source<'a> {
    pub(super) fragment: &'a Fragment,
    pub(super) rows: &'a [u32],
    columns: &'a [u32],
}

/// What the runs add to one output, whose test and trial parts are given.
pub(super) fn sources(
    runs: &[Contribution],
    output: usize,
    [test, trial]: [Option<usize>; 2],
) -> Vec<Source<'_>> {
    let runs = runs
        .iter()
        .filter(|run| !run.sums.fragments[output].offsets.is_empty());
    runs.map(|run| Source {
        fragment: &run.sums.fragments[output],
        rows: run.nodes_of(test),
        columns: run.nodes_of(trial),
    })
    .collect()
}

impl Source<'_> {
    #[inline]
    fn row(&self, row: u32, width: usize) -> (impl ExactSizeIterator<Item = u32>, &[f64]) {
        let (start, end) = (
            self.fragment.offsets[row as usize] as usize,
            self.fragment.offsets[row as usize + 1] as usize,
        );
        let columns = self.fragment.columns[start..end]
            .iter()
            .map(|&column| self.columns[column as usize]);
        (columns, &self.fragment.values[start * width..end * width])
    }
}

/// For a block of rows, where each comes from, and the sums of those that come from several runs.
#[derive(Default)]
struct Block {
    first: usize,
    /// The row, the source, and the source's own number for the row; in ascending order.
    origins: Vec<[u32; 3]>,
    lengths: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

/// Memory for summing one row: where each column is among those found so far, plus one.
struct Row {
    places: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

/// The sum of the sources. Rows that are `untouched` are copied, and come out the same to the bit.
pub(super) fn merge(
    sources: &[Source],
    untouched: Option<Untouched>,
    [rows, columns, width]: [usize; 3],
) -> Result<Csr, Error> {
    let mut meeting = vec![Vec::new(); rows.div_ceil(ROWS_PER_TASK)];
    for (index, source) in sources.iter().enumerate() {
        let mut start = 0;
        while let Some(&row) = source.rows.get(start) {
            let block = row as usize / ROWS_PER_TASK;
            let end = source
                .rows
                .partition_point(|&row| row as usize / ROWS_PER_TASK <= block);
            meeting[block].push((index as u32, start..end));
            start = end;
        }
    }
    let scratch = || Row {
        places: vec![0; columns],
        columns: Vec::new(),
        values: Vec::new(),
    };
    let gather = |row: &mut Row, (index, meeting): (usize, &Vec<(u32, std::ops::Range<usize>)>)| {
        let first = index * ROWS_PER_TASK;
        let mut block = Block {
            lengths: vec![0; ROWS_PER_TASK.min(rows - first)],
            first,
            ..Block::default()
        };
        if let Some(untouched) = untouched {
            for (row, length) in (first..).zip(&mut block.lengths) {
                *length = untouched.row(row).map_or(0, |(columns, _)| columns.len());
            }
        }
        let is_wanted = |row: u32| untouched.is_none_or(|untouched| !untouched.has(row));
        let origins = || {
            meeting.iter().flat_map(|(source, own)| {
                own.clone()
                    .filter(|&own| is_wanted(sources[*source as usize].rows[own]))
                    .map(|own| {
                        [
                            sources[*source as usize].rows[own] - first as u32,
                            *source,
                            own as u32,
                        ]
                    })
            })
        };
        let mut ends = vec![0; block.lengths.len() + 1];
        origins().for_each(|[row, ..]| ends[row as usize + 1] += 1);
        (0..block.lengths.len()).for_each(|row| ends[row + 1] += ends[row]);
        block.origins.resize(ends[block.lengths.len()], [0; 3]);
        origins().for_each(|origin| {
            block.origins[ends[origin[0] as usize]] = origin;
            ends[origin[0] as usize] += 1;
        });
        // With a constant width, the loops over an entry's values are unrolled.
        match width {
            1 => block.sum_shared_rows(sources, 1, row),
            2 => block.sum_shared_rows(sources, 2, row),
            3 => block.sum_shared_rows(sources, 3, row),
            _ => block.sum_shared_rows(sources, width, row),
        }
        block
    };
    let blocks: Vec<Block> = meeting
        .par_iter()
        .enumerate()
        .map_init(scratch, gather)
        .collect();

    let mut offsets = Vec::with_capacity(rows + 1);
    offsets.push(0);
    blocks
        .iter()
        .flat_map(|block| &block.lengths)
        .for_each(|length| offsets.push(offsets[offsets.len() - 1] + length));
    let (mut indices, mut values) = (vec![0; offsets[rows]], vec![0.0; offsets[rows] * width]);
    let (mut indices_left, mut values_left, mut tasks) =
        (&mut indices[..], &mut values[..], Vec::new());
    for block in blocks {
        let count: usize = block.lengths.iter().sum();
        tasks.push((
            block,
            take(&mut indices_left, count),
            take(&mut values_left, count * width),
        ));
    }
    tasks.into_par_iter().for_each(|(block, indices, values)| {
        block.write(sources, untouched, width, indices, values)
    });
    Ok(Csr::new(columns, width, offsets, indices, values)?)
}

#[inline]
fn take<'a, T>(slice: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    slice.split_off_mut(..count).expect("the rows were counted")
}

impl Block {
    #[inline(always)]
    fn sum_shared_rows(&mut self, sources: &[Source], width: usize, sum: &mut Row) {
        for origins in self.origins.chunk_by(|a, b| a[0] == b[0]) {
            if let [[row, source, own]] = *origins {
                self.lengths[row as usize] = sources[source as usize].row(own, width).0.len();
                continue;
            }
            for &[_, source, own] in origins {
                let (columns, values) = sources[source as usize].row(own, width);
                for (column, values) in columns.zip(values.chunks_exact(width)) {
                    match sum.places[column as usize] as usize {
                        0 => {
                            sum.columns.push(column);
                            sum.values.extend_from_slice(values);
                            sum.places[column as usize] = sum.columns.len() as u32;
                        }
                        place => sum.values[(place - 1) * width..]
                            .iter_mut()
                            .zip(values)
                            .for_each(|(sum, value)| *sum += value),
                    }
                }
            }
            sum.columns.sort_unstable();
            self.lengths[origins[0][0] as usize] = sum.columns.len();
            for &column in &sum.columns {
                let place = std::mem::take(&mut sum.places[column as usize]) as usize;
                self.values
                    .extend_from_slice(&sum.values[(place - 1) * width..][..width]);
            }
            self.columns.append(&mut sum.columns);
            sum.values.clear();
        }
    }

    fn write(
        self,
        sources: &[Source],
        untouched: Option<Untouched>,
        width: usize,
        mut indices: &mut [u32],
        mut values: &mut [f64],
    ) {
        let mut next = 0;
        let mut merged = self.origins.chunk_by(|a, b| a[0] == b[0]).peekable();
        for (row, &length) in self.lengths.iter().enumerate() {
            let (indices, values) = (
                take(&mut indices, length),
                take(&mut values, length * width),
            );
            match merged.next_if(|origins| origins[0][0] as usize == row) {
                Some(&[[_, source, own]]) => {
                    copy(sources[source as usize].row(own, width), indices, values)
                }
                Some(_) => {
                    indices.copy_from_slice(&self.columns[next..][..length]);
                    values.copy_from_slice(&self.values[next * width..][..length * width]);
                    next += length;
                }
                None => {
                    if let Some(row) = untouched.and_then(|rows| rows.row(self.first + row)) {
                        copy(row, indices, values);
                    }
                }
            }
        }
    }
}

#[inline]
fn copy(
    (columns, entries): (impl Iterator<Item = u32>, &[f64]),
    indices: &mut [u32],
    values: &mut [f64],
) {
    indices
        .iter_mut()
        .zip(columns)
        .for_each(|(index, column)| *index = column);
    values.copy_from_slice(entries);
}
