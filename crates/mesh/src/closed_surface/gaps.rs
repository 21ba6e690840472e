//! Closing the gaps that rounding and T-junctions leave between facets.

use std::collections::BTreeMap;

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_geometry::{Bounds, BoxTree};

use super::SurfaceError;
use super::ridges::Ridges;
use super::soup::Soup;
use super::tolerance::Tolerances;

/// T-junctions lie on the seams between a model's faces. With more open edges than this the facets
/// are simply loose, and a search along each edge would only delay the refusal by many seconds.
const MOST_SEAM_EDGES: usize = 300_000;

/// The soup without copies, closed with the least tolerance that does it.
pub(super) fn close<const D: usize>(
    mut soup: Soup<D>,
    tolerances: &Tolerances,
) -> Result<(Soup<D>, Ridges), SurfaceError> {
    soup.drop_copies();
    let mut ridges = Ridges::of(&soup);
    for tolerance in tolerances.ascending {
        if ridges.open().next().is_none() {
            break;
        }
        if soup.weld_near(&open_vertices(&ridges), tolerance) {
            soup.drop_copies();
            ridges = Ridges::of(&soup);
        }
        if D == 3 && split_at_junctions(&mut soup, &ridges, tolerance) {
            soup.drop_copies();
            ridges = Ridges::of(&soup);
        }
    }
    // The rim of a hole says more than a place where three facets meet.
    if let Some(ridge) = ridges.open().min_by_key(|ridge| ridge.len()) {
        let ends = &ridge[0].ends[..D - 1];
        return Err(SurfaceError::Open {
            count: ridges.open().count(),
            corners: ends.iter().map(|&end| soup.point(end).to_vec()).collect(),
            facets: ridge.len(),
        });
    }
    Ok((soup, ridges))
}

fn open_vertices(ridges: &Ridges) -> Vec<u32> {
    let mut vertices: Vec<_> = ridges.open().flat_map(|ridge| ridge[0].ends).collect();
    vertices.sort_unstable();
    vertices.dedup();
    vertices
}

/// Splits the facets at each open edge at the open vertices on it. Returns whether there were any.
fn split_at_junctions<const D: usize>(soup: &mut Soup<D>, ridges: &Ridges, tolerance: f64) -> bool {
    if ridges.open().count() > MOST_SEAM_EDGES {
        return false;
    }
    let vertices = open_vertices(ridges);
    let tree = BoxTree::new(vertices.len(), |i| {
        Bounds::around(&[soup.point(vertices[i])])
    });
    let mut pieces = BTreeMap::new();
    for ridge in ridges.open() {
        let [a, b] = ridge[0].ends;
        let edge = Segment::new(soup.point(a), soup.point(b));
        let mut chain: Vec<u32> = edge.near(&tree, tolerance).map(|i| vertices[i]).collect();
        chain.retain(|&vertex| edge.passes(soup.point(vertex), tolerance));
        if chain.is_empty() {
            continue;
        }
        let along = |vertex: u32| edge.parameter(soup.point(vertex));
        chain.sort_by(|&u, &v| along(u).total_cmp(&along(v)));
        chain.insert(0, a);
        chain.push(b);
        for incidence in ridge {
            let facet = incidence.facet as usize;
            let pieces = pieces.entry(facet).or_insert(vec![soup.facets[facet]]);
            if let Some(on_edge) = pieces.iter().position(|f| f.has(a) && f.has(b)) {
                let whole = pieces.swap_remove(on_edge);
                let fan = chain.windows(2).map(|w| whole.with(a, w[0]).with(b, w[1]));
                pieces.extend(fan.filter(|piece| !piece.repeats_a_corner()));
            }
        }
    }
    for (&facet, pieces) in pieces.iter().rev() {
        soup.facets.swap_remove(facet);
        soup.facets.extend(pieces);
    }
    !pieces.is_empty()
}

struct Segment<const D: usize> {
    start: [f64; D],
    step: [f64; D],
}

impl<const D: usize> Segment<D> {
    fn new(start: [f64; D], end: [f64; D]) -> Self {
        let step = sub(end, start);
        Self { start, step }
    }

    /// Where a point lies along the line: 0 at the start, and 1 at the end.
    fn parameter(&self, point: [f64; D]) -> f64 {
        dot(sub(point, self.start), self.step) / dot(self.step, self.step)
    }

    fn distance(&self, point: [f64; D]) -> f64 {
        let t = self.parameter(point).clamp(0.0, 1.0);
        norm(sub(point, add(self.start, scale(t, self.step))))
    }

    /// Whether a point is near the segment, and strictly between its ends.
    fn passes(&self, point: [f64; D], tolerance: f64) -> bool {
        let t = self.parameter(point);
        0.0 < t && t < 1.0 && self.distance(point) <= tolerance
    }

    /// The items of the leaves that come within `tolerance`. The segment's own box would be no
    /// filter for a long one at an angle to the axes.
    fn near(&self, tree: &BoxTree<D>, tolerance: f64) -> impl Iterator<Item = usize> {
        let (mut stack, mut found) = (vec![tree.root()], Vec::new());
        while let Some(node) = stack.pop() {
            let bounds = node.bounds();
            let radius = 0.5 * norm(sub(bounds.max, bounds.min));
            if self.distance(bounds.centre()) <= radius + tolerance {
                match node.children() {
                    Some(children) => stack.extend(children),
                    None => found.extend(node.items()),
                }
            }
        }
        found.into_iter().map(|item: u32| item as usize)
    }
}
