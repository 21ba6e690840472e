//! Films: pockets of fluid that are everywhere far thinner than their cells.
//!
//! No cell of a film can steady the others, and the walls hardly determine the flow in it: a
//! rounding error δ in their velocity changes the pressure by δ/ε³, where ε is the film's depth.

use multimesh_form::{Form, Function};
use multimesh_space::Field;

use super::Setting;
use crate::Error;
use crate::problem::terms::{Terms, Unknown};

/// A pocket is a film if it fills less than this share of each of its cells. In a deeper one,
/// round-off costs the pressure less than 1e-8.
const FILM_SHARE: f64 = 0.05;

/// The terms on the left and on the right that settle the flow in films, if there are any.
pub(super) fn terms<const D: usize>(
    terms: &Terms,
    unknown: &Unknown,
    setting: &Setting<D>,
    force: Option<&Function>,
) -> Result<Option<[Form; 2]>, Error> {
    let (space, overlay) = (&setting.space, setting.space.overlay());
    let count = overlay.pocket_count();
    let mut is_film = vec![true; count];
    for cell in overlay.active_cells() {
        is_film[overlay.pocket_of(cell.id())] &=
            cell.is_clipped() && cell.visible_volume() < FILM_SHARE * cell.simplex().measure();
    }
    if !is_film.contains(&true) {
        return Ok(None);
    }

    // The velocity is that of the first wall of each film, and the pressure is 1 in films.
    let mut values = vec![0.0; space.unknown_count()];
    let [velocity, pressure] = [0, 1].map(|part| &space.parts()[part]);
    let mut wall_of = vec![None; count];
    for (index, stretch) in setting.boundary.stretches.iter().enumerate() {
        for patch in stretch.patches().filter(|_| !stretch.is_open()) {
            wall_of[overlay.pocket_of(overlay.boundary()[patch].cell())].get_or_insert(index);
        }
    }
    for node in 0..velocity.nodes().count() {
        let pocket = overlay.pocket_of(velocity.nodes().home(node).0);
        let wall = wall_of[pocket].filter(|_| is_film[pocket]);
        if let Some(given) = wall.and_then(|wall| setting.boundary.stretches[wall].velocity()) {
            let given = given.at(&[velocity.nodes().position(node)])?;
            values[velocity.unknown(node, 0)..][..D].copy_from_slice(&given);
        }
    }
    for node in 0..pressure.nodes().count() {
        values[pressure.unknown(node, 0)] =
            f64::from(is_film[overlay.pocket_of(pressure.nodes().home(node).0)]);
    }
    let both = Field::new(space, values)?;
    let film = [(&both.part(1)?).into(), (&both.part(0)?).into()];
    Ok(Some(terms.films(unknown, film, force)))
}
