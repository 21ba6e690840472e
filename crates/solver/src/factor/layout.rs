//! The choice of how a supernode is stored and solved with, by its width.

use super::narrow;
use super::supernode::Columns;
use super::wide::{self, Gathered};
use crate::vector::Real;

/// From this many columns on, it pays to gather a supernode's rows.
const WIDE: usize = 20;

/// How a supernode is stored. Tiles have the rows that fill 256 bits.
enum Layout {
    Narrow,
    FourRows,
    EightRows,
}

impl Layout {
    #[inline(always)]
    fn of<T>(width: usize) -> Self {
        match size_of::<T>() {
            _ if width < WIDE => Self::Narrow,
            4 => Self::EightRows,
            _ => Self::FourRows,
        }
    }
}

/// The number of values stored for a supernode with `width` columns and `size` rows.
#[inline(always)]
pub(super) fn length<T>(width: usize, size: usize) -> usize {
    match Layout::of::<T>(width) {
        Layout::Narrow => narrow::length(width, size),
        Layout::FourRows => wide::length::<4>(width, size),
        Layout::EightRows => wide::length::<8>(width, size),
    }
}

/// Appends the first `width` columns of a front, in the form that the solves read.
pub(super) fn store<T: Real>(front: &[f64], width: usize, size: usize, values: &mut Vec<T>) {
    let start = values.len();
    values.resize(start + length::<T>(width, size), T::default());
    let store = match Layout::of::<T>(width) {
        Layout::Narrow => narrow::store::<T>,
        Layout::FourRows => wide::store::<T, 4>,
        Layout::EightRows => wide::store::<T, 8>,
    };
    store(front, width, size, &mut values[start..]);
}

/// Solves with a supernode's part of L D.
#[inline(always)]
pub(super) fn forward<T: Real, const N: usize>(
    columns: Columns<T>,
    x: &mut [[T; N]],
    spare: &mut Vec<T>,
) {
    match Layout::of::<T>(columns.width) {
        Layout::Narrow => narrow::forward(columns, x),
        Layout::FourRows => Gathered::<T, N, 4>::new(columns, x, spare).forward(),
        Layout::EightRows => Gathered::<T, N, 8>::new(columns, x, spare).forward(),
    }
}

/// Solves with a supernode's part of Lᵀ.
#[inline(always)]
pub(super) fn backward<T: Real, const N: usize>(
    columns: Columns<T>,
    x: &mut [[T; N]],
    spare: &mut Vec<T>,
) {
    match Layout::of::<T>(columns.width) {
        Layout::Narrow => narrow::backward(columns, x),
        Layout::FourRows => Gathered::<T, N, 4>::new(columns, x, spare).backward(),
        Layout::EightRows => Gathered::<T, N, 8>::new(columns, x, spare).backward(),
    }
}
