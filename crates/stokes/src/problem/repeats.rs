//! A solid that is given again, a whole number of periods on.

use multimesh_geometry::Bounds;
use multimesh_geometry::vector::add;

use super::prepared::PreparedBody;
use crate::tiled::Tiled;
use crate::{BodyError, Error};

/// Places and sizes are the same if they agree to this share, as those that are typed to six digits do.
const SAME: f64 = 1e-5;

/// Refuses the second of two such solids. Each would bear an arbitrary part of the load.
pub(super) fn require_apart<const D: usize>(bodies: &[PreparedBody<D>]) -> Result<(), Error> {
    let lattice = bodies[0].lattice(&bodies[0].start);
    if !lattice.is_periodic() {
        return Ok(());
    }
    let solids: Vec<_> = bodies
        .iter()
        .filter(|body| body.solid_volume.is_some())
        .collect();
    let place =
        |body: &PreparedBody<D>| Bounds::around(&[add(body.centre, body.start.translation)]);
    let places = Tiled::new(lattice, solids.len(), |i| place(solids[i]));
    for body in &solids {
        let is_same = |a: Option<f64>, b: Option<f64>| {
            a.zip(b).is_some_and(|(a, b)| (a - b).abs() <= SAME * a)
        };
        let mut first = None;
        places.for_each_meeting(&place(body).grown(SAME * body.radius), |other, _| {
            let other = solids[other];
            if other.id < body.id
                && other.start.rotation == body.start.rotation
                && is_same(other.solid_volume, body.solid_volume)
                && is_same(Some(other.radius), Some(body.radius))
            {
                first = Some(other.name.clone());
            }
        });
        if let Some(other) = first {
            return Err(body.error(BodyError::Repeats { other }));
        }
    }
    Ok(())
}
