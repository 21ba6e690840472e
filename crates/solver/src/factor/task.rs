//! The factor as a tree of tasks, and the triangular solves L D y = b and Lᵀ x = y on it, for `N`
//! components at once. Each entry of the factor is read once a sweep.

use rayon::prelude::*;

use super::layout;
use super::supernode::Columns;
use crate::vector::{Real, vectorised};

/// The part of the factor that one thread takes at a time.
///
/// Its share of the work vector holds its children's shares, then its own nodes, then its border:
/// the nodes of later tasks that its columns reach. Local indices count from its first own node.
pub(super) struct Task<T> {
    pub children: Vec<Task<T>>,
    pub nodes: Vec<u32>,
    /// The border, as local indices of the parent task.
    pub border: Vec<u32>,
    /// The length of its share of the work vector.
    pub span: usize,
    /// For each supernode.
    pub shapes: Vec<Shape>,
    /// The local indices of each supernode's rows.
    pub rows: Vec<u32>,
    /// Each supernode's columns of L, with 1/D on the diagonal.
    pub values: Vec<T>,
    /// The least entry of D, or NaN if one is zero or not finite.
    pub least_pivot: f64,
}

/// The number of a supernode's columns, and of its rows.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub width: u32,
    pub size: u32,
}

impl<T: Real> Task<T> {
    /// Records where each node lies in the work vector, if this task's share begins at `start`.
    pub fn place(&self, mut start: usize, places: &mut [u32]) {
        for child in &self.children {
            child.place(start, places);
            start += child.span;
        }
        for (at, &node) in self.nodes.iter().enumerate() {
            places[node as usize] = (start + at) as u32;
        }
    }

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
    pub fn forward<const N: usize>(&self, rhs: &[[T; N]], work: &mut [[T; N]]) {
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
    pub fn backward<const N: usize>(&self, work: &mut [[T; N]]) {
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
        for shape in &self.shapes {
            let (width, size) = (shape.width as usize, shape.size as usize);
            let (rows, values);
            (rows, all_rows) = all_rows.split_at(size);
            (values, all_values) = all_values.split_at(layout::length::<T>(width, size));
            layout::forward(
                Columns {
                    values,
                    width,
                    rows,
                },
                x,
                spare,
            );
        }
    }

    #[inline(always)]
    fn sweep_backward<const N: usize>(&self, x: &mut [[T; N]]) {
        let (mut all_rows, mut all_values) = (self.rows.as_slice(), self.values.as_slice());
        let spare = &mut Vec::new();
        for shape in self.shapes.iter().rev() {
            let (width, size) = (shape.width as usize, shape.size as usize);
            let (rows, values);
            (all_rows, rows) = all_rows.split_at(all_rows.len() - size);
            let length = layout::length::<T>(width, size);
            (all_values, values) = all_values.split_at(all_values.len() - length);
            layout::backward(
                Columns {
                    values,
                    width,
                    rows,
                },
                x,
                spare,
            );
        }
    }
}
