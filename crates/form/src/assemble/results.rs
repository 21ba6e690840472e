//! Matrices, vectors and numbers from forms.

use multimesh_overlay::Overlay;
use multimesh_solver::Csr;
use multimesh_space::Space;
use rayon::prelude::*;

use super::earlier::{Earlier, Renumbering};
use super::merge::{merge, sources};
use crate::compile::plan::Output;
use crate::{Assembler, Block, Error, Form};

/// The kept matrices are replaced once more than this share of their rows is of no use. Merging a
/// row costs several times as much as copying it.
const STALE_SHARE: f64 = 0.15;

impl<const D: usize> Assembler<D> {
    /// Blocks of bilinear forms, all in one sweep.
    pub fn blocks(&mut self, space: &Space<D>, blocks: &[Block]) -> Result<Vec<Csr>, Error> {
        let (mut outputs, mut shapes) = (Vec::new(), Vec::new());
        for Block {
            form,
            parts,
            components,
        } in blocks
        {
            let (test, trial) = (space.part(parts[0])?, space.part(parts[1])?);
            if components.is_empty()
                || components
                    .iter()
                    .any(|&[a, b]| a >= test.components() || b >= trial.components())
            {
                return Err(Error::Shape {
                    operation: "Block::components",
                    found: vec!["no pair, or one that the parts lack"],
                });
            }
            outputs.push(Output {
                form,
                parts: parts.map(Some),
                components: components.clone(),
            });
            shapes.push([
                test.nodes().count(),
                trial.nodes().count(),
                components.len(),
            ]);
        }
        let runs = self.sweep(space.overlay(), space.parts(), &outputs)?;
        let counts: Vec<_> = space
            .parts()
            .iter()
            .map(|part| part.nodes().count())
            .collect();
        let earlier = self.earlier.as_ref();
        let renumberings: Vec<_> = (0..counts.len())
            .into_par_iter()
            .map(|part| earlier?.renumbering(&runs, part, counts[part]))
            .collect();
        let merged = |i: usize| {
            let kind = (blocks[i].parts, blocks[i].components.len());
            let untouched = earlier.and_then(|earlier| earlier.untouched(i, kind, &renumberings));
            merge(&sources(&runs, i, outputs[i].parts), untouched, shapes[i])
        };
        let matrices: Vec<_> = (0..outputs.len()).into_par_iter().map(merged).collect();
        let matrices = matrices.into_iter().collect::<Result<Vec<_>, _>>()?;
        let is_stale = |block: &Block| {
            let rows = renumberings[block.parts[0]].as_ref();
            rows.map_or(1.0, Renumbering::touched_share) > STALE_SHARE
        };
        if !self.once && blocks.iter().any(is_stale) {
            let copies = blocks.par_iter().zip(&matrices);
            let copies = copies.map(|(block, matrix)| (block.parts, matrix.clone()));
            self.earlier = Some(Earlier::new(copies.collect(), runs, counts));
        }
        Ok(matrices)
    }

    /// A linear form, with a value for each unknown.
    pub fn vector(&mut self, space: &Space<D>, form: &Form) -> Result<Vec<f64>, Error> {
        let mut vector = vec![0.0; space.unknown_count()];
        self.for_each_entry(space, form, |unknown, value| vector[unknown] += value)?;
        Ok(vector)
    }

    fn for_each_entry(
        &mut self,
        space: &Space<D>,
        form: &Form,
        mut visit: impl FnMut(usize, f64),
    ) -> Result<(), Error> {
        let output = |part: usize| {
            let components = (0..space.parts()[part].components())
                .map(|component| [component, 0])
                .collect();
            Output {
                form,
                parts: [Some(part), None],
                components,
            }
        };
        let outputs: Vec<_> = (0..space.parts().len()).map(output).collect();
        let runs = self.sweep(space.overlay(), space.parts(), &outputs)?;
        for (i, part) in space.parts().iter().enumerate() {
            for source in sources(&runs, i, outputs[i].parts) {
                for (&node, values) in source
                    .rows
                    .iter()
                    .zip(source.fragment.values.chunks_exact(part.components()))
                {
                    values
                        .iter()
                        .enumerate()
                        .for_each(|(c, &value)| visit(part.unknown(node as usize, c), value));
                }
            }
        }
        Ok(())
    }
}

impl Form {
    /// The matrix of a bilinear form, with a row for each test and a column for each trial unknown.
    pub fn matrix<const D: usize>(&self, space: &Space<D>) -> Result<Csr, Error> {
        let (parts, count) = (space.parts(), space.parts().len());
        let block = |index: usize| {
            let (rows, columns) = (
                parts[index / count].components(),
                parts[index % count].components(),
            );
            Block::new(self, index / count, index % count)
                .components((0..rows * columns).map(|k| [k / columns, k % columns]))
        };
        let blocks =
            Assembler::once().blocks(space, &(0..count * count).map(block).collect::<Vec<_>>())?;
        let (mut offsets, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        for (test, blocks) in parts.iter().zip(blocks.chunks(count)) {
            for row in 0..test.unknowns().len() {
                for (trial, block) in parts.iter().zip(blocks) {
                    let (nodes, entries) = block.row(row / test.components());
                    for (&node, entry) in nodes.iter().zip(entries.chunks_exact(block.width())) {
                        let own = &entry[row % test.components() * trial.components()..]
                            [..trial.components()];
                        for (component, &value) in
                            own.iter().enumerate().filter(|&(_, &value)| value != 0.0)
                        {
                            indices.push(trial.unknown(node as usize, component) as u32);
                            values.push(value);
                        }
                    }
                }
                offsets.push(indices.len());
            }
        }
        Ok(Csr::new(
            space.unknown_count(),
            1,
            offsets,
            indices,
            values,
        )?)
    }

    /// The vector of a linear form.
    pub fn vector<const D: usize>(&self, space: &Space<D>) -> Result<Vec<f64>, Error> {
        Assembler::once().vector(space, self)
    }

    /// The vector of a linear form that touches few cells, as unknowns with values. An unknown may
    /// come several times, and its values then add up.
    pub fn entries<const D: usize>(&self, space: &Space<D>) -> Result<Vec<(usize, f64)>, Error> {
        let mut entries = Vec::new();
        Assembler::once()
            .for_each_entry(space, self, |unknown, value| entries.push((unknown, value)))?;
        Ok(entries)
    }

    /// The value of a functional.
    pub fn value<const D: usize>(&self, overlay: &Overlay<D>) -> Result<f64, Error> {
        Ok(Self::values(std::slice::from_ref(self), overlay)?[0])
    }

    /// The values of several functionals, all in one sweep.
    pub fn values<const D: usize>(forms: &[Self], overlay: &Overlay<D>) -> Result<Vec<f64>, Error> {
        let outputs: Vec<_> = forms
            .iter()
            .map(|form| Output {
                form,
                parts: [None; 2],
                components: vec![[0, 0]],
            })
            .collect();
        let runs = Assembler::once().sweep(overlay, &[], &outputs)?;
        let total = |i| {
            sources(&runs, i, [None; 2])
                .iter()
                .fold(0.0, |sum, source| sum + source.fragment.values[0])
        };
        Ok((0..forms.len()).map(total).collect())
    }
}
