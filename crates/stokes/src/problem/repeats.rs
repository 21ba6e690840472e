//! A solid that is given again, a whole number of periods on.

use multimesh_geometry::Bounds;
use multimesh_geometry::vector::{add, norm, sub};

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
                && have_one_extent(other, body)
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

/// Whether their walls reach equally far along each axis, as those of the two bars of a cross do not.
fn have_one_extent<const D: usize>(a: &PreparedBody<D>, b: &PreparedBody<D>) -> bool {
    let tolerance = SAME * a.radius + 2.0 * (a.greatest_sagitta + b.greatest_sagitta);
    let (a, b) = (extent(a), extent(b));
    norm(sub(a.min, b.min)) <= tolerance && norm(sub(a.max, b.max)) <= tolerance
}

/// The bounds of its wall's facets, from its centre.
fn extent<const D: usize>(body: &PreparedBody<D>) -> Bounds<D> {
    let (mesh, wall) = (body.layer.mesh(), body.layer.wall());
    let corners: Vec<_> = wall
        .iter()
        .flat_map(|&facet| mesh.facet_vertices(facet))
        .map(|vertex| sub(mesh.vertices()[vertex as usize], body.centre))
        .collect();
    Bounds::around(&corners)
}
