//! The innermost loops: a weighted Gram product of tables, in vector instructions.
//!
//! With test tables T^a, trial tables U^b and factors f^ab at the points p, it adds
//!
//! ```text
//! A_ij += Σ_a Σ_p T^a_ip W^a_jp,    W^a_jp = Σ_b f^ab_p U^b_jp.
//! ```
//!
//! Forming W first leaves one matrix product for each a, and not one for each pair (a, b). A vector
//! register holds consecutive points, and the product is blocked so that its sums stay in registers.

use pulp::{Simd, WithSimd};

/// Rows of tables are padded to a multiple of this many points, with weights of zero. It fills 256
/// bits; wider registers would be mostly padding for the rules of low degree.
pub(super) const LANES: usize = 4;

/// The rows and the columns of a tile. Its 9 sums and 6 operands fit in the 16 registers of AVX2,
/// which those of the next size do not.
const TILE: usize = 3;

/// One product. All tables are laid out by function and then point.
pub(super) struct Gram<'a> {
    /// T^a.
    pub tests: &'a [&'a [f64]],
    /// U^b for each pair (a, b), in ascending order of a.
    pub trials: &'a [Trial<'a>],
    /// f^ab, by pair and then point.
    pub factors: &'a [f64],
    pub points: usize,
    /// Memory for W.
    pub scratch: &'a mut Vec<f64>,
    /// A, with entry (i, j) at `j * stride + i`.
    pub out: &'a mut [f64],
    pub stride: usize,
}

/// A trial table, and the index of the test table that it meets.
pub(super) struct Trial<'a> {
    pub test: usize,
    pub table: &'a [f64],
}

impl Gram<'_> {
    /// Runs with the best vector instructions at hand that are no wider than [`LANES`].
    pub fn run(self) {
        debug_assert!(self.points.is_multiple_of(LANES));
        #[cfg(target_arch = "x86_64")]
        match pulp::x86::V3::try_new() {
            Some(simd) => Simd::vectorize(simd, self),
            None => self.with_simd(pulp::Scalar),
        }
        #[cfg(not(target_arch = "x86_64"))]
        pulp::Arch::new().dispatch(self);
    }

    /// Writes W^a for each a in turn to the scratch space.
    #[inline(always)]
    fn weigh_trials<S: Simd>(&mut self, simd: S) {
        let table_size = self.trials[0].table.len();
        if self.scratch.len() < self.tests.len() * table_size {
            self.scratch.resize(self.tests.len() * table_size, 0.0);
        }
        let (weighted, _) = S::as_mut_simd_f64s(self.scratch);
        let (per_row, per_table) = (self.points / S::F64_LANES, table_size / S::F64_LANES);
        let factors = self.factors.chunks_exact(self.points);
        let mut last_test = usize::MAX;
        for (trial, factors) in self.trials.iter().zip(factors) {
            let (table, factors) = (S::as_simd_f64s(trial.table).0, S::as_simd_f64s(factors).0);
            let sums = &mut weighted[trial.test * per_table..][..per_table];
            // The first term of each W^a overwrites what was there, which saves clearing it.
            let is_first = trial.test != last_test;
            last_test = trial.test;
            let rows = table.chunks_exact(per_row);
            for (sums, row) in sums.chunks_exact_mut(per_row).zip(rows) {
                for ((sum, &value), &factor) in sums.iter_mut().zip(row).zip(factors) {
                    *sum = if is_first {
                        simd.mul_f64s(value, factor)
                    } else {
                        simd.mul_add_f64s(value, factor, *sum)
                    };
                }
            }
        }
    }
}

impl WithSimd for Gram<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        self.weigh_trials(simd);
        let rows = self.tests[0].len() / self.points;
        let mut tiles = Tiles {
            simd,
            tests: self.tests,
            weighted: S::as_simd_f64s(self.scratch).0,
            per_row: self.points / S::F64_LANES,
            columns: self.trials[0].table.len() / self.points,
            out: self.out,
            stride: self.stride,
        };
        for i in (0..rows).step_by(TILE) {
            match rows - i {
                1 => tiles.add_rows::<1>(i),
                2 => tiles.add_rows::<2>(i),
                _ => tiles.add_rows::<TILE>(i),
            }
        }
    }
}

/// The products of T^a and W^a.
struct Tiles<'a, S: Simd> {
    simd: S,
    tests: &'a [&'a [f64]],
    weighted: &'a [S::f64s],
    /// The number of registers that one function's points fill.
    per_row: usize,
    columns: usize,
    out: &'a mut [f64],
    stride: usize,
}

impl<S: Simd> Tiles<'_, S> {
    /// Adds `M` rows, from row `i` on.
    #[inline(always)]
    fn add_rows<const M: usize>(&mut self, i: usize) {
        for j in (0..self.columns).step_by(TILE) {
            match self.columns - j {
                1 => self.add_tile::<M, 1>(i, j),
                2 => self.add_tile::<M, 2>(i, j),
                _ => self.add_tile::<M, TILE>(i, j),
            }
        }
    }

    /// Adds `M × N` entries, from entry (i, j) on.
    #[inline(always)]
    fn add_tile<const M: usize, const N: usize>(&mut self, i: usize, j: usize) {
        let (simd, length) = (self.simd, self.per_row);
        let mut sums = [[simd.splat_f64s(0.0); N]; M];
        for (a, table) in self.tests.iter().enumerate() {
            let table = &S::as_simd_f64s(table).0[i * length..];
            let weighted = &self.weighted[(a * self.columns + j) * length..];
            // Slices of a known length need no checks of bounds in the loop over the points.
            let (mut left, mut right) = ([table; M], [weighted; N]);
            for m in 0..M {
                left[m] = &table[m * length..][..length];
            }
            for n in 0..N {
                right[n] = &weighted[n * length..][..length];
            }
            for p in 0..length {
                for m in 0..M {
                    for n in 0..N {
                        sums[m][n] = simd.mul_add_f64s(left[m][p], right[n][p], sums[m][n]);
                    }
                }
            }
        }
        for n in 0..N {
            let out = &mut self.out[(j + n) * self.stride + i..][..M];
            for m in 0..M {
                out[m] += simd.reduce_sum_f64s(sums[m][n]);
            }
        }
    }
}

/// Σ_p a_p b_p, for two padded rows.
#[inline]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, b) = (a.as_chunks::<LANES>().0, b.as_chunks::<LANES>().0);
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum()
}
