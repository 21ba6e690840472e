//! Which velocity nodes are solved for, and what the others are tied to.

use std::collections::BTreeMap;

use super::Setting;
use super::free_body::FreeBody;
use crate::Error;
use crate::problem::prepared::Prepared;

pub(super) const IMPOSED: u32 = u32::MAX;

/// The scalar unknowns of the velocity: first the nodes that are on no wall, then the free bodies'
/// modes. A node's velocity is `given` plus a combination of them.
pub(super) struct Unknowns<const D: usize> {
    /// For each node, its unknown or `IMPOSED`.
    pub(super) of_node: Vec<u32>,
    /// The node of each unknown that is one.
    pub(super) nodes: Vec<u32>,
    pub(super) imposed: BTreeMap<usize, Imposed<D>>,
    /// The first unknown of each free body, and the count of all.
    pub(super) first_modes: Vec<usize>,
}

pub(super) struct Imposed<const D: usize> {
    pub(super) given: [f64; D],
    /// On a free body's wall, the body's unknowns with their values at the node.
    pub(super) ties: Vec<(u32, f64)>,
}

impl<const D: usize> Unknowns<D> {
    pub(super) fn new(
        problem: &Prepared<D>,
        setting: &Setting<D>,
        free_bodies: &[FreeBody<D>],
    ) -> Result<Self, Error> {
        let (space_nodes, patches) = (
            setting.space.parts()[0].nodes(),
            setting.space.overlay().boundary(),
        );
        let mut stretches: Vec<_> = setting
            .boundary
            .stretches
            .iter()
            .filter(|stretch| !stretch.is_open())
            .collect();
        stretches.sort_by_key(|stretch| {
            std::cmp::Reverse(
                problem.bodies[stretch.mesh.0].conditions[stretch.condition]
                    .1
                    .precedence(),
            )
        });
        let (mut of_node, mut imposed) = (vec![0; space_nodes.count()], Vec::new());
        for stretch in stretches {
            let on_stretch = stretch
                .fitted
                .iter()
                .flat_map(|&patch| space_nodes.on(&patches[patch]));
            let nodes: Vec<_> = on_stretch
                .filter(|&node| std::mem::replace(&mut of_node[node], IMPOSED) != IMPOSED)
                .collect();
            let points: Vec<_> = nodes
                .iter()
                .map(|&node| space_nodes.position(node))
                .collect();
            let values = stretch
                .velocity()
                .map(|velocity| velocity.at(&points))
                .transpose()?;
            let given = |i: usize| {
                values.as_ref().map_or([0.0; D], |values| {
                    std::array::from_fn(|c| values[c * nodes.len() + i])
                })
            };
            imposed.extend((0..nodes.len()).map(|i| (nodes[i], stretch.mesh, points[i], given(i))));
        }
        let mut nodes = Vec::with_capacity(of_node.len());
        for (node, unknown) in of_node
            .iter_mut()
            .enumerate()
            .filter(|(_, unknown)| **unknown != IMPOSED)
        {
            *unknown = nodes.len() as u32;
            nodes.push(node as u32);
        }
        let mut first_modes = vec![nodes.len()];
        free_bodies
            .iter()
            .enumerate()
            .for_each(|(i, body)| first_modes.push(first_modes[i] + body.modes.len()));
        let tie = |(node, mesh, point, given)| {
            let body = free_bodies
                .binary_search_by_key(&mesh, |body| body.mesh)
                .ok();
            let ties = body
                .into_iter()
                .flat_map(|i| (first_modes[i] as u32..).zip(free_bodies[i].modes_at(point)));
            (
                node,
                Imposed {
                    given,
                    ties: ties.collect(),
                },
            )
        };
        Ok(Self {
            imposed: imposed.into_iter().map(tie).collect(),
            of_node,
            nodes,
            first_modes,
        })
    }

    pub(super) fn count(&self) -> usize {
        self.first_modes[self.first_modes.len() - 1]
    }

    /// The unknowns that a node's velocity is a combination of, with their weights.
    #[inline]
    pub(super) fn combination(&self, node: usize) -> impl Iterator<Item = (u32, f64)> {
        let own = Some(self.of_node[node]).filter(|&unknown| unknown != IMPOSED);
        let ties = if own.is_some() {
            &[][..]
        } else {
            &self.imposed[&node].ties
        };
        own.map(|unknown| (unknown, 1.0))
            .into_iter()
            .chain(ties.iter().copied())
    }

    #[inline]
    pub(super) fn given(&self, node: usize) -> Option<[f64; D]> {
        (self.of_node[node] == IMPOSED).then(|| self.imposed[&node].given)
    }
}

/// The fluid that a free body's wall touches.
///
/// A sealed pocket's constant pressure must do no work. Where the body lies in one pocket, an equal
/// pressure in its solid balances it. Otherwise the pressure may act on the rigid part of the
/// motion only, which gives the Schur complement eigenvalues that grow as 1/h.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Surroundings {
    Open,
    Sealed(usize),
    Several,
}

impl Surroundings {
    pub(super) fn of<const D: usize>(setting: &Setting<D>, bodies: &[FreeBody<D>]) -> Vec<Self> {
        if bodies.is_empty() {
            return Vec::new();
        }
        let (nodes, boundary) = (setting.space.parts()[1].nodes(), &setting.boundary);
        let mut of_node = vec![Self::Open; nodes.count()];
        for (pocket, group) in setting.pockets.sealed.iter().enumerate() {
            for &node in group {
                of_node[node as usize] = Self::Sealed(pocket);
            }
        }
        let of_body = |body: &FreeBody<D>| {
            let cells = boundary.stretches[boundary.of(body.mesh)]
                .iter()
                .flat_map(|stretch| stretch.patches())
                .map(|patch| nodes.overlay().boundary()[patch].cell());
            cells
                .map(|cell| of_node[nodes.of(cell)[0] as usize])
                .reduce(|all, one| if all == one { all } else { Self::Several })
                .unwrap_or(Self::Open)
        };
        bodies.iter().map(of_body).collect()
    }
}
