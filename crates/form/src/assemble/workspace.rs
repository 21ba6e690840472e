//! One run from start to end: its local matrices A_e, its own numbering Q_e of the nodes, and the
//! fragment F_r = Σ_e Q_eᵀ A_e Q_e of each output.

use std::sync::Arc;

use multimesh_space::Nodes;

use super::entities::Entity;
use super::global::{Contribution, Fragment, LocalMatrices, Numbers, Scatter, Sums};
use super::local::{Integrator, Kernel};
use crate::Error;

/// One thread's memory.
pub(super) struct Workspace<'a, const D: usize> {
    kernel: &'a Kernel<'a, D>,
    integrator: Integrator<'a, D>,
    /// The local matrices of all entities of the run.
    locals: Vec<f64>,
    /// For each node of a basis, one more than its number in the run. All zero between uses.
    numbers: Vec<u32>,
    /// For each basis, the entities' lists of nodes one after another, in the run's numbers.
    lists: Vec<Vec<u32>>,
    scatter: Scatter,
}

/// The nodes that a run has of one basis.
#[derive(Default)]
struct RunNodes {
    /// In ascending order. A node's number in the run is its index here.
    nodes: Vec<u32>,
    /// Where each first comes in the entities' lists.
    positions: Vec<u32>,
}

impl<'a, const D: usize> Workspace<'a, D> {
    pub fn new(kernel: &'a Kernel<'a, D>) -> Self {
        let bases = &kernel.plan.bases;
        let most_nodes = bases.iter().map(Nodes::count).max().unwrap_or(0);
        Self {
            kernel,
            integrator: Integrator::new(kernel),
            locals: Vec::new(),
            numbers: super::zeros(most_nodes),
            lists: vec![Vec::new(); bases.len()],
            scatter: Scatter::default(),
        }
    }

    pub fn assemble(&mut self, run: &[Entity<D>]) -> Result<Contribution, Error> {
        let kernel = self.kernel;
        self.locals.clear();
        self.locals.resize(run.len() * kernel.size, 0.0);
        self.integrator.integrate(run, &mut self.locals)?;

        let (mut nodes, mut positions) = (Vec::<Arc<[u32]>>::new(), Vec::new());
        for basis in 0..kernel.plan.bases.len() {
            let numbered = if kernel.has_rows_or_columns_in(basis) {
                self.number(basis, run)
            } else {
                RunNodes::default()
            };
            nodes.push(numbered.nodes.into());
            positions.push(numbered.positions);
        }

        // Without a test or a trial function, all entities add to row or column 0.
        let all_zero = vec![0; run.len()];
        let numbers_of = |basis: Option<usize>| Numbers {
            list: basis.map_or(&all_zero, |basis| &self.lists[basis]),
            count: basis.map_or(1, |basis| nodes[basis].len()),
        };
        let mut fragments = Vec::new();
        for layout in &kernel.layouts {
            let fragment = if layout.size() == 0 {
                Fragment::default()
            } else {
                let locals = LocalMatrices {
                    values: &self.locals[layout.start..],
                    stride: kernel.size,
                    width: layout.width,
                    rows: layout.rows,
                    columns: layout.columns,
                };
                let (rows, columns) = (numbers_of(layout.test), numbers_of(layout.trial));
                self.scatter.sum(locals, rows, columns)
            };
            fragments.push(Arc::new(fragment));
        }
        let sums = Arc::new(Sums {
            positions,
            fragments,
        });
        Ok(Contribution { nodes, sums })
    }

    /// Numbers the nodes that a run has of one basis, and writes the entities' lists in those numbers.
    fn number(&mut self, basis: usize, run: &[Entity<D>]) -> RunNodes {
        let (plan, list) = (&self.kernel.plan, &mut self.lists[basis]);
        list.clear();
        for entity in run {
            for &cell in &entity.cells[..plan.sides] {
                list.extend_from_slice(plan.bases[basis].of(cell));
            }
        }
        // A node is in the high half and its position in the low, as integers sort faster than pairs.
        let mut firsts = Vec::new();
        for (position, &node) in list.iter().enumerate() {
            if std::mem::replace(&mut self.numbers[node as usize], 1) == 0 {
                firsts.push(u64::from(node) << 32 | position as u64);
            }
        }
        firsts.sort_unstable();
        let nodes: Vec<_> = firsts.iter().map(|&first| (first >> 32) as u32).collect();
        let positions = firsts.iter().map(|&first| first as u32).collect();

        for (number, &node) in (1..).zip(&nodes) {
            self.numbers[node as usize] = number;
        }
        for node in list {
            *node = self.numbers[*node as usize] - 1;
        }
        for &node in &nodes {
            self.numbers[node as usize] = 0;
        }
        RunNodes { nodes, positions }
    }
}
