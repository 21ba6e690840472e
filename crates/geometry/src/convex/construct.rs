//! Convex pieces from simplices and boxes.

use std::array::from_fn;

use super::Convex;
use super::plane_set::PlaneSet;
use super::vertex::Vertex;
use crate::{Bounds, Error, Plane, Side, Simplex};

impl<const D: usize> Convex<D> {
    /// A cell (`D + 1` corners) of either orientation, or a facet (`D` corners) as a flat piece.
    pub fn new(simplex: &Simplex<D>) -> Result<Self, Error> {
        let mut piece = Self::with_room();
        piece.set(simplex)?;
        Ok(piece)
    }

    /// With room for a simplex clipped by another, so that this does not allocate again.
    #[inline]
    pub(super) fn with_room() -> Self {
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
        if !simplex.is_finite() {
            return Err(Error::NotFinite);
        }
        // A facet is the base of a cell with any apex, whose other planes bound it.
        let base = Plane::spanned(from_fn(|i| corners[i]));
        let apex = corners.get(D).copied().or_else(|| base.point_off());
        let apex = apex.ok_or(Error::Flat)?;
        let apex_above = match base.side(apex) {
            Side::On => return Err(Error::Flat),
            side => side == Side::Above,
        };
        self.flat = corners.len() == D;
        // Plane `i + 1` is opposite corner `i`.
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
}
