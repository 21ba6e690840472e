//! Whether a closed surface encloses a piece, by casting a ray from a point that ties with nothing.

use std::array::from_fn;

use super::Surface;
use crate::plane::shifted;
use crate::{Bounds, Convex, Plane, Side, Simplex};

impl<const D: usize> Surface<D> {
    /// How often a closed surface winds round a piece that no facet passes through: 1 inside a
    /// surface whose normals point outwards, −1 inside one whose normals point inwards, else 0.
    pub fn winding(&self, piece: &Convex<D>) -> i32 {
        self.cast(piece.inner_point_bounds(), |plane| {
            piece.side_of_inner_point(plane)
        })
    }

    /// As [`Surface::winding`], for a cell, or for a point (one corner) that is not on the surface.
    /// A facet may pass through the cell: the answer is then that of its first corner, moved by ε
    /// towards the second, by ε² towards the third, and so on.
    pub fn winding_round(&self, simplex: &Simplex<D>) -> i32 {
        let first = simplex.corners()[0];
        self.cast(Bounds::around(&[first]), |plane| {
            let axes = (0..D).map(|axis| shifted(first, axis, 1.0));
            let mut sides = simplex
                .corners()
                .iter()
                .copied()
                .chain(axes)
                .map(|x| plane.side(x));
            sides.find(|&side| side != Side::On).unwrap_or(Side::On)
        })
    }

    /// Counts the facets that a ray along +x leaves through, less those that it enters through.
    fn cast(&self, mut ray: Bounds<D>, side_of_start: impl Fn(&Plane<D>) -> Side) -> i32 {
        if !ray.meets(self.bounds()) {
            return 0;
        }
        ray.max[0] = f64::INFINITY;
        let step = self.bounds().size();
        let mut winding = 0;
        self.tree.for_each_meeting(&ray, |i| {
            let (plane, span) = (&self.planes[i], &self.planes[i].span);
            let along = shifted(span[0], 0, step);
            let ahead = if along[0] > span[0][0] {
                plane.side(along)
            } else {
                plane.side(along).opposite()
            };
            if ahead == Side::On || side_of_start(plane) == ahead {
                return;
            }
            // The ray hits the facet if it starts inside the facet's shadow.
            let in_shadow = (0..D).all(|corner| {
                let ridge = |j: usize| span[(corner + 1 + j) % D];
                let side = Plane::spanned(from_fn(|j| {
                    if j < D - 1 {
                        ridge(j)
                    } else {
                        shifted(ridge(0), 0, step)
                    }
                }));
                side_of_start(&side) == side.side(span[corner])
            });
            if in_shadow {
                winding += if ahead == Side::Above { 1 } else { -1 };
            }
        });
        winding
    }
}
