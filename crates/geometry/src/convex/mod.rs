//! Convex pieces.

mod clip;
mod construct;
mod crossing;
mod flat;
mod plane_set;
mod triangulate;
mod vertex;

use vertex::Vertex;

use crate::{Bounds, Plane, Side};

/// A convex polygon or polyhedron whose vertices are known exactly, however often it is clipped.
///
/// A piece is empty or has an interior: shapes that only touch have an empty intersection. A *flat*
/// piece has one dimension less than the space (a segment in 2D, a polygon in 3D), and faces the
/// way of its plane.
///
/// ```
/// use multimesh_geometry::{Convex, Plane, Simplex};
///
/// let mut piece = Convex::new(&Simplex::new([[0.0, 0.0], [2.0, 0.0], [0.0, 2.0]]))?;
/// piece.clip(&Plane::through([[0.0, 1.0], [1.0, 1.0]])?);
/// assert_eq!(piece.measure(), 1.5);
/// # Ok::<(), multimesh_geometry::Error>(())
/// ```
#[derive(Debug, Default)]
#[doc(
    alias = "polytope",
    alias = "polyhedron",
    alias = "cut cell",
    alias = "CutFEM"
)]
pub struct Convex<const D: usize> {
    /// The piece lies below all of them, and has a facet on each. A flat piece lies on the first.
    planes: Vec<Plane<D>>,
    vertices: Vec<Vertex<D>>,
    pub(crate) flat: bool,
}

impl<const D: usize> Clone for Convex<D> {
    fn clone(&self) -> Self {
        Self {
            planes: self.planes.clone(),
            vertices: self.vertices.clone(),
            flat: self.flat,
        }
    }

    fn clone_from(&mut self, source: &Self) {
        self.planes.clone_from(&source.planes);
        self.vertices.clone_from(&source.vertices);
        self.flat = source.flat;
    }
}

impl<const D: usize> Convex<D> {
    /// Whether nothing is left of the piece. This is exact: a sliver too thin to measure is not empty.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.vertices.is_empty()
    }

    /// The rounded vertices, in no particular order.
    pub fn vertices(&self) -> impl Iterator<Item = [f64; D]> {
        self.vertices.iter().map(|vertex| vertex.at)
    }

    /// A box that certainly holds the piece.
    pub fn bounds(&self) -> Bounds<D> {
        let around = |v: &Vertex<D>| {
            Bounds {
                min: v.at,
                max: v.at,
            }
            .grown(2.0 * v.error)
        };
        self.vertices
            .iter()
            .fold(Bounds::EMPTY, |all, vertex| all.union(&around(vertex)))
    }

    #[inline]
    fn clear(&mut self) {
        self.planes.clear();
        self.vertices.clear();
    }

    /// The planes that bound the piece, without the one that a flat piece lies on.
    #[inline]
    pub(crate) fn sides(&self) -> &[Plane<D>] {
        self.planes
            .get(usize::from(self.flat)..)
            .unwrap_or_default()
    }

    /// The side of `plane` for one point that is inside the piece and on no plane at all: the
    /// first vertex, moved by ε towards the second, by ε² towards the third, and so on.
    pub(crate) fn side_of_inner_point(&self, plane: &Plane<D>) -> Side {
        let mut sides = self
            .vertices
            .iter()
            .map(|vertex| vertex.side(plane, &self.planes));
        sides.find(|&side| side != Side::On).unwrap_or(Side::On)
    }

    /// A box that holds the point of [`Self::side_of_inner_point`].
    pub(crate) fn inner_point_bounds(&self) -> Bounds<D> {
        self.vertices.first().map_or(Bounds::EMPTY, |v| {
            Bounds {
                min: v.at,
                max: v.at,
            }
            .grown(2.0 * v.error)
        })
    }

    /// Frees spare memory, for a piece that is kept.
    pub(crate) fn shrink(&mut self) {
        self.planes.shrink_to_fit();
        self.vertices.shrink_to_fit();
    }
}
