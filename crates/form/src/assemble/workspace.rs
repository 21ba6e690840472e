//! One run from start to end: its local matrices A_e, its own numbering Q_e of the nodes, and the
//! fragment F_r = Σ_e Q_eᵀ A_e Q_e of each output.

use std::sync::Arc;

use super::entities::Entity;
use super::global::{Contribution, Fragment, LocalMatrices, Numbers, Scatter, Sums};
use super::local::{Integrator, Kernel};
use super::numbering::{Numbering, RunNodes};
use crate::Error;

/// One thread's memory.
pub(super) struct Workspace<'a, const D: usize> {
    kernel: &'a Kernel<'a, D>,
    integrator: Integrator<'a, D>,
    /// The local matrices of all entities of the run.
    locals: Vec<f64>,
    numbering: Numbering,
    /// For each basis, the entities' lists of nodes one after another, in the run's numbers.
    lists: Vec<Vec<u32>>,
    scatter: Scatter,
}

impl<'a, const D: usize> Workspace<'a, D> {
    /// For a sweep over so many entities.
    pub fn new(kernel: &'a Kernel<'a, D>, entities: usize) -> Self {
        let bases = &kernel.plan.bases;
        let (mut listed, mut most_nodes) = (0, 0);
        for (basis, nodes) in bases.iter().enumerate() {
            if kernel.has_rows_or_columns_in(basis) {
                listed += entities * kernel.plan.sides * nodes.element().node_count();
                most_nodes = nodes.count().max(most_nodes);
            }
        }
        Self {
            kernel,
            integrator: Integrator::new(kernel),
            locals: Vec::new(),
            numbering: Numbering::new(listed, most_nodes),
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
        self.numbering.renumber(list)
    }
}
