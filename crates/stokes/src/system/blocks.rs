//! Assembling any form in a velocity and a pressure into the blocks
//!
//! ```text
//! ⎡ A ⊗ I + K    G ⎤
//! ⎣     B       −C ⎦
//! ```
//!
//! over all nodes. No term is lost: the form's [`Structure`](multimesh_form::Structure) says which
//! integrals are the same scalar matrix for each component, and in which B differs from Gᵀ. Only what it proves
//! to be redundant is not assembled.

use multimesh_form::{Assembler, Block, Matrix};
use multimesh_space::Space;

use super::forms::Forms;
use crate::Error;

const VELOCITY: usize = 0;
const PRESSURE: usize = 1;

/// The assemblers that keep the uncut cells' sums from one solve to the next.
#[derive(Debug, Default)]
pub(crate) struct Assemblers<const D: usize> {
    matrices: Assembler<D>,
    load: Assembler<D>,
}

impl<const D: usize> Assemblers<D> {
    /// Those that keep nothing.
    pub(crate) fn once() -> Self {
        Self {
            matrices: Assembler::once(),
            load: Assembler::once(),
        }
    }
}

/// The blocks, with a row and a column for each node, before any constraint.
pub(super) struct Blocks<const D: usize> {
    /// The integrals in u and v that treat all components alike, for one of them.
    pub(super) scalar: Matrix,
    /// The other integrals in u and v, with D × D values in each entry.
    pub(super) coupling: Option<Matrix>,
    /// G, with D values in each entry.
    pub(super) gradient: Matrix,
    /// The parts of G and of B in which those are not each other's transposes, if there are any.
    pub(super) unsymmetric: Option<[Matrix; 2]>,
    /// −C.
    pub(super) pressure: Matrix,
    /// That of [`Forms::schur`].
    pub(super) schur: Matrix,
    pub(super) velocity_load: Vec<[f64; D]>,
    pub(super) pressure_load: Vec<f64>,
}

impl<const D: usize> Blocks<D> {
    pub(super) fn assemble(
        forms: &Forms,
        space: &Space<D>,
        assemblers: &mut Assemblers<D>,
    ) -> Result<Self, Error> {
        let structure = forms.bilinear.structure(space)?;
        let coupling = structure.coupling(VELOCITY);
        let componentwise = structure.componentwise(VELOCITY);
        let unsymmetric = structure.unsymmetric(VELOCITY, PRESSURE);

        let whole = &forms.bilinear;
        // Blocks of one form share its expansion, so take the whole if that is the same.
        let scalar = if coupling.is_some() {
            &componentwise
        } else {
            whole
        };
        let gradient =
            |form| Block::new(form, VELOCITY, PRESSURE).components((0..D).map(|c| [c, 0]));
        let mut wanted = vec![
            Block::new(scalar, VELOCITY, VELOCITY),
            gradient(whole),
            Block::new(whole, PRESSURE, PRESSURE),
        ];
        if let Some(form) = &unsymmetric {
            wanted.push(gradient(form));
            wanted.push(Block::new(form, PRESSURE, VELOCITY).components((0..D).map(|c| [0, c])));
        }
        if let Some(form) = &coupling {
            let all_pairs = (0..D * D).map(|pair| [pair / D, pair % D]);
            wanted.push(Block::new(form, VELOCITY, VELOCITY).components(all_pairs));
        }
        wanted.push(Block::new(&forms.schur, PRESSURE, PRESSURE));

        let (matrices, load) = rayon::join(
            || assemblers.matrices.blocks(space, &wanted),
            || assemblers.load.vector(space, &forms.linear),
        );
        let (mut matrices, load) = (matrices?.into_iter(), load?);
        let mut next = || matrices.next().expect("a matrix for each block");
        let (velocity_load, pressure_load) =
            load.split_at(space.parts()[PRESSURE].unknowns().start);
        // In the order of `wanted`.
        Ok(Self {
            scalar: next(),
            gradient: next(),
            pressure: next(),
            unsymmetric: unsymmetric.is_some().then(|| [next(), next()]),
            coupling: coupling.is_some().then(&mut next),
            schur: next(),
            velocity_load: velocity_load.as_chunks().0.to_vec(),
            pressure_load: pressure_load.to_vec(),
        })
    }
}
