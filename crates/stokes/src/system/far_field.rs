//! What unbounded fluid asks of a problem, and the undisturbed flow that is added to its solution.

use multimesh_form::Function;
use multimesh_geometry::Bounds;
use multimesh_geometry::vector::{add, norm, sub};
use multimesh_overlay::MeshId;
use multimesh_space::Field;

use super::boundary::{Data, shaped, vectors_at};
use super::setting::Setting;
use crate::problem::prepared::Prepared;
use crate::problem::unbounded::FarFlow;
use crate::{Error, Flow, State};

/// The floor and the far flow agree if they differ by less than this share of the far flow's speed.
/// Likewise given forces cancel.
const AGREE: f64 = 1e-9;

/// A floor's own velocity has died out at this share of its speed near the bodies, as 1/x² has.
const DIED_OUT: f64 = 1e-6;

/// A far flow that vanishes on a tilted floor does so to this share of its greatest speed.
const ROUNDING: f64 = 1024.0 * f64::EPSILON;

/// A disturbance below this share of the bodies' speeds may be all the solver's error.
const UNDISTURBED: f64 = 1e-5;

/// In the plane, a net force of μU stands for a flow at infinity of about U. Below this share of the
/// disturbance's speed it is put down to the cells.
const NET_FORCE: f64 = 2e-3;

/// The undisturbed velocity at a time, unless it is zero.
pub(super) fn far_velocity<const D: usize>(
    problem: &Prepared<D>,
    time: f64,
) -> Result<Option<Function>, Error> {
    let given = problem
        .unbounded
        .as_ref()
        .and_then(|far| far.velocity.as_ref());
    given
        .map(|given| shaped(given.at(time), 1, "the far flow"))
        .transpose()
}

/// Refuses data whose effect does not die out.
pub(super) fn require_decay<const D: usize>(
    problem: &Prepared<D>,
    setting: &Setting<D>,
    states: &[State<D>],
) -> Result<(), Error> {
    let (overlay, far_flow) = (
        setting.space.overlay(),
        far_velocity(problem, setting.time)?,
    );
    let bodies = round_bodies(problem, states);
    if let Some(velocity) = &far_flow {
        flow_of(problem, velocity, &bodies).require_stokes(bodies.centre())?;
    }
    let is_far = |x: &[f64; D]| {
        norm(sub(*x, bodies.centre())) > 0.25 * overlay.mesh(MeshId(0)).bounds().size()
    };
    let greatest = |function: &Function, points: &[[f64; D]]| {
        vectors_at(function, points).map(|values| values.into_iter().map(norm).fold(0.0, f64::max))
    };
    let (far, near): (Vec<_>, Vec<_>) = overlay
        .mesh(MeshId(0))
        .vertices()
        .iter()
        .copied()
        .partition(is_far);
    if let Some(force) = &problem.force {
        let force = shaped(force.at(setting.time), 1, "the force")?;
        let volumes = (overlay.mesh(MeshId(0)).bounds().size() / bodies.size()).powi(D as i32);
        let in_fluid: Vec<_> = near
            .into_iter()
            .filter(|&x| overlay.locate(x).is_some())
            .collect();
        if greatest(&force, &far)? * volumes > greatest(&force, &in_fluid)? {
            return Err(Error::ForceAtInfinity);
        }
    }
    for segment in setting.boundary.of(MeshId(0)) {
        let Data::Dirichlet(Some(disturbance)) = &segment.data else {
            continue;
        };
        let patches = segment
            .patches()
            .flat_map(|patch| overlay.boundary()[patch].simplices());
        let (on_floor, close): (Vec<_>, Vec<_>) =
            patches.map(|piece| piece.centroid()).partition(is_far);
        let mut allowed = DIED_OUT * greatest(disturbance, &close)?;
        if let Some(velocity) = &far_flow {
            allowed += AGREE * greatest(velocity, &far)?.min(greatest(velocity, &on_floor)?);
            allowed += ROUNDING * greatest(velocity, &far)?;
        }
        if problem.wall_velocity.is_none() && greatest(disturbance, &on_floor)? > allowed {
            return Err(Error::FloorAgainstFarFlow);
        }
    }
    Ok(())
}

/// The nodal values of the undisturbed flow, if there is one.
pub(crate) fn undisturbed<const D: usize>(
    problem: &Prepared<D>,
    setting: &Setting<D>,
    states: &[State<D>],
) -> Result<Option<Field<D>>, Error> {
    let Some(velocity) = far_velocity(problem, setting.time)? else {
        return Ok(None);
    };
    let flow = flow_of(problem, &velocity, &round_bodies(problem, states));
    let (velocity_nodes, pressure_nodes) = (setting.velocity_nodes(), setting.pressure_nodes());
    let points: Vec<_> = (0..velocity_nodes.count())
        .map(|node| velocity_nodes.position(node))
        .collect();
    let mut values = vectors_at(&velocity, &points)?.into_flattened();
    for node in 0..pressure_nodes.count() {
        values.push(flow.pressure(pressure_nodes.position(node))?);
    }
    Ok(Some(Field::new(&setting.space, values)?))
}

/// Stokes's paradox: in the whole plane, the flow round a net force grows without bound.
pub(crate) fn require_no_net_force<const D: usize>(
    problem: &Prepared<D>,
    flow: &Flow<D>,
) -> Result<(), Error> {
    if !problem.is_whole_plane() || problem.wall_velocity.is_some() {
        return Ok(());
    }
    let solids = || {
        problem
            .bodies
            .iter()
            .filter(|body| body.solid_volume.is_some())
    };
    if problem.force.is_none() && solids().all(|body| body.motion.translation.free) {
        let forces = solids().map(|body| body.motion.translation.value.at(flow.time()));
        let (net, size) = forces.fold(([0.0; D], 0.0), |(net, size), force| {
            (add(net, force), size + norm(force))
        });
        return if norm(net) > AGREE * size {
            Err(Error::NetForceInPlane)
        } else {
            Ok(())
        };
    }
    let velocities = flow.solved()[0].values().as_chunks::<D>().0;
    let bodies = problem.bodies.iter().zip(&flow.states);
    let carried = bodies
        .map(|(body, state)| UNDISTURBED * (norm(state.velocity) + norm(state.spin) * body.radius));
    let speed = velocities
        .iter()
        .map(|&u| norm(u))
        .chain(carried)
        .fold(0.0, f64::max);
    match norm(flow.total_load(MeshId(0))?.force) > NET_FORCE * problem.terms.mu * speed {
        true => Err(Error::NetForceInPlane),
        false => Ok(()),
    }
}

fn flow_of<'a, const D: usize>(
    problem: &Prepared<D>,
    velocity: &'a Function,
    bodies: &Bounds<D>,
) -> FarFlow<'a> {
    FarFlow {
        velocity,
        mu: problem.terms.mu,
        length: bodies.size(),
    }
}

fn round_bodies<const D: usize>(problem: &Prepared<D>, states: &[State<D>]) -> Bounds<D> {
    let mut all = Bounds::EMPTY;
    for (body, state) in problem.bodies.iter().zip(states).skip(1) {
        let radius = match body.solid_volume {
            Some(_) => body.radius,
            None => 0.5 * body.layer.mesh().bounds().size(),
        };
        all = all.union(&Bounds::around(&[state.centre]).grown(radius));
    }
    all
}
