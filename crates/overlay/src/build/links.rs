//! Which neighbouring cells have fluid between them, where an unfitted wall is near.

use std::collections::{BTreeMap, HashMap};

use multimesh_geometry::Convex;
use rayon::prelude::*;

use super::scene::Scene;
use crate::{ActiveId, BoundaryPatch};

/// For each active cell that an unfitted wall passes through or along, the active cells of its
/// own mesh that fluid can reach across a facet.
pub(super) struct Links(BTreeMap<ActiveId, Vec<ActiveId>>);

/// The active cells across the facets of one, each with the corner opposite that facet.
fn neighbours<const D: usize>(
    scene: &Scene<D>,
    id: ActiveId,
) -> impl Iterator<Item = (usize, ActiveId)> {
    let (mesh, cell) = scene.place(id);
    let cells = (0..=D)
        .filter_map(move |corner| Some((corner, scene.mesh(mesh).across(cell, corner).cell()?)));
    cells.flat_map(move |(corner, cell)| {
        scene
            .index
            .of_cell(mesh, cell.0)
            .map(move |other| (corner, other))
    })
}

impl Links {
    pub(super) fn new<const D: usize>(scene: &Scene<D>, boundary: &[BoundaryPatch<D>]) -> Self {
        let clipped = scene
            .cuts
            .iter()
            .filter(|(_, cut)| cut.is_clipped())
            .map(|&(id, _)| id);
        let along = boundary
            .iter()
            .filter(|patch| !patch.fitted)
            .map(|patch| patch.cell);
        let mut walled: Vec<_> = clipped.chain(along).collect();
        walled.sort_unstable();
        walled.dedup();
        let links = |(mine, theirs): &mut (Convex<D>, Convex<D>), &id: &ActiveId| {
            let pieces = scene.fluid(id, mine);
            let joined = |&other: &ActiveId| {
                let (cell, mut others) = (scene.simplex(id), scene.fluid(other, theirs).all.iter());
                others.any(|b| {
                    !b.is_clearly_beside(&cell)
                        && pieces.any_near(b, |a| scene.stack.are_joined(a, b))
                })
            };
            (
                id,
                neighbours(scene, id)
                    .map(|(_, other)| other)
                    .filter(joined)
                    .collect(),
            )
        };
        Self(
            walled
                .par_iter()
                .map_init(Default::default, links)
                .collect(),
        )
    }

    /// The cells that a cell on a wall is linked to.
    pub(super) fn of(&self, id: ActiveId) -> &[ActiveId] {
        self.0.get(&id).map_or(&[], Vec::as_slice)
    }

    fn are_linked(&self, a: ActiveId, b: ActiveId) -> bool {
        [(a, b), (b, a)]
            .iter()
            .all(|(from, to)| self.0.get(from).is_none_or(|links| links.contains(to)))
    }

    /// Gives each corner of a cell on a wall a copy of its vertex, shared by the cells round that
    /// vertex that fluid can reach. Copies are counted from 1, across all vertices and meshes.
    pub(super) fn corner_copies<const D: usize>(
        &self,
        scene: &Scene<D>,
    ) -> Vec<(ActiveId, [u32; 4])> {
        let vertices = |id| {
            let (mesh, cell) = scene.place(id);
            scene.mesh(mesh).cell_vertices(cell)
        };
        let (mut copies, mut count, mut pending) =
            (HashMap::<ActiveId, [u32; 4]>::new(), 0, Vec::new());
        for &start in self.0.keys() {
            for vertex in vertices(start) {
                count += 1;
                pending.push(start);
                while let Some(id) = pending.pop() {
                    let Some(corner) = vertices(id).iter().position(|other| other == vertex) else {
                        continue;
                    };
                    let copy = &mut copies.entry(id).or_default()[corner];
                    if *copy == 0 {
                        *copy = count;
                        let round = neighbours(scene, id).filter(|&(opposite, other)| {
                            opposite != corner && self.are_linked(id, other)
                        });
                        pending.extend(round.map(|(_, other)| other));
                    }
                }
            }
        }
        let mut copies = Vec::from_iter(copies);
        copies.sort_unstable();
        copies
    }
}
