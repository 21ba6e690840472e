//! The affine map between a cell and the reference simplex.

use std::array::from_fn;

use crate::Simplex;
use crate::vector::{dot, perpendicular, scale, sub};

/// Reference coordinates on a triangle or tetrahedron: the barycentric coordinates of the corners
/// 1 to `D`. [`Simplex::point`] is the way back.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "Jacobian", alias = "affine map")]
pub struct Frame<const D: usize> {
    origin: [f64; D],
    gradients: [[f64; D]; D],
    volume: f64,
}

impl<const D: usize> Frame<D> {
    /// The frame of a cell. That of a flat cell is not finite.
    ///
    /// # Panics
    ///
    /// If the simplex does not have `D + 1` corners.
    #[inline]
    pub fn new(cell: &Simplex<D>) -> Self {
        assert!(cell.dimension() == D, "only a cell has a frame");
        let normals: [[f64; D]; D] = from_fn(|i| perpendicular(|j| cell.edge((i + 1 + j) % D)));
        let determinants: [f64; D] = from_fn(|i| dot(normals[i], cell.edge(i)));
        Self {
            origin: cell.corners()[0],
            gradients: from_fn(|i| scale(1.0 / determinants[i], normals[i])),
            volume: determinants[0].abs() / if D == 2 { 2.0 } else { 6.0 },
        }
    }

    /// The reference coordinates of a point, which may lie outside the cell.
    #[inline]
    pub fn reference(&self, point: [f64; D]) -> [f64; D] {
        let offset = sub(point, self.origin);
        from_fn(|i| dot(self.gradients[i], offset))
    }

    /// The gradient of each reference coordinate: the rows of the inverse Jacobian.
    #[inline]
    pub fn gradients(&self) -> &[[f64; D]; D] {
        &self.gradients
    }

    /// The cell's area or volume.
    #[inline]
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// The cell's smallest height.
    #[inline]
    pub fn height(&self) -> f64 {
        let last: [f64; D] = from_fn(|axis| self.gradients.iter().map(|g| g[axis]).sum());
        let steepest = self
            .gradients
            .iter()
            .fold(dot(last, last), |most, &g| most.max(dot(g, g)));
        1.0 / steepest.sqrt()
    }
}
