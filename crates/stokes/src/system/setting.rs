//! All that one position of the bodies settles before anything is assembled.

use multimesh_space::{Nodes, Space};

use super::boundary::Boundary;
use super::components::Components;
use super::null_space::NullSpace;
use crate::problem::prepared::Prepared;
use crate::{Error, State};

/// The space and the boundary conditions at one time, for a problem that has a solution.
#[derive(Debug)]
pub(crate) struct Setting<const D: usize> {
    pub(crate) time: f64,
    /// The velocity is part 0, and the pressure part 1.
    pub(crate) space: Space<D>,
    pub(crate) boundary: Boundary,
    pub(crate) null_space: NullSpace,
    /// The largest net flux into sealed fluid that was let pass, as a share of ∫|g| round it.
    pub(crate) flux_mismatch: f64,
}

impl<const D: usize> Setting<D> {
    pub(crate) fn new(
        problem: &Prepared<D>,
        space: Space<D>,
        states: &[State<D>],
        time: f64,
    ) -> Result<Self, Error> {
        let boundary = Boundary::new(problem, space.overlay(), states, time)?;
        let components = Components::new(problem, space.overlay(), &boundary);
        components.require_held()?;
        let flux_mismatch = components.require_balanced()?;
        let null_space = NullSpace::new(space.parts()[1].nodes(), components.are_open());
        Ok(Self {
            time,
            space,
            boundary,
            null_space,
            flux_mismatch,
        })
    }

    pub(crate) fn velocity_nodes(&self) -> &Nodes<D> {
        self.space.parts()[0].nodes()
    }

    pub(crate) fn pressure_nodes(&self) -> &Nodes<D> {
        self.space.parts()[1].nodes()
    }
}
