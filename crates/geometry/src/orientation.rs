//! The exact orientation of a cell.

use std::array::from_fn;

use crate::{Plane, Side, Simplex};

impl<const D: usize> Simplex<D> {
    /// The side of the other corners' plane on which a cell's last corner lies, exactly: `Above` for
    /// a triangle that runs anticlockwise. It is `On` for a flat cell, for one that is not finite,
    /// and for a simplex that is not a cell.
    #[inline]
    #[doc(alias = "orient2d", alias = "orient3d")]
    pub fn orientation(&self) -> Side {
        let corners = self.corners();
        if self.dimension() == D && self.is_finite() {
            Plane::spanned(from_fn(|i| corners[i])).side(corners[D])
        } else {
            Side::On
        }
    }
}
