//! Matrices, vectors and numbers from forms.

use multimesh_overlay::Overlay;
use multimesh_solver::Csr;
use multimesh_space::Space;
use rayon::prelude::*;

use super::earlier::{Earlier, Renumbering};
use super::merge::Merger;
use crate::compile::plan::Output;
use crate::{Assembler, Block, Error, Form, Matrix};

/// The kept matrices are replaced once more than this share of their rows is of no use.
const STALE_SHARE: f64 = 0.15;

impl<const D: usize> Assembler<D> {
    /// Blocks of bilinear forms, all in one sweep.
    pub fn blocks(&mut self, space: &Space<D>, blocks: &[Block]) -> Result<Vec<Matrix>, Error> {
        let mut outputs = Vec::new();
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
                    .any(|&[a, b]| a >= test.component_count() || b >= trial.component_count())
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
        let is_stale = |block: &Block| {
            let rows = renumberings[block.parts[0]].as_ref();
            rows.map_or(1.0, Renumbering::touched_share) > STALE_SHARE
        };
        // Matrices that are kept borrow from no earlier ones, whose memory would otherwise pile up.
        let earlier = earlier.filter(|_| !blocks.iter().any(is_stale));
        let merged = |(i, block): (usize, &Block)| {
            let (parts, width) = (block.parts, block.components.len());
            let untouched =
                earlier.and_then(|kept| kept.untouched(i, (parts, width), &renumberings));
            Merger::new(&runs, i, parts, width).merge(parts.map(|part| counts[part]), untouched)
        };
        let matrices: Vec<_> = blocks.par_iter().enumerate().map(merged).collect();
        if !self.once && earlier.is_none() {
            let kept = blocks.iter().map(|block| block.parts).zip(matrices.clone());
            self.earlier = Some(Earlier::new(kept.collect(), runs, counts));
        }
        Ok(matrices)
    }

    /// A linear form, with a value for each unknown.
    pub fn vector(&mut self, space: &Space<D>, form: &Form) -> Result<Vec<f64>, Error> {
        let mut vector = super::zeros(space.unknown_count());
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
            let components = (0..space.parts()[part].component_count())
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
            for (nodes, fragment) in runs.iter().filter_map(|run| run.rows_of(i, i)) {
                for (&node, values) in nodes
                    .iter()
                    .zip(fragment.values.chunks_exact(part.component_count()))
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
                parts[index / count].component_count(),
                parts[index % count].component_count(),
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
                    let (nodes, entries) = block.row(row / test.component_count());
                    for (node, entry) in nodes.zip(entries.chunks_exact(block.width())) {
                        let own = &entry[row % test.component_count() * trial.component_count()..]
                            [..trial.component_count()];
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
        let total = |i: usize| {
            let sums = runs.iter().flat_map(|run| &run.sums.fragments[i].values);
            sums.fold(0.0, |total, sum| total + sum)
        };
        Ok((0..forms.len()).map(total).collect())
    }
}
