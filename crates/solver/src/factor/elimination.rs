//! The numerical factorisation. Each supernode's columns of the matrix and its children's updates
//! are summed into a dense front, whose first columns are eliminated:
//!
//! ```text
//! [F₁₁ F₂₁ᵀ]   [L₁₁  ] [D  ] [L₁₁ᵀ L₂₁ᵀ]
//! [F₂₁ F₂₂ ] = [L₂₁ I] [  U] [      I  ].
//! ```
//!
//! The Schur complement U = F₂₂ − L₂₁ D L₂₁ᵀ is the update for its parent.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::analysis::Analysis;
use super::task::{Shape, Task};
use super::{front, layout};
use crate::Csr;
use crate::vector::Real;

/// The root task of the factor of `matrix + shift · I`.
pub(super) fn factorise<T: Real>(matrix: &Csr, analysis: &Analysis, shift: f64) -> Task<T> {
    let updates = analysis.supernodes.iter().map(|_| Mutex::default());
    let elimination = Elimination {
        matrix,
        analysis,
        shift,
        updates: updates.collect(),
        idle: Mutex::default(),
    };
    elimination.run(0)
}

/// The state of a factorisation under way.
struct Elimination<'a> {
    matrix: &'a Csr,
    analysis: &'a Analysis,
    shift: f64,
    /// Each supernode's Schur complement, as a packed lower triangle, until its parent takes it.
    updates: Vec<Mutex<Vec<f64>>>,
    /// Workspaces are reused, as touching fresh memory costs more than a small front does.
    idle: Mutex<Vec<Workspace>>,
}

#[derive(Default)]
struct Workspace {
    /// For each column of the factor, its index in the present front or task.
    local: Vec<u32>,
    targets: Vec<u32>,
    front: Vec<f64>,
    spare: Vec<f64>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The lesser of two pivots, or NaN if the second is unusable or the first is NaN.
fn lesser(least: f64, pivot: f64) -> f64 {
    if least.is_nan() || !pivot.is_normal() {
        f64::NAN
    } else {
        least.min(pivot)
    }
}

impl Elimination<'_> {
    /// Does a task and all below it. Its border is left as columns of the factor.
    fn run<T: Real>(&self, plan: usize) -> Task<T> {
        let plan = &self.analysis.plans[plan];
        let children = plan
            .children
            .par_iter()
            .with_max_len(1)
            .map(|&c| self.run(c))
            .collect();
        let mut space = lock(&self.idle).pop().unwrap_or_default();
        space.local.resize(self.matrix.rows(), 0);
        let mut task = self.lay_out(&plan.supernodes, children, &mut space.local);
        for &s in &plan.supernodes {
            let supernode = &self.analysis.supernodes[s as usize];
            let (width, size) = (supernode.columns.len(), supernode.size());
            self.assemble(s as usize, &mut space);
            let front = &mut space.front[..size * size];
            front::eliminate(front, size, width, &mut space.spare);
            for j in 0..width {
                task.least_pivot = lesser(task.least_pivot, front[j * size + j]);
                front[j * size + j] = front[j * size + j].recip();
            }
            layout::store(front, width, size, &mut task.values);
            let mut update = Vec::with_capacity((size - width) * (size - width + 1) / 2);
            for j in width..size {
                update.extend_from_slice(&front[j * size + j..(j + 1) * size]);
            }
            *lock(&self.updates[s as usize]) = update;
        }
        lock(&self.idle).push(space);
        task
    }

    /// A task with all but its values.
    fn lay_out<T>(&self, own: &[u32], mut children: Vec<Task<T>>, local: &mut [u32]) -> Task<T> {
        let analysis = self.analysis;
        let supernodes = || own.iter().map(|&s| &analysis.supernodes[s as usize]);
        let mut columns: Vec<u32> = supernodes()
            .flat_map(|s| s.columns.clone())
            .map(|j| j as u32)
            .collect();
        let nodes: Vec<u32> = columns
            .iter()
            .map(|&j| analysis.order[j as usize])
            .collect();
        for (at, &j) in columns.iter().enumerate() {
            local[j as usize] = at as u32;
        }
        // `local` holds stale values too; one is current only if `columns` points back at it.
        let mut localise = |j: u32| {
            if columns.get(local[j as usize] as usize) != Some(&j) {
                local[j as usize] = columns.len() as u32;
                columns.push(j);
            }
            local[j as usize]
        };
        let mut rows = Vec::with_capacity(supernodes().map(|s| s.size()).sum());
        let mut entries = 0;
        for (&s, supernode) in own.iter().zip(supernodes()) {
            rows.extend(supernode.columns.clone().map(|j| localise(j as u32)));
            rows.extend(analysis.below(s as usize).iter().map(|&j| localise(j)));
            entries += layout::length::<T>(supernode.columns.len(), supernode.size());
        }
        for child in &mut children {
            child.border.iter_mut().for_each(|j| *j = localise(*j));
        }
        Task {
            span: columns.len() + children.iter().map(|child| child.span).sum::<usize>(),
            border: columns.split_off(nodes.len()),
            least_pivot: children
                .iter()
                .map(|child| child.least_pivot)
                .fold(f64::MAX, lesser),
            shapes: supernodes()
                .map(|s| Shape {
                    width: s.columns.len() as u32,
                    size: s.size() as u32,
                })
                .collect(),
            values: Vec::with_capacity(entries),
            children,
            nodes,
            rows,
        }
    }

    /// Sums a supernode's columns of the matrix and its children's updates into its front.
    fn assemble(&self, s: usize, space: &mut Workspace) {
        let analysis = self.analysis;
        let Workspace {
            local,
            targets,
            front,
            ..
        } = space;
        let (columns, size) = (
            analysis.supernodes[s].columns.clone(),
            analysis.supernodes[s].size(),
        );
        let below = analysis.below(s).iter().map(|&i| i as usize);
        for (at, i) in columns.clone().chain(below).enumerate() {
            local[i] = at as u32;
        }
        if front.len() < size * size {
            // Memory that is never touched is never mapped, so there is room to grow for nothing.
            *front = vec![0.0; 2 * size * size];
        }
        for j in 0..size {
            front[j * size + j..(j + 1) * size].fill(0.0);
        }
        for (at, j) in columns.enumerate() {
            let column = &mut front[at * size..(at + 1) * size];
            column[at] = self.shift;
            for (node, value) in self.matrix.entries(analysis.order[j] as usize) {
                let i = analysis.column_of[node] as usize;
                if i >= j {
                    column[local[i] as usize] += value;
                }
            }
        }
        for child in analysis.children(s) {
            let update = std::mem::take(&mut *lock(&self.updates[child]));
            targets.clear();
            targets.extend(analysis.below(child).iter().map(|&i| local[i as usize]));
            let mut rest = update.as_slice();
            for (at, &j) in targets.iter().enumerate() {
                let column = &mut front[j as usize * size..][..size];
                let values;
                (values, rest) = rest.split_at(targets.len() - at);
                for (&i, value) in targets[at..].iter().zip(values) {
                    column[i as usize] += value;
                }
            }
        }
    }
}
