//! From simplices to exact pieces, and back to rounded simplices.

use multimesh_geometry::{Convex, Simplex};

/// Adds the simplices of a piece that can carry a positive weight. Rounding may have flattened some,
/// and the square of a measure below 1e-154 underflows. The piece counts as there all the same.
#[inline]
pub(super) fn tile<const D: usize>(piece: &Convex<D>, simplices: &mut Vec<Simplex<D>>) {
    piece.for_each_simplex(|simplex| {
        simplices.extend((simplex.measure() >= f64::MIN_POSITIVE.sqrt()).then_some(simplex))
    });
}

/// Sets `piece` to a cell or facet of a mesh.
#[inline]
pub(super) fn load<'a, const D: usize>(
    piece: &'a mut Convex<D>,
    simplex: &Simplex<D>,
) -> &'a [Convex<D>] {
    piece
        .set(simplex)
        .expect("a mesh's cells and facets are sound");
    std::slice::from_ref(piece)
}
