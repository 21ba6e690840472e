//! Whether a mesh covers some place twice.
//!
//! Let n(x) be the number of cells that hold x. No neighbours are folded, so n changes only across
//! the rim, and where n ≥ 2 somewhere, it is so just inside some rim facet. Either all of that facet
//! is covered, and then its centroid is in a second cell; or another rim facet meets it, and then the
//! cells of the two overlap. So only these pairs of cells are tested, and the work follows the rim.
//!
//! Two cells overlap if no shift as short as their rounding parts them. By the separating axis
//! theorem, the shortest shift that does is normal to a facet of either or, in 3D, to an edge of each.

use std::array::from_fn;

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_geometry::{Bounds, Convex, Frame, Simplex};
use rayon::prelude::*;

use crate::rounding::slack;
use crate::{CellId, Error, FacetId, Mesh};

/// Fewer facets than this are not worth handing to another thread.
const FACETS_PER_TASK: usize = 512;

/// The corners at the ends of a tetrahedron's edges.
const EDGES: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

impl<const D: usize> Mesh<D> {
    /// Fails with [`Error::Overlap`] if two cells cover the same place, which [`Mesh::new`] sees only
    /// of neighbours. Cells that touch, to within the rounding of a file's coordinates, pass.
    #[doc(alias = "self-intersection")]
    pub fn check_overlap(&self) -> Result<(), Error> {
        // In the tree's order, each search finds most of its path in the cache.
        let facets = self.rim().tree().root().items();
        let found = facets
            .par_iter()
            .with_min_len(FACETS_PER_TASK)
            .find_map_first(|&facet| self.overlap_at(FacetId(facet as usize)));
        found.map_or(Ok(()), Err)
    }

    fn overlap_at(&self, facet: FacetId) -> Option<Error> {
        let (own, _) = self.facet_cell(facet);
        let (shape, slack) = (&self.rim().facets()[facet.0], slack(self, own));
        let mut found = None;
        let mut overlaps = |other: CellId| {
            if other != own && are_entangled(&self.cell(own), &self.cell(other), slack) {
                found = self.overlap_of(own, other);
            }
            found.is_some()
        };
        let centroid = shape.centroid();
        let covers = |i| is_near(&self.cell(CellId(i)), centroid, slack) && overlaps(CellId(i));
        let near = Bounds::around(&[centroid]).grown(slack);
        if self.tree().any_meeting(&near, covers) {
            return found;
        }
        // Nearly all facets nearby share a vertex with this one. If two such triangles cross, the far
        // edge of one goes through the other, and so does the next triangle on that edge.
        let vertices = self.facet_vertices(facet);
        let is_apart = |other: FacetId| {
            let theirs = self.facet_vertices(other);
            !theirs.iter().any(|vertex| vertices.contains(vertex))
        };
        self.rim().tree().any_meeting(&shape.bounds(), |i| {
            i > facet.0 && is_apart(FacetId(i)) && overlaps(self.facet_cell(FacetId(i)).0)
        });
        found
    }

    /// The error for two cells, if both find the overlap deeper than rounding, and exact clipping
    /// confirms it.
    fn overlap_of(&self, own: CellId, other: CellId) -> Option<Error> {
        let [a, b] = [own, other].map(|cell| self.cell(cell));
        if !are_entangled(&a, &b, slack(self, other)) {
            return None;
        }
        let common = Convex::new(&a).ok()?.intersection(&Convex::new(&b).ok()?);
        let parts = common.simplices().into_iter();
        let largest = parts.max_by(|a, b| a.measure().total_cmp(&b.measure()))?;
        Some(Error::Overlap {
            cells: [own.0.min(other.0), own.0.max(other.0)],
            point: largest.centroid().to_vec(),
        })
    }
}

/// Whether a point is at most `slack` beyond each facet of a cell: λᵢ ≥ −slack |∇λᵢ|.
fn is_near<const D: usize>(cell: &Simplex<D>, point: [f64; D], slack: f64) -> bool {
    let frame = Frame::new(cell);
    let (weights, gradients) = (frame.reference(point), frame.gradients());
    let within = |weight: f64, gradient| weight >= -norm(scale(slack, gradient));
    (0..D).all(|i| within(weights[i], gradients[i]))
        && within(
            1.0 - weights.iter().sum::<f64>(),
            gradients.iter().copied().fold([0.0; D], add),
        )
}

/// Whether every shift that parts two cells is longer than `slack`.
fn are_entangled<const D: usize>(a: &Simplex<D>, b: &Simplex<D>, slack: f64) -> bool {
    // In units of the first cell, products of coordinates neither overflow nor cancel.
    let (origin, unit) = (a.corners()[0], 1.0 / a.bounds().size());
    let [a, b] = [a, b].map(|cell| cell.map(|x| scale(unit, sub(x, origin))));
    let parts = |axis: [f64; D]| {
        let ([a_low, a_high], [b_low, b_high]) = (extent(&a, axis), extent(&b, axis));
        let depth = (a_high - b_low).min(b_high - a_low);
        let length = norm(axis);
        length > 0.0 && depth <= unit * slack * length
    };
    if (0..=D).any(|i| parts(a.facet(i).normal()) || parts(b.facet(i).normal())) {
        return false;
    }
    let edges = |cell: &Simplex<D>| EDGES.map(|[i, j]| sub(cell.corners()[j], cell.corners()[i]));
    D == 2 || {
        let theirs = edges(&b);
        !edges(&a)
            .iter()
            .any(|&u| theirs.iter().any(|&v| parts(cross(u, v))))
    }
}

/// The least and the greatest x · axis in a cell.
fn extent<const D: usize>(cell: &Simplex<D>, axis: [f64; D]) -> [f64; 2] {
    let levels = cell.corners().iter().map(|&x| dot(x, axis));
    levels.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], level| {
        [low.min(level), high.max(level)]
    })
}

/// u × v, in 3D.
fn cross<const D: usize>(u: [f64; D], v: [f64; D]) -> [f64; D] {
    from_fn(|i| u[(i + 1) % D] * v[(i + 2) % D] - u[(i + 2) % D] * v[(i + 1) % D])
}
