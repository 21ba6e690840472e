//! Sweeping over the cells and patches, and keeping what will serve again.

use std::any::Any;
use std::collections::HashMap;
use std::sync::Arc;

use multimesh_mesh::CellId;
use multimesh_overlay::{MeshId, Overlay};
use multimesh_space::Part;
use rayon::prelude::*;

use super::earlier::Earlier;
use super::entities::{Entity, Shape, Sweep};
use super::fragment::{Contribution, Sums, Workspaces};
use super::kernel::Kernel;
use crate::compile::plan::{Output, Plan};
use crate::{Error, Form};

/// A run's local matrices have about this many values, so that they stay in the second-level cache.
const VALUES_PER_RUN: usize = 1 << 17;

/// Shorter runs would share most of their nodes with others, and longer ones leave threads idle.
const RUN_LENGTHS: (usize, usize) = (16, 2048);

type Sweeps<const D: usize> =
    fn(&mut Assembler<D>, &Overlay<D>, &[Part<D>], &[Output]) -> Result<Vec<Contribution>, Error>;

/// Compiled here once for each dimension, and not again in every crate that uses it.
static SWEEP: [&(dyn Any + Send + Sync); 2] = [
    &(Assembler::all_sweeps as Sweeps<2>),
    &(Assembler::all_sweeps as Sweeps<3>),
];

/// The terms of a bilinear form between one test part and one trial part, as a matrix over their
/// nodes that has a value for each chosen pair of components.
#[derive(Clone, Debug)]
pub struct Block<'a> {
    pub(super) form: &'a Form,
    pub(super) parts: [usize; 2],
    pub(super) components: Vec<[usize; 2]>,
}

impl<'a> Block<'a> {
    /// The block between the first component of the test part and that of the trial part.
    pub fn new(form: &'a Form, test: usize, trial: usize) -> Self {
        Self {
            form,
            parts: [test, trial],
            components: vec![[0, 0]],
        }
    }

    /// The block with a value for each of these pairs of a test and a trial component.
    pub fn components(self, pairs: impl IntoIterator<Item = [usize; 2]>) -> Self {
        Self {
            components: pairs.into_iter().collect(),
            ..self
        }
    }
}

/// Assembles one form again and again as meshes move. It keeps the sums over uncut cells, and uses
/// them as long as their mesh stays in place and the form's terms on them stay the same. It also
/// keeps the matrices, for the rows that no move touches.
#[derive(Default)]
pub struct Assembler<const D: usize> {
    kept: Option<Kept<D>>,
    pub(super) earlier: Option<Earlier>,
    /// Whether this is a single assembly, for which nothing is worth keeping.
    pub(super) once: bool,
}

struct Kept<const D: usize> {
    overlay: Overlay<D>,
    plan: Plan<D>,
    /// For each mesh and run, its uncut cells and their sums.
    runs: HashMap<(MeshId, usize), (Vec<CellId>, Arc<Sums>)>,
}

impl<const D: usize> std::fmt::Debug for Assembler<D> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Assembler").finish_non_exhaustive()
    }
}

impl<const D: usize> Assembler<D> {
    /// An assembler that keeps nothing, which saves time and memory if no mesh is going to move.
    pub fn once() -> Self {
        Self {
            kept: None,
            earlier: None,
            once: true,
        }
    }

    /// What all runs of all sweeps add to the outputs.
    pub(super) fn sweep(
        &mut self,
        overlay: &Overlay<D>,
        parts: &[Part<D>],
        outputs: &[Output],
    ) -> Result<Vec<Contribution>, Error> {
        SWEEP[D - 2]
            .downcast_ref::<Sweeps<D>>()
            .expect("the dimension is 2 or 3")(self, overlay, parts, outputs)
    }

