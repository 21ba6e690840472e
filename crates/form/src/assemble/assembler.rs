//! The assembler: one sweep for each kind of entity, and then the sum of all their runs.

use std::any::Any;
use std::fmt;

use multimesh_overlay::Overlay;
use multimesh_space::{Part, Space};

use super::block::Block;
use super::entities::Sweep;
use super::global::{Contribution, Matrix, merge};
use super::local::Kernel;
use super::runs;
use super::uncut::KeptSums;
use crate::compile::plan::{Output, Plan};
use crate::{Error, Form};

type Sweeps<const D: usize> =
    fn(&mut Assembler<D>, &Overlay<D>, &[Part<D>], &[Output]) -> Result<Vec<Contribution>, Error>;

/// Compiled here once for each dimension, and not again in every crate that uses it.
static SWEEPS: [&(dyn Any + Send + Sync); 2] = [
    &(Assembler::all_sweeps as Sweeps<2>),
    &(Assembler::all_sweeps as Sweeps<3>),
];

/// Assembles one form again and again as meshes move. It keeps the sums over uncut cells, and uses
/// them as long as their mesh stays in place and the form's terms on them stay the same.
///
/// That assumes that each [`Function`](crate::Function) is pure: a clone of one that the last form
/// had is taken to give the same values, and is not called again. If its values have changed, as
/// when it reads a clock or a shared parameter, make a new `Function` or use [`Assembler::once`].
#[derive(Default)]
#[doc(alias = "assemble")]
pub struct Assembler<const D: usize> {
    uncut: KeptSums<D>,
}

impl<const D: usize> fmt::Debug for Assembler<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Assembler").finish_non_exhaustive()
    }
}

impl<const D: usize> Assembler<D> {
    /// An assembler that keeps nothing, which saves time and memory if no mesh is going to move.
    pub fn once() -> Self {
        Self {
            uncut: KeptSums::never(),
        }
    }

    /// Blocks of bilinear forms, all in one sweep.
    pub fn blocks(&mut self, space: &Space<D>, blocks: &[Block]) -> Result<Vec<Matrix>, Error> {
        let mut outputs = Vec::new();
        for block in blocks {
            outputs.push(block.output(space)?);
        }
        let runs = self.sweep(space.overlay(), space.parts(), &outputs)?;
        let node_count = |part: usize| space.parts()[part].nodes().count();
        let addends = |(output, block): (usize, &Block)| -> Vec<_> {
            let of_run = |run: &Contribution| run.addend(output, block.test, block.trial);
            runs.iter().filter_map(of_run).collect()
        };
        let addends: Vec<_> = blocks.iter().enumerate().map(addends).collect();
        // One block after another, so that the memory of its fragments serves the next one's sums.
        drop(runs);
        let matrices = blocks.iter().zip(addends).map(|(block, addends)| {
            let size = [node_count(block.test), node_count(block.trial)];
            merge(&addends, size, block.width())
        });
        Ok(matrices.collect())
    }

    /// A linear form, with a value for each unknown.
    pub fn vector(&mut self, space: &Space<D>, form: &Form) -> Result<Vec<f64>, Error> {
        let mut vector = super::zeros(space.unknown_count());
        let forms = std::slice::from_ref(form);
        self.for_each_entry(space, forms, |_, unknown, value| vector[unknown] += value)?;
        Ok(vector)
    }

    /// Visits what each run adds to each unknown of each of some linear forms, with that form's index.
    pub(super) fn for_each_entry(
        &mut self,
        space: &Space<D>,
        forms: &[Form],
        mut visit: impl FnMut(usize, usize, f64),
    ) -> Result<(), Error> {
        // Each form has an output for each part, with all its components.
        let (parts, mut outputs) = (space.parts(), Vec::new());
        for form in forms {
            for (i, part) in parts.iter().enumerate() {
                outputs.push(Output {
                    form,
                    parts: [Some(i), None],
                    components: (0..part.component_count()).map(|c| [c, 0]).collect(),
                });
            }
        }
        let runs = self.sweep(space.overlay(), parts, &outputs)?;
        for output in 0..outputs.len() {
            let (form, i) = (output / parts.len(), output % parts.len());
            for run in &runs {
                let rows = run.values(output).chunks_exact(parts[i].component_count());
                for (&node, values) in run.nodes[i].iter().zip(rows) {
                    for (component, &value) in values.iter().enumerate() {
                        visit(form, parts[i].unknown(node as usize, component), value);
                    }
                }
            }
        }
        Ok(())
    }

    /// What all runs of all sweeps add to the outputs.
    pub(super) fn sweep(
        &mut self,
        overlay: &Overlay<D>,
        parts: &[Part<D>],
        outputs: &[Output],
    ) -> Result<Vec<Contribution>, Error> {
        let sweeps = SWEEPS[D - 2].downcast_ref::<Sweeps<D>>();
        sweeps.expect("the dimension is 2 or 3")(self, overlay, parts, outputs)
    }

    fn all_sweeps(
        &mut self,
        overlay: &Overlay<D>,
        parts: &[Part<D>],
        outputs: &[Output],
    ) -> Result<Vec<Contribution>, Error> {
        let mut contributions = Vec::new();
        for sweep in Sweep::covering(outputs) {
            let plan = Plan::new(overlay, parts, outputs, &sweep.domains())?;
            let kernel = Kernel::new(overlay, plan, sweep.has_whole_cells());
            if kernel.size == 0 {
                continue;
            }
            contributions.extend(match sweep {
                Sweep::UncutCells => self.uncut.assemble(kernel)?,
                _ => runs::assemble(&kernel, &sweep.entities(overlay)?)?,
            });
        }
        Ok(contributions)
    }
}
