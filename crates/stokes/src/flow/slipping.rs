//! The load on a slipping wall.

use multimesh_form::Function;
use multimesh_geometry::vector::{add, dot, sub};

use crate::problem::state::{cross, widen};
use crate::slip::{SlipWall, by_cell, relative_in};
use crate::{Error, Flow, Load};

/// Some patches with one slip length, on one image of a body.
pub(super) struct Slipping<'a, const D: usize> {
    pub(super) patches: &'a [usize],
    pub(super) velocity: Option<&'a Function>,
    pub(super) length: f64,
    pub(super) centre: [f64; D],
    pub(super) shift: [f64; D],
    /// Whether the load is asked of a whole solid.
    pub(super) is_whole: bool,
}

impl<const D: usize> Flow<D> {
    pub(super) fn add_slipping(&self, wall: &Slipping<D>, load: &mut Load<D>) -> Result<(), Error> {
        let (setting, [velocity, solved]) = (&self.setting, self.solved());
        // A far flow's own load is added elsewhere, but a mean gradient's is not.
        let pressure = if self.problem.unbounded.is_some() {
            solved
        } else {
            self.pressure()
        };
        let level = dot(setting.gradient, wall.shift);
        for patches in by_cell(&self.fluid, wall.patches.iter().copied()) {
            let part = SlipWall::new(
                &self.problem.terms,
                &self.fluid,
                setting,
                &patches,
                wall.length,
            )?;
            let [w, g] = relative_in(setting, part.cell, velocity, wall.velocity)?;
            let nodes = setting.pressure_nodes().of(part.cell).iter();
            let p: Vec<_> = nodes
                .map(|&node| pressure.values()[node as usize] - level)
                .collect();
            let forces = part.loads([&w, &g], &p, wall.is_whole);
            for (x, force) in setting.positions_in(part.cell).into_iter().zip(forces) {
                load.force = add(load.force, force);
                load.torque = add(load.torque, cross(widen(sub(x, wall.centre)), widen(force)));
            }
        }
        Ok(())
    }
}
