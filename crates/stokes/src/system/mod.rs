//! The linear system for one position of the bodies: its assembly, and the way to the solver.

pub(crate) mod boundary;
mod films;
mod free_body;
mod hints;
pub(crate) mod pockets;
mod reduced;
mod reduction;
mod sparse;
mod unknowns;

use multimesh_form::{Assembler, Block, Form, Matrix, ds};
use multimesh_overlay::ActiveCell;
use multimesh_solver::Csr;
use multimesh_space::Space;

use crate::problem::prepared::Prepared;
use crate::{Error, State};
use boundary::{Boundary, Given, shaped};
use free_body::FreeBody;
use pockets::Pockets;
pub(crate) use reduced::{Reduced, Solution};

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

/// The blocks of A_h over all nodes, before any velocity is imposed.
pub(crate) struct System<const D: usize> {
    /// For one component of the velocity; the others have the same.
    viscous: Matrix,
    gradient: Matrix,
    /// Unless it is the transpose of `gradient`.
    divergence: Option<Csr>,
    /// The pressure's own block, which is −C.
    stabilisation: Matrix,
    mass: Matrix,
    load: Vec<f64>,
    free_bodies: Vec<FreeBody<D>>,
}

/// All that one position of the bodies settles before anything is assembled.
#[derive(Debug)]
pub(crate) struct Setting<const D: usize> {
    pub(crate) time: f64,
    pub(crate) space: Space<D>,
    pub(crate) boundary: Boundary,
    pub(crate) pockets: Pockets,
}

impl<const D: usize> Setting<D> {
    pub(crate) fn new(
        problem: &Prepared<D>,
        space: Space<D>,
        states: &[State<D>],
        time: f64,
    ) -> Result<Self, Error> {
        let boundary = Boundary::new(problem, space.overlay(), states, time)?;
        let pockets = Pockets::new(problem, &space, &boundary)?;
        Ok(Self {
            time,
            space,
            boundary,
            pockets,
        })
    }
}

impl<const D: usize> System<D> {
    pub(crate) fn assemble(
        problem: &Prepared<D>,
        setting: &Setting<D>,
        states: &[State<D>],
        assemblers: &mut Assemblers<D>,
    ) -> Result<Self, Error> {
        let (
            terms,
            Setting {
                space,
                boundary,
                time,
                ..
            },
        ) = (&problem.terms, setting);
        let walls = boundary
            .stretches
            .iter()
            .filter(|stretch| !stretch.is_open());
        let mut a =
            terms.bilinear(&ds.at(walls.flat_map(|stretch| stretch.unfitted.iter().copied())));
        let mut mass = terms.pressure_mass();
        let is_narrow = |cell: ActiveCell<D>| {
            cell.is_clipped()
                && cell.thickness() < multimesh_geometry::Frame::new(&cell.simplex()).height()
        };
        let force = problem
            .force
            .as_ref()
            .map(|force| shaped(force.at(*time), 1, "the force"));
        let force = force.transpose()?;
        let mut load = force
            .as_ref()
            .map_or_else(Form::default, |force| terms.linear(force));
        if space.overlay().active_cells().any(is_narrow) {
            mass = mass + terms.narrow_gaps();
            if let Some([left, right]) = films::terms(terms, setting, force.as_ref())? {
                (a, load) = (a + left, load + right);
            }
        }
        let mut blocks = vec![
            Block::new(&a, 0, 0),
            Block::new(&a, 0, 1).components((0..D).map(|c| [c, 0])),
            Block::new(&a, 1, 1),
        ];
        blocks.extend(
            (!terms.is_symmetric())
                .then(|| Block::new(&a, 1, 0).components((0..D).map(|c| [0, c]))),
        );
        blocks.push(Block::new(&mass, 1, 1));

        for stretch in &boundary.stretches {
            match &stretch.given {
                Given::Pressure(Some(pressure)) => {
                    load = load + terms.open(pressure, ds.at(stretch.patches()))
                }
                Given::Velocity(Some(velocity)) if !stretch.unfitted.is_empty() => {
                    load = load + terms.wall_test(velocity.into(), &stretch.nitsche())
                }
                _ => {}
            }
        }
        let (matrices, load) = rayon::join(
            || assemblers.matrices.blocks(space, &blocks),
            || assemblers.load.vector(space, &load),
        );
        let (mut matrices, load) = (matrices?, load?);
        let divergence = (!terms.is_symmetric()).then(|| matrices.remove(3).to_csr());
        let divergence = divergence.transpose()?.as_ref().map(Csr::transpose);
        let [viscous, gradient, stabilisation, mass] =
            matrices.try_into().expect("one matrix for each block");
        let free_bodies = FreeBody::all(problem, setting, states)?;
        Ok(Self {
            viscous,
            gradient,
            divergence,
            stabilisation,
            mass,
            load,
            free_bodies,
        })
    }
}
