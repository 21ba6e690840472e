//! The storage and the triangular solves of a supernode with few columns.
//!
//! Its columns are taken in panels, and each panel is stored row by row with 1/D on the diagonal.
//! The solves work in place, and a vector register holds the components of one node.

use super::supernode::{Columns, PANEL};
use crate::vector::{AHEAD, Real, minus, plus, prefetch};

/// The number of values stored.
#[inline(always)]
pub(super) fn length(width: usize, size: usize) -> usize {
    let (full, rest) = (width / PANEL, width % PANEL);
    PANEL * (full * size - PANEL * full * full.saturating_sub(1) / 2) + rest * (size - full * PANEL)
}

/// Stores the first `width` columns of a front in `values`, which start as zeros.
pub(super) fn store<T: Real>(front: &[f64], width: usize, size: usize, mut values: &mut [T]) {
    for first in (0..width).step_by(PANEL) {
        let count = PANEL.min(width - first);
        let panel;
        (panel, values) = values.split_at_mut(count * (size - first));
        for j in first..first + count {
            let rows = panel.chunks_exact_mut(count).skip(j - first);
            for (row, &value) in rows.zip(&front[j * size + j..(j + 1) * size]) {
                row[j - first] = T::round_from(value);
            }
        }
    }
}

#[inline(always)]
pub(super) fn forward<T: Real, const N: usize>(columns: Columns<T>, x: &mut [[T; N]]) {
    let (mut values, width, mut rows) = (columns.values, columns.width, columns.rows);
    for _ in 0..width / PANEL {
        let panel;
        (panel, values) = values.split_at(PANEL * rows.len());
        panel_forward::<T, N, PANEL>(panel, rows, x);
        rows = &rows[PANEL..];
    }
    match width % PANEL {
        0 => {}
        1 => panel_forward::<T, N, 1>(values, rows, x),
        2 => panel_forward::<T, N, 2>(values, rows, x),
        _ => panel_forward::<T, N, 3>(values, rows, x),
    }
}

#[inline(always)]
pub(super) fn backward<T: Real, const N: usize>(columns: Columns<T>, x: &mut [[T; N]]) {
    let (values, width, rows) = (columns.values, columns.width, columns.rows);
    let last_rows = &rows[width - width % PANEL..];
    let (mut values, last) = values.split_at(values.len() - width % PANEL * last_rows.len());
    match width % PANEL {
        0 => {}
        1 => panel_backward::<T, N, 1>(last, last_rows, x),
        2 => panel_backward::<T, N, 2>(last, last_rows, x),
        _ => panel_backward::<T, N, 3>(last, last_rows, x),
    }
    for at in (0..width / PANEL).rev() {
        let rows = &rows[at * PANEL..];
        let panel;
        (values, panel) = values.split_at(values.len() - PANEL * rows.len());
        panel_backward::<T, N, PANEL>(panel, rows, x);
    }
}

#[inline(always)]
fn panel_forward<T: Real, const N: usize, const W: usize>(
    panel: &[T],
    rows: &[u32],
    x: &mut [[T; N]],
) {
    let (triangle, below) = panel.as_chunks::<W>().0.split_at(W);
    let zero = [T::default(); N];
    let own = &mut x[rows[0] as usize..][..W];
    let mut solved = [zero; W];
    for a in 0..W {
        solved[a] = own[a];
        for b in 0..a {
            solved[a] = minus(solved[a], triangle[a][b], solved[b]);
        }
        own[a] = plus(zero, triangle[a][a], solved[a]);
    }
    for (l, &i) in below.iter().zip(&rows[W..]) {
        prefetch(l, AHEAD);
        let mut value = x[i as usize];
        for a in 0..W {
            value = minus(value, l[a], solved[a]);
        }
        x[i as usize] = value;
    }
}

#[inline(always)]
fn panel_backward<T: Real, const N: usize, const W: usize>(
    panel: &[T],
    rows: &[u32],
    x: &mut [[T; N]],
) {
    let (triangle, below) = panel.as_chunks::<W>().0.split_at(W);
    let first = rows[0] as usize;
    let mut sums = [[T::default(); N]; W];
    sums.copy_from_slice(&x[first..first + W]);
    // Backwards, so that the whole sweep is one descending stream for the prefetcher.
    for (l, &i) in below.iter().zip(&rows[W..]).rev() {
        prefetch(l, -AHEAD);
        let value = x[i as usize];
        for a in 0..W {
            sums[a] = minus(sums[a], l[a], value);
        }
    }
    x[first..first + W].copy_from_slice(&sums);
    let own = &mut x[first..first + W];
    for a in (0..W).rev() {
        for b in a + 1..W {
            own[a] = minus(own[a], triangle[b][a], own[b]);
        }
    }
}
