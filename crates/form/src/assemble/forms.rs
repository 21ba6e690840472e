//! A whole form as a matrix, a vector or a number, in one call.

use multimesh_overlay::Overlay;
use multimesh_solver::Csr;
use multimesh_space::{Part, Space};

use super::assembler::Assembler;
use super::block::Block;
use super::global::Matrix;
use crate::compile::plan::Output;
use crate::{Error, Form};

impl Form {
    /// The matrix of a bilinear form, with a row for each test and a column for each trial unknown.
    #[doc(alias = "assemble", alias = "stiffness")]
    pub fn matrix<const D: usize>(&self, space: &Space<D>) -> Result<Csr, Error> {
        let parts = space.parts();
        let mut blocks = Vec::new();
        for (i, test) in parts.iter().enumerate() {
            for (j, trial) in parts.iter().enumerate() {
                let pairs = (0..test.component_count())
                    .flat_map(|a| (0..trial.component_count()).map(move |b| [a, b]));
                blocks.push(Block::new(self, i, j).components(pairs));
            }
        }
        let matrices = Assembler::once().blocks(space, &blocks)?;

        let mut rows = ScalarRows::default();
        let mut offsets = vec![0];
        for (test, matrices) in parts.iter().zip(matrices.chunks(parts.len())) {
            for node in 0..test.nodes().count() {
                for component in 0..test.component_count() {
                    for (trial, matrix) in parts.iter().zip(matrices) {
                        rows.append(matrix, node, component, trial);
                    }
                    offsets.push(rows.columns.len());
                }
            }
        }
        let size = space.unknown_count();
        Ok(Csr::new(size, 1, offsets, rows.columns, rows.values)?)
    }

    /// The vector of a linear form.
    #[doc(alias = "load", alias = "rhs")]
    pub fn vector<const D: usize>(&self, space: &Space<D>) -> Result<Vec<f64>, Error> {
        Assembler::once().vector(space, self)
    }

    /// The vector of a linear form that touches few cells, as unknowns with values. An unknown may
    /// come several times, and its values then add up.
    pub fn entries<const D: usize>(&self, space: &Space<D>) -> Result<Vec<(usize, f64)>, Error> {
        Ok(Self::all_entries(std::slice::from_ref(self), space)?.swap_remove(0))
    }

    /// The [entries](Self::entries) of several linear forms, all in one sweep.
    pub fn all_entries<const D: usize>(
        forms: &[Self],
        space: &Space<D>,
    ) -> Result<Vec<Vec<(usize, f64)>>, Error> {
        let mut entries = vec![Vec::new(); forms.len()];
        let keep = |form: usize, unknown, value| entries[form].push((unknown, value));
        Assembler::once().for_each_entry(space, forms, keep)?;
        Ok(entries)
    }

    /// The value of a functional.
    #[doc(alias = "integrate")]
    pub fn value<const D: usize>(&self, overlay: &Overlay<D>) -> Result<f64, Error> {
        Ok(Self::values(std::slice::from_ref(self), overlay)?[0])
    }

    /// The values of several functionals, all in one sweep.
    pub fn values<const D: usize>(forms: &[Self], overlay: &Overlay<D>) -> Result<Vec<f64>, Error> {
        let mut outputs = Vec::new();
        for form in forms {
            outputs.push(Output {
                form,
                parts: [None; 2],
                components: vec![[0, 0]],
            });
        }
        let mut totals = vec![0.0; forms.len()];
        for run in Assembler::once().sweep(overlay, &[], &outputs)? {
            for (output, total) in totals.iter_mut().enumerate() {
                if let [value] = run.values(output) {
                    *total += value;
                }
            }
        }
        Ok(totals)
    }
}

/// The entries of a matrix over unknowns, row after row.
#[derive(Default)]
struct ScalarRows {
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl ScalarRows {
    /// Appends the nonzeros that a block with all pairs of components has in the row of one
    /// component at one node.
    fn append<const D: usize>(
        &mut self,
        block: &Matrix,
        node: usize,
        component: usize,
        trial: &Part<D>,
    ) {
        let count = trial.component_count();
        let (neighbours, entries) = block.row(node);
        for (neighbour, entry) in neighbours.zip(entries.chunks_exact(block.width())) {
            for (c, &value) in entry[component * count..][..count].iter().enumerate() {
                if value != 0.0 {
                    let unknown = trial.unknown(neighbour as usize, c);
                    self.columns.push(unknown as u32);
                    self.values.push(value);
                }
            }
        }
    }
}
