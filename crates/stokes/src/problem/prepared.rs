//! A problem that has been checked, with all that does not change as its bodies move.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use multimesh_form::Function;
use multimesh_geometry::Lattice;
use multimesh_geometry::vector::{add, sub};
use multimesh_mesh::{FacetId, MAX_CELLS, Mesh, Placement};
use multimesh_overlay::{Layer, MeshId};
use multimesh_solver::Options;
use rayon::prelude::*;

use super::body::Source;
use super::boundaries::{FAR, conditions_of, require_sound_slip, with_periodic_sides};
use super::condition::Kind;
use super::faceting::sagitta;
use super::meshing::{head_start, mesh_of};
use super::repeats::require_apart;
use super::state::axial;
use super::terms::Terms;
use super::unbounded::Unbounded;
use crate::curved::true_solid;
use crate::{BodyError, BoundaryName, Error, Motion, Pose, State, Stokes, Timed};

#[derive(Debug)]
pub(crate) struct Prepared<const D: usize> {
    pub(crate) bodies: Vec<PreparedBody<D>>,
    pub(crate) degrees: [usize; 2],
    pub(crate) terms: Terms,
    pub(crate) force: Option<Timed<Function>>,
    pub(crate) pressure_gradient: Option<Timed<[f64; D]>>,
    pub(crate) wall_velocity: Option<Timed<Function>>,
    pub(crate) options: Options,
    pub(crate) refines: bool,
    pub(crate) accuracy: Option<f64>,
    pub(crate) memory: u64,
    /// The factor on the size of the first cells that the accuracy asks for.
    pub(crate) head_start: f64,
    pub(crate) unbounded: Option<Unbounded>,
}

#[derive(Debug)]
pub(crate) struct PreparedBody<const D: usize> {
    pub(crate) id: MeshId,
    pub(crate) name: String,
    /// In the mesh's own coordinates, like `centre`.
    pub(crate) layer: Layer<D>,
    pub(crate) centre: [f64; D],
    /// The greatest distance of the solid's wall from the centre.
    pub(crate) radius: f64,
    /// That of the true solid, if there is one.
    pub(crate) solid_volume: Option<f64>,
    /// Whether its mesh was made from a shape.
    pub(crate) is_generated: bool,
    /// Whether its straight facets are the wall itself, and not samples of a smoother one.
    pub(crate) has_true_facets: bool,
    pub(crate) cell_size: Option<f64>,
    pub(crate) start: Pose<D>,
    pub(crate) motion: Motion<D>,
    pub(crate) conditions: Vec<NamedCondition>,
    /// For each boundary facet, the condition that holds on it. An interface has none.
    pub(crate) governing: Vec<Option<usize>>,
    has_motion: bool,
    /// The greatest distance of a curved wall from its facet, or zero if all walls are straight.
    pub(crate) greatest_sagitta: f64,
    sagittas: OnceLock<Vec<f64>>,
}

#[derive(Debug)]
pub(crate) struct NamedCondition {
    /// The background's boundary that is not listed has none.
    pub(crate) name: Option<String>,
    pub(crate) kind: Kind,
}

impl<const D: usize> Prepared<D> {
    pub(crate) fn new(problem: &Stokes<D>) -> Result<Self, Error> {
        if let Some(value) = problem
            .accuracy
            .filter(|value| !(*value > 0.0 && *value < 1.0))
        {
            return Err(Error::Parameter {
                name: "accuracy",
                needed: "between 0 and 1",
                value,
            });
        }
        let degrees = problem.degrees();
        let terms = problem.formulation.terms(problem.viscosity, degrees)?;
        let (bodies, cells) = (
            (0..problem.bodies.len()).into_par_iter(),
            AtomicUsize::new(0),
        );
        let bodies: Vec<_> = bodies
            .map(|i| PreparedBody::new(problem, MeshId(i), &cells))
            .collect();
        let bodies: Vec<_> = bodies.into_iter().collect::<Result<_, _>>()?;
        require_apart(&bodies)?;
        let unbounded = problem.bodies[0].unbounded();
        let unbounded = unbounded.map(|shape| unbounded_fluid(shape.has_floor(), &bodies));
        Ok(Self {
            unbounded: unbounded.transpose()?,
            bodies,
            degrees,
            terms,
            force: problem.force.clone(),
            pressure_gradient: problem.pressure_gradient.clone(),
            wall_velocity: problem.wall_velocity.clone(),
            options: problem.options.clone(),
            refines: problem.refines,
            accuracy: problem.accuracy,
            memory: problem.memory,
            head_start: head_start(problem),
        })
    }

    pub(crate) fn radii(&self) -> Vec<f64> {
        self.bodies.iter().map(|body| body.radius).collect()
    }

