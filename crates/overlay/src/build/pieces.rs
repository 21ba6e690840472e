//! From simplices to exact pieces, searching among those, and back to rounded simplices.

use multimesh_geometry::{BoxTree, Convex, Simplex};

/// More pieces than this get a search tree. A fine wall leaves thousands in one cell, and a rim so few
/// that trying each is quicker.
const MANY_PIECES: usize = 24;

/// The pieces of some part of a cell.
pub(super) struct Part<const D: usize> {
    pieces: Vec<Convex<D>>,
    tree: Option<Box<BoxTree<D>>>,
}

impl<const D: usize> Part<D> {
    pub(super) fn new(pieces: Vec<Convex<D>>) -> Self {
        let tree = || Box::new(BoxTree::new(pieces.len(), |i| pieces[i].bounds()));
        Self {
            tree: (pieces.len() > MANY_PIECES).then(tree),
            pieces,
        }
    }

    #[inline]
    pub(super) fn pieces(&self) -> Pieces<'_, D> {
        Pieces {
            all: &self.pieces,
            tree: self.tree.as_deref(),
        }
    }
}

/// A view of a part, or of a few pieces.
#[derive(Clone, Copy)]
pub(super) struct Pieces<'a, const D: usize> {
    pub(super) all: &'a [Convex<D>],
    tree: Option<&'a BoxTree<D>>,
}

impl<'a, const D: usize> Pieces<'a, D> {
    #[inline]
    pub(super) fn few(all: &'a [Convex<D>]) -> Self {
        Self { all, tree: None }
    }

    /// Whether `test` holds for one of the pieces that may touch another.
    #[inline]
    pub(super) fn any_near(
        &self,
        other: &Convex<D>,
        mut test: impl FnMut(&Convex<D>) -> bool,
    ) -> bool {
        let mut test = |piece| !other.is_clearly_apart(piece) && test(piece);
        match self.tree {
            Some(tree) => tree.any_meeting(&other.bounds(), |i| test(&self.all[i])),
            None => self.all.iter().any(test),
        }
    }

    /// Visits the pieces that may touch another.
    #[inline]
    pub(super) fn for_each_near(&self, other: &Convex<D>, mut visit: impl FnMut(&Convex<D>)) {
        self.any_near(other, |piece| {
            visit(piece);
            false
        });
    }
}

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
