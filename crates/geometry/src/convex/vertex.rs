//! Vertices, and the exact decision on which side of a plane one lies.

use std::array::from_fn;

use smallvec::SmallVec;

use super::plane_set::PlaneSet;
use crate::exact::{self, Span};
use crate::plane::Height;
use crate::{Plane, Side};

/// The point where some of a piece's planes meet.
#[derive(Clone, Debug)]
pub(super) struct Vertex<const D: usize> {
    /// All planes of the piece that pass through it. Any `D` of them name it, since no three
    /// facets of a convex piece share a line.
    pub(super) on: PlaneSet,
    /// The rounded position.
    pub(super) at: [f64; D],
    /// A bound on the error of each coordinate; zero only if all are exact.
    pub(super) error: f64,
    /// The axes along which the position is exact, as bits.
    pub(super) exact: u8,
}

impl<const D: usize> Vertex<D> {
    pub(super) const ALL_AXES: u8 = (1 << D) - 1;

    #[inline]
    pub(super) fn height(&self, plane: &Plane<D>) -> Height {
        plane.height(self.at, self.error)
    }

    /// The side of `plane` on which the vertex lies. `planes` are those of its piece.
    #[inline]
    pub(super) fn side(&self, plane: &Plane<D>, planes: &[Plane<D>]) -> Side {
        self.height(plane)
            .side()
            .unwrap_or_else(|| self.exact_side(plane, planes))
    }

    #[inline(never)]
    pub(super) fn exact_side(&self, plane: &Plane<D>, planes: &[Plane<D>]) -> Side {
        if self.exact == Self::ALL_AXES {
            return plane.exact_side(self.at);
        }
        if let Some(axis) = plane.axis().filter(|axis| self.exact >> axis & 1 == 1) {
            return plane.side_along(axis, self.at[axis]);
        }
        if self.on_by_construction(plane, planes) {
            return Side::On;
        }
        Side::of_sign(plane.sign * exact::side_of_vertex(&plane.span, name(&self.on, planes)))
    }

    /// Whether `plane` is one of the vertex's own, or holds the ridge that two of those share.
    /// These are most of the exact zeros, which only big integers could otherwise confirm.
    fn on_by_construction(&self, plane: &Plane<D>, planes: &[Plane<D>]) -> bool {
        let mut earlier: SmallVec<[u32; 8]> = SmallVec::new();
        for index in self.on.iter() {
            let shared = plane.shared_points(&planes[index]);
            let holds = |points: u32, count: usize| points.count_ones() as usize >= count;
            if holds(shared, D) || earlier.iter().any(|other| holds(shared & other, D - 1)) {
                return true;
            }
            earlier.push(shared);
        }
        false
    }
}

/// The `D` planes that name the vertex which lies `on` them.
pub(super) fn name<'a, const D: usize>(on: &PlaneSet, planes: &'a [Plane<D>]) -> [&'a Span<D>; D] {
    let mut indices = on.iter();
    from_fn(|_| &planes[indices.next().expect("a vertex lies on D planes")].span)
}