    /// The force for each unit of speed on a body of some radius, but for a factor.
    pub(crate) fn typical_resistance(&self, radius: f64) -> f64 {
        self.terms.mu * radius.powi(D as i32 - 2)
    }

    pub(crate) fn is_whole_plane(&self) -> bool {
        D == 2
            && self
                .unbounded
                .as_ref()
                .is_some_and(|fluid| !fluid.has_floor)
    }

    /// Whether a condition is that of the far boundary of unbounded fluid.
    pub(crate) fn is_far(&self, mesh: MeshId, condition: usize) -> bool {
        let name = self.bodies[mesh.0].conditions[condition].name.as_deref();
        mesh.0 == 0 && self.unbounded.is_some() && name == Some(FAR)
    }

    pub(crate) fn body(&self, mesh: MeshId) -> Result<&PreparedBody<D>, Error> {
        self.bodies.get(mesh.0).ok_or(Error::NoMesh { mesh })
    }
}

/// Only walls and given velocities hold in unbounded fluid, and the far flow is the velocity on [`FAR`].
fn unbounded_fluid<const D: usize>(
    has_floor: bool,
    bodies: &[PreparedBody<D>],
) -> Result<Unbounded, Error> {
    let mut velocity = None;
    for body in bodies {
        for NamedCondition { name, kind } in &body.conditions {
            let is_far = body.id.0 == 0 && name.as_deref() == Some(FAR);
            match kind {
                Kind::Velocity(given) if is_far => velocity = Some(given.clone()),
                Kind::Velocity(_) | Kind::Wall { swim: None } => {}
                Kind::Wall { swim: Some(_) } | Kind::Slip { .. } if !is_far => {}
                Kind::Wall { .. } | Kind::Open { .. } | Kind::Slip { .. } | Kind::Periodic => {
                    return Err(body.error(BodyError::OpenInUnboundedFluid));
                }
            }
        }
    }
    let floor = || bodies[0].conditions.iter().map(|condition| &condition.kind);
    let is_free = floor().any(Kind::is_free_slip);
    let slips = floor().any(|kind| matches!(kind, Kind::Slip { .. }));
    if (slips && velocity.is_some()) || (is_free && D == 2) {
        return Err(bodies[0].error(BodyError::SlippingFloor));
    }
    Ok(Unbounded {
        has_floor,
        is_gripped: has_floor && !is_free,
        velocity,
    })
}

impl<const D: usize> PreparedBody<D> {
    /// `generated` counts the cells that were made for all shapes.
    fn new(problem: &Stokes<D>, id: MeshId, generated: &AtomicUsize) -> Result<Self, Error> {
        let (body, background) = (&problem.bodies[id.0], id.0 == 0);
        let name = body.name.clone().unwrap_or_else(|| format!("mesh{}", id.0));
        let error = |cause: BodyError| Error::Body {
            mesh: id,
            name: name.clone(),
            cause,
        };
        let require_room = |cells: usize| match generated.fetch_add(cells, Relaxed) + cells {
            0..=MAX_CELLS => Ok(()),
            _ => Err(error(BodyError::TooManyCells)),
        };
        require_room(0)?;
        let mesh = mesh_of(problem, id.0).map_err(error)?;
        let mesh = &with_periodic_sides(body, &mesh, background).map_err(error)?;
        let is_generated = !matches!(body.source, Source::Mesh(_));
        require_room(if is_generated { mesh.cell_count() } else { 0 })?;
        let (conditions, governing) =
            conditions_of(body, mesh, background).map_err(|cause| error(cause.into()))?;
        require_sound_slip(body, mesh, &conditions, &governing).map_err(error)?;
        let walls = conditions.iter().filter(|_| !background);
        let walls = walls.filter_map(|wall| wall.name.as_ref());
        let layer = Layer::with_solid(mesh.clone(), walls).map_err(|cause| error(cause.into()))?;

        let motion = body.motion.clone().unwrap_or_else(Motion::fixed);
        if background && body.motion.is_some() {
            return Err(error(BodyError::BackgroundMoves));
        }
        if motion.is_free() && !(layer.has_closed_solid() && layer.solid_volume() > 0.0) {
            return Err(error(BodyError::FreeWithoutSolid));
        }
        if motion.is_free()
            && conditions
                .iter()
                .any(|condition| !condition.kind.moves_with_body())
        {
            return Err(error(BodyError::FreeWithFixedBoundary));
        }
        let (volume, centroid) = match &body.source {
            Source::Mesh(_) => true_solid(&layer),
            Source::Solid(shape) | Source::Container(shape) => (shape.volume(), shape.centroid()),
        };
        let centre = body.centre.unwrap_or(centroid);
        if !centre.iter().all(|x| x.is_finite()) {
            return Err(error(BodyError::CentreNotFinite));
        }
        let corners = layer
            .wall()
            .iter()
            .flat_map(|&facet| mesh.facet_vertices(facet));
        let distances = corners.map(|vertex| {
            multimesh_geometry::vector::norm(sub(mesh.vertices()[vertex as usize], centre))
        });
        let radius = distances.fold(0.0, f64::max);
        Ok(Self {
            id,
            name,
            solid_volume: (!layer.wall().is_empty()).then_some(volume),
            is_generated,
            has_true_facets: is_generated || body.is_faceted,
            layer,
            centre,
            radius,
            cell_size: body.cell_size,
            start: body.pose,
            motion,
            conditions,
            governing,
            has_motion: body.motion.is_some(),
            greatest_sagitta: mesh
                .boundary_facets()
                .filter_map(|facet| mesh.curve(facet))
                .fold(0.0, |most, curve| curve.sagitta().max(most)),
            sagittas: OnceLock::new(),
        })
    }

