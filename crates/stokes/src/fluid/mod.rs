//! From the placed meshes to the geometry that is solved on.
//!
//! | Step | File |
//! | --- | --- |
//! | Make walls overlap where they were drawn to touch | [`touching`] |
//! | Refine the cells that are too large for a wall near them | [`sizing`], [`slabs`] |
//! | Take out the fluid that is too thin to be real, or to be solved | [`films`] |
//!
//! Each step starts from the user's meshes, so nothing piles up as bodies move. Most problems pass
//! through all three unchanged.

mod distances;
mod films;
mod sizing;
mod slabs;
mod touching;

use multimesh_geometry::Simplex;
use multimesh_mesh::{CellId, FacetId, Mesh};
use multimesh_overlay::{BoundaryPatch, Layer, MeshId, Overlay};
use rayon::prelude::*;

use crate::problem::prepared::Prepared;
use crate::{BodyError, Error};
use films::Shore;
use sizing::Sizes;
use slabs::Sliced;

/// A refined mesh may have this many cells, which in 3D take about 1.5 GB to solve, and this many more
/// for each cell of the problem. Sound cells need far fewer. Needles in 3D would fill any memory.
const FREE_CELLS: usize = 200_000;
const MOST_GROWTH: usize = 10;

/// The fluid for one position of the bodies.
#[derive(Debug)]
pub(crate) struct Fluid<const D: usize> {
    pub(crate) overlay: Overlay<D>,
    /// A point in each film that was closed, unless it was only rounding or faceting.
    pub(crate) closed: Vec<[f64; D]>,
    /// Whether each mesh's wall touches another, and one of the two moves there.
    pub(crate) slides: Vec<bool>,
    /// The user's meshes, as they were placed.
    placed: Vec<Layer<D>>,
    /// For each mesh that was refined, the user's facet under each of its boundary facets.
    refined: Vec<Option<Vec<FacetId>>>,
}

impl<const D: usize> Fluid<D> {
    pub(crate) fn new(problem: &Prepared<D>, placed: Vec<Layer<D>>) -> Result<Self, Error> {
        let (layers, slides) = touching::press_together(problem, &placed);
        let mut fluid = Self {
            overlay: overlay_of(problem, layers)?,
            closed: Vec::new(),
            slides,
            refined: vec![None; placed.len()],
            placed,
        };
        if problem.refines {
            fluid.refine(problem)?;
        }
        let shore = |patch: &BoundaryPatch<D>| {
            Shore::new(
                problem,
                patch.mesh(),
                fluid.user_facet(patch.mesh(), patch.facet()),
            )
        };
        (fluid.overlay, fluid.closed) = films::close(&fluid.overlay, problem.degrees[0], shore)?;
        Ok(fluid)
    }

    /// Whether this is the fluid of these layers.
    pub(crate) fn is_of(&self, placed: &[Layer<D>]) -> bool {
        let mut pairs = placed.iter().zip(&self.placed);
        pairs.all(|(now, then)| now.mesh().coincides_with(then.mesh()))
    }

    /// The facet of the user's mesh that a boundary facet of the overlay lies on.
    pub(crate) fn user_facet(&self, mesh: MeshId, facet: FacetId) -> FacetId {
        let refined = self.refined[mesh.0].as_ref();
        refined.map_or(facet, |parents| parents[facet.0])
    }

    fn refine(&mut self, problem: &Prepared<D>) -> Result<(), Error> {
        let Some(sizes) = Sizes::new(problem, &self.overlay, &self.slides) else {
            return Ok(());
        };
        let overlay = &self.overlay;
        let given: usize = self
            .placed
            .iter()
            .map(|layer| layer.mesh().cell_count())
            .sum();
        let most_cells = FREE_CELLS + MOST_GROWTH * given;
        let refine = |mesh: usize| {
            let (id, body) = (MeshId(mesh), &problem.bodies[mesh]);
            let too_large = overlay
                .active_in(id)
                .filter(|cell| sizes.is_too_large(id, &cell.simplex()));
            let cells: Vec<_> = too_large.map(|cell| cell.cell()).collect();
            if cells.is_empty() {
                return Ok((overlay.layers()[mesh].clone(), None));
            }
            let too_large = |cell: &Simplex<D>| sizes.is_too_large(id, cell);
            let (mesh, parents) = refined(overlay.mesh(id), cells, most_cells, too_large).map_err(
                |cause| match cause {
                    multimesh_mesh::Error::TooLarge => {
                        body.error(BodyError::TooFineToRefine { most_cells })
                    }
                    cause => body.error(cause),
                },
            )?;
            Ok((body.layer_of(mesh)?, Some(parents)))
        };
        let outcomes: Vec<Result<_, Error>> =
            (0..self.placed.len()).into_par_iter().map(refine).collect();
        let layers: Vec<_>;
        (layers, self.refined) = outcomes.into_iter().collect::<Result<_, _>>()?;
        if self.refined.iter().any(Option::is_some) {
            self.overlay = Overlay::new(layers).map_err(|error| named(problem, error))?;
        }
        Ok(())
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

/// The overlay, after any open wall that only just fails to close has been carried on.
fn overlay_of<const D: usize>(
    problem: &Prepared<D>,
    mut layers: Vec<Layer<D>>,
) -> Result<Overlay<D>, Error> {
    let mut first_errors = vec![None; layers.len()];
    loop {
        let error = match Overlay::new(layers.clone()) {
            Ok(overlay) => return Ok(overlay),
            Err(error) => error,
        };
        let multimesh_overlay::Error::OpenWall { mesh, .. } = error else {
            return Err(error.into());
        };
        if let Some(first) = first_errors[mesh].replace(error) {
            return Err(named(problem, first));
        }
        layers[mesh] = touching::reach_container(problem, &layers, MeshId(mesh));
    }
}

fn named<const D: usize>(problem: &Prepared<D>, error: multimesh_overlay::Error) -> Error {
    match error {
        multimesh_overlay::Error::OpenWall { mesh, .. } => problem.bodies[mesh].error(error),
        error => error.into(),
    }
}
