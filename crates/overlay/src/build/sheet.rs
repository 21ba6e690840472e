//! A quick proof that a wall leaves the fluid of a cell connected.
//!
//! Each connected part of that fluid has some of the wall on its boundary. Two facets that meet inside
//! the cell, with no third, have the same part below them. So if such ridges join all the facets that
//! pass through the cell, there is one part. This spares the search for contacts between its pieces,
//! which are full of exact ties.

use multimesh_geometry::{Convex, Plane, Side, Simplex, Surface};

use super::pieces::load;
use crate::union_find::UnionFind;

/// If it holds, the facets that pass through the cell are one sheet. If not, they may still be.
pub(super) fn is_one_sheet<const D: usize>(wall: &Surface<D>, cell: &Simplex<D>) -> bool {
    let interior = Interior::new(cell);
    let (mut whole, mut face) = (Convex::default(), Convex::default());
    load(&mut whole, cell);
    let (mut ridges, mut count) = (Vec::new(), 0);
    wall.tree().for_each_meeting(&cell.bounds(), |facet| {
        let (facet, before) = (&wall.facets()[facet], ridges.len());
        if whole.is_clearly_beside(facet) {
            return;
        }
        for opposite in 0..D {
            let mut ends = [1, D - 1].map(|step| facet.corners()[(opposite + step) % D]);
            if ends[0] > ends[1] {
                ends.reverse();
            }
            if interior.meets(ends) {
                // Adding zero turns −0 into 0.
                ridges.push((ends.map(|end| end.map(|x| (x + 0.0).to_bits())), count));
            }
        }
        let passes = ridges.len() > before || {
            load(&mut face, facet);
            face.keep_next_to(&whole, Side::On);
            !face.is_empty()
        };
        count += usize::from(passes);
    });
    ridges.sort_unstable();
    let mut sheets = UnionFind::new(count);
    for ridge in ridges.chunk_by(|a, b| a.0 == b.0) {
        match ridge {
            &[(_, a), (_, b)] => sheets.join(a, b),
            _ => return false,
        }
    }
    sheets.labels().1 == 1
}

/// A cell without its boundary.
struct Interior<const D: usize> {
    cell: Simplex<D>,
    /// The planes of its facets, each with the side that the cell is on.
    planes: Vec<(Plane<D>, Side)>,
}

impl<const D: usize> Interior<D> {
    fn new(cell: &Simplex<D>) -> Self {
        let plane = |corner: usize| {
            let plane = Plane::of(&cell.facet(corner)).expect("a mesh's cells are sound");
            (plane, plane.side(cell.corners()[corner]))
        };
        Self {
            cell: *cell,
            planes: (0..=D).map(plane).collect(),
        }
    }

    /// Whether it holds a point of a segment, exactly. If not, a plane parts them: that of a facet, or
    /// one through the segment and a corner. In 2D the segment is a point.
    fn meets(&self, ends: [[f64; D]; 2]) -> bool {
        let mut holds = [true; 2];
        for (plane, side) in &self.planes {
            let is_inside = ends.map(|end| plane.side(end) == *side);
            if is_inside == [false; 2] {
                return false;
            }
            holds = [0, 1].map(|i| holds[i] && is_inside[i]);
        }
        let corners = self.cell.corners();
        let parts = |&corner: &[f64; D]| {
            Plane::of(&Simplex::new([ends[0], ends[1], corner])).is_ok_and(|plane| {
                let reaches = |side| corners.iter().any(|&x| plane.side(x) == side);
                !(reaches(Side::Below) && reaches(Side::Above))
            })
        };
        holds.contains(&true) || !corners.iter().any(parts)
    }
}
