//! Products with a matrix's transpose, which is not formed.

use std::ops::Range;

use rayon::prelude::*;

use crate::Csr;
use crate::vector::{AHEAD, combine, prefetch, vectorised};

/// The rows are cut into parts, each of which sums into a vector of its own. A part has at least this
/// many entries for each value of that vector, and enough to pay for waking a thread.
const ENTRIES_PER_SUM: usize = 6;
const LEAST_ENTRIES: usize = 1 << 14;

impl Csr {
    /// `y ← y + Σ_c M_cᵀ x_c`, over the `W` matrices M_c that this one holds. The parts do not depend on the
    /// number of threads, and so neither does the result.
    pub(crate) fn add_transposed<const W: usize>(&self, x: &[[f64; W]], y: &mut [f64]) {
        let least = LEAST_ENTRIES.max(ENTRIES_PER_SUM * self.columns);
        let parts = 1 << (self.entry_count() / least).max(1).ilog2().min(6);
        let start = |part: usize| {
            let entry = part * self.entry_count() / parts;
            self.offsets.partition_point(|&offset| offset < entry)
        };
        let sums: Vec<_> = (0..parts)
            .into_par_iter()
            .map(|part| self.transposed_rows(start(part)..start(part + 1), x))
            .collect();
        for sum in sums {
            combine(y, 1.0, &sum, 1.0);
        }
    }

    fn transposed_rows<const W: usize>(&self, rows: Range<usize>, x: &[[f64; W]]) -> Vec<f64> {
        let mut sums = vec![0.0; self.columns];
        vectorised(
            #[inline(always)]
            || {
                for i in rows {
                    let ((columns, values), x) = (self.row(i), x[i]);
                    for (&j, entry) in columns.iter().zip(values.as_chunks::<W>().0) {
                        prefetch(entry, AHEAD);
                        let product =
                            (1..W).fold(entry[0] * x[0], |sum, c| entry[c].mul_add(x[c], sum));
                        sums[j as usize] += product;
                    }
                }
            },
        );
        sums
    }
}
