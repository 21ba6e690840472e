//! The linear system for one position of the bodies: its assembly, and the way to the solver.

pub(crate) mod boundary;
mod films;
mod free_body;
mod hints;
pub(crate) mod pockets;
mod polish;
mod reduced;
mod reduction;
mod sparse;
mod unknowns;

use multimesh_form::{Assembler, Block, Form, Matrix, ds};
use multimesh_geometry::Frame;
use multimesh_overlay::ActiveCell;
use multimesh_solver::Csr;
use multimesh_space::Space;

use crate::problem::prepared::Prepared;
use crate::problem::terms::Unknown;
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
    /// The least thickness of a cell, as a share of its height. It is below 1 in narrow gaps.
    least_thickness: f64,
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
        let clipped = space
            .overlay()
            .active_cells()
            .filter(ActiveCell::is_clipped);
        let thickness = clipped.map(|cell| cell.thickness() / Frame::new(&cell.simplex()).height());
        Ok(Self {
            least_thickness: thickness.fold(1.0, f64::min),
            time,
            space,
            boundary,
            pockets,
        })
    }

    /// The left and right sides of the equations, without Nitsche's terms on walls.
    fn sides(&self, problem: &Prepared<D>, unknown: &Unknown) -> Result<[Form; 2], Error> {
        let (terms, force) = (&problem.terms, problem.force.as_ref());
        let force = force
            .map(|force| shaped(force.at(self.time), 1, "the force"))
            .transpose()?;
        let mut left = terms.interior(unknown);
        let mut right = force
            .as_ref()
            .map_or_else(Form::default, |force| terms.linear(force));
        if self.least_thickness < 1.0
            && let Some([more, given]) = films::terms(terms, unknown, self, force.as_ref())?
        {
            (left, right) = (left + more, right + given);
        }
        for stretch in &self.boundary.stretches {
            if let Given::Pressure(Some(pressure)) = &stretch.given {
                right = right + terms.open(pressure, ds.at(stretch.patches()));
            }
        }
        Ok([left, right])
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
                space, boundary, ..
            },
        ) = (&problem.terms, setting);
        let trial = Unknown::trial();
        let walls = boundary
            .stretches
            .iter()
            .filter(|stretch| !stretch.is_open());
        let walls = ds.at(walls.flat_map(|stretch| stretch.unfitted.iter().copied()));
        let [a, mut load] = setting.sides(problem, &trial)?;
        let a = a + terms.nitsche(&trial, trial.u.clone(), &walls);
        for stretch in boundary
            .stretches
            .iter()
            .filter(|stretch| !stretch.unfitted.is_empty())
        {
            if let Some(velocity) = stretch.velocity() {
                load = load + terms.wall_test(velocity.into(), &stretch.nitsche());
            }
        }
        let mut mass = terms.pressure_mass();
        if setting.least_thickness < 1.0 {
            mass = mass + terms.narrow_gaps();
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
