//! Flat pieces: faces of cells, and the rule for a face that lies on a cell's boundary.

use super::Convex;
use super::plane_set::PlaneSet;
use crate::{Plane, Side};

impl<const D: usize> Convex<D> {
    /// Keeps the part of this flat piece that has `cell` right next to it on one `side`.
    ///
    /// This is the rule for ties. A facet that lies between two cells is counted for exactly one
    /// of them. With `Side::On`, only what is strictly inside `cell` is kept.
    pub fn keep_next_to(&mut self, cell: &Self, side: Side) {
        if cell.is_empty() || cell.flat {
            return self.clear();
        }
        for plane in &cell.planes {
            // The cell is below `plane`, and so below this piece if the two face the same way.
            self.clip_with_tie(plane, |face| {
                side != Side::On && face.planes[0].faces_like(plane) == (side == Side::Below)
            });
            if self.is_empty() {
                return;
            }
        }
    }

    /// The flat piece across which two cells' pieces touch, facing away from this one. It is
    /// empty if they share less than that.
    pub fn contact(&self, other: &Self) -> Self {
        if self.flat || other.flat {
            return Self::default();
        }
        // Most pieces that touch were split by one plane, which saves trying all the others.
        let shared = |plane: &Plane<D>| other.planes.iter().any(|theirs| plane.same_points(theirs));
        let between = |plane: &Plane<D>| other.side(plane) == Some(Side::Above);
        let first = self
            .planes
            .iter()
            .position(|plane| shared(plane) && between(plane));
        let Some(index) = first.or_else(|| self.planes.iter().position(between)) else {
            return Self::default();
        };
        let mut face = self.face(index);
        face.keep_next_to(other, Side::Above);
        face
    }

    /// The plane that a flat piece lies on.
    pub(crate) fn carrier(&self) -> &Plane<D> {
        &self.planes[0]
    }

    pub(super) fn is_coplanar(&self, other: &Self) -> bool {
        self.side(other.carrier()) == Some(Side::On)
    }

    fn face(&self, index: usize) -> Self {
        let renumber = |i: usize| {
            if i == index {
                0
            } else if i == 0 {
                index
            } else {
                i
            }
        };
        let mut face = Self {
            planes: self.planes.clone(),
            vertices: Vec::new(),
            flat: true,
        };
        face.planes.swap(0, index);
        for vertex in self
            .vertices
            .iter()
            .filter(|vertex| vertex.on.contains(index))
        {
            let mut on = PlaneSet::default();
            vertex.on.iter().for_each(|i| on.insert(renumber(i)));
            face.vertices.push(super::Vertex { on, ..*vertex });
        }
        let mut kept = PlaneSet::default();
        for i in 0..face.planes.len() {
            if face
                .vertices
                .iter()
                .filter(|vertex| vertex.on.contains(i))
                .count()
                >= D - 1
            {
                kept.insert(i);
            }
        }
        face.keep_planes(&kept);
        face
    }
}
