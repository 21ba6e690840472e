//! Searching on all threads, with results that do not depend on their number.

use rayon::prelude::*;

/// Patches are found in runs of this many cells or facets, which share their scratch space.
pub(super) const RUN: usize = 64;

/// Applies `find` to each item on all threads, and joins the results in the items' order.
pub(super) fn gather<I: Sync, S: Default, T: Send>(
    items: &[I],
    find: impl Fn(&I, &mut S, &mut Vec<T>) + Sync,
) -> Vec<T> {
    let run = |items: &[I]| {
        let (mut scratch, mut found) = (S::default(), Vec::new());
        items
            .iter()
            .for_each(|item| find(item, &mut scratch, &mut found));
        found
    };
    let runs: Vec<_> = items.par_chunks(RUN).with_max_len(1).map(run).collect();
    let mut all = Vec::with_capacity(runs.iter().map(Vec::len).sum());
    runs.into_iter().for_each(|run| all.extend(run));
    all
}
