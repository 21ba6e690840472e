//! Where the rim lies against itself.
//!
//! Cells that touch without sharing a whole facet are not neighbours, so both sides are on the rim.
//! A rim facet is on such a seam if its centroid lies on a facet that faces it. On a curved seam with
//! hanging nodes there is a lens between the sides; then each of its corners lies on such a facet.

use multimesh_geometry::Simplex;
use multimesh_geometry::vector::{dot, norm, sub};
use rayon::prelude::*;

use crate::rounding::slack;
use crate::{FacetId, Mesh};

/// Fewer facets than this are not worth handing to another thread.
const FACETS_PER_TASK: usize = 512;

/// Facets face each other if the product of their normals is below this. It allows 32°, which is
/// what a hanging node makes on a circle of only three facets.
const FACING: f64 = -0.85;

impl<const D: usize> Mesh<D> {
    /// Each boundary facet that lies against another, with one such other, in ascending order.
    ///
    /// The mesh is not joined there: it has unmerged or hanging nodes, or a slit that is meant.
    /// Facets need only touch to within the rounding of a file's coordinates.
    #[doc(alias = "hanging nodes", alias = "crack", alias = "non-conforming")]
    pub fn seams(&self) -> Vec<[FacetId; 2]> {
        let normals: Vec<_> = self.rim().facets().iter().map(Simplex::normal).collect();
        (0..normals.len())
            .into_par_iter()
            .with_min_len(FACETS_PER_TASK)
            .filter_map(|facet| Some([facet, self.against(facet, &normals)?].map(FacetId)))
            .collect()
    }

    fn against(&self, facet: usize, normals: &[[f64; D]]) -> Option<usize> {
        let (facets, normal) = (self.rim().facets(), normals[facet]);
        let shape = &facets[facet];
        let slack = slack(self, self.facet_cell(FacetId(facet)).0);
        let mut facing = Vec::new();
        let near = shape.bounds().grown(slack);
        self.rim().tree().for_each_meeting(&near, |other| {
            if dot(normal, normals[other]) < FACING {
                facing.push(other);
            }
        });
        let holds = |other: usize, x: [f64; D]| norm(sub(facets[other].nearest(x), x)) <= slack;
        let centroid = shape.centroid();
        if let Some(&other) = facing.iter().find(|&&other| holds(other, centroid)) {
            return Some(other);
        }
        // Those behind it are the far side of a thin part of the mesh.
        facing.retain(|&other| dot(normal, sub(facets[other].centroid(), centroid)) > 0.0);
        let under = |x: [f64; D]| facing.iter().copied().find(|&other| holds(other, x));
        let mut corners = shape.corners().iter();
        corners.try_fold(facet, |_, &corner| under(corner))
    }
}
