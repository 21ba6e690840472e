//! Oriented surfaces: the rims and walls by which cells are divided.

mod distances;
mod partition;
mod winding;

use crate::{Bounds, BoxTree, Convex, Error, Plane, Region, Simplex};

/// Oriented facets (segments in 2D, triangles in 3D) with a search tree. The region that they
/// bound lies below them; it may be non-convex, have holes, and come in several pieces.
///
/// ```
/// use multimesh_geometry::{Convex, Side, Simplex, Surface};
///
/// // Clockwise, so that the normals, which point to the left, point outwards.
/// let [a, b, c] = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0]];
/// let rim = Surface::new([[a, b], [b, c], [c, a]].map(Simplex::new))?;
/// let cell = Convex::new(&Simplex::new([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]]))?;
/// let mut inside = 0.0;
/// rim.partition(cell, |piece, side| {
///     if side.map_or_else(|| rim.winding(&piece) != 0, |side| side == Side::Below) {
///         inside += piece.measure();
///     }
/// });
/// assert_eq!(inside, 0.25);
/// # Ok::<(), multimesh_geometry::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Surface<const D: usize> {
    facets: Vec<Simplex<D>>,
    planes: Vec<Plane<D>>,
    tree: BoxTree<D>,
}

impl<const D: usize> Surface<D> {
    /// The surface of facets that have `D` corners each and do not cross each other.
    pub fn new(facets: impl IntoIterator<Item = Simplex<D>>) -> Result<Self, Error> {
        let facets: Vec<_> = facets.into_iter().collect();
        let planes = facets.iter().map(Plane::of).collect::<Result<_, _>>()?;
        let tree = BoxTree::new(facets.len(), |i| facets[i].bounds());
        Ok(Self {
            facets,
            planes,
            tree,
        })
    }

    /// The facets, in the order given.
    pub fn facets(&self) -> &[Simplex<D>] {
        &self.facets
    }

    /// The search tree over the facets.
    pub fn tree(&self) -> &BoxTree<D> {
        &self.tree
    }

    /// The box round all facets.
    pub fn bounds(&self) -> &Bounds<D> {
        self.tree.root().bounds()
    }

    /// A quick test in floating point: if it fails, no facet has a point in the box.
    #[inline]
    pub fn may_meet(&self, bounds: &Bounds<D>) -> bool {
        self.tree
            .any_meeting(bounds, |i| !self.planes[i].misses(bounds))
    }

    /// The part of a flat piece that no facet lies on.
    pub fn uncovered(&self, face: Convex<D>) -> Region<D> {
        let bounds = face.bounds();
        let mut left = Region::from(face);
        self.tree.for_each_meeting(&bounds, |i| {
            let on = |piece: &Convex<D>| piece.side(&self.planes[i]) == Some(crate::Side::On);
            if left.pieces().first().is_some_and(on) {
                let facet = self.piece(i);
                left = left
                    .pieces()
                    .iter()
                    .flat_map(|piece| piece.difference(&facet))
                    .collect();
            }
        });
        left
    }

    fn piece(&self, facet: usize) -> Convex<D> {
        Convex::new(&self.facets[facet]).expect("the facets were checked")
    }
}
