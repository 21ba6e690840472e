//! Closing films: components of the fluid that are everywhere far thinner than their cells.
//!
//! Where a film fills the share ε of its cells, the flux that a pressure drives along it goes as ε³.
//! So a rounding error δ in the walls' velocities changes the pressure by δ/ε³. A film is solved as
//! any other fluid for as long as that leaves some digits. A thinner one is taken out of the fluid,
//! and its walls count as touching.

use multimesh_overlay::{ActiveCell, Overlay};

use crate::Error;

/// The share of each of its cells below which a film is closed, for a velocity of degree up to 2.
/// At this share a sheared film's pressure is right to about 1e-3. At a tenth of it the solver fails,
/// or finds no digit.
const LEAST_SHARE: f64 = 1e-4;

/// The same for higher degrees, whose polynomials a thin strip determines even less.
const LEAST_SHARE_AT_HIGH_DEGREE: f64 = 2e-3;

/// Walls that are within this many units in the last place of each other were meant to touch, so
/// the film between them earns no warning. Placing a mesh takes several roundings.
const ROUNDINGS: f64 = 64.0;

/// An overlay with no films.
#[derive(Clone, Debug)]
pub(crate) struct Fluid<const D: usize> {
    pub(crate) overlay: Overlay<D>,
    /// A point in each film that was closed, unless it was only rounding.
    pub(crate) closed: Vec<[f64; D]>,
}

impl<const D: usize> Fluid<D> {
    pub(crate) fn new(overlay: Overlay<D>, degree: usize) -> Result<Self, Error> {
        let least = if degree <= 2 {
            LEAST_SHARE
        } else {
            LEAST_SHARE_AT_HIGH_DEGREE
        };
        let is_thin = |cell: &ActiveCell<D>| {
            cell.is_clipped() && cell.visible_volume() < least * cell.simplex().measure()
        };
        let mut closed = Vec::new();
        if !overlay.active_cells().any(|cell| is_thin(&cell)) {
            return Ok(Self { overlay, closed });
        }
        let mut is_film = vec![true; overlay.pocket_count()];
        for cell in overlay.active_cells() {
            is_film[overlay.pocket_of(cell.id())] &= is_thin(&cell);
        }
        if !is_film.contains(&true) {
            return Ok(Self { overlay, closed });
        }
        if !is_film.contains(&false) {
            return Err(Error::OnlyFilms);
        }
        let mut is_unnamed = is_film.clone();
        for cell in overlay.active_cells() {
            let component = overlay.pocket_of(cell.id());
            if is_unnamed[component] && !is_rounding(&cell) {
                closed.extend(cell.visible().next().map(|piece| piece.centroid()));
                is_unnamed[component] = false;
            }
        }
        Ok(Self {
            overlay: overlay.with_pockets(|component| !is_film[component])?,
            closed,
        })
    }
}

/// Whether a cell's fluid is no more than a layer as thick as the rounding of its coordinates.
fn is_rounding<const D: usize>(cell: &ActiveCell<D>) -> bool {
    let bounds = cell.simplex().bounds();
    let depth = ROUNDINGS * f64::EPSILON * bounds.magnitude();
    cell.visible_volume() <= depth * bounds.size().powi(D as i32 - 1)
}
