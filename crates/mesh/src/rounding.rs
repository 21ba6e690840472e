//! How far apart two copies of one point may be.

use multimesh_geometry::Frame;

use crate::{CellId, Mesh};

/// The error of a coordinate, as a share of the mesh's largest. Six digits, as C's `%g` prints, are
/// the fewest that files have. With a tenth of this, pieces that touch in such a file would overlap.
const OF_COORDINATES: f64 = 1e-5;

/// No more than this share of a cell's height is put down to rounding, or else a fine mesh far from
/// the origin would be all rounding. With ten times this, a sharp trailing edge would be a seam.
const OF_HEIGHT: f64 = 1e-2;

/// But this share of the largest coordinate always is, however thin the cell. It is the error of a
/// few rigid motions in double precision.
const AT_LEAST: f64 = 16.0 * f64::EPSILON;

/// The distance within which another piece of the mesh only touches a cell.
pub(crate) fn slack<const D: usize>(mesh: &Mesh<D>, cell: CellId) -> f64 {
    let magnitude = mesh.bounds().magnitude();
    let height = Frame::new(&mesh.cell(cell)).height();
    (OF_COORDINATES * magnitude)
        .min(OF_HEIGHT * height)
        .max(AT_LEAST * magnitude)
}
