//! What periodic sides add to a problem.
//!
//! The pressure is G·x plus a periodic part, which is what is solved for. The mean gradient G then acts as the
//! force −G on each unit of volume, of the fluid and of the free bodies alike.
//!
//! Along the directions in which no wall holds the fluid it could *drift*. There the mean velocity is taken as
//! zero, and G as what bears all other forces:
//!
//! ```text
//! G · (the cell's volume) = Σ F + ∫ f.
//! ```

use multimesh_form::{Form, component, dX};
use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_mesh::FacetId;
use multimesh_overlay::{MeshId, Overlay};
use multimesh_space::{AffineConstraint, ConstraintMap, Field};

use super::setting::Setting;
use crate::curved::Slivers;
use crate::fluid::Fluid;
use crate::problem::prepared::Prepared;
use crate::{Error, State};

/// A gradient is along some directions if it misses them by less than this share of it, as one that is typed to
/// four digits does.
const ALONG: f64 = 2e-4;

/// G. That of the setting is not looked at.
pub(super) fn mean_gradient<const D: usize>(
    problem: &Prepared<D>,
    fluid: &Fluid<D>,
    setting: &Setting<D>,
    states: &[State<D>],
) -> Result<[f64; D], Error> {
    let given = problem.pressure_gradient.as_ref();
    let given = given.map_or([0.0; D], |given| given.at(setting.time));
    let across = fluid.lattice().across(given);
    if !norm(given).is_finite() {
        return Err(Error::Parameter {
            name: "pressure_gradient",
            needed: "finite",
            value: norm(given),
        });
    } else if norm(across) > ALONG * norm(given) {
        return Err(Error::GradientAcrossPeriods);
    } else if norm(along(&setting.drift, given)) > ALONG * norm(given) {
        return Err(Error::GradientUnresisted);
    }
    let given = sub(sub(given, across), along(&setting.drift, given));
    if setting.drift.is_empty() {
        return Ok(given);
    }

    let overlay = &fluid.overlay;
    let slivers = Slivers::over(
        overlay,
        fluid.curved(setting.boundary.patches_of(MeshId(0))),
    );
    let (mut net, mut volume) = ([0.0; D], overlay.volume() + slivers.volume());
    for (body, state) in problem.bodies.iter().zip(states) {
        if body.motion.translation.free && state.left.is_none() {
            net = add(net, body.motion.translation.value.at(setting.time));
            volume += overlay.sources()[body.id.0].solid_volume();
        }
    }
    if let Some(force) = &setting.force {
        let measure = dX.degree(2 * problem.degrees[0]);
        let forms: [_; D] = std::array::from_fn(|c| component(force, c) * measure.clone());
        let sums = Form::values(&forms, overlay)?;
        let slivers = Slivers::over(overlay, fluid.curved(0..overlay.boundary().len()));
        let on_slivers = slivers.load(force, [0.0; D])?.0;
        net = std::array::from_fn(|c| net[c] + sums[c] + on_slivers[c]);
    }
    Ok(add(given, scale(1.0 / volume, along(&setting.drift, net))))
}

/// The part of a vector along some orthonormal directions.
fn along<const D: usize>(directions: &[[f64; D]], vector: [f64; D]) -> [f64; D] {
    let parts = directions.iter().map(|&way| scale(dot(way, vector), way));
    parts.fold([0.0; D], add)
}

/// The map from the pressures that are solved for to all `count`, the multipliers included.
pub(super) fn pressure_map<const D: usize>(
    setting: &Setting<D>,
    count: usize,
) -> Result<ConstraintMap<1>, Error> {
    let mut ties = Vec::new();
    for set in setting.pressure_nodes().periodic_sets() {
        let tie = |&node: &usize| AffineConstraint::new(node, [0.0]).plus(1.0, set[0]);
        ties.extend(set[1..].iter().map(tie));
    }
    Ok(ConstraintMap::new(count, ties)?)
}

