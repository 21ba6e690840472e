//! From the forms to the solution: assembling, constraining, solving, and expanding x to u.

use std::array::from_fn;
use std::collections::BTreeMap;

use multimesh_overlay::MeshId;
use multimesh_solver::{Options, Report};
use multimesh_space::{ConstraintMap, Field};

use super::blocks::{Assemblers, Blocks};
use super::border::Border;
use super::contacts::add_contacts;
use super::dirichlet;
use super::engine::Engine;
use super::forms::Forms;
use super::free_body::{FreeBodies, FreeBody, unit};
use super::periodic::pressure_map;
use super::reactions::{WallEquations, share_among_twins};
use super::reduced::Reduced;
use super::setting::Setting;
use super::slipping::add_slip;
use super::unresisted::add_springs;
use crate::fluid::Fluid;
use crate::problem::prepared::Prepared;
use crate::problem::state::widen;
use crate::touch::Touch;
use crate::{Error, State};

/// C vanishes on a constant if its entries cancel to this share of their sizes. Map coordinates round
/// at 1e-9 of a cell, and a mass matrix does not cancel at all.
const ROUNDING: f64 = 1e-6;

/// The assembled equations of all nodes and free bodies, and their constraints.
pub(crate) struct System<const D: usize> {
    blocks: Blocks<D>,
    border: Border<D>,
    free: FreeBodies<D>,
    map: ConstraintMap<D>,
    touches: Vec<Touch<D>>,
    /// A free body with a motion that nothing resists.
    pub(crate) unresisted: Option<MeshId>,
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
    /// The active contacts, each with its push.
    pub(crate) pushes: Vec<(Touch<D>, f64)>,
    pub(crate) report: Report,
}

/// The response to one unit load.
pub(crate) struct Column {
    /// The [`freedoms`] of each free body in turn.
    pub(crate) motions: Vec<f64>,
    /// The velocities and pressures of all nodes.
    pub(crate) values: Vec<f64>,
    pub(crate) report: Report,
}

/// The entries that count of a force or velocity, followed by a torque or spin, with three each.
pub(crate) fn freedoms<const D: usize>() -> &'static [usize] {
    if D == 2 {
        &[0, 1, 5]
    } else {
        &[0, 1, 2, 3, 4, 5]
    }
}

/// A system whose constraints have been eliminated.
struct Constrained<const D: usize> {
    engine: Engine,
    walls: WallEquations<D>,
    free: FreeBodies<D>,
    map: ConstraintMap<D>,
    pressure_map: ConstraintMap<1>,
}

impl<const D: usize> System<D> {
    pub(crate) fn assemble(
        problem: &Prepared<D>,
        fluid: &Fluid<D>,
        setting: &Setting<D>,
        states: &[State<D>],
        assemblers: &mut Assemblers<D>,
    ) -> Result<Self, Error> {
        Self::of_forms(
            &Forms::new(problem, setting)?,
            problem,
            fluid,
            setting,
            states,
            assemblers,
        )
    }

    /// The system of any forms, with the problem's Dirichlet values and free bodies.
    pub(super) fn of_forms(
        forms: &Forms,
        problem: &Prepared<D>,
        fluid: &Fluid<D>,
        setting: &Setting<D>,
        states: &[State<D>],
        assemblers: &mut Assemblers<D>,
    ) -> Result<Self, Error> {
        let blocks = Blocks::assemble(forms, &setting.space, assemblers)?;
        let free = FreeBodies::new(problem, setting, states);
        require_supported(&blocks, &free, setting)?;
        let mut border = Border::new(problem, setting, &free)?;
        add_slip(problem, fluid, setting, &free, &mut border)?;
        Ok(Self {
            blocks,
            unresisted: add_springs(problem, fluid, setting, &free, &mut border)?,
            border,
            map: dirichlet::constraints(problem, setting, &free)?,
            free,
            touches: Vec::new(),
        })
    }

    /// Adds contacts that neither close nor open. `states` has what is prescribed of each motion.
    pub(crate) fn hold(
        &mut self,
        touches: &[Touch<D>],
        problem: &Prepared<D>,
        states: &[State<D>],
    ) {
        add_contacts(touches, problem, states, &mut self.free, &mut self.border);
        self.touches.extend(touches);
    }

