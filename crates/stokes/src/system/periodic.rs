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
use multimesh_overlay::MeshId;
use multimesh_space::{AffineConstraint, ConstraintMap};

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
pub(crate) fn along<const D: usize>(directions: &[[f64; D]], vector: [f64; D]) -> [f64; D] {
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
