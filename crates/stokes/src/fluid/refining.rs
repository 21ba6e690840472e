//! A stack of meshes that is refined step by step, and knows where its facets came from.

use multimesh_geometry::Simplex;
use multimesh_mesh::{CellId, FacetId, Mesh};
use multimesh_overlay::{Layer, MeshId};
use rayon::prelude::*;

use super::slabs::{self, Sliced};
use crate::problem::prepared::Prepared;
use crate::{BodyError, Error};

/// A refined mesh may have this many cells, which in 3D take about 1.5 GB to solve, and this many more
/// for each cell of the problem. Sound cells need far fewer. Needles in 3D would fill any memory.
const FREE_CELLS: usize = 200_000;
const MOST_GROWTH: usize = 10;

/// No cell takes fewer bytes to solve on.
const LEAST_BYTES: u64 = 3000;

/// For each mesh that was refined, the user's facet under each of its own.
#[derive(Debug)]
pub(super) struct Origins(Vec<Option<Vec<FacetId>>>);

impl Origins {
    pub(super) fn of(&self, mesh: MeshId, facet: FacetId) -> FacetId {
        let refined = self.0[mesh.0].as_ref();
        refined.map_or(facet, |parents| parents[facet.0])
    }
}

pub(super) struct Refining<const D: usize> {
    pub(super) layers: Vec<Layer<D>>,
    pub(super) origins: Origins,
    most_cells: usize,
}

impl<const D: usize> Refining<D> {
    pub(super) fn new(layers: Vec<Layer<D>>) -> Self {
        let given: usize = layers.iter().map(|layer| layer.mesh().cell_count()).sum();
        Self {
            origins: Origins(vec![None; layers.len()]),
            most_cells: FREE_CELLS + MOST_GROWTH * given,
            layers,
        }
    }

    /// Allows as many cells as these bytes could solve on, if that is more.
    pub(super) fn lift_limit(&mut self, bytes: u64) {
        self.most_cells = self.most_cells.max((bytes / LEAST_BYTES) as usize);
    }

    /// Bisects the `chosen` cells of each mesh, and their parts, while they are too large. Says whether
    /// there were any.
    pub(super) fn refine(
        &mut self,
        problem: &Prepared<D>,
        chosen: impl Fn(MeshId) -> Vec<CellId> + Sync,
        too_large: impl Fn(MeshId, &Simplex<D>) -> bool + Sync,
    ) -> Result<bool, Error> {
        let most_cells = self.most_cells;
        let refine = |(index, layer): (usize, &Layer<D>)| -> Result<_, Error> {
            let (id, body) = (MeshId(index), &problem.bodies[index]);
            let mut cells = chosen(id);
            cells.retain(|&cell| too_large(id, &layer.mesh().cell(cell)));
            if cells.is_empty() {
                return Ok(None);
            }
            match refined(layer.mesh(), cells, most_cells, |cell| too_large(id, cell)) {
                Ok((mesh, parents)) => Ok(Some((body.layer_of(mesh)?, parents))),
                Err(multimesh_mesh::Error::TooLarge) => {
                    Err(body.error(BodyError::TooFineToRefine { most_cells }))
                }
                Err(cause) => Err(body.error(cause)),
            }
        };
        let outcomes: Vec<_> = self.layers.par_iter().enumerate().map(refine).collect();
        let mut has_changed = false;
        for (index, outcome) in outcomes.into_iter().enumerate() {
            if let Some((layer, parents)) = outcome? {
                let origins = parents
                    .iter()
                    .map(|&facet| self.origins.of(MeshId(index), facet));
                self.origins.0[index] = Some(origins.collect());
                self.layers[index] = layer;
                has_changed = true;
            }
        }
        Ok(has_changed)
    }
}

/// The mesh in which no part of these cells is too large, and its own facet under each of that one's.
fn refined<const D: usize>(
    mesh: &Mesh<D>,
    cells: Vec<CellId>,
    most_cells: usize,
    too_large: impl Fn(&Simplex<D>) -> bool,
) -> Result<(Mesh<D>, Vec<FacetId>), multimesh_mesh::Error> {
    let start = slabs::sliced(mesh, &cells, most_cells, &too_large).unwrap_or_else(|| Sliced {
        mesh: mesh.clone(),
        facets: (0..mesh.facet_count()).map(FacetId).collect(),
        chosen: cells,
    });
    let refined = start.mesh.refined(start.chosen, most_cells, too_large)?;
    let facets = (0..refined.mesh().facet_count()).map(FacetId);
    let parents = facets.map(|facet| start.facets[refined.parent_facet(facet).0]);
    Ok((refined.mesh().clone(), parents.collect()))
}
