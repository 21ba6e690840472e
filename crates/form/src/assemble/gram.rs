//! The one numerical kernel: a weighted Gram product of tabulated derivatives.

use pulp::{Simd, WithSimd};

/// Rows of tables are padded to a multiple of this many points, with weights of zero.
pub(super) const LANES: usize = 4;

/// `out[j][i] += Σ_a Σ_p tests[a][i][p] × Σ_b factor(a, b, p) × trials[b][j][p]`.
pub(super) struct Gram<'a> {
    /// The test functions' derivatives, each laid out by node and then point.
    pub(super) tests: &'a [&'a [f64]],
    /// For each test derivative in turn, the trial derivatives that it meets.
    pub(super) trials: &'a [(usize, &'a [f64])],
    /// For each of `trials`, the weight times the coefficient at each point.
    pub(super) factors: &'a [f64],
    pub(super) points: usize,
    pub(super) scratch: &'a mut Vec<f64>,
    pub(super) out: &'a mut [f64],
    pub(super) stride: usize,
}

impl Gram<'_> {
    /// Runs with the best vector instructions at hand that are no wider than [`LANES`].
    pub(super) fn run(self) {
        #[cfg(target_arch = "x86_64")]
        match pulp::x86::V3::try_new() {
            Some(simd) => Simd::vectorize(simd, self),
            None => self.with_simd(pulp::Scalar),
        }
        #[cfg(not(target_arch = "x86_64"))]
        pulp::Arch::new().dispatch(self);
    }
}

impl WithSimd for Gram<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let length = self.points / S::F64_LANES;
        let block = self.trials[0].1.len();
        if self.scratch.len() < self.tests.len() * block {
            self.scratch.resize(self.tests.len() * block, 0.0);
        }
        let (mixed, _) = S::as_mut_simd_f64s(self.scratch);
        let (block, mut last) = (block / S::F64_LANES, usize::MAX);
        for (&(test, table), factors) in self
            .trials
            .iter()
            .zip(self.factors.chunks_exact(self.points))
        {
            let (table, factors) = (S::as_simd_f64s(table).0, S::as_simd_f64s(factors).0);
            for (sums, row) in mixed[test * block..][..block]
                .chunks_exact_mut(length)
                .zip(table.chunks_exact(length))
            {
                for ((sum, &value), &factor) in sums.iter_mut().zip(row).zip(factors) {
                    *sum = if test == last {
                        simd.mul_add_f64s(value, factor, *sum)
                    } else {
                        simd.mul_f64s(value, factor)
                    };
                }
            }
            last = test;
        }
        let (rows, columns) = (self.tests[0].len() / self.points, block / length);
        let mut tiles = Tiles {
            simd,
            tests: self.tests,
            mixed,
            length,
            block,
            out: self.out,
            stride: self.stride,
        };
        for i in (0..rows).step_by(3) {
            match rows - i {
                1 => tiles.row::<1>(i, columns),
                2 => tiles.row::<2>(i, columns),
                _ => tiles.row::<3>(i, columns),
            }
        }
    }
}

struct Tiles<'a, S: Simd> {
    simd: S,
    tests: &'a [&'a [f64]],
    mixed: &'a [S::f64s],
    /// The vectors in a row, and in a derivative's block of rows.
    length: usize,
    block: usize,
    out: &'a mut [f64],
    stride: usize,
}

impl<S: Simd> Tiles<'_, S> {
    #[inline(always)]
    fn row<const M: usize>(&mut self, i: usize, columns: usize) {
        for j in (0..columns).step_by(3) {
            match columns - j {
                1 => self.tile::<M, 1>(i, j),
                2 => self.tile::<M, 2>(i, j),
                _ => self.tile::<M, 3>(i, j),
            }
        }
    }

    /// `M × N` entries at once, whose sums stay in registers.
    #[inline(always)]
    fn tile<const M: usize, const N: usize>(&mut self, i: usize, j: usize) {
        let (simd, length) = (self.simd, self.length);
        let mut sums = [[simd.splat_f64s(0.0); N]; M];
        for (a, table) in self.tests.iter().enumerate() {
            let (table, mixed) = (
                &S::as_simd_f64s(table).0[i * length..],
                &self.mixed[a * self.block + j * length..],
            );
            let (mut left, mut right) = ([table; M], [mixed; N]);
            for m in 0..M {
                left[m] = &table[m * length..][..length];
            }
            for n in 0..N {
                right[n] = &mixed[n * length..][..length];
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

/// The product of two rows of padded tables.
#[inline]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip(b.as_chunks::<LANES>().0)
    {
        (0..LANES).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum()
}
