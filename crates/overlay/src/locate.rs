//! Finding the active cell that is visible at a point.

use multimesh_geometry::vector::{norm, sub};
use multimesh_geometry::{Bounds, Frame, Simplex};

use crate::{ActiveId, MeshId, Overlay};

/// A point this close to the fluid, relative to its coordinates, counts as in it: a point that is
/// meant to be on a slanted wall seldom is so exactly.
const REACH: f64 = 256.0 * f64::EPSILON;

impl<const D: usize> Overlay<D> {
    /// The active cell that is visible at a point, or `None` outside the fluid. On an interface it
    /// is the upper one.
    ///
    /// This is not exact: a point counts as in a cell if it is within 256 units of round-off of it,
    /// measured at the background's largest coordinate.
    #[doc(alias = "point location", alias = "donor search")]
    pub fn locate(&self, point: [f64; D]) -> Option<ActiveId> {
        let reach = REACH * self.mesh(MeshId(0)).bounds().magnitude();
        let near = Bounds {
            min: point,
            max: point,
        }
        .grown(reach);
        // A visible piece may be too thin to have barycentric coordinates.
        let is_near = |piece: Simplex<D>| {
            piece.bounds().meets(&near) && norm(sub(piece.nearest(point), point)) <= reach
        };
        let mut topmost: Option<ActiveId> = None;
        self.0.mesh_tree.for_each_meeting(&near, |mesh| {
            if topmost.is_some_and(|id| self.active(id).mesh().0 > mesh) {
                return;
            }
            self.mesh(MeshId(mesh)).tree().any_meeting(&near, |cell| {
                let found = self.0.index.of_cell(mesh, cell).find(|&id| {
                    let cell = self.active(id);
                    is_within(&cell.simplex(), point, reach)
                        && (!cell.is_clipped() || cell.visible().any(is_near))
                });
                topmost = found.or(topmost);
                found.is_some()
            });
        });
        topmost
    }
}

fn is_within<const D: usize>(simplex: &Simplex<D>, point: [f64; D], reach: f64) -> bool {
    let frame = Frame::new(simplex);
    let (reference, gradients) = (frame.reference(point), frame.gradients());
    let last: [f64; D] = std::array::from_fn(|axis| gradients.iter().map(|g| g[axis]).sum());
    (0..D).all(|i| reference[i] >= -reach * norm(gradients[i]))
        && reference.iter().sum::<f64>() <= 1.0 + reach * norm(last)
}
