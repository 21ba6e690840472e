//! Dense elimination in a frontal matrix, which is stored by columns. Only its lower triangle counts.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use crate::vector::vectorised;

/// Up to this many columns are eliminated one by one, and more by halves with a matrix product.
const NARROW: usize = 8;

/// An update of more multiplications than this is shared between threads.
const SHARED_UPDATE: usize = 2_000_000;

/// Eliminates the first `width` columns. They then hold L, with D on the diagonal, and the other
/// columns hold the Schur complement.
pub(super) fn eliminate(front: &mut [f64], size: usize, width: usize, spare: &mut Vec<f64>) {
    factor_columns(front, size, 0..width, spare);
    update(front, size, 0..width, size, spare);
}

fn factor_columns(front: &mut [f64], size: usize, columns: Range<usize>, spare: &mut Vec<f64>) {
    if columns.len() > NARROW {
        let middle = columns.start + (columns.len() / 2).next_multiple_of(NARROW);
        factor_columns(front, size, columns.start..middle, spare);
        update(front, size, columns.start..middle, columns.end, spare);
        factor_columns(front, size, middle..columns.end, spare);
        return;
    }
    vectorised(
        #[inline(always)]
        || {
            for j in columns.clone() {
                let (done, rest) = front.split_at_mut(j * size);
                let column = &mut rest[j..size];
                for k in columns.start..j {
                    let source = &done[k * size + j..(k + 1) * size];
                    let factor = source[0] * done[k * size + k];
                    column
                        .iter_mut()
                        .zip(source)
                        .for_each(|(to, from)| *to -= factor * from);
                }
                let inverse = column[0].recip();
                column[1..].iter_mut().for_each(|value| *value *= inverse);
            }
        },
    );
}

/// Subtracts the part L D Lᵀ of the columns `from` from the columns `from.end..end`.
fn update(front: &mut [f64], size: usize, from: Range<usize>, end: usize, spare: &mut Vec<f64>) {
    let (start, depth, count) = (from.end, from.len(), end - from.end);
    if count == 0 {
        return;
    }
    let (done, rest) = front.split_at_mut(start * size);
    spare.clear();
    for k in from.clone() {
        let pivot = done[k * size + k];
        spare.extend(
            done[k * size + start..k * size + end]
                .iter()
                .map(|value| value * pivot),
        );
    }
    let left = MatRef::from_column_major_slice(&done[from.start * size..], size, depth);
    let right = MatRef::from_column_major_slice(spare, count, depth);
    // Strips of columns follow the triangle: narrow ones waste less, and wide ones run faster.
    let strip = ((size - start) / 8).next_multiple_of(24).clamp(24, 192);
    let subtract = |(at, columns): (usize, &mut [f64])| {
        let (first, width) = (start + at * strip, columns.len() / size);
        matmul(
            MatMut::from_column_major_slice_mut(columns, size, width)
                .subrows_mut(first, size - first),
            Accum::Add,
            left.subrows(first, size - first),
            right.subrows(at * strip, width).transpose(),
            -1.0,
            Par::Seq,
        );
    };
    let target = &mut rest[..count * size];
    if count * depth * (size - start) > SHARED_UPDATE {
        target
            .par_chunks_mut(strip * size)
            .enumerate()
            .for_each(subtract);
    } else {
        target
            .chunks_mut(strip * size)
            .enumerate()
            .for_each(subtract);
    }
}