    fn all_sweeps(
        &mut self,
        overlay: &Overlay<D>,
        parts: &[Part<D>],
        outputs: &[Output],
    ) -> Result<Vec<Contribution>, Error> {
        let mut sweeps = Vec::new();
        for (_, measure) in outputs.iter().flat_map(|output| &output.form.integrals) {
            let new: Vec<_> = Sweep::over(&measure.domain)
                .into_iter()
                .filter(|sweep| !sweeps.contains(sweep))
                .collect();
            sweeps.extend(new);
        }
        let mut contributions = Vec::new();
        for sweep in sweeps {
            let plan = Plan::new(overlay, parts, outputs, &sweep.domains())?;
            let kernel = Kernel::new(
                overlay,
                plan,
                matches!(sweep, Sweep::UncutCells | Sweep::WholeCutCells),
            );
            if kernel.size() == 0 {
                continue;
            }
            let length = (VALUES_PER_RUN / kernel.size()).clamp(RUN_LENGTHS.0, RUN_LENGTHS.1);
            if sweep == Sweep::UncutCells {
                contributions.extend(self.uncut_cells(kernel, length)?);
            } else {
                let entities = sweep.entities(overlay)?;
                let runs =
                    entities.par_chunks(length.min(entities.len().div_ceil(8).max(RUN_LENGTHS.0)));
                let workspaces = Workspaces::new(&kernel);
                let found: Vec<_> = runs
                    .with_max_len(1)
                    .map(|run| workspaces.assemble(run))
                    .collect();
                contributions.extend(found.into_iter().collect::<Result<Vec<_>, _>>()?);
            }
        }
        Ok(contributions)
    }

    /// Runs of uncut cells follow each mesh's tree, so a move changes only those near the mover.
    fn uncut_cells(
        &mut self,
        kernel: Kernel<D>,
        length: usize,
    ) -> Result<Vec<Contribution>, Error> {
        let overlay = kernel.overlay;
        let kept = self
            .kept
            .take()
            .filter(|kept| kernel.plan.computes_the_same_as(&kept.plan));
        let near_walls: Vec<_> = overlay.corner_copies().map(|(id, _)| id).collect();
        let mut runs = Vec::new();
        for mesh in overlay.meshes() {
            let before = kept
                .as_ref()
                .and_then(|kept| kept.overlay.layers().get(mesh.0));
            let in_place =
                before.is_some_and(|layer| layer.mesh().coincides_with(overlay.mesh(mesh)));
            let cells = overlay.mesh(mesh).tree().root().items().chunks(length);
            runs.extend(
                cells
                    .enumerate()
                    .map(|(index, cells)| ((mesh, index), cells, in_place)),
            );
        }
        let workspaces = Workspaces::new(&kernel);
        let assemble =
            |run: &mut Vec<Entity<D>>,
             &(key, cells, in_place): &((MeshId, usize), &[u32], bool)| {
                let active = cells
                    .iter()
                    .filter_map(|&cell| overlay.active_of(key.0, CellId(cell as usize)).next());
                run.clear();
                run.extend(
                    active
                        .filter(|&id| !overlay.active(id).is_cut())
                        .map(|id| Entity::in_cell(id, Shape::WholeCell)),
                );
                let (first, last) = (run.first()?.cells[0], run.last()?.cells[0]);
                // Near another mesh's wall, which cells share a node can change from one move to the next.
                let plain = near_walls
                    .get(near_walls.partition_point(|&id| id < first))
                    .is_none_or(|&id| id > last);
                let cells: Option<Vec<_>> = (plain && !self.once).then(|| {
                    run.iter()
                        .map(|entity| overlay.active(entity.cells[0]).cell())
                        .collect()
                });
                let before = kept
                    .as_ref()
                    .filter(|_| in_place)
                    .and_then(|kept| kept.runs.get(&key));
                let same = before.filter(|(before, _)| Some(before) == cells.as_ref());
                let reused =
                    same.and_then(|(_, sums)| Contribution::renumbered(sums, &kernel, run));
                Some(
                    reused
                        .map_or_else(|| workspaces.assemble(run), Ok)
                        .map(|found| (key, cells, found)),
                )
            };
        // One by one: rayon would leave a quarter of them to a single thread.
        let found: Vec<_> = runs
            .par_iter()
            .with_max_len(1)
            .map_init(Vec::new, assemble)
            .collect();
        drop(workspaces);
        let (mut runs, mut contributions) = (HashMap::new(), Vec::new());
        for found in found.into_iter().flatten() {
            let (key, cells, contribution) = found?;
            runs.extend(cells.map(|cells| (key, (cells, contribution.sums.clone()))));
            contributions.push(contribution);
        }
        self.kept = Some(Kept {
            overlay: overlay.clone(),
            plan: kernel.plan,
            runs,
        });
        Ok(contributions)
    }
}