/// G·x at the pressure's nodes, with a mean of zero in sealed fluid. `None` if G is zero.
pub(crate) fn mean_pressure<const D: usize>(
    setting: &Setting<D>,
) -> Result<Option<Vec<f64>>, Error> {
    if setting.gradient == [0.0; D] {
        return Ok(None);
    }
    let nodes = setting.pressure_nodes();
    let at_node = |node| dot(setting.gradient, nodes.position(node));
    let mut values: Vec<_> = (0..nodes.count()).map(at_node).collect();
    setting.null_space.centre(&setting.space, &mut values)?;
    Ok(Some(values))
}

/// Takes the mean velocity out of a solution, along the directions in which it may drift.
pub(crate) fn remove_drift<const D: usize>(
    problem: &Prepared<D>,
    fluid: &Fluid<D>,
    setting: &Setting<D>,
    (field, states): (&mut Field<D>, &mut [State<D>]),
) -> Result<(), Error> {
    if setting.drift.is_empty() {
        return Ok(());
    }
    let drift = along(
        &setting.drift,
        mean_velocity(fluid, &field.part(0)?, states)?,
    );
    let mut values = field.values().to_vec();
    for velocity in values[setting.space.parts()[0].unknowns()]
        .as_chunks_mut()
        .0
    {
        *velocity = sub(*velocity, drift);
    }
    *field = Field::new(&setting.space, values)?;
    for (body, state) in problem.bodies.iter().zip(states) {
        if body.motion.translation.free && state.left.is_none() {
            state.velocity = sub(state.velocity, drift);
        }
    }
    Ok(())
}

/// The mean over the periodic cell, with each solid at its own velocity.
pub(crate) fn mean_velocity<const D: usize>(
    fluid: &Fluid<D>,
    velocity: &Field<D>,
    states: &[State<D>],
) -> Result<[f64; D], Error> {
    let overlay = &fluid.overlay;
    let forms: [_; D] = std::array::from_fn(|c| component(velocity, c) * dX);
    let sums = Form::values(&forms, overlay)?;
    let mut sum = std::array::from_fn(|c| sums[c]);
    for (layer, state) in overlay.sources().iter().zip(states) {
        if !layer.wall().is_empty() && state.left.is_none() {
            sum = add(
                sum,
                scale(layer.solid_volume(), state.velocity_at(layer.centre())),
            );
        }
    }
    // What the slivers add to the fluid, they take from the solids.
    for position in fluid.curved(0..overlay.boundary().len()) {
        let patch = &overlay.boundary()[position];
        let state = fluid.state_of(patch.mesh(), states);
        for (x, weight) in Slivers::over(overlay, [position]).rule() {
            let u = velocity.in_cell(patch.cell(), x);
            let relative = sub(std::array::from_fn(|c| u[c]), state.velocity_at(x));
            sum = add(sum, scale(weight, relative));
        }
    }
    Ok(scale(1.0 / cell_volume(overlay), sum))
}

/// The volume that the periods span or, if they are too few, that within the background's outer walls.
fn cell_volume<const D: usize>(overlay: &Overlay<D>) -> f64 {
    let (layer, mesh) = (&overlay.sources()[0], overlay.mesh(MeshId(0)));
    let lattice = mesh.lattice();
    if lattice.periods().len() == D {
        let corner = |i: usize| lattice.periods().get(i).copied().unwrap_or([0.0; D]);
        return [2.0, 6.0][D - 2] * multimesh_geometry::Simplex::cell(corner).measure();
    }
    let mut holes = layer.holes().concat();
    holes.sort_unstable();
    let is_outer = |facet: &FacetId| holes.binary_search(facet).is_err();
    let outer = || mesh.boundary_facets().filter(is_outer);
    let cone = |facet: FacetId| {
        let base = mesh.facet(facet);
        base.measure() * dot(base.normal(), sub(base.centroid(), mesh.bounds().centre())) / D as f64
    };
    let slivers = Slivers::of_facets(mesh, outer());
    outer().map(cone).sum::<f64>() + slivers.volume()
}
