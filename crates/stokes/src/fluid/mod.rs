//! From the placed meshes to the geometry that is solved on.
//!
//! | Step | File |
//! | --- | --- |
//! | Make walls overlap where they were drawn to touch | [`touching`] |
//! | Make the background match the meshes of shapes | [`matching`] |
//! | With an accuracy, refine as the last estimate asks, and in narrow gaps | [`plan`](crate::adapt::plan), [`flatness`] |
//! | Refine the cells that are too large for a wall near them | [`sizing`], [`slabs`] |
//! | Refine the facets of curved walls that are too coarse for the cells or gaps near them | [`flatness`] |
//! | Before each cutting, lift the facets of convex walls | [`lifting`] |
//! | Take out the fluid that is too thin to be real, or to be solved | [`films`] |
//!
//! Each step starts from the user's meshes, so nothing piles up as bodies move. Most problems pass
//! through all of them unchanged.

pub(crate) mod distances;
mod films;
mod flatness;
mod lifting;
mod matching;
mod refining;
mod sight;
mod sizing;
mod slabs;
mod touching;

use multimesh_geometry::Lattice;
use multimesh_mesh::FacetId;
use multimesh_overlay::{BoundaryPatch, Layer, MeshId, Overlay};

use crate::adapt::plan::Placed;
use crate::gaps::Walls;
use crate::problem::prepared::{Prepared, PreparedBody};
use crate::{Error, State};
use films::Shore;
use flatness::Coarse;
use lifting::lifted;
use matching::Matching;
use refining::{Origins, Refining};
use sight::Sight;
use sizing::Sizes;

/// Facets that are still too coarse after this many rounds have cells too thin to follow their curves.
const FLATTENINGS: usize = 3;

/// Each of these rounds makes the cells in a gap three times smaller. In 3D, their number grows as fast.
const NARROWINGS: [usize; 2] = [8, 3];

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
    origins: Origins,
    degree: usize,
}

impl<const D: usize> Fluid<D> {
    pub(crate) fn new(
        problem: &Prepared<D>,
        placed: Vec<Layer<D>>,
        plan: Option<&Placed<D>>,
    ) -> Result<Self, Error> {
        let (layers, slides) = touching::press_together(problem, &placed);
        let (mut stack, degree) = (Refining::new(layers), problem.degrees[0]);
        if let Some(matching) = Matching::new(problem, &stack.layers) {
            let cells = |id: MeshId| placed[0].mesh().cells().filter(|_| id.0 == 0).collect();
            stack.refine(problem, cells, |_, cell| matching.is_too_large(cell))?;
        }
        if problem.accuracy.is_some() {
            stack.lift_limit(problem.memory);
            resolve_gaps(problem, &mut stack, &slides)?;
        }
        if let Some(plan) = plan {
            let before = stack.layers.clone();
            let cells = |id: MeshId| before[id.0].mesh().cells().collect();
            stack.refine(problem, cells, |id, cell| plan.is_too_large(id, cell))?;
        }
        if problem.refines {
            flatten_at_gaps(problem, &mut stack, &slides)?;
        }
        let mut overlay = overlay_of(problem, &placed[0], &mut stack)?;
        if problem.refines {
            overlay = refined(problem, &mut stack, overlay, &slides)?;
        }
        let origins = stack.origins;
        let shore = |patch: &BoundaryPatch<D>| {
            let source = overlay.source_of(patch.mesh());
            Shore::new(problem, source, origins.of(source, patch.facet()))
        };
        let (overlay, closed) = films::close(&overlay, degree, shore)?;
        Ok(Self {
            overlay,
            closed,
            slides,
            placed,
            origins,
            degree,
        })
    }

    /// Whether this is the fluid of these layers.
    pub(crate) fn is_of(&self, placed: &[Layer<D>]) -> bool {
        let mut pairs = placed.iter().zip(&self.placed);
        pairs.all(|(now, then)| now.mesh().coincides_with(then.mesh()))
    }

    /// The facet of the user's mesh that a boundary facet of the overlay lies on.
    pub(crate) fn user_facet(&self, mesh: MeshId, facet: FacetId) -> FacetId {
        self.facet_of_user(self.overlay.source_of(mesh), facet)
    }

    /// The same, for a facet of a body's own refined mesh.
    pub(crate) fn facet_of_user(&self, body: MeshId, facet: FacetId) -> FacetId {
        self.origins.of(body, facet)
    }

    /// The body that a mesh of the overlay is an image of.
    pub(crate) fn body_of<'a>(
        &self,
        problem: &'a Prepared<D>,
        mesh: MeshId,
    ) -> &'a PreparedBody<D> {
        &problem.bodies[self.overlay.source_of(mesh).0]
    }

    /// The state of that image, from those of the bodies.
    pub(crate) fn state_of(&self, mesh: MeshId, states: &[State<D>]) -> State<D> {
        states[self.overlay.source_of(mesh).0].shifted(self.overlay.shift_of(mesh))
    }

    pub(crate) fn lattice(&self) -> Lattice<D> {
        self.overlay.mesh(MeshId(0)).lattice()
    }

    /// Those among some patches that are corrected for their curved walls.
    pub(crate) fn curved(
        &self,
        patches: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = usize> {
        patches.filter(|&patch| self.is_curved(patch))
    }

    pub(crate) fn sight<'a>(&'a self, problem: &'a Prepared<D>) -> Sight<'a, D> {
        Sight::new(problem, &self.overlay, &self.origins)
    }

    /// Whether a patch of the boundary is corrected for its curved wall.
    pub(crate) fn is_curved(&self, patch: usize) -> bool {
        flatness::is_corrected(&self.overlay, patch, self.degree)
    }
}

