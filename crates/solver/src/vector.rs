//! Dense vector kernels. Chunks have a fixed length, so sums do not depend on the thread count.

use std::ops::{Add, Mul, Neg};

use rayon::prelude::*;

/// Values in a chunk of a vector operation: enough work to pay for waking a thread.
const CHUNK: usize = 1 << 15;

/// Rows in a chunk of a sparse product, for the same reason.
pub(crate) const ROW_CHUNK: usize = 1 << 11;

/// A floating-point type in which a matrix can be stored.
pub(crate) trait Real:
    Copy + Default + Send + Sync + Add<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    /// The distance from 1 to the next number.
    const UNIT: f64;

    fn round_from(value: f64) -> Self;

    fn widen(self) -> f64;

    /// `self · a + b`, rounded once. It is one instruction only within [`vectorised`].
    fn fused(self, a: Self, b: Self) -> Self;
}

impl Real for f64 {
    const UNIT: f64 = f64::EPSILON;

    #[inline(always)]
    fn widen(self) -> f64 {
        self
    }

    #[inline(always)]
    fn fused(self, a: Self, b: Self) -> Self {
        self.mul_add(a, b)
    }

    #[inline(always)]
    fn round_from(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    const UNIT: f64 = f32::EPSILON as f64;

    #[inline(always)]
    fn widen(self) -> f64 {
        self.into()
    }

    #[inline(always)]
    fn fused(self, a: Self, b: Self) -> Self {
        self.mul_add(a, b)
    }

    #[inline(always)]
    fn round_from(value: f64) -> Self {
        // Subnormal numbers are slow on many processors, and so are products that become them.
        if value.abs() < 1e-18 {
            0.0
        } else {
            value as f32
        }
    }
}

/// Runs `work`, compiled for the widest vector instructions that this processor has.
/// Only what is inlined into it gains.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// How far ahead of a stream to ask for memory, in bytes. The processor's own prefetcher stops at
/// the end of each page, which costs a third of the bandwidth.
pub(crate) const AHEAD: isize = 4096;

/// Asks for the memory that lies `distance` bytes from `items`. It need not exist.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], distance: isize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        let start = items.as_ptr().cast::<i8>().wrapping_offset(distance);
        let mut at = 0;
        while at < size_of_val(items) {
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(start.wrapping_add(at));
            at += 64;
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, distance);
}

/// `y + a x`, for all components of a node at once.
#[inline(always)]
pub(crate) fn plus<T: Real, const N: usize>(mut y: [T; N], a: T, x: [T; N]) -> [T; N] {
    for c in 0..N {
        y[c] = a.fused(x[c], y[c]);
    }
    y
}

/// `y − a x`, for all components of a node at once.
#[inline(always)]
pub(crate) fn minus<T: Real, const N: usize>(mut y: [T; N], a: T, x: [T; N]) -> [T; N] {
    for c in 0..N {
        y[c] = (-a).fused(x[c], y[c]);
    }
    y
}

/// The product of a sparse row with all components of `x`.
#[inline(always)]
pub(crate) fn row_product<T: Real, const N: usize>(
    (indices, values): (&[u32], &[T]),
    x: &[[T; N]],
) -> [T; N] {
    prefetch(indices, AHEAD);
    prefetch(values, AHEAD);
    // Two sums, so that one addition need not wait for the last.
    let mut even = [T::default(); N];
    let mut odd = even;
    let (index_pairs, last_index) = indices.as_chunks::<2>();
    let (value_pairs, last_value) = values.as_chunks::<2>();
    for (j, a) in index_pairs.iter().zip(value_pairs) {
        even = plus(even, a[0], x[j[0] as usize]);
        odd = plus(odd, a[1], x[j[1] as usize]);
    }
    if let ([j], [a]) = (last_index, last_value) {
        even = plus(even, *a, x[*j as usize]);
    }
    for c in 0..N {
        even[c] = even[c] + odd[c];
    }
    even
}

/// The product with `x` of a sparse row whose entries are `N` × `N` blocks, by rows.
#[inline(always)]
pub(crate) fn block_row_product<const N: usize>(
    (indices, values): (&[u32], &[f64]),
    x: &[[f64; N]],
) -> [f64; N] {
    let mut sum = [0.0; N];
    for (&j, block) in indices.iter().zip(values.chunks_exact(N * N)) {
        for c in 0..N {
            for e in 0..N {
                sum[c] = block[c * N + e].mul_add(x[j as usize][e], sum[c]);
            }
        }
    }
    sum
}

/// Calls `work` with each index and item, on all threads and with vector instructions.
#[inline(always)]
pub(crate) fn for_each_row<T: Send>(items: &mut [T], work: impl Fn(usize, &mut T) + Sync) {
    items
        .par_chunks_mut(ROW_CHUNK)
        .enumerate()
        .with_max_len(4)
        .for_each(|(chunk, items)| {
            vectorised(
                #[inline(always)]
                || {
                    for (i, item) in items.iter_mut().enumerate() {
                        work(chunk * ROW_CHUNK + i, item);
                    }
                },
            );
        });
}

pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    let chunks = x.par_chunks(CHUNK).zip(y.par_chunks(CHUNK));
    let sums: Vec<f64> = chunks
        .map(|(x, y)| {
            vectorised(
                #[inline(always)]
                || {
                    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<16>(), y.as_chunks::<16>());
                    let mut sums = [0.0; 16];
                    for (x, y) in x.iter().zip(y) {
                        for c in 0..16 {
                            sums[c] += x[c] * y[c];
                        }
                    }
                    let rest: f64 = x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum();
                    rest + sums.iter().sum::<f64>()
                },
            )
        })
        .collect();
    sums.iter().sum()
}

pub(crate) fn norm(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}

/// The largest magnitude.
pub(crate) fn largest(x: &[f64]) -> f64 {
    x.iter().fold(0.0, |most, value| value.abs().max(most))
}

/// `y ← a x + b y`.
pub(crate) fn combine(y: &mut [f64], a: f64, x: &[f64], b: f64) {
    y.par_chunks_mut(CHUNK)
        .zip(x.par_chunks(CHUNK))
        .for_each(|(y, x)| {
            vectorised(
                #[inline(always)]
                || y.iter_mut().zip(x).for_each(|(y, x)| *y = a * x + b * *y),
            );
        });
}

pub(crate) fn scale(x: &mut [f64], factor: f64) {
    x.par_chunks_mut(CHUNK)
        .for_each(|x| x.iter_mut().for_each(|x| *x *= factor));
}

/// A fixed vector with no structure, and values in (−1, 1). It is the SplitMix64 sequence.
pub(crate) fn noise(size: usize) -> Vec<f64> {
    let value = |i: u64| {
        let mut z = i.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (z ^ (z >> 31)) as i64 as f64 / i64::MAX as f64
    };
    (1..=size as u64).map(value).collect()
}

/// Rounds each value to one that `T` can hold.
pub(crate) fn round_to<T: Real>(x: &mut [f64]) {
    for_each_row(
        x,
        #[inline(always)]
        |_, x| *x = T::round_from(*x).widen(),
    );
}
