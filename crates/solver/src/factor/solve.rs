//! Triangular solves for `N` components at once. Each entry of the factor is read once a sweep.

use rayon::prelude::*;

use super::{Factor, Task, narrow, wide};
use crate::vector::{Real, for_each_row, vectorised};

impl<T: Real> Factor<T> {
    /// Replaces `x` by the solution that has it as right-hand side.
    pub fn solve<const N: usize>(&self, x: &mut [[T; N]]) {
        let mut work = vec![[T::default(); N]; self.root.span];
        rayon::scope(|_| {
            self.root.forward(x, &mut work);
            self.root.backward(&mut work);
            for_each_row(x, |i, x| *x = work[self.places[i] as usize]);
        });
    }
}

impl<T: Real> Task<T> {
    /// Divides a task's share of the work vector into its children's and its own.
    fn divide<'a, V>(&self, mut work: &'a mut [V]) -> (Vec<&'a mut [V]>, &'a mut [V]) {
        let mut shares = Vec::with_capacity(self.children.len());
        for child in &self.children {
            let share;
            (share, work) = work.split_at_mut(child.span);
            shares.push(share);
        }
        (shares, work)
    }

    /// Solves with L D. The border, which starts at zero, gathers what later tasks must add.
    fn forward<const N: usize>(&self, rhs: &[[T; N]], work: &mut [[T; N]]) {
        let (mut shares, own) = self.divide(work);
        let below = self.children.par_iter().zip(&mut shares).with_max_len(1);
        below.for_each(|(child, share)| child.forward(rhs, share));
        for (value, &node) in own.iter_mut().zip(&self.nodes) {
            *value = rhs[node as usize];
        }
        for (child, share) in self.children.iter().zip(shares) {
            for (&i, &value) in child
                .border
                .iter()
                .zip(&share[child.span - child.border.len()..])
            {
                let sum = &mut own[i as usize];
                *sum = std::array::from_fn(|c| sum[c] + value[c]);
            }
        }
        vectorised(
            #[inline(always)]
            || self.sweep_forward(own),
        );
    }

    /// Solves with Lᵀ. The border holds the solution already.
    fn backward<const N: usize>(&self, work: &mut [[T; N]]) {
        let (shares, own) = self.divide(work);
        vectorised(
            #[inline(always)]
            || self.sweep_backward(own),
        );
        self.children
            .par_iter()
            .zip(shares)
            .with_max_len(1)
            .for_each(|(child, share)| {
                let border = &mut share[child.span - child.border.len()..];
                for (value, &i) in border.iter_mut().zip(&child.border) {
                    *value = own[i as usize];
                }
                child.backward(share);
            });
    }

    #[inline(always)]
    fn sweep_forward<const N: usize>(&self, x: &mut [[T; N]]) {
        let (mut all_rows, mut all_values) = (self.rows.as_slice(), self.values.as_slice());
        let spare = &mut Vec::new();
        for &(width, size) in &self.shapes {
            let (width, size) = (width as usize, size as usize);
            let (rows, values);
            (rows, all_rows) = all_rows.split_at(size);
            (values, all_values) = all_values.split_at(length::<T>(width, size));
            match Layout::of::<T>(width) {
                Layout::Narrow => narrow::forward(values, width, rows, x),
                Layout::FourRows => wide::forward::<T, N, 4>(values, width, rows, x, spare),
                Layout::EightRows => wide::forward::<T, N, 8>(values, width, rows, x, spare),
            }
        }
    }

    #[inline(always)]
    fn sweep_backward<const N: usize>(&self, x: &mut [[T; N]]) {
        let (mut all_rows, mut all_values) = (self.rows.as_slice(), self.values.as_slice());
        let spare = &mut Vec::new();
        for &(width, size) in self.shapes.iter().rev() {
            let (width, size) = (width as usize, size as usize);
            let (rows, values);
            (all_rows, rows) = all_rows.split_at(all_rows.len() - size);
            (all_values, values) = all_values.split_at(all_values.len() - length::<T>(width, size));
            match Layout::of::<T>(width) {
                Layout::Narrow => narrow::backward(values, width, rows, x),
                Layout::FourRows => wide::backward::<T, N, 4>(values, width, rows, x, spare),
                Layout::EightRows => wide::backward::<T, N, 8>(values, width, rows, x, spare),
            }
        }
    }
}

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
