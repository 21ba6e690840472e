//! The velocity's constraints, u = T x + g.
//!
//! Each node of a fitted Dirichlet boundary has u = g there, and on a free body u = w + g, where w
//! is a combination of the body's modes. All other nodes, and the modes, are free.

use std::cmp::Reverse;

use multimesh_space::{AffineConstraint, ConstraintMap};

use super::boundary::{Data, Segment, vectors_at};
use super::free_body::FreeBodies;
use super::setting::Setting;
use crate::Error;
use crate::problem::prepared::Prepared;

pub(super) fn constraints<const D: usize>(
    problem: &Prepared<D>,
    setting: &Setting<D>,
    free: &FreeBodies<D>,
) -> Result<ConstraintMap<D>, Error> {
    let (nodes, patches) = (setting.velocity_nodes(), setting.space.overlay().boundary());
    let precedence = |segment: &Segment| {
        let conditions = &problem.bodies[segment.mesh.0].conditions;
        conditions[segment.condition].kind.precedence()
    };
    // A node that several segments share goes to the first.
    let mut segments: Vec<_> = setting.boundary.segments.iter().collect();
    segments.sort_by_key(|segment| Reverse(precedence(segment)));

    let (mut is_taken, mut constraints) = (vec![false; nodes.count()], Vec::new());
    for segment in segments {
        let velocity = match &segment.data {
            Data::Dirichlet(velocity) => velocity,
            Data::Neumann(_) => continue,
        };
        let (mut own, mut points) = (Vec::new(), Vec::new());
        for node in segment
            .patches
            .fitted
            .iter()
            .flat_map(|&patch| nodes.on(&patches[patch]))
        {
            if !is_taken[node] {
                is_taken[node] = true;
                own.push(node);
                points.push(nodes.position(node));
            }
        }
        let values = match velocity {
            Some(g) => vectors_at(g, &points)?,
            None => vec![[0.0; D]; points.len()],
        };
        let body = free.of(segment.mesh);
        for i in 0..own.len() {
            let mut constraint = AffineConstraint::new(own[i], values[i]);
            if let Some(body) = body {
                for (dof, mode) in body.modes() {
                    constraint = constraint.plus(body.shape_at(mode, points[i]), dof);
                }
            }
            constraints.push(constraint);
        }
    }
    Ok(ConstraintMap::new(free.velocity_count, constraints)?)
}