/// Bisects the cells of some facets of each mesh. Says whether there were any.
fn bisect<const D: usize>(
    problem: &Prepared<D>,
    stack: &mut Refining<D>,
    coarse: &[Coarse<D>],
) -> Result<bool, Error> {
    let cells = |id: MeshId| coarse[id.0].cells.clone();
    stack.refine(problem, cells, |id, cell| coarse[id.0].is_too_large(cell))
}

/// The facets of each mesh that `find` takes for too coarse, beside the other walls.
fn at_gaps<const D: usize>(
    stack: &Refining<D>,
    find: impl Fn(&Layer<D>, MeshId, &Walls<D>) -> Coarse<D>,
) -> Vec<Coarse<D>> {
    let (walls, layers) = (Walls::new(&stack.layers), stack.layers.iter().enumerate());
    layers
        .map(|(i, layer)| find(layer, MeshId(i), &walls))
        .collect()
}

/// Bisects hollow walls at narrow gaps. If walls slide on each other, their gaps are meant to close.
fn flatten_at_gaps<const D: usize>(
    problem: &Prepared<D>,
    stack: &mut Refining<D>,
    slides: &[bool],
) -> Result<(), Error> {
    let is_curved = stack.layers.iter().any(|layer| layer.mesh().is_curved());
    for _ in (0..FLATTENINGS).filter(|_| is_curved && !slides.contains(&true)) {
        if !bisect(problem, stack, &at_gaps(stack, Coarse::for_gaps))? {
            break;
        }
    }
    Ok(())
}

/// Bisects the collars' cells in narrow gaps. A first solve without that would say little but where they are.
fn resolve_gaps<const D: usize>(
    problem: &Prepared<D>,
    stack: &mut Refining<D>,
    slides: &[bool],
) -> Result<(), Error> {
    for _ in (0..NARROWINGS[D - 2]).filter(|_| !slides.contains(&true)) {
        if !bisect(problem, stack, &at_gaps(stack, Coarse::for_flow_in_gaps))? {
            break;
        }
    }
    Ok(())
}

/// The overlay once no cell is too large for a wall, and no curved facet too coarse for a cell.
fn refined<const D: usize>(
    problem: &Prepared<D>,
    stack: &mut Refining<D>,
    mut overlay: Overlay<D>,
    slides: &[bool],
) -> Result<Overlay<D>, Error> {
    let rebuilt = |stack: &Refining<D>| {
        Overlay::new(lifted(problem, stack)).map_err(|error| named(problem, error))
    };
    if let Some(sizes) = Sizes::new(problem, &overlay, &stack.origins, slides) {
        let active = |id| {
            let cells = overlay
                .images_of(id)
                .flat_map(|mesh| overlay.active_in(mesh));
            cells.map(|cell| cell.cell()).collect()
        };
        if stack.refine(problem, active, |id, cell| sizes.is_too_large(id, cell))? {
            overlay = rebuilt(stack)?;
        }
    }
    let is_curved = overlay
        .layers()
        .iter()
        .any(|layer| layer.mesh().is_curved());
    for _ in (0..FLATTENINGS).filter(|_| is_curved) {
        let coarse: Vec<_> = (problem.bodies.iter())
            .map(|body| Coarse::for_cells(&overlay, body.id, problem.degrees[0]))
            .collect();
        if !bisect(problem, stack, &coarse)? {
            break;
        }
        overlay = rebuilt(stack)?;
    }
    Ok(overlay)
}

/// The overlay, after any open wall that only just fails to close has been carried on. `container` is
/// the background before any refinement.
fn overlay_of<const D: usize>(
    problem: &Prepared<D>,
    container: &Layer<D>,
    stack: &mut Refining<D>,
) -> Result<Overlay<D>, Error> {
    let mut first_errors = vec![None; stack.layers.len()];
    loop {
        let error = match Overlay::new(lifted(problem, stack)) {
            Ok(overlay) => return Ok(overlay),
            Err(error) => error,
        };
        let multimesh_overlay::Error::OpenWall { mesh, .. } = error else {
            return Err(named(problem, error));
        };
        if let Some(first) = first_errors[mesh].replace(error) {
            return Err(named(problem, first));
        }
        stack.layers[mesh] =
            touching::reach_container(problem, container, &stack.layers[mesh], MeshId(mesh));
    }
}

fn named<const D: usize>(problem: &Prepared<D>, error: multimesh_overlay::Error) -> Error {
    match error {
        multimesh_overlay::Error::OpenWall { mesh, .. }
        | multimesh_overlay::Error::TooManyImages { mesh, .. } => problem.bodies[mesh].error(error),
        error => error.into(),
    }
}
