//! The places where the given velocity jumps, as at the ends of a cavity's lid.
//!
//! The stress grows as 1/r there, so neither the energy nor its error has a limit. But the flow that
//! measures a load elsewhere dies out as r^λ. An error at the distance r then counts for (r/L)^λ, where L is
//! the distance to that load.

use std::collections::BTreeMap;

use multimesh_geometry::Simplex;
use multimesh_geometry::vector::{dot, norm, sub};
use multimesh_space::Field;

use super::Subject;
use super::sites::Sites;
use super::walls::WallSums;
use crate::system::boundary::{Data, vectors_at};
use crate::{Error, State};

/// A difference counts as a jump from this share of the greatest given speed. A profile that is typed to
/// six digits has none.
const LEAST_JUMP: f64 = 1e-5;

/// Within a facet it counts from this share.
const WITHIN_FACET: f64 = 0.2;

/// λ on a flat wall, and in a corner. In a right angle it is 2.74.
const EXPONENTS: [f64; 2] = [1.0, 2.5];

/// The cells at such a corner resolve nothing of the flow, but the dual flow to about this share.
const AT_CORNER: f64 = 0.05;

/// Two walls make such a corner if the product of their normals is below this.
const CORNER: f64 = 0.3;

pub(super) struct Jumps<const D: usize> {
    pub(super) sites: Sites<D>,
    jumps: Vec<Jump>,
}

struct Jump {
    /// L. It is zero if a load that is asked for is at the jump itself: that on a solid, or on the
    /// container if there is nothing else to know.
    length: f64,
    exponent: f64,
    /// One within a facet may be smooth on smaller cells.
    is_sure: bool,
}

/// What the fitted walls at one vertex say.
struct Vertex<const D: usize> {
    normal: [f64; D],
    is_corner: bool,
    is_on_solid: bool,
    /// The most by which its velocity misses one of theirs.
    miss: f64,
}

impl<const D: usize> Jumps<D> {
    pub(super) fn none() -> Self {
        Self {
            sites: Sites::new(Vec::new()),
            jumps: Vec::new(),
        }
    }

    /// The vertices of fitted walls at which the velocity is not what one of their conditions gives, and the
    /// places within a facet of the background where it is far from that. Speeds count from `least_speed`.
    pub(super) fn new(
        subject: &Subject<D>,
        velocity: &Field<D>,
        walls: &[WallSums<D>],
        least_speed: f64,
        states: &[State<D>],
        solids: &Sites<D>,
    ) -> Result<Self, Error> {
        let Subject {
            problem,
            setting,
            fluid,
        } = *subject;
        let (nodes, values) = (
            setting.velocity_nodes(),
            velocity.values().as_chunks::<D>().0,
        );
        let (mut vertices, mut fastest, mut is_open) = (BTreeMap::new(), least_speed, false);
        for segment in &setting.boundary.segments {
            let given = match segment.data_in(problem, states, setting.time)? {
                Data::Dirichlet(given) => given,
                Data::Slip { .. } => continue,
                Data::Neumann(_) | Data::Periodic => {
                    is_open = true;
                    continue;
                }
            };
            let mut own = Vec::new();
            for patch in segment
                .patches
                .fitted
                .iter()
                .map(|&i| &fluid.overlay.boundary()[i])
            {
                own.extend(nodes.on(patch).take(D).map(|node| (node, patch.normal())));
            }
            let points: Vec<_> = own.iter().map(|&(node, _)| nodes.position(node)).collect();
            let given = match given {
                Some(g) => vectors_at(&g, &points)?,
                None => vec![[0.0; D]; own.len()],
            };
            for ((node, normal), g) in own.into_iter().zip(given) {
                let is_on_solid = segment.mesh.0 > 0;
                let first = Vertex {
                    normal,
                    is_corner: false,
                    is_on_solid,
                    miss: 0.0,
                };
                let vertex = vertices.entry(node).or_insert(first);
                vertex.is_corner |= dot(vertex.normal, normal) < CORNER;
                vertex.miss = vertex.miss.max(norm(sub(g, values[node])));
                fastest = fastest.max(norm(g));
            }
        }
        vertices.retain(|_, vertex| vertex.miss > LEAST_JUMP * fastest && fastest > 0.0);
        let bounds = problem.bodies[0].layer.mesh().bounds();
        let least_side = sub(bounds.max, bounds.min)
            .into_iter()
            .fold(f64::MAX, f64::min);
        let length = |point: [f64; D]| match solids.nearest(point) {
            Some((_, distance)) => distance.min(least_side),
            None if is_open => least_side,
            None => 0.0,
        };
        let (mut points, mut jumps) = (Vec::new(), Vec::new());
        for (&node, vertex) in &vertices {
            let length = if vertex.is_on_solid {
                0.0
            } else {
                length(nodes.position(node))
            };
            points.push(nodes.position(node));
            jumps.push(Jump {
                length,
                exponent: EXPONENTS[usize::from(vertex.is_corner)],
                is_sure: true,
            });
        }
        let fastest = walls
            .iter()
            .map(|wall| wall.fastest)
            .chain(values.iter().map(|&u| LEAST_JUMP * norm(u)))
            .fold(fastest, f64::max);
        let is_at_vertex = |patch| nodes.on(patch).any(|node| vertices.contains_key(&node));
        for (patch, wall) in fluid.overlay.boundary().iter().zip(walls) {
            if patch.mesh().0 == 0 && wall.worst.0 > WITHIN_FACET * fastest && !is_at_vertex(patch)
            {
                points.push(wall.worst.1);
                jumps.push(Jump {
                    length: length(wall.worst.1),
                    exponent: EXPONENTS[0],
                    is_sure: false,
                });
            }
        }
        Ok(Self {
            jumps,
            sites: Sites::new(points),
        })
    }

    /// What an error in the energy counts for, in a cell.
    pub(super) fn weight(&self, cell: &Simplex<D>) -> f64 {
        let resolved = match self.sites.nearest(cell.centroid()) {
            Some((site, distance))
                if self.jumps[site].length > 0.0 && self.jumps[site].exponent > 1.0 =>
            {
                (AT_CORNER + (distance / (2.0 * cell.diameter())).powi(4)).min(1.0)
            }
            _ => 1.0,
        };
        resolved * self.power(cell.centroid(), 0.0)
    }

    /// What an error in a wall's velocity counts for, which works against a stress of r^(λ − 1).
    pub(super) fn weight_of_stress(&self, point: [f64; D]) -> f64 {
        self.power(point, 1.0)
    }

    fn power(&self, point: [f64; D], less: f64) -> f64 {
        match self
            .sites
            .nearest(point)
            .map(|(site, distance)| (&self.jumps[site], distance))
        {
            Some((jump, distance)) if distance < jump.length => {
                (distance / jump.length).powf(jump.exponent - less)
            }
            _ => 1.0,
        }
    }

    /// One at which a load that is asked for has no limit.
    pub(super) fn without_limit(&self) -> Option<[f64; D]> {
        let site = self
            .jumps
            .iter()
            .position(|jump| jump.is_sure && jump.length == 0.0);
        site.map(|site| self.sites.points[site])
    }
}
