//! Dividing entities into runs, and sharing the runs among the threads.
//!
//! A run's length depends on the form and on the number of entities, but never on the threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::entities::Entity;
use super::global::Contribution;
use super::local::Kernel;
use super::workspace::Workspace;
use crate::Error;

/// A run's local matrices have about this many values, or 1 MB, so that they are still in the
/// second-level cache when they are summed. Ten times as many would be read back from memory.
const VALUES_PER_RUN: usize = 1 << 17;

/// A shorter run would share nearly all its nodes with others, and shared rows are summed twice.
const SHORTEST: usize = 16;

/// From degree 4 in 3D that would be so few entities that the fragments took far more memory than their sum.
/// A full run therefore has this many, as long as their values are no more than the second number, or 16 MB.
const LEAST_FULL: usize = 128;
const MOST_VALUES: usize = 1 << 21;

/// Forms with tiny local matrices would otherwise have so few runs that threads stood idle.
const LONGEST: usize = 2048;

/// Patches are few and costly, so even a short list of them is cut into this many runs.
const FEWEST_RUNS: usize = 8;

/// The number of entities in a full run.
pub(super) fn length<const D: usize>(kernel: &Kernel<D>) -> usize {
    let least = (MOST_VALUES / kernel.size).clamp(SHORTEST, LEAST_FULL);
    (VALUES_PER_RUN / kernel.size).clamp(least, LONGEST)
}

/// The contributions of a list of entities, in its order.
pub(super) fn assemble<const D: usize>(
    kernel: &Kernel<D>,
    entities: &[Entity<D>],
) -> Result<Vec<Contribution>, Error> {
    let share = entities.len().div_ceil(FEWEST_RUNS).max(SHORTEST);
    let workspaces = Workspaces::new(kernel, entities.len());
    let results: Vec<_> = entities
        .par_chunks(length(kernel).min(share))
        .with_max_len(1)
        .map(|run| workspaces.assemble(run))
        .collect();
    // Collected in two steps, so that the error is the first in the list and not the first in time.
    results.into_iter().collect()
}

/// Lends each thread a workspace, so that a sweep touches no more fresh memory than that.
pub(super) struct Workspaces<'a, const D: usize> {
    kernel: &'a Kernel<'a, D>,
    /// How many the sweep has, at most.
    entities: usize,
    idle: Mutex<Vec<Workspace<'a, D>>>,
}

impl<'a, const D: usize> Workspaces<'a, D> {
    pub fn new(kernel: &'a Kernel<'a, D>, entities: usize) -> Self {
        Self {
            kernel,
            entities,
            idle: Mutex::default(),
        }
    }

    pub fn assemble(&self, run: &[Entity<D>]) -> Result<Contribution, Error> {
        let lent = self.idle().pop();
        let mut workspace = lent.unwrap_or_else(|| Workspace::new(self.kernel, self.entities));
        let contribution = workspace.assemble(run)?;
        self.idle().push(workspace);
        Ok(contribution)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Workspace<'a, D>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
