//! The matrices of an earlier assembly, which lend the rows that no move has touched.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use super::fragment::{Contribution, Sums};
use super::matrix::{Matrix, Place, Store};

const NONE: u32 = u32::MAX;

/// Merged matrices, with the runs that they came from.
pub(super) struct Earlier {
    /// The test and trial part of each matrix, and the matrix.
    matrices: Vec<([usize; 2], Matrix)>,
    runs: Vec<Run>,
    node_counts: Vec<usize>,
}

/// The weak pointer keeps the address of a run's sums from being used again.
struct Run {
    sums: Weak<Sums>,
    nodes: Vec<Arc<[u32]>>,
}

/// How the nodes of one part of the space have been renumbered since.
pub(super) struct Renumbering {
    /// The present number of each earlier node that an unchanged run has. It keeps their order.
    present: Arc<[u32]>,
    /// The earlier number of each present node that had, and has, unchanged runs only.
    untouched: Vec<u32>,
}

/// The rows of one earlier matrix that are still right.
#[derive(Clone, Copy)]
pub(super) struct Untouched<'a> {
    matrix: &'a Matrix,
    rows: &'a [u32],
    columns: &'a Arc<[u32]>,
}

impl Earlier {
    pub(super) fn new(
        matrices: Vec<([usize; 2], Matrix)>,
        runs: Vec<Contribution>,
        node_counts: Vec<usize>,
    ) -> Self {
        let keep = |run: Contribution| Run {
            sums: Arc::downgrade(&run.sums),
            nodes: run.nodes,
        };
        Self {
            matrices,
            runs: runs.into_iter().map(keep).collect(),
            node_counts,
        }
    }

    /// Follows a part's nodes through the runs that are unchanged, if those have kept their order.
    pub(super) fn renumbering(
        &self,
        runs: &[Contribution],
        part: usize,
        count: usize,
    ) -> Option<Renumbering> {
        let mut present = vec![NONE; *self.node_counts.get(part)?];
        let mut untouched = vec![NONE; count];
        let mut new: HashMap<_, _> = runs
            .iter()
            .map(|run| (Arc::as_ptr(&run.sums), &run.nodes[part][..]))
            .collect();
        let mut gone = Vec::new();
        for Run {
            sums,
            nodes: before,
        } in &self.runs
        {
            let Some(now) = new.remove(&sums.as_ptr()) else {
                gone.push(&before[part][..]);
                continue;
            };
            for (&before, &now) in before[part].iter().zip(now) {
                if ![NONE, now].contains(&std::mem::replace(&mut present[before as usize], now)) {
                    return None;
                }
                untouched[now as usize] = before;
            }
        }
        let left = gone.into_iter().flatten().map(|&i| &present[i as usize]);
        for &node in left.chain(new.into_values().flatten()) {
            if node != NONE {
                untouched[node as usize] = NONE;
            }
        }
        let known = present.iter().filter(|&&node| node != NONE);
        known.is_sorted_by(|a, b| a < b).then(|| Renumbering {
            present: present.into(),
            untouched,
        })
    }

    /// What can be kept of an output, if it was between the same parts and had the same width.
    pub(super) fn untouched<'a>(
        &'a self,
        output: usize,
        (parts, width): ([usize; 2], usize),
        renumberings: &'a [Option<Renumbering>],
    ) -> Option<Untouched<'a>> {
        let (before, matrix) = self.matrices.get(output)?;
        (*before == parts && matrix.width() == width).then_some(Untouched {
            matrix,
            rows: &renumberings[parts[0]].as_ref()?.untouched,
            columns: &renumberings[parts[1]].as_ref()?.present,
        })
    }
}

impl Renumbering {
    /// The share of the nodes whose rows must be merged afresh.
    pub(super) fn touched_share(&self) -> f64 {
        let touched = self.untouched.iter().filter(|&&node| node == NONE);
        touched.count() as f64 / self.untouched.len().max(1) as f64
    }
}

impl Untouched<'_> {
    /// Where a present row is among the earlier stores, if it is untouched.
    #[inline]
    pub(super) fn place(self, row: u32) -> Option<Place> {
        self.matrix
            .places
            .get(self.rows[row as usize] as usize)
            .copied()
    }

    /// The earlier stores, with their columns in the present numbers.
    pub(super) fn stores(self) -> impl Iterator<Item = Store> {
        let present =
            move |nodes: &Arc<[u32]>| nodes.iter().map(|&i| self.columns[i as usize]).collect();
        let stores = self.matrix.stores.iter();
        stores.map(move |store| Store {
            fragment: store.fragment.clone(),
            nodes: Some(
                store
                    .nodes
                    .as_ref()
                    .map_or_else(|| self.columns.clone(), present),
            ),
        })
    }
}