    pub(crate) fn error(&self, cause: impl Into<BodyError>) -> Error {
        Error::Body {
            mesh: self.id,
            name: self.name.clone(),
            cause: cause.into(),
        }
    }

    /// The condition that holds on a boundary facet. An interface has none.
    pub(crate) fn condition_on(&self, facet: FacetId) -> Option<&Kind> {
        self.governing[facet.0].map(|condition| &self.conditions[condition].kind)
    }

    pub(crate) fn is_open(&self, facet: FacetId) -> bool {
        self.condition_on(facet).is_some_and(Kind::is_open)
    }

    /// Whether the fluid may be made to move at a boundary facet.
    pub(crate) fn moves_on(&self, facet: FacetId) -> bool {
        match self.condition_on(facet) {
            Some(Kind::Velocity(_) | Kind::Wall { swim: Some(_) }) => true,
            Some(Kind::Wall { swim: None } | Kind::Slip { .. }) => self.has_motion,
            Some(Kind::Open { .. } | Kind::Periodic) | None => false,
        }
    }

    /// For each boundary facet, how far it may lie from the curved wall that it stands in for.
    pub(crate) fn sagittas(&self) -> &[f64] {
        self.sagittas.get_or_init(|| {
            let mesh = self.layer.mesh();
            let of_facet = |facet: FacetId| match mesh.curve(facet) {
                _ if self.governing[facet.0].is_none() || mesh.is_immersed(facet) => 0.0,
                Some(curve) => curve.sagitta(),
                None => sagitta(mesh.rim(), facet.0),
            };
            (0..self.governing.len())
                .map(FacetId)
                .map(of_facet)
                .collect()
        })
    }

    /// The layer of a mesh that was made from this body's, and has its named boundaries.
    pub(crate) fn layer_of(&self, mesh: Mesh<D>) -> Result<Layer<D>, Error> {
        let walls = self.conditions.iter().filter(|_| self.id.0 > 0);
        Layer::with_solid(mesh, walls.filter_map(|wall| wall.name.as_ref()))
            .map_err(|cause| self.error(cause))
    }

    pub(crate) fn label(&self, condition: usize) -> BoundaryName {
        BoundaryName {
            mesh: self.id,
            mesh_name: self.name.clone(),
            name: self.conditions[condition].name.clone(),
        }
    }

    /// The shifts under which its mesh repeats, in a pose.
    pub(crate) fn lattice(&self, pose: &Pose<D>) -> Lattice<D> {
        let own = self.layer.mesh().lattice();
        let periods = own
            .periods()
            .iter()
            .map(|&period| pose.rotation.apply(period));
        periods.fold(Lattice::default(), |all, period| {
            all.with(period).unwrap_or(all)
        })
    }

    /// Each pose is reached from the mesh's own coordinates, so that rounding does not pile up.
    pub(crate) fn placement(&self, pose: &Pose<D>) -> Placement<D> {
        Placement::rotate(pose.rotation, self.centre).translate(pose.translation)
    }

    /// The state with what is prescribed of its motion, and zero for what is free.
    pub(crate) fn state(&self, pose: Pose<D>, time: f64) -> Result<State<D>, Error> {
        let Motion {
            translation,
            rotation,
        } = &self.motion;
        if !translation
            .value
            .at(time)
            .iter()
            .chain(&rotation.value.at(time))
            .all(|x| x.is_finite())
        {
            return Err(self.error(BodyError::MotionNotFinite { time }));
        }
        let (velocity, spin) = (
            translation.prescribed(time),
            axial::<D>(rotation.prescribed(time)),
        );
        Ok(State {
            pose,
            centre: add(self.centre, pose.translation),
            velocity,
            spin,
            left: None,
        })
    }
}