    /// `states` has what is prescribed of each body's motion.
    pub(crate) fn solve(
        mut self,
        setting: &Setting<D>,
        mut states: Vec<State<D>>,
        guess: Option<Guess<D>>,
        options: &Options,
    ) -> Result<Solution<D>, Error> {
        let touches = std::mem::take(&mut self.touches);
        let system = self.constrain(setting)?;
        let mut x = guess.map_or_else(Vec::new, |guess| system.start_from(&guess));
        x.resize(system.engine.size(), 0.0);
        let report = system.engine.solve(&mut x, options)?;
        drop(system.engine);

        let (x, p) = x.split_at(D * system.map.free().len());
        let mut p = system.pressure_map.expand(p.as_chunks().0).into_flattened();
        let mut u = system.map.expand(x.as_chunks().0);
        for body in &system.free.bodies {
            body.read_motion(&u, &mut states[body.mesh.0]);
        }
        let pushes = p[p.len() - touches.len()..].to_vec();
        let p = &mut p[..setting.pressure_nodes().count()];
        setting.null_space.centre(&setting.space, p)?;
        let mut reactions = system.walls.reactions(&u, p);
        share_among_twins(setting, &mut reactions);

        u.truncate(setting.velocity_nodes().count());
        Ok(Solution {
            field: Field::new(&setting.space, [u.as_flattened(), p].concat())?,
            states,
            reactions,
            pushes: touches.into_iter().zip(pushes).collect(),
            report,
        })
    }

    /// For a unit force or torque on each free body in turn, the flow and the motions of all. Nothing else may
    /// drive the flow.
    pub(crate) fn mobility(
        self,
        setting: &Setting<D>,
        states: &[State<D>],
        options: &Options,
    ) -> Result<Vec<Column>, Error> {
        let Constrained {
            engine,
            free,
            map,
            pressure_map,
            ..
        } = self.constrain(setting)?;
        let freedoms = freedoms::<D>();
        let rhs = |body: &FreeBody<D>, freedom: usize| {
            let (force, torque) = (unit(freedom), from_fn(|i| f64::from(3 + i == freedom)));
            let mut loads = vec![[0.0; D]; map.size()];
            for (row, mode) in body.modes() {
                loads[row] = body.share_of(mode, force, torque);
            }
            let mut rhs = map.restrict(&loads).into_flattened();
            rhs.resize(engine.size(), 0.0);
            rhs
        };
        let cases = free
            .bodies
            .iter()
            .flat_map(|body| freedoms.iter().map(move |&i| (body, i)));
        let mut columns = Vec::new();
        engine.solve_each(cases.map(|(body, i)| rhs(body, i)), options, |x, report| {
            let (u, mut column) = (
                map.expand(x[..D * map.free().len()].as_chunks().0),
                Vec::new(),
            );
            for body in &free.bodies {
                let mut state = states[body.mesh.0];
                body.read_motion(&u, &mut state);
                let motion = [widen(state.velocity), state.spin];
                column.extend(freedoms.iter().map(|&i| motion.as_flattened()[i]));
            }
            let (velocities, pressures) = (
                setting.velocity_nodes().count(),
                setting.pressure_nodes().count(),
            );
            let p = pressure_map.expand(x[D * map.free().len()..].as_chunks().0);
            columns.push(Column {
                motions: column,
                values: [
                    u[..velocities].as_flattened(),
                    p[..pressures].as_flattened(),
                ]
                .concat(),
                report,
            });
        })?;
        Ok(columns)
    }

    pub(crate) fn condition_number(self, setting: &Setting<D>) -> Result<f64, Error> {
        self.constrain(setting)?.engine.condition_number()
    }

    fn constrain(self, setting: &Setting<D>) -> Result<Constrained<D>, Error> {
        let (free, map) = (self.free, self.map);
        let pressure_map = pressure_map(setting, free.pressure_count)?;
        let maps = (&map, &pressure_map);
        let (reduced, walls) = Reduced::new(self.blocks, self.border, maps, &free)?;
        Ok(Constrained {
            engine: Engine::new(reduced, setting, maps, &free)?,
            pressure_map,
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
        let p = self.pressure_map.free().iter();
        x.chain(p.map_while(|&node| pressures.get(node as usize).copied()))
            .collect()
    }
}

/// The border and the null space are worked out for terms like Stokes's own.
fn require_supported<const D: usize>(
    blocks: &Blocks<D>,
    free: &FreeBodies<D>,
    setting: &Setting<D>,
) -> Result<(), Error> {
    let runs_through_cells = |body: &FreeBody<D>| {
        let mut segments = setting.boundary.of(body.mesh).iter();
        segments.any(|segment| {
            !(segment.patches.unfitted.is_empty() && segment.patches.curved.is_empty())
        })
    };
    let needs_stress =
        |body: &FreeBody<D>| body.linear_modes().is_some() || runs_through_cells(body);
    if blocks.coupling.is_some() && free.bodies.iter().any(needs_stress) {
        return Err(Error::Unsupported {
            what: "a term that couples the velocity's components, on a free body",
        });
    }
    let sees_constants = |nodes: &Vec<u32>| {
        let entries = || {
            nodes
                .iter()
                .flat_map(|&node| blocks.pressure.row(node as usize).1)
        };
        entries().sum::<f64>().abs() > ROUNDING * entries().map(|entry| entry.abs()).sum::<f64>()
    };
    if setting.null_space.groups().iter().any(sees_constants) {
        return Err(Error::Unsupported {
            what: "a term that fixes the pressure's level, in sealed fluid",
        });
    }
    Ok(())
}
