//! The mean velocity over a periodic cell.

use std::array::from_fn;

use multimesh_form::{Form, component, dX};
use multimesh_geometry::Simplex;
use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_mesh::FacetId;
use multimesh_overlay::{MeshId, Overlay};
use multimesh_space::Field;

use crate::curved::Slivers;
use crate::fluid::Fluid;
use crate::problem::prepared::Prepared;
use crate::system::periodic::along;
use crate::system::{Setting, Solution, is_wetted};
use crate::{Error, Flow, State};

/// The sums over a periodic cell.
struct Cell<'a, const D: usize> {
    fluid: &'a Fluid<D>,
    /// For each body, the volume of its solid within its facets.
    solids: Vec<f64>,
    volume: f64,
}

impl<const D: usize> Flow<D> {
    /// The mean velocity over the whole periodic cell, with each solid at its own. It is `None` unless the
    /// background has periodic sides.
    ///
    /// Along the directions in which no wall holds the fluid it is zero, and a mean pressure gradient bears the
    /// bodies' loads.
    #[doc(
        alias = "superficial velocity",
        alias = "Darcy velocity",
        alias = "permeability"
    )]
    pub fn mean_velocity(&self) -> Result<Option<[f64; D]>, Error> {
        let mean = || Cell::new(&self.fluid, &self.setting).mean(self.velocity(), &self.states);
        self.fluid.lattice().is_periodic().then(mean).transpose()
    }

    /// The mean of ∇p along the periodic directions: the given one, or that which bears the loads.
    pub fn pressure_gradient(&self) -> [f64; D] {
        self.setting.gradient
    }
}

/// Makes the mean velocity of a solution zero, along the directions in which it may drift.
pub(super) fn remove_drift<const D: usize>(
    problem: &Prepared<D>,
    fluid: &Fluid<D>,
    setting: &Setting<D>,
    Solution { field, states, .. }: &mut Solution<D>,
) -> Result<(), Error> {
    if setting.drift.is_empty() {
        return Ok(());
    }
    let cell = Cell::new(fluid, setting);
    let drifts =
        |body: usize| problem.bodies[body].motion.translation.free && states[body].left.is_none();
    let drifting: Vec<_> = (0..states.len()).filter(|&body| drifts(body)).collect();
    // A solid that slips and does not drift is a part of the cell all the same.
    let patches = fluid.curved(0..fluid.overlay.boundary().len());
    let of_walls = patches.filter(|&patch| !drifts(setting.boundary.segment_of(patch).mesh.0));
    let solids: f64 = drifting.iter().map(|&body| cell.solids[body]).sum();
    let volume = fluid.overlay.volume() + solids + Slivers::over(&fluid.overlay, of_walls).volume();
    let mean = cell.mean(&field.part(0)?, states)?;
    let drift = scale(cell.volume / volume, along(&setting.drift, mean));

    let mut values = field.values().to_vec();
    for velocity in values[setting.space.parts()[0].unknowns()]
        .as_chunks_mut()
        .0
    {
        *velocity = sub(*velocity, drift);
    }
    *field = Field::new(&setting.space, values)?;
    for body in drifting {
        states[body].velocity = sub(states[body].velocity, drift);
    }
    Ok(())
}

impl<'a, const D: usize> Cell<'a, D> {
    /// The solids that overlap a wall, each other or their own images share what the others and the fluid leave.
    fn new(fluid: &'a Fluid<D>, setting: &Setting<D>) -> Self {
        let overlay = &fluid.overlay;
        let (mut solids, mut overlapping) = (vec![0.0; overlay.sources().len()], Vec::new());
        let mut left = overlay.mesh(MeshId(0)).volume() - overlay.volume();
        for (body, layer) in overlay.sources().iter().enumerate().skip(1) {
            let patches = || setting.boundary.patches_of(MeshId(body));
            if patches().next().is_none() {
                continue;
            }
            solids[body] = layer.solid_volume();
            match layer.has_closed_solid() && is_wetted(fluid, MeshId(body), patches()) {
                true => left -= solids[body],
                false => overlapping.push(body),
            }
        }
        let whole: f64 = overlapping.iter().map(|&body| solids[body]).sum();
        for body in overlapping {
            solids[body] *= left / whole.max(f64::MIN_POSITIVE);
        }
        Self {
            fluid,
            solids,
            volume: volume_of(overlay),
        }
    }

    fn mean(&self, velocity: &Field<D>, states: &[State<D>]) -> Result<[f64; D], Error> {
        let (fluid, overlay) = (self.fluid, &self.fluid.overlay);
        let forms: [_; D] = from_fn(|c| component(velocity, c) * dX);
        let sums = Form::values(&forms, overlay)?;
        let mut sum = from_fn(|c| sums[c]);
        for (body, &volume) in self
            .solids
            .iter()
            .enumerate()
            .filter(|solid| *solid.1 != 0.0)
        {
            let centroid = overlay.sources()[body].centre();
            sum = add(sum, scale(volume, states[body].velocity_at(centroid)));
        }
        // What the slivers add to the fluid, they take from the solids.
        for position in fluid.curved(0..overlay.boundary().len()) {
            let patch = &overlay.boundary()[position];
            let state = fluid.state_of(patch.mesh(), states);
            for (x, weight) in Slivers::over(overlay, [position]).rule() {
                let u = velocity.in_cell(patch.cell(), x);
                sum = add(
                    sum,
                    scale(weight, sub(from_fn(|c| u[c]), state.velocity_at(x))),
                );
            }
        }
        Ok(scale(1.0 / self.volume, sum))
    }
}

/// The volume that the periods span or, if they are too few, that within the background's outer walls.
fn volume_of<const D: usize>(overlay: &Overlay<D>) -> f64 {
    let (layer, mesh) = (&overlay.sources()[0], overlay.mesh(MeshId(0)));
    let lattice = mesh.lattice();
    if lattice.periods().len() == D {
        let corner = |i: usize| lattice.periods().get(i).copied().unwrap_or([0.0; D]);
        return [2.0, 6.0][D - 2] * Simplex::cell(corner).measure();
    }
    let mut holes = layer.holes().concat();
    holes.sort_unstable();
    let is_outer = |facet: &FacetId| holes.binary_search(facet).is_err();
    let outer = || mesh.boundary_facets().filter(is_outer);
    let cone = |facet: FacetId| {
        let base = mesh.facet(facet);
        base.measure() * dot(base.normal(), sub(base.centroid(), mesh.bounds().centre())) / D as f64
    };
    outer().map(cone).sum::<f64>() + Slivers::of_facets(mesh, outer()).volume()
}
