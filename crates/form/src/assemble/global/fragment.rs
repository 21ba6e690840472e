//! What a run of entities adds to the outputs.

use std::sync::Arc;

/// A small matrix in compressed sparse rows, with the same number of values for each entry.
/// The default has no rows, and stands for an output to which a run adds nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fragment {
    pub offsets: Vec<u32>,
    /// In ascending order within each row.
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
}

/// The terms P_rᵀ F_r P_r of one run, for all outputs.
pub(crate) struct Contribution {
    /// P_r: for each basis, the nodes that the run has, in ascending order.
    pub nodes: Vec<Arc<[u32]>>,
    pub sums: Arc<Sums>,
}

/// The share of a [`Contribution`] that does not depend on how the space numbers its nodes.
pub(crate) struct Sums {
    /// F_r for each output.
    pub fragments: Vec<Arc<Fragment>>,
    /// For each basis and each of the run's nodes, one position that it has in the entities' lists
    /// of nodes. From that its number is found again in another space.
    pub positions: Vec<Vec<u32>>,
}

/// The term of one run in one matrix: a fragment, and the nodes behind its rows and its columns.
pub(crate) struct Addend {
    pub fragment: Arc<Fragment>,
    pub rows: Arc<[u32]>,
    pub columns: Arc<[u32]>,
}

impl Contribution {
    /// What the run adds to an output between a test and a trial basis, if anything.
    pub fn addend(&self, output: usize, test: usize, trial: usize) -> Option<Addend> {
        let fragment = &self.sums.fragments[output];
        if fragment.offsets.is_empty() {
            return None;
        }
        Some(Addend {
            fragment: fragment.clone(),
            rows: self.nodes[test].clone(),
            columns: self.nodes[trial].clone(),
        })
    }

    /// What the run adds to an output that has one column, row by row. It may be nothing.
    pub fn values(&self, output: usize) -> &[f64] {
        &self.sums.fragments[output].values
    }
}
