//! Choosing a block of a bilinear form.

use multimesh_space::Space;

use crate::compile::plan::Output;
use crate::{Error, Form};

/// The terms of a bilinear form between one test part and one trial part, as a matrix over their
/// nodes that has a value for each chosen pair of components.
#[derive(Clone, Debug)]
#[doc(alias = "submatrix")]
pub struct Block<'a> {
    form: &'a Form,
    pub(super) test: usize,
    pub(super) trial: usize,
    components: Vec<[usize; 2]>,
}

impl<'a> Block<'a> {
    /// The block between the first component of the test part and that of the trial part.
    pub fn new(form: &'a Form, test: usize, trial: usize) -> Self {
        Self {
            form,
            test,
            trial,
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

    /// The number of values that each entry has.
    pub(super) fn width(&self) -> usize {
        self.components.len()
    }

    /// What to ask the compiler for, if the space has the block's parts and components.
    pub(super) fn output<const D: usize>(&self, space: &Space<D>) -> Result<Output<'a>, Error> {
        let tests = space.part(self.test)?.component_count();
        let trials = space.part(self.trial)?.component_count();
        let exists = |&[test, trial]: &[usize; 2]| test < tests && trial < trials;
        if self.components.is_empty() || !self.components.iter().all(exists) {
            return Err(Error::Shape {
                operation: "Block::components",
                found: vec!["no pair, or one that the parts lack"],
            });
        }
        Ok(Output {
            form: self.form,
            parts: [Some(self.test), Some(self.trial)],
            components: self.components.clone(),
        })
    }
}
