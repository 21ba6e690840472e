//! The velocity's constraints, u = T x + g.
//!
//! Each node of a fitted Dirichlet boundary has u = g there, and on a free body u = w + g, where w
//! is a combination of the body's modes. Its periodic twins have the same value. Of any other twins the first is
//! free, as are all other nodes and the modes.

use std::cmp::Reverse;
use std::collections::HashMap;

use multimesh_geometry::vector::sub;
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
    let precedence = |segment: &Segment<D>| {
        let conditions = &problem.bodies[segment.mesh.0].conditions;
        conditions[segment.condition].kind.precedence()
    };
    // A node that several segments share goes to the first.
    let mut segments: Vec<_> = setting.boundary.segments.iter().collect();
    segments.sort_by_key(|segment| Reverse(precedence(segment)));

    let sets = setting.twins.iter();
    let sets: HashMap<_, _> = sets
        .flat_map(|set| set.iter().map(move |&node| (node, set)))
        .collect();
    let with_twins = |node: usize| sets.get(&node).map_or(vec![node], |set| set.to_vec());

    let (mut is_taken, mut constraints) = (vec![false; nodes.count()], Vec::new());
    for segment in segments {
        let Data::Dirichlet(velocity) = &segment.data else {
            continue;
        };
        let (mut own, mut points) = (Vec::new(), Vec::new());
        for node in segment
            .patches
            .fitted
            .iter()
            .flat_map(|&patch| nodes.on(&patches[patch]))
        {
            if !is_taken[node] {
                with_twins(node)
                    .into_iter()
                    .for_each(|twin| is_taken[twin] = true);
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
            for node in with_twins(own[i]) {
                let mut constraint = AffineConstraint::new(node, values[i]);
                if let Some(body) = body {
                    for (dof, mode) in body.modes() {
                        let shape = body.shape_at(mode, sub(points[i], segment.shift));
                        constraint = constraint.plus(shape, dof);
                    }
                }
                constraints.push(constraint);
            }
        }
    }
    for set in setting.twins.iter().filter(|set| !is_taken[set[0]]) {
        let tie = |&node: &usize| AffineConstraint::new(node, [0.0; D]).plus(1.0, set[0]);
        constraints.extend(set[1..].iter().map(tie));
    }
    Ok(ConstraintMap::new(free.velocity_count, constraints)?)
}
