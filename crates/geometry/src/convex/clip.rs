//! Clipping a convex piece by planes and by other pieces.

use smallvec::SmallVec;

use super::Convex;
use super::crossing::crossing;
use super::plane_set::PlaneSet;
use crate::plane::Height;
use crate::{Plane, Side, Simplex};

/// Each vertex's exact side of a plane, and its rounded height.
type Sides = SmallVec<[(Side, Height); 16]>;

impl<const D: usize> Convex<D> {
    /// Keeps the part below `plane`. A flat piece that lies on the plane is kept.
    pub fn clip(&mut self, plane: &Plane<D>) {
        self.clip_with_tie(plane, |_| true);
    }

    /// Keeps the part below `plane`. For a flat piece on the plane, `keep` decides.
    #[inline]
    pub(super) fn clip_with_tie(&mut self, plane: &Plane<D>, keep: impl FnOnce(&Self) -> bool) {
        let mut sides = Sides::new();
        match self.classify(plane, &mut sides) {
            None => self.cut(plane, &sides),
            Some(Side::Below) => {}
            Some(Side::On) if self.is_empty() || keep(self) => {}
            Some(_) => self.clear(),
        }
    }

    /// If `plane` passes through the piece, keeps the part below it and returns the part above.
    /// Otherwise the piece stays as it is, and the error says where it lies.
    pub(crate) fn split(&mut self, plane: &Plane<D>) -> Result<Self, Side> {
        let mut sides = Sides::new();
        if let Some(side) = self.classify(plane, &mut sides) {
            return Err(side);
        }
        let mut above = Self::with_room();
        above.clone_from(self);
        self.cut(plane, &sides);
        for (side, height) in &mut sides {
            (*side, height.value) = (side.opposite(), -height.value);
        }
        above.cut(&plane.flipped(), &sides);
        Ok(above)
    }

    /// The side of `plane` on which the piece lies, or `None` if the plane passes through it.
    pub fn side(&self, plane: &Plane<D>) -> Option<Side> {
        self.classify(plane, &mut Sides::new())
    }

    /// The part that the pieces share. If one is flat, so is the result, which then includes what
    /// lies on the other's boundary.
    pub fn intersection(&self, other: &Self) -> Self {
        let mut common = Self::with_room();
        common.clone_from(self);
        common.intersect(other);
        common
    }

    /// As [`Convex::intersection`], in place.
    pub fn intersect(&mut self, other: &Self) {
        if other.is_empty() || (self.flat && other.flat && !self.is_coplanar(other)) {
            return self.clear();
        }
        if other.flat && !self.flat {
            *self = other.intersection(self);
            return;
        }
        for plane in other.sides() {
            self.clip(plane);
            if self.is_empty() {
                return;
            }
        }
    }

    /// A quick test in floating point: if it holds, the pieces certainly share no point.
    #[inline]
    pub fn is_clearly_apart(&self, other: &Self) -> bool {
        let separates = |a: &Self, b: &Self| {
            let beyond = |plane| {
                b.vertices
                    .iter()
                    .all(|v| v.height(plane).side() == Some(Side::Above))
            };
            a.planes.iter().any(beyond)
        };
        separates(self, other) || separates(other, self)
    }

    /// As [`Convex::is_clearly_apart`], for a simplex, and by this piece's planes only.
    #[inline]
    pub fn is_clearly_beside(&self, simplex: &Simplex<D>) -> bool {
        let above = |plane: &Plane<D>, x| plane.height(x, 0.0).side() == Some(Side::Above);
        self.planes
            .iter()
            .any(|plane| simplex.corners().iter().all(|&x| above(plane, x)))
    }

    #[inline(always)]
    fn classify(&self, plane: &Plane<D>, sides: &mut Sides) -> Option<Side> {
        let mut seen = 0_u8;
        for vertex in &self.vertices {
            let height = vertex.height(plane);
            let side = height
                .side()
                .unwrap_or_else(|| vertex.exact_side(plane, &self.planes));
            seen |= 1 << side as u8;
            sides.push((side, height));
        }
        let has = |side: Side| seen >> side as u8 & 1 == 1;
        match (has(Side::Below), has(Side::Above)) {
            (true, true) => None,
            (true, false) => Some(Side::Below),
            (false, true) => Some(Side::Above),
            (false, false) => Some(Side::On),
        }
    }

    /// Removes the part above a plane that has vertices strictly on both sides.
    fn cut(&mut self, plane: &Plane<D>, sides: &[(Side, Height)]) {
        let new = self.planes.len();
        self.planes.push(*plane);
        // A facet survives exactly if one of its vertices is strictly below.
        let mut kept = PlaneSet::default();
        kept.insert(new);
        for (i, &(side, height)) in sides.iter().enumerate() {
            match side {
                Side::Below => kept.extend(&self.vertices[i].on),
                Side::On => self.vertices[i].on.insert(new),
                Side::Above => {
                    for (j, &(side, depth)) in sides.iter().enumerate() {
                        let (below, above) = (&self.vertices[j], &self.vertices[i]);
                        if (side == Side::Below) & below.on.shares(&above.on, D - 1) {
                            let vertex = crossing((below, depth), (above, height), &self.planes);
                            self.vertices.push(vertex);
                        }
                    }
                }
            }
        }
        for i in (0..sides.len())
            .rev()
            .filter(|&i| sides[i].0 == Side::Above)
        {
            self.vertices.swap_remove(i);
        }
        self.keep_planes(&kept);
    }

    pub(super) fn keep_planes(&mut self, kept: &PlaneSet) {
        for index in (0..self.planes.len())
            .rev()
            .filter(|&index| !kept.contains(index))
        {
            self.planes.swap_remove(index);
            let last = self.planes.len();
            self.vertices
                .iter_mut()
                .for_each(|vertex| vertex.on.swap_remove(index, last));
        }
    }
}
