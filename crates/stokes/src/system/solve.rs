//! From the forms to the solution: assembling, constraining, solving, and expanding x to u.

use std::collections::BTreeMap;

use multimesh_solver::{Options, Report};
use multimesh_space::{ConstraintMap, Field};

use super::blocks::{Assemblers, Blocks};
use super::border::Border;
use super::dirichlet;
use super::engine::Engine;
use super::forms::Forms;
use super::free_body::FreeBodies;
use super::reactions::WallEquations;
use super::reduced::Reduced;
use super::setting::Setting;
use crate::problem::prepared::Prepared;
use crate::{Error, State};

/// The assembled equations of all nodes and free bodies, and their constraints.
pub(crate) struct System<const D: usize> {
    blocks: Blocks<D>,
    border: Border<D>,
    free: FreeBodies<D>,
    map: ConstraintMap<D>,
}

/// A flow to start the iteration from.
pub(crate) struct Guess<'a, const D: usize> {
    /// In the space of the system.
    pub(crate) field: Field<D>,
    pub(crate) states: &'a [State<D>],
}

pub(crate) struct Solution<const D: usize> {
    pub(crate) field: Field<D>,
    /// With the velocities and spins of the free bodies.
    pub(crate) states: Vec<State<D>>,
    /// The force on the fluid at each node of a fitted wall.
    pub(crate) reactions: BTreeMap<usize, [f64; D]>,
    pub(crate) report: Report,
}

/// A system whose constraints have been eliminated.
struct Constrained<const D: usize> {
    engine: Engine,
    walls: WallEquations<D>,
    free: FreeBodies<D>,
    map: ConstraintMap<D>,
}

impl<const D: usize> System<D> {
    pub(crate) fn assemble(
        problem: &Prepared<D>,
        setting: &Setting<D>,
        states: &[State<D>],
        assemblers: &mut Assemblers<D>,
    ) -> Result<Self, Error> {
        Self::of_forms(
            &Forms::new(problem, setting)?,
            problem,
            setting,
            states,
            assemblers,
        )
    }

    /// The system of any forms, with the problem's Dirichlet values and free bodies.
    pub(super) fn of_forms(
        forms: &Forms,
        problem: &Prepared<D>,
        setting: &Setting<D>,
        states: &[State<D>],
        assemblers: &mut Assemblers<D>,
    ) -> Result<Self, Error> {
        let blocks = Blocks::assemble(forms, &setting.space, assemblers)?;
        let free = FreeBodies::new(problem, setting, states)?;
        Ok(Self {
            blocks,
            border: Border::new(problem, setting, &free)?,
            map: dirichlet::constraints(problem, setting, &free)?,
            free,
        })
    }

    /// `states` has what is prescribed of each body's motion.
    pub(crate) fn solve(
        self,
        setting: &Setting<D>,
        mut states: Vec<State<D>>,
        guess: Option<Guess<D>>,
        options: &Options,
    ) -> Result<Solution<D>, Error> {
        let system = self.constrain(setting)?;
        let mut x = guess.map_or_else(Vec::new, |guess| system.start_from(&guess));
        x.resize(system.engine.size(), 0.0);
        let report = system.engine.solve(&mut x, options)?;
        drop(system.engine);

        let (x, p) = x.split_at_mut(D * system.map.free().len());
        let mut u = system.map.expand(x.as_chunks().0);
        for body in &system.free.bodies {
            body.read_motion(&u, &mut states[body.mesh.0]);
        }
        let p = &mut p[..setting.pressure_nodes().count()];
        setting.null_space.centre(&setting.space, p)?;
        let reactions = system.walls.reactions(&u, p);

        u.truncate(setting.velocity_nodes().count());
        Ok(Solution {
            field: Field::new(&setting.space, [u.as_flattened(), p].concat())?,
            states,
            reactions,
            report,
        })
    }

    pub(crate) fn condition_number(self, setting: &Setting<D>) -> Result<f64, Error> {
        self.constrain(setting)?.engine.condition_number()
    }

    fn constrain(self, setting: &Setting<D>) -> Result<Constrained<D>, Error> {
        let (free, map) = (self.free, self.map);
        let (reduced, walls) = Reduced::new(self.blocks, self.border, &map, &free)?;
        Ok(Constrained {
            engine: Engine::new(reduced, setting, &map, &free)?,
            walls,
            free,
            map,
        })
    }
}

impl<const D: usize> Constrained<D> {
    /// The guess's x and nodal pressures.
    fn start_from(&self, guess: &Guess<D>) -> Vec<f64> {
        let first_pressure = guess.field.space().parts()[1].unknowns().start;
        let (velocities, pressures) = guess.field.values().split_at(first_pressure);
        let mut u = velocities.as_chunks::<D>().0.to_vec();
        for body in &self.free.bodies {
            let state = &guess.states[body.mesh.0];
            u.extend(body.modes().map(|(_, mode)| body.value_of(mode, state)));
        }
        let x = self.map.free().iter().flat_map(|&dof| u[dof as usize]);
        x.chain(pressures.iter().copied()).collect()
    }
}
