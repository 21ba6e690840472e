//! A run of cells or patches, summed into small sparse matrices over the run's own nodes.

use std::sync::{Arc, Mutex, PoisonError};

use super::entities::Entity;
use super::kernel::{Kernel, Scratch};
use super::scatter::{Fragment, Numbers, Scatter};
use crate::Error;

/// What a run adds to each output.
#[derive(Clone)]
pub(super) struct Contribution {
    /// For each part of the space, the nodes that the run has, in ascending order.
    pub(super) nodes: Vec<Arc<[u32]>>,
    pub(super) sums: Arc<Sums>,
}

/// The share of a [`Contribution`] that stays when other meshes move, and the nodes are renumbered.
pub(super) struct Sums {
    /// For each part and each of the run's nodes, one place of it in the entities' lists of nodes.
    places: Vec<Vec<u32>>,
    pub(super) fragments: Vec<Arc<Fragment>>,
}

impl Contribution {
    /// The nodes behind the rows of one output's fragment, and the fragment, if the run adds to it.
    pub(super) fn rows_of(&self, output: usize, test: usize) -> Option<(&[u32], &Arc<Fragment>)> {
        let fragment = &self.sums.fragments[output];
        (!fragment.offsets.is_empty()).then(|| (&self.nodes[test][..], fragment))
    }

    /// The contribution of the same whole cells in a new numbering, if that keeps their order.
    pub(super) fn renumbered<const D: usize>(
        sums: &Arc<Sums>,
        kernel: &Kernel<D>,
        run: &[Entity<D>],
    ) -> Option<Self> {
        let nodes = sums
            .places
            .iter()
            .zip(&kernel.plan.bases)
            .map(|(places, basis)| {
                let size = basis.element().node_count() as u32;
                let node = |&place: &u32| {
                    basis.of(run[(place / size) as usize].cells[0])[(place % size) as usize]
                };
                Some(places.iter().map(node).collect::<Arc<[_]>>())
                    .filter(|nodes| nodes.is_sorted())
            });
        Some(Self {
            nodes: nodes.collect::<Option<_>>()?,
            sums: sums.clone(),
        })
    }
}

/// One thread's memory.
struct Workspace<const D: usize> {
    scratch: Scratch<D>,
    /// The local matrices of all entities of the run.
    locals: Vec<f64>,
    /// For each node of a part, zero, or one more than its number in the run.
    numbers: Vec<u32>,
    /// For each part, the entities' lists of nodes in the run's numbers.
    lists: Vec<Vec<u32>>,
    scatter: Scatter,
}

impl<const D: usize> Workspace<D> {
    fn new(kernel: &Kernel<D>) -> Self {
        let most = kernel
            .plan
            .bases
            .iter()
            .map(|basis| basis.count())
            .max()
            .unwrap_or(0);
        let lists = vec![Vec::new(); kernel.plan.bases.len()];
        Self {
            scratch: kernel.scratch(),
            locals: Vec::new(),
            numbers: super::zeros(most),
            lists,
            scatter: Scatter::default(),
        }
    }

    fn assemble(&mut self, kernel: &Kernel<D>, run: &[Entity<D>]) -> Result<Contribution, Error> {
        let (plan, size) = (&kernel.plan, kernel.size());
        self.locals.clear();
        self.locals.resize(run.len() * size, 0.0);
        kernel.compute(run, &mut self.scratch, &mut self.locals)?;
        let used = |basis| {
            plan.outputs
                .iter()
                .flatten()
                .any(|(bases, _)| bases.contains(&Some(basis)))
        };
        let numbered = (0..plan.bases.len())
            .map(|basis| self.number(kernel, basis, if used(basis) { run } else { &[] }));
        let (nodes, places): (Vec<Arc<[u32]>>, Vec<_>) = numbered.unzip();

        let zeros = vec![0; run.len()];
        let fragment = |output: usize| {
            let Some((bases, _)) = plan.outputs[output] else {
                return Fragment::default();
            };
            let lists = bases.map(|basis| Numbers {
                list: basis.map_or(&zeros, |basis| &self.lists[basis]),
                count: basis.map_or(1, |basis| nodes[basis].len()),
            });
            let locals = (&self.locals[kernel.starts[output]..], size);
            // With a constant width, the loops over an entry's values are unrolled.
            match plan.shape(output) {
                [1, rows, columns] => self.scatter.sum(lists, [1, rows, columns], locals),
                [2, rows, columns] => self.scatter.sum(lists, [2, rows, columns], locals),
                [3, rows, columns] => self.scatter.sum(lists, [3, rows, columns], locals),
                shape => self.scatter.sum(lists, shape, locals),
            }
        };
        let fragments = (0..plan.outputs.len())
            .map(fragment)
            .map(Arc::new)
            .collect();
        Ok(Contribution {
            nodes,
            sums: Arc::new(Sums { places, fragments }),
        })
    }

    /// Numbers the nodes that a run has of one basis, and returns them with a place of each.
    fn number(
        &mut self,
        kernel: &Kernel<D>,
        basis: usize,
        run: &[Entity<D>],
    ) -> (Arc<[u32]>, Vec<u32>) {
        let (list, mut found) = (&mut self.lists[basis], Vec::new());
        list.clear();
        for &cell in run
            .iter()
            .flat_map(|entity| &entity.cells[..kernel.plan.sides])
        {
            list.extend_from_slice(kernel.plan.bases[basis].of(cell));
        }
        for (place, &node) in list.iter().enumerate() {
            if std::mem::replace(&mut self.numbers[node as usize], 1) == 0 {
                found.push(u64::from(node) << 32 | place as u64);
            }
        }
        found.sort_unstable();
        let (nodes, places): (Vec<_>, _) = found
            .iter()
            .map(|&both| ((both >> 32) as u32, both as u32))
            .unzip();
        (1..)
            .zip(&nodes)
            .for_each(|(number, &node)| self.numbers[node as usize] = number);
        list.iter_mut()
            .for_each(|node| *node = self.numbers[*node as usize] - 1);
        nodes
            .iter()
            .for_each(|&node| self.numbers[node as usize] = 0);
        (nodes.into(), places)
    }
}

/// Lends each thread a workspace, so that a sweep touches no more fresh memory than that.
pub(super) struct Workspaces<'a, const D: usize> {
    kernel: &'a Kernel<'a, D>,
    idle: Mutex<Vec<Workspace<D>>>,
}

impl<'a, const D: usize> Workspaces<'a, D> {
    pub(super) fn new(kernel: &'a Kernel<'a, D>) -> Self {
        Self {
            kernel,
            idle: Mutex::default(),
        }
    }

    pub(super) fn assemble(&self, run: &[Entity<D>]) -> Result<Contribution, Error> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let lent = idle().pop();
        let mut workspace = lent.unwrap_or_else(|| Workspace::new(self.kernel));
        let contribution = workspace.assemble(self.kernel, run)?;
        idle().push(workspace);
        Ok(contribution)
    }
}
