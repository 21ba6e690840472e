//! Convex pieces.

mod clip;
mod crossing;
mod flat;
mod plane_set;
mod triangulate;
mod vertex;

use std::array::from_fn;

use plane_set::PlaneSet;
use vertex::Vertex;

use crate::{Bounds, Error, Plane, Side, Simplex};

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
pub struct Convex<const D: usize> {
    /// The piece lies below all of them, and has a facet on each. A flat piece lies on the first.
    planes: Vec<Plane<D>>,
    vertices: Vec<Vertex<D>>,
    flat: bool,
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
    /// A cell (`D + 1` corners) of either orientation, or a facet (`D` corners) as a flat piece.
    pub fn new(simplex: &Simplex<D>) -> Result<Self, Error> {
        let mut piece = Self::with_room();
        piece.set(simplex)?;
        Ok(piece)
    }

    /// With room for a simplex clipped by another, so that this does not allocate again.
    fn with_room() -> Self {
        Self {
            planes: Vec::with_capacity(2 * (D + 1)),
            vertices: Vec::with_capacity(if D == 2 { 8 } else { 16 }),
            flat: false,
        }
    }

    /// As [`Convex::new`], in this piece's memory. After an error the piece is empty.
    pub fn set(&mut self, simplex: &Simplex<D>) -> Result<(), Error> {
        self.clear();
        let corners = simplex.corners();
        if corners.len() < D {
            return Err(Error::CornerCount {
                corners: corners.len(),
                needed: D + 1,
            });
        }
        if !corners.iter().flatten().all(|x| x.is_finite()) {
            return Err(Error::NotFinite);
        }
        // A facet is the base of a cell with any apex, whose other planes bound it.
        let base = Plane::spanned(from_fn(|i| corners[i]));
        self.flat = corners.len() == D;
        let apex = corners
            .get(D)
            .copied()
            .or_else(|| base.point_off())
            .ok_or(Error::Flat)?;
        let apex_above = match base.side(apex) {
            Side::On => return Err(Error::Flat),
            side => side == Side::Above,
        };
        self.planes.push(if apex_above && !self.flat {
            base.flipped()
        } else {
            base
        });
        for opposite in 0..D {
            // Exchanging a corner with the apex reverses the orientation.
            let plane = Plane::spanned(from_fn(|i| if i == opposite { apex } else { corners[i] }));
            self.planes
                .push(if apex_above { plane } else { plane.flipped() });
        }
        let all = (1 << (D + 1)) - 1;
        self.vertices
            .extend(corners.iter().enumerate().map(|(i, &at)| Vertex {
                on: PlaneSet::of_bits(all ^ 1 << ((i + 1) % (D + 1))),
                at,
                error: 0.0,
                exact: Vertex::<D>::ALL_AXES,
            }));
        Ok(())
    }

    /// An axis-aligned box.
    pub fn from_bounds(bounds: &Bounds<D>) -> Result<Self, Error> {
        if !bounds.min.iter().chain(&bounds.max).all(|x| x.is_finite()) {
            return Err(Error::NotFinite);
        }
        if (0..D).any(|i| bounds.min[i] >= bounds.max[i]) {
            return Err(Error::Flat);
        }
        let ends = [bounds.min, bounds.max];
        let plane = |index: usize| {
            let plane = Plane::across(index / 2, ends[index % 2], bounds.size());
            if plane.side(ends[1 - index % 2]) == Side::Below {
                plane
            } else {
                plane.flipped()
            }
        };
        let vertex = |corner: usize| Vertex {
            on: PlaneSet::of_bits((0..D).map(|i| 1 << (2 * i + (corner >> i & 1))).sum()),
            at: from_fn(|i| ends[corner >> i & 1][i]),
            error: 0.0,
            exact: Vertex::<D>::ALL_AXES,
        };
        Ok(Self {
            planes: (0..2 * D).map(plane).collect(),
            vertices: (0..1 << D).map(vertex).collect(),
            flat: false,
        })
    }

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
    fn sides(&self) -> &[Plane<D>] {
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
