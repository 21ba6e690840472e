//! A problem that has been checked, with all that does not change as its bodies move.

use std::sync::OnceLock;

use multimesh_form::Function;
use multimesh_geometry::vector::{add, sub};
use multimesh_mesh::{FacetId, Mesh, Placement};
use multimesh_overlay::{Layer, MeshId};
use multimesh_solver::Options;
use rayon::prelude::*;

use super::condition::Kind;
use super::faceting::sagitta;
use super::state::axial;
use super::terms::Terms;
use crate::{Body, BodyError, BoundaryName, Error, Motion, Pose, State, Stokes, Timed};

#[derive(Debug)]
pub(crate) struct Prepared<const D: usize> {
    pub(crate) bodies: Vec<PreparedBody<D>>,
    pub(crate) degrees: [usize; 2],
    pub(crate) terms: Terms,
    pub(crate) force: Option<Timed<Function>>,
    pub(crate) wall_velocity: Option<Timed<Function>>,
    pub(crate) options: Options,
    pub(crate) refines: bool,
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
    pub(crate) start: Pose<D>,
    pub(crate) motion: Motion<D>,
    pub(crate) conditions: Vec<NamedCondition>,
    /// For each boundary facet, the condition that holds on it. An interface has none.
    pub(crate) governing: Vec<Option<usize>>,
    has_motion: bool,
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
        let degrees = [
            problem.degree,
            problem
                .pressure_degree
                .unwrap_or(problem.degree.saturating_sub(1)),
        ];
        let terms = problem.formulation.terms(problem.viscosity, degrees)?;
        let bodies: Vec<_> = problem
            .bodies
            .par_iter()
            .enumerate()
            .map(|(i, body)| PreparedBody::new(MeshId(i), body))
            .collect();
        Ok(Self {
            bodies: bodies.into_iter().collect::<Result<_, _>>()?,
            degrees,
            terms,
            force: problem.force.clone(),
            wall_velocity: problem.wall_velocity.clone(),
            options: problem.options.clone(),
            refines: problem.refines,
        })
    }

    pub(crate) fn body(&self, mesh: MeshId) -> Result<&PreparedBody<D>, Error> {
        self.bodies.get(mesh.0).ok_or(Error::NoMesh { mesh })
    }
}

impl<const D: usize> PreparedBody<D> {
    fn new(id: MeshId, body: &Body<D>) -> Result<Self, Error> {
        let name = body.name.clone().unwrap_or_else(|| format!("mesh{}", id.0));
        let error = |cause: BodyError| Error::Body {
            mesh: id,
            name: name.clone(),
            cause,
        };
        let (mesh, background) = (&body.mesh, id.0 == 0);
        let walls = body
            .conditions
            .iter()
            .filter(|_| !background)
            .map(|(name, _)| name);
        let layer = Layer::with_solid(mesh.clone(), walls).map_err(|cause| error(cause.into()))?;

        let mut conditions: Vec<_> = body
            .conditions
            .iter()
            .map(|(name, condition)| NamedCondition {
                name: Some(name.clone()),
                kind: condition.0.clone(),
            })
            .collect();
        let mut governing = vec![None; mesh.facet_count()];
        for (index, (name, condition)) in body.conditions.iter().enumerate() {
            for facet in mesh.boundary(name).map_err(|cause| error(cause.into()))? {
                let yields =
                    |other: usize| conditions[other].kind.precedence() <= condition.0.precedence();
                if governing[facet.0].is_none_or(yields) {
                    governing[facet.0] = Some(index);
                }
            }
        }
        if background {
            governing
                .iter_mut()
                .for_each(|condition| _ = condition.get_or_insert(conditions.len()));
            conditions.push(NamedCondition {
                name: None,
                kind: Kind::Wall { swim: None },
            });
        }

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
        let centre = body.centre.unwrap_or_else(|| layer.centre());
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
            layer,
            centre,
            radius,
            start: body.pose,
            motion,
            conditions,
            governing,
            has_motion: body.motion.is_some(),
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
            Some(Kind::Wall { swim: None }) => self.has_motion,
            Some(Kind::Open { .. }) | None => false,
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
