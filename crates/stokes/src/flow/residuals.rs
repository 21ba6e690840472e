//! A boundary's share in the reactions of the nodes at which the velocity is imposed.
//!
//! A node on the edge of a boundary has one r for both sides. With t and t′ the integrals of the
//! computed traction against its test function on this side and on the other, and ω this side's share
//! of its patches' area, this side gets
//!
//! ```text
//! t + ω (r − t − t′).
//! ```
//!
//! So the parts of a wall always sum to the whole, and each is exact if the traction is. Where a wall
//! meets a given velocity, the node has the wall's value, and the jump falls on the other side's
//! facets. Only those then count for ω.

use std::collections::BTreeMap;

use multimesh_form::{inner, test};
use multimesh_geometry::vector::scale;

use super::loads::{Nodal, over};
use crate::system::boundary::Segment;
use crate::{Error, Flow};

impl<const D: usize> Flow<D> {
    /// The share of these patches in the residuals of their nodes.
    pub(super) fn residuals(&self, mut patches: Vec<usize>) -> Result<Vec<Nodal<D>>, Error> {
        let (nodes, all) = (self.setting.velocity_nodes(), self.overlay().boundary());
        patches.sort_unstable();
        let mut own: Vec<_> = patches
            .iter()
            .flat_map(|&patch| nodes.on(&all[patch]))
            .collect();
        own.sort_unstable();
        own.dedup();

        let precedence = |patch: usize| {
            let segment = self.setting.boundary.segment_of(patch);
            self.problem.bodies[segment.mesh.0].conditions[segment.condition]
                .kind
                .precedence()
        };
        let (mut residuals, mut shares) = (Vec::new(), BTreeMap::new());
        // The patches at the edge, on this side and on the other.
        let mut sides = [Vec::new(), Vec::new()];
        for node in own {
            let round = self.imposed_patches_at(node);
            let side_of = |patch: usize| usize::from(patches.binary_search(&patch).is_err());
            let mut areas = [0.0; 2];
            if round.clone().any(|patch| side_of(patch) == 1) {
                let least = round.clone().map(precedence).min();
                for patch in round {
                    if Some(precedence(patch)) == least {
                        areas[side_of(patch)] += all[patch].measure().max(f64::MIN_POSITIVE);
                    }
                    sides[side_of(patch)].push(patch);
                }
                shares.insert(node, areas[0] / (areas[0] + areas[1]));
            }
            let force = scale(*shares.get(&node).unwrap_or(&1.0), self.reactions[&node]);
            residuals.push(Nodal { node, force });
        }
        let computed = self
            .problem
            .terms
            .traction(&self.solved()[0], &self.solved()[1]);
        for (side, weight) in sides.iter().zip([1.0, 0.0]) {
            for Nodal { node, force } in
                self.nodal(&over(inner(computed.clone(), test(0)), side))?
            {
                if let Some(share) = shares.get(&node) {
                    let force = scale(weight - share, force);
                    residuals.push(Nodal { node, force });
                }
            }
        }
        Ok(residuals)
    }

    /// The fitted Dirichlet patches that a node lies on.
    fn imposed_patches_at(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        let pairs = self.imposed.get_or_init(|| {
            let (nodes, all) = (self.setting.velocity_nodes(), self.overlay().boundary());
            let mut pairs = Vec::new();
            for patches in self
                .setting
                .boundary
                .segments
                .iter()
                .filter_map(Segment::dirichlet)
            {
                for &patch in &patches.fitted {
                    pairs.extend(nodes.on(&all[patch]).map(|node| (node, patch)));
                }
            }
            pairs.sort_unstable();
            pairs
        });
        let from = &pairs[pairs.partition_point(|&(other, _)| other < node)..];
        from.iter()
            .map_while(move |&(other, patch)| (other == node).then_some(patch))
    }
}
