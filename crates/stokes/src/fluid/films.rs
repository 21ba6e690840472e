//! Closing the components of the fluid that are too thin to be solved, or to be real.
//!
//! - **Films** are everywhere far thinner than their cells. Where one fills the share ε of its cells,
//!   the flux that a pressure drives along it goes as ε³. So a rounding error δ in the walls'
//!   velocities changes the pressure by δ/ε³. A film is solved as any other fluid for as long as that
//!   leaves some digits.
//! - **Slivers** are sealed in between moving walls that touch, and are no thicker than those walls'
//!   faceting. They swell and shrink as the facets pass, which true chambers could not.
//! - **Specks** are sealed in likewise, and are far smaller than one cell.
//!
//! Each is taken out of the fluid, and its walls count as touching.

use multimesh_mesh::FacetId;
use multimesh_overlay::{ActiveCell, BoundaryPatch, MeshId, Overlay};

use super::touching::ROUNDING;
use crate::Error;
use crate::problem::prepared::{Prepared, PreparedBody};

/// The share of each of its cells below which a film is closed, for a velocity of degree up to 2.
/// At this share a sheared film's pressure is right to about 1e-3. At a tenth of it the solver fails,
/// or finds no digit.
const LEAST_SHARE: f64 = 1e-4;

/// The same for higher degrees, whose polynomials a thin strip determines even less.
const LEAST_SHARE_AT_HIGH_DEGREE: f64 = 2e-3;

/// A speck has less than this share of its largest cell, so no flow in it is resolved. Ten times more
/// would take a chamber of one cell for a speck.
const SPECK: f64 = 0.1;

/// A facet of the user's meshes that the fluid touches.
pub(super) struct Shore<'a, const D: usize> {
    body: &'a PreparedBody<D>,
    facet: FacetId,
}

impl<'a, const D: usize> Shore<'a, D> {
    pub(super) fn new(problem: &'a Prepared<D>, mesh: MeshId, facet: FacetId) -> Self {
        let body = &problem.bodies[mesh.0];
        Self { body, facet }
    }
}

/// What decides whether a component is kept.
#[derive(Clone, Default)]
struct Component {
    volume: f64,
    largest_cell: f64,
    has_deep_cell: bool,
    /// The volume between its walls' facets and the curved walls that they stand in for.
    faceting: f64,
    /// The first and the last mesh whose boundary it touches.
    meshes: Option<[MeshId; 2]>,
    is_open: bool,
    has_moving_wall: bool,
}

impl Component {
    fn is_trapped(&self) -> bool {
        let is_between_meshes = self.meshes.is_some_and(|[first, last]| first != last);
        is_between_meshes && self.has_moving_wall && !self.is_open
    }

    fn is_sliver(&self) -> bool {
        self.is_trapped() && self.volume <= self.faceting
    }

    fn is_closed(&self) -> bool {
        let is_speck = self.is_trapped() && self.volume < SPECK * self.largest_cell;
        !self.has_deep_cell || self.is_sliver() || is_speck
    }
}

/// The overlay without them, and a point in each that is more than rounding or faceting.
pub(super) fn close<'a, const D: usize>(
    overlay: &Overlay<D>,
    degree: usize,
    shore: impl Fn(&BoundaryPatch<D>) -> Shore<'a, D>,
) -> Result<(Overlay<D>, Vec<[f64; D]>), Error> {
    let least = if degree <= 2 {
        LEAST_SHARE
    } else {
        LEAST_SHARE_AT_HIGH_DEGREE
    };
    let is_deep = |cell: &ActiveCell<D>| {
        !cell.is_clipped() || cell.visible_volume() >= least * cell.simplex().measure()
    };
    let has_solids = overlay
        .layers()
        .iter()
        .any(|layer| !layer.wall().is_empty() || layer.mesh().immersed().is_some());
    if !has_solids || overlay.pocket_count() == 1 {
        return match overlay.active_cells().any(|cell| is_deep(&cell)) {
            true => Ok((overlay.clone(), Vec::new())),
            false => Err(Error::OnlyFilms),
        };
    }

    let mut components = vec![Component::default(); overlay.pocket_count()];
    for cell in overlay.active_cells() {
        let component = &mut components[overlay.pocket_of(cell.id())];
        component.volume += cell.visible_volume();
        component.largest_cell = component.largest_cell.max(cell.simplex().measure());
        component.has_deep_cell |= is_deep(&cell);
    }
    let is_wall =
        |patch: &&BoundaryPatch<D>| !overlay.mesh(patch.mesh()).is_periodic(patch.facet());
    for patch in overlay.boundary().iter().filter(is_wall) {
        let component = &mut components[overlay.pocket_of(patch.cell())];
        let Shore { body, facet } = shore(patch);
        component.meshes.get_or_insert([body.id; 2])[1] = body.id;
        component.faceting += patch.measure() * body.sagittas()[facet.0];
        component.is_open |= body.is_open(facet);
        component.has_moving_wall |= body.moves_on(facet);
    }
    if !components.iter().any(Component::is_closed) {
        return Ok((overlay.clone(), Vec::new()));
    }
    if components.iter().all(Component::is_closed) {
        return Err(Error::OnlyFilms);
    }

    let earns_warning = |component: &Component| component.is_closed() && !component.is_sliver();
    let mut is_unnamed: Vec<_> = components.iter().map(earns_warning).collect();
    let mut closed = Vec::new();
    for cell in overlay.active_cells() {
        let component = overlay.pocket_of(cell.id());
        if is_unnamed[component] && !is_rounding(&cell) {
            closed.extend(cell.visible().next().map(|piece| piece.centroid()));
            is_unnamed[component] = false;
        }
    }
    let kept = overlay.with_pockets(|component| !components[component].is_closed())?;
    Ok((kept, closed))
}

/// Whether a cell's fluid is no more than a layer as thick as the rounding of its coordinates.
fn is_rounding<const D: usize>(cell: &ActiveCell<D>) -> bool {
    let bounds = cell.simplex().bounds();
    cell.visible_volume() <= ROUNDING * bounds.magnitude() * bounds.size().powi(D as i32 - 1)
}
