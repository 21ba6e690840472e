//! The vectors and matrices of the cycle, in single precision.

use rayon::prelude::*;

use crate::Csr;
use crate::vector::{AHEAD, ROW_CHUNK, plus, prefetch, vectorised};

/// The components of a node, padded to fill a vector register.
pub(super) type Lanes = [f32; 4];
pub(super) const ZERO: Lanes = [0.0; 4];

/// Rows are scaled to about 1, so a smaller entry is round-off.
const LEAST: f64 = 1e-12;

/// Rows are stored in slices of this many, whose sums do not wait for each other.
const SLICE: usize = 4;

/// Rows in a band, which is one thread's task.
const BAND: usize = ROW_CHUNK / 2;

/// A sparse matrix in single precision, without its zeros. The rows of each band are sorted by length and
/// interleaved (Kreutzer and others 2014, doi:10.1137/130930352). Row by row, the processor would mispredict the
/// end of each, which takes as long as a short row does.
pub(super) struct Single {
    bands: Vec<Band>,
}

struct Band {
    /// The rows, counted from the band's first, in the order in which they are stored.
    order: Vec<u16>,
    /// For each slice, the length of its longest row.
    lengths: Vec<u32>,
    entries: Vec<Entries>,
}

/// One entry of each row of a slice. Short rows are padded with zeros.
#[derive(Clone, Copy, Default)]
struct Entries {
    columns: [u32; SLICE],
    values: [f32; SLICE],
}

impl Single {
    pub(super) fn of(matrix: &Csr) -> Self {
        let firsts = (0..matrix.rows()).into_par_iter().step_by(BAND);
        Self {
            bands: firsts.map(|first| Band::new(matrix, first)).collect(),
        }
    }

    pub(super) fn rows(&self) -> usize {
        self.bands.iter().map(|band| band.order.len()).sum()
    }

    #[cfg(feature = "internal-bench")]
    pub(super) fn bytes(&self) -> usize {
        let bands = self.bands.iter();
        bands.map(|band| size_of_val(&band.entries[..])).sum()
    }

    pub(super) fn apply(&self, x: &[Lanes], y: &mut [Lanes]) {
        self.apply_with(
            x,
            y,
            #[inline(always)]
            |_, product, y| *y = product,
        );
    }

    /// Calls `store` with each row's index, its product with `x`, and its place in `y`.
    #[inline(always)]
    pub(super) fn apply_with(
        &self,
        x: &[Lanes],
        y: &mut [Lanes],
        store: impl Fn(usize, Lanes, &mut Lanes) + Sync,
    ) {
        let bands = self.bands.par_iter().zip(y.par_chunks_mut(BAND));
        bands
            .enumerate()
            .with_max_len(4)
            .for_each(|(at, (band, y))| {
                vectorised(
                    #[inline(always)]
                    || {
                        let mut rest = band.entries.as_slice();
                        for (rows, &length) in band.order.chunks(SLICE).zip(&band.lengths) {
                            let own;
                            (own, rest) = rest.split_at(length as usize);
                            for (&i, sum) in rows.iter().zip(products(own, x)) {
                                store(at * BAND + i as usize, sum, &mut y[i as usize]);
                            }
                        }
                    },
                );
            });
    }
}

#[inline(always)]
fn products(slice: &[Entries], x: &[Lanes]) -> [Lanes; SLICE] {
    let mut sums = [ZERO; SLICE];
    for entries in slice {
        prefetch(std::slice::from_ref(entries), AHEAD);
        for r in 0..SLICE {
            sums[r] = plus(sums[r], entries.values[r], x[entries.columns[r] as usize]);
        }
    }
    sums
}

impl Band {
    fn new(matrix: &Csr, first: usize) -> Self {
        let row = |i: u16| {
            let entries = matrix.entries(first + i as usize);
            entries.filter(|entry| entry.1.abs() > LEAST)
        };
        let count = BAND.min(matrix.rows() - first) as u16;
        let counts: Vec<_> = (0..count).map(|i| row(i).count() as u32).collect();
        let mut order: Vec<_> = (0..count).collect();
        order.sort_by_key(|&i| std::cmp::Reverse(counts[i as usize]));
        let slices = order.chunks(SLICE);
        let lengths: Vec<_> = slices.map(|rows| counts[rows[0] as usize]).collect();
        let mut entries = Vec::with_capacity(lengths.iter().sum::<u32>() as usize);
        for (rows, &length) in order.chunks(SLICE).zip(&lengths) {
            let start = entries.len();
            entries.resize(start + length as usize, Entries::default());
            for (r, &i) in rows.iter().enumerate() {
                for (place, (j, value)) in entries[start..].iter_mut().zip(row(i)) {
                    (place.columns[r], place.values[r]) = (j as u32, value as f32);
                }
            }
        }
        Self {
            order,
            lengths,
            entries,
        }
    }
}
