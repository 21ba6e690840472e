//! All that one position of the bodies settles before anything is assembled.

use multimesh_form::Function;
use multimesh_overlay::{ActiveId, MeshId};
use multimesh_space::{Nodes, Space};

use super::boundary::{Boundary, shaped};
use super::components::Components;
use super::far_field::require_decay;
use super::null_space::NullSpace;
use super::periodic::mean_gradient;
use crate::fluid::Fluid;
use crate::problem::prepared::{Prepared, PreparedBody};
use crate::{BodyError, Error, State};

/// A free body has lost some of its wall if the fluid touches less than this share of it. The
/// margin is for the rounding of areas at map coordinates, which is some 1e-9.
const WETTED: f64 = 1.0 - 1e-6;

/// The space and the boundary conditions at one time, for a problem that has a solution.
#[derive(Debug)]
pub(crate) struct Setting<const D: usize> {
    pub(crate) time: f64,
    /// The velocity is part 0, and the pressure part 1.
    pub(crate) space: Space<D>,
    pub(crate) force: Option<Function>,
    pub(crate) boundary: Boundary<D>,
    /// The mean pressure gradient along periodic directions. The pressure that is solved for lacks it.
    pub(crate) gradient: [f64; D],
    /// The periodic directions in which no wall holds the fluid. They are orthonormal.
    pub(crate) drift: Vec<[f64; D]>,
    /// The sets of the velocity's nodes that are one across periodic sides.
    pub(super) twins: Vec<Vec<usize>>,
    pub(crate) null_space: NullSpace,
    /// The largest net flux into sealed fluid that was let pass, as a share of ∫|g| round it.
    pub(crate) flux_mismatch: f64,
}

impl<const D: usize> Setting<D> {
    pub(crate) fn new(
        problem: &Prepared<D>,
        fluid: &Fluid<D>,
        space: Space<D>,
        states: &[State<D>],
        time: f64,
    ) -> Result<Self, Error> {
        let boundary = Boundary::new(problem, fluid, states, time)?;
        for (body, state) in problem.bodies.iter().zip(states) {
            if body.motion.is_free() && state.left.is_none() {
                require_wetted(body, fluid, &boundary)?;
            }
        }
        let mut components = Components::new(problem, fluid, &boundary);
        let drift = components.drift()?;
        let flux_mismatch = components.require_balanced()?;
        let null_space = NullSpace::new(space.parts()[1].nodes(), components.are_open());
        let mut setting = Self {
            time,
            gradient: [0.0; D],
            drift,
            twins: space.parts()[0].nodes().periodic_sets(),
            space,
            force: problem
                .force
                .as_ref()
                .map(|force| shaped(force.at(time), 1, "the force"))
                .transpose()?,
            boundary,
            null_space,
            flux_mismatch,
        };
        setting.gradient = mean_gradient(problem, fluid, &setting, states)?;
        if problem.unbounded.is_some() {
            require_decay(problem, &setting, states)?;
        }
        Ok(setting)
    }

    pub(crate) fn velocity_nodes(&self) -> &Nodes<D> {
        self.space.parts()[0].nodes()
    }

    /// Where the velocity's nodes of one cell are.
    pub(crate) fn positions_in(&self, cell: ActiveId) -> Vec<[f64; D]> {
        let nodes = self.velocity_nodes();
        let own = nodes.of(cell).iter();
        own.map(|&node| nodes.position(node as usize)).collect()
    }

    pub(crate) fn pressure_nodes(&self) -> &Nodes<D> {
        self.space.parts()[1].nodes()
    }
}

/// The balance of a free body's loads assumes that fluid lies all round it.
fn require_wetted<const D: usize>(
    body: &PreparedBody<D>,
    fluid: &Fluid<D>,
    boundary: &Boundary<D>,
) -> Result<(), Error> {
    if !is_wetted(fluid, body.id, boundary.patches_of(body.id)) {
        return Err(body.error(BodyError::FreeOutsideFluid));
    }
    Ok(())
}

/// Whether these patches cover the whole wall of a mesh's solid.
pub(crate) fn is_wetted<const D: usize>(
    fluid: &Fluid<D>,
    mesh: MeshId,
    patches: impl Iterator<Item = usize>,
) -> bool {
    let (all, layer) = (fluid.overlay.boundary(), &fluid.overlay.sources()[mesh.0]);
    let wetted: f64 = patches.map(|patch| all[patch].measure()).sum();
    let areas = layer
        .wall()
        .iter()
        .map(|&facet| layer.mesh().facet(facet).measure());
    wetted >= WETTED * areas.sum::<f64>()
}
