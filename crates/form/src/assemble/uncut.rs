//! The sweep over uncut cells, which keeps each run's sums for the next assembly.
//!
//! A run is the uncut cells among a fixed range of its mesh's tree. The range is compact in space,
//! so a body that moves changes only the runs near it. A fragment F_r is over the run's own nodes,
//! and so outlives a renumbering of the space. It is used again if
//!
//! 1. the plan computes the same, with clones of the same functions, which must be pure;
//! 2. the mesh has not moved;
//! 3. the run has the same cells, and none of them has a copied corner;
//! 4. the run's nodes are still in the same order.
//!
//! It then has the very bits that integrating again would give.

use std::collections::HashMap;
use std::sync::Arc;

use multimesh_mesh::CellId;
use multimesh_overlay::{ActiveId, MeshId, Overlay};
use rayon::prelude::*;

use super::entities::{Entity, Shape};
use super::global::{Contribution, Sums};
use super::local::Kernel;
use super::runs::{self, Workspaces};
use crate::Error;
use crate::compile::plan::Plan;

/// What the last sweep over uncut cells has left.
#[derive(Default)]
pub(super) struct KeptSums<const D: usize> {
    last: Option<LastSweep<D>>,
    keeps_nothing: bool,
}

struct LastSweep<const D: usize> {
    overlay: Overlay<D>,
    plan: Plan<D>,
    runs: HashMap<RunId, KeptRun>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct RunId {
    mesh: MeshId,
    index: usize,
}

struct KeptRun {
    cells: Vec<CellId>,
    sums: Arc<Sums>,
}

/// A range of a mesh's tree, with its hidden and cut cells.
struct Job<'a> {
    id: RunId,
    cells: &'a [u32],
    /// What the range gave last time, if conditions 1 and 2 hold.
    before: Option<&'a KeptRun>,
}

/// A run that has been summed.
struct Done {
    contribution: Contribution,
    kept: Option<KeptRun>,
}

/// What all runs of one sweep share.
struct Sweeper<'a, const D: usize> {
    kernel: &'a Kernel<'a, D>,
    workspaces: Workspaces<'a, D>,
    /// The cells that have a copied corner, in ascending order.
    near_walls: Vec<ActiveId>,
    keeps_nothing: bool,
}

impl<const D: usize> KeptSums<D> {
    pub fn never() -> Self {
        Self {
            last: None,
            keeps_nothing: true,
        }
    }

    /// The contributions of all uncut cells, mesh by mesh.
    pub fn assemble(&mut self, kernel: Kernel<D>) -> Result<Vec<Contribution>, Error> {
        let last = self.last.take();
        let last = last.filter(|last| kernel.plan.computes_the_same_as(&last.plan));
        let jobs = jobs(&kernel, last.as_ref());
        let sweeper = Sweeper {
            kernel: &kernel,
            workspaces: Workspaces::new(&kernel, kernel.overlay.active_count()),
            near_walls: kernel.overlay.corner_copies().map(|(id, _)| id).collect(),
            keeps_nothing: self.keeps_nothing,
        };
        // One by one: rayon would leave a quarter of them to a single thread.
        let results: Vec<_> = jobs
            .par_iter()
            .with_max_len(1)
            .map_init(Vec::new, |run, job| sweeper.sum(job, run))
            .collect();
        drop(sweeper);

        let (mut contributions, mut runs) = (Vec::new(), HashMap::new());
        for (job, result) in jobs.iter().zip(results) {
            let Some(done) = result? else { continue };
            contributions.push(done.contribution);
            if let Some(kept) = done.kept {
                runs.insert(job.id, kept);
            }
        }
        if !self.keeps_nothing {
            self.last = Some(LastSweep {
                overlay: kernel.overlay.clone(),
                plan: kernel.plan,
                runs,
            });
        }
        Ok(contributions)
    }
}

fn jobs<'a, const D: usize>(
    kernel: &Kernel<'a, D>,
    last: Option<&'a LastSweep<D>>,
) -> Vec<Job<'a>> {
    let mut jobs = Vec::new();
    for id in kernel.overlay.meshes() {
        let mesh = kernel.overlay.mesh(id);
        let unmoved = last.filter(|last| {
            let layer = last.overlay.layers().get(id.0);
            layer.is_some_and(|layer| layer.mesh().coincides_with(mesh))
        });
        let ranges = mesh.tree().root().items().chunks(runs::length(kernel));
        for (index, cells) in ranges.enumerate() {
            let id = RunId { mesh: id, index };
            let before = unmoved.and_then(|last| last.runs.get(&id));
            jobs.push(Job { id, cells, before });
        }
    }
    jobs
}

impl<const D: usize> Sweeper<'_, D> {
    /// Sums a range's uncut cells, if it has any. `run` is scratch space.
    fn sum(&self, job: &Job, run: &mut Vec<Entity<D>>) -> Result<Option<Done>, Error> {
        let overlay = self.kernel.overlay;
        run.clear();
        for &cell in job.cells {
            if let Some(id) = overlay.active_of(job.id.mesh, CellId(cell as usize)).next()
                && !overlay.active(id).is_cut()
            {
                run.push(Entity::in_cell(id, Shape::WholeCell));
            }
        }
        if run.is_empty() {
            return Ok(None);
        }
        if self.keeps_nothing || self.is_near_a_wall(run) {
            return Ok(Some(Done {
                contribution: self.workspaces.assemble(run)?,
                kept: None,
            }));
        }
        let cell_of = |entity: &Entity<D>| overlay.active(entity.cells[0]).cell();
        let cells: Vec<_> = run.iter().map(cell_of).collect();
        let before = job.before.filter(|before| before.cells == cells);
        let contribution = match before.and_then(|before| self.renumbered(&before.sums, run)) {
            Some(contribution) => contribution,
            None => self.workspaces.assemble(run)?,
        };
        let sums = contribution.sums.clone();
        Ok(Some(Done {
            contribution,
            kept: Some(KeptRun { cells, sums }),
        }))
    }

    /// Near another mesh's wall, which cells share a node can change from one move to the next.
    /// Active cells are numbered in the order of the tree, so those of a run ascend.
    fn is_near_a_wall(&self, run: &[Entity<D>]) -> bool {
        let (first, last) = (run[0].cells[0], run[run.len() - 1].cells[0]);
        let next = self.near_walls.partition_point(|&id| id < first);
        self.near_walls.get(next).is_some_and(|&id| id <= last)
    }

    /// Earlier sums over the same cells with their nodes' present numbers, if those still ascend.
    fn renumbered(&self, sums: &Arc<Sums>, run: &[Entity<D>]) -> Option<Contribution> {
        let mut nodes = Vec::new();
        for (positions, basis) in sums.positions.iter().zip(&self.kernel.plan.bases) {
            let per_cell = basis.element().node_count() as u32;
            let node_at = |&position: &u32| {
                let cell = run[(position / per_cell) as usize].cells[0];
                basis.of(cell)[(position % per_cell) as usize]
            };
            let present: Arc<[u32]> = positions.iter().map(node_at).collect();
            if !present.is_sorted() {
                return None;
            }
            nodes.push(present);
        }
        let sums = sums.clone();
        Some(Contribution { nodes, sums })
    }
}
