//! The storage and the triangular solves of a supernode with many columns.
//!
//! The solves gather its rows first, so that a vector register holds `R` rows of one component.
//! Each panel is stored as its triangle, with 1/D on the diagonal, and then as tiles of `R` rows.
//! Zeros pad the tiles at both ends, and the last panel's columns.

use super::supernode::{Columns, PANEL};
use crate::vector::{AHEAD, Real, minus, prefetch};

/// No field has more components. A fourth is only padding, and is not solved for here.
const COMPONENTS: usize = 3;

const TRIANGLE: usize = PANEL * PANEL;

/// The first tile of the panel that starts at column `first`, and the number of values stored.
#[inline(always)]
fn extent<const R: usize>(first: usize, width: usize, size: usize) -> (usize, usize) {
    let tile = width.min(first + PANEL) / R;
    (tile, TRIANGLE + (size.div_ceil(R) - tile) * PANEL * R)
}

/// The number of values stored.
pub(super) fn length<const R: usize>(width: usize, size: usize) -> usize {
    (0..width)
        .step_by(PANEL)
        .map(|first| extent::<R>(first, width, size).1)
        .sum()
}

/// Stores the first `width` columns of a front in `values`, which start as zeros.
pub(super) fn store<T: Real, const R: usize>(
    front: &[f64],
    width: usize,
    size: usize,
    mut values: &mut [T],
) {
    for first in (0..width).step_by(PANEL) {
        let (end, (tile, length)) = (width.min(first + PANEL), extent::<R>(first, width, size));
        let panel;
        (panel, values) = values.split_at_mut(length);
        let (triangle, tiles) = panel.split_at_mut(TRIANGLE);
        for j in first..end {
            let column = &front[j * size..(j + 1) * size];
            for i in j..end {
                triangle[(i - first) * PANEL + j - first] = T::round_from(column[i]);
            }
            for i in end..size {
                tiles[((i / R - tile) * PANEL + j - first) * R + i % R] = T::round_from(column[i]);
            }
        }
    }
}

/// A panel's triangle, by rows, and its tiles, by columns.
#[inline(always)]
fn parts<T, const R: usize>(panel: &[T]) -> (&[[T; PANEL]], &[[[T; R]; PANEL]]) {
    let (triangle, tiles) = panel.split_at(TRIANGLE);
    (triangle.as_chunks().0, tiles.as_chunks().0.as_chunks().0)
}

/// A supernode, with a dense copy of the entries of x that it reaches.
pub(super) struct Gathered<'a, T, const N: usize, const R: usize> {
    columns: Columns<'a, T>,
    x: &'a mut [[T; N]],
    /// Component c of the supernode's row i is at `[i / R][c][i % R]`.
    dense: &'a mut [[[T; R]; N]],
}

impl<'a, T: Real, const N: usize, const R: usize> Gathered<'a, T, N, R> {
    #[inline(always)]
    pub fn new(columns: Columns<'a, T>, x: &'a mut [[T; N]], spare: &'a mut Vec<T>) -> Self {
        let rows = columns.rows;
        spare.clear();
        spare.resize(rows.len().next_multiple_of(R) * N, T::default());
        let dense: &mut [[[T; R]; N]] = spare.as_chunks_mut().0.as_chunks_mut().0;
        for (tile, rows) in dense.iter_mut().zip(rows.chunks(R)) {
            for (r, &i) in rows.iter().enumerate() {
                for c in 0..N.min(COMPONENTS) {
                    tile[c][r] = x[i as usize][c];
                }
            }
        }
        Self { columns, x, dense }
    }

    #[inline(always)]
    pub fn forward(self) {
        let Self { x, dense, columns } = self;
        let (mut values, width, rows) = (columns.values, columns.width, columns.rows);
        for first in (0..width).step_by(PANEL) {
            let (tile, length) = extent::<R>(first, width, rows.len());
            let panel;
            (panel, values) = values.split_at(length);
            let (triangle, tiles) = parts::<T, R>(panel);
            let mut solved = [[T::default(); N]; PANEL];
            for a in 0..PANEL.min(width - first) {
                let i = first + a;
                solved[a] = std::array::from_fn(|c| dense[i / R][c][i % R]);
                for b in 0..a {
                    solved[a] = minus(solved[a], triangle[a][b], solved[b]);
                }
                x[rows[i] as usize] = solved[a].map(|value| value * triangle[a][a]);
            }
            for (l, target) in tiles.iter().zip(&mut dense[tile..]) {
                prefetch(l, AHEAD);
                for c in 0..N.min(COMPONENTS) {
                    let mut value = target[c];
                    for a in 0..PANEL {
                        value = minus(value, solved[a][c], l[a]);
                    }
                    target[c] = value;
                }
            }
        }
        for (i, &row) in rows.iter().enumerate().skip(width) {
            x[row as usize] = std::array::from_fn(|c| dense[i / R][c][i % R]);
        }
    }

    #[inline(always)]
    pub fn backward(self) {
        let Self { x, dense, columns } = self;
        let (mut values, width, rows) = (columns.values, columns.width, columns.rows);
        for first in (0..width).step_by(PANEL).rev() {
            let (tile, length) = extent::<R>(first, width, rows.len());
            let panel;
            (values, panel) = values.split_at(values.len() - length);
            let (triangle, tiles) = parts::<T, R>(panel);
            let sums = column_sums(tiles, &dense[tile..]);
            let mut solved = [[T::default(); N]; PANEL];
            for a in (0..PANEL.min(width - first)).rev() {
                let i = first + a;
                for c in 0..N.min(COMPONENTS) {
                    solved[a][c] = x[rows[i] as usize][c]
                        + -sums[c][a].into_iter().fold(T::default(), |s, v| s + v);
                }
                for b in a + 1..PANEL {
                    solved[a] = minus(solved[a], triangle[b][a], solved[b]);
                }
                x[rows[i] as usize] = solved[a];
                (0..N).for_each(|c| dense[i / R][c][i % R] = solved[a][c]);
            }
        }
    }
}

/// The products of a panel's columns with each component, still to be summed across the register.
#[inline(always)]
fn column_sums<T: Real, const N: usize, const R: usize>(
    tiles: &[[[T; R]; PANEL]],
    dense: &[[[T; R]; N]],
) -> [[[T; R]; PANEL]; N] {
    let mut sums = [[[T::default(); R]; PANEL]; N];
    for (l, source) in tiles.iter().zip(dense).rev() {
        prefetch(l, -AHEAD);
        for c in 0..N.min(COMPONENTS) {
            for a in 0..PANEL {
                for r in 0..R {
                    sums[c][a][r] = l[a][r].fused(source[c][r], sums[c][a][r]);
                }
            }
        }
    }
    // Whole registers are stored here, which leads the compiler to keep them whole in the loop.
    std::hint::black_box(sums)
}
