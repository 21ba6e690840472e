//! Finding the facets that may meet each other or a segment, also among needles and fans.
//!
//! Boxes along the axes will not do for what CAD programs export. Those of the n needles along a
//! tilted cylinder all overlap, so each branch here has a box that is turned with its facets (an
//! OBB tree). And the n facets of a fan really do all meet, at its hub. Two facets with a common
//! corner meet elsewhere only if they do as seen from that corner, so those pairs are left out of
//! the tree's search, and found among the arcs that they cover on the unit sphere round the hub.

use std::array::from_fn;

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_geometry::{Bounds, BoxTree, Simplex, TreeNode};
use rayon::prelude::*;

use super::soup::Soup;

/// A vertex with more facets than this is a hub. Up to here, testing all their pairs is cheap.
const HUB_FACETS: u32 = 32;

/// In sorting the facets, a fan is shrunk towards its hub by this factor, so that it fills
/// branches of its own. Only speed depends on it.
const FAN_SHRINK: f64 = 1e-6;

/// Boxes grow by this share of the largest coordinate: several times the rounding of their axes,
/// and of the products with them.
const ROUNDING: f64 = 128.0 * f64::EPSILON;

/// Branches with fewer facets than this are not worth a task of their own.
const PARALLEL_FACETS: usize = 4096;

type Pair = [usize; 2];

pub(super) struct FacetTree<'a, const D: usize> {
    soup: &'a Soup<D>,
    /// Each facet's busiest corner, if that is a hub.
    hubs: Vec<Option<u32>>,
    root: Branch<D>,
}

struct Branch<const D: usize> {
    bounds: TurnedBox<D>,
    /// The hub that all its facets have, if any.
    hub: Option<u32>,
    count: usize,
    content: Content<D>,
}

enum Content<const D: usize> {
    Facets(Box<[u32]>),
    Halves(Box<[Branch<D>; 2]>),
}

impl<'a, const D: usize> FacetTree<'a, D> {
    /// The tree over a soup that has facets, none of them flat.
    pub(super) fn new(soup: &'a Soup<D>) -> Self {
        let hubs = hubs(soup);
        let places: Vec<_> = (0..soup.facets.len())
            .into_par_iter()
            .map(|facet| {
                let [a, b] = soup.longest_edge(facet).map(|end| soup.point(end));
                let middle = scale(0.5, add(a, b));
                let hub = hubs[facet].map(|hub| soup.point(hub));
                hub.map_or(middle, |hub| add(hub, scale(FAN_SHRINK, sub(middle, hub))))
            })
            .collect();
        let order = BoxTree::new(places.len(), |facet| Bounds::around(&[places[facet]]));
        let margin = ROUNDING * Bounds::around(&soup.vertices).magnitude();
        let root = Branch::new(soup, &hubs, order.root(), margin);
        Self { soup, hubs, root }
    }

    /// A pair that passes `test`, among all that have more in common than a corner. It is the same
    /// pair on any number of threads.
    pub(super) fn find_pair(&self, test: &(impl Fn(usize, usize) -> bool + Sync)) -> Option<Pair> {
        self.find_between(&self.root, &self.root, test)
            .or_else(|| self.find_in_fans(test))
    }

    /// Visits at least the facets that meet the segment.
    pub(super) fn for_each_along(&self, segment: [[f64; D]; 2], mut visit: impl FnMut(usize)) {
        let mut stack = vec![&self.root];
        while let Some(branch) = stack.pop() {
            if branch.bounds.meets_segment(segment) {
                match &branch.content {
                    Content::Facets(facets) => facets.iter().for_each(|&f| visit(f as usize)),
                    Content::Halves(halves) => stack.extend(halves.iter()),
                }
            }
        }
    }

    fn find_between(
        &self,
        a: &Branch<D>,
        b: &Branch<D>,
        test: &(impl Fn(usize, usize) -> bool + Sync),
    ) -> Option<Pair> {
        let same = std::ptr::eq(a, b);
        let one_fan = a.hub.is_some() && a.hub == b.hub;
        if one_fan || !same && (a.bounds.shuts_out(&b.bounds) || b.bounds.shuts_out(&a.bounds)) {
            return None;
        }
        let either = |[p, q]: [&Branch<D>; 2], [r, s]: [&Branch<D>; 2]| {
            let first = || self.find_between(p, q, test);
            let second = || self.find_between(r, s, test);
            if a.count.min(b.count) < PARALLEL_FACETS {
                return first().or_else(second);
            }
            let (first, second) = rayon::join(first, second);
            first.or(second)
        };
        match (&a.content, &b.content) {
            (Content::Facets(a), Content::Facets(b)) => self.find_in_leaves(a, b, same, test),
            (Content::Halves(halves), _) if same => {
                let [low, high] = &**halves;
                either([low, low], [high, high]).or_else(|| self.find_between(low, high, test))
            }
            (Content::Halves(halves), Content::Halves(_)) if a.count >= b.count => {
                either([&halves[0], b], [&halves[1], b])
            }
            (_, Content::Halves(halves)) => either([a, &halves[0]], [a, &halves[1]]),
            (Content::Halves(halves), _) => either([&halves[0], b], [&halves[1], b]),
        }
    }

    fn find_in_leaves(
        &self,
        first: &[u32],
        second: &[u32],
        same: bool,
        test: &impl Fn(usize, usize) -> bool,
    ) -> Option<Pair> {
        let bounds = |facet: usize| Bounds::around(&self.soup.corners(facet));
        for a in first.iter().map(|&a| a as usize) {
            let around = bounds(a);
            for b in second.iter().map(|&b| b as usize) {
                let one_fan = self.hubs[a].is_some() && self.hubs[a] == self.hubs[b];
                if (!same || a < b) && !one_fan && around.meets(&bounds(b)) && test(a, b) {
                    return Some([a, b]);
                }
            }
        }
        None
    }

    fn find_in_fans(&self, test: &(impl Fn(usize, usize) -> bool + Sync)) -> Option<Pair> {
        let numbered = self.hubs.iter().enumerate();
        let mut spokes: Vec<(u32, usize)> = numbered
            .filter_map(|(facet, hub)| hub.map(|hub| (hub, facet)))
            .collect();
        spokes.par_sort_unstable();
        let fans = spokes.par_chunk_by(|a, b| a.0 == b.0);
        fans.find_map_first(|fan| {
            let arcs: Vec<_> = fan.iter().map(|&(hub, f)| self.arc(hub, f)).collect();
            let tree = BoxTree::new(arcs.len(), |i| arcs[i]);
            let mut found = None;
            for (i, arc) in arcs.iter().enumerate() {
                let any = tree.any_meeting(arc, |j| {
                    let [a, b] = [fan[i].1, fan[j].1];
                    found = Some([a, b]);
                    i < j && test(a, b)
                });
                if any {
                    return found;
                }
            }
            None
        })
    }

    /// A box round the unit vectors from the hub into a facet: their chord's, grown by the sagitta.
    fn arc(&self, hub: u32, facet: usize) -> Bounds<D> {
        let corners = self.soup.facets[facet].corners;
        let at = corners.iter().position(|&v| v == hub).unwrap_or_default();
        let ends = [1, D - 1].map(|step| {
            let corner = self.soup.point(corners[(at + step) % D]);
            unit(sub(corner, self.soup.point(hub)))
        });
        let sagitta = 1.0 - 0.5 * norm(add(ends[0], ends[1]));
        Bounds::around(&ends).grown(sagitta + ROUNDING)
    }
}

fn hubs<const D: usize>(soup: &Soup<D>) -> Vec<Option<u32>> {
    let mut counts = vec![0_u32; soup.vertices.len()];
    for vertex in soup.facets.iter().flat_map(|facet| facet.corners) {
        counts[vertex as usize] += 1;
    }
    let hub = |corners: [u32; D]| {
        let busiest = corners.into_iter().max_by_key(|&v| counts[v as usize]);
        busiest.filter(|&v| counts[v as usize] > HUB_FACETS)
    };
    soup.facets.iter().map(|f| hub(f.corners)).collect()
}

fn unit<const D: usize>(vector: [f64; D]) -> [f64; D] {
    scale(1.0 / norm(vector), vector)
}

impl<const D: usize> Branch<D> {
    fn new(soup: &Soup<D>, hubs: &[Option<u32>], node: TreeNode<'_, D>, margin: f64) -> Self {
        let facets = node.items();
        let half = |node| Self::new(soup, hubs, node, margin);
        let content = match node.children() {
            None => Content::Facets(facets.into()),
            Some(halves) if facets.len() < PARALLEL_FACETS => {
                Content::Halves(Box::new(halves.map(half)))
            }
            Some([low, high]) => {
                Content::Halves(Box::new(rayon::join(|| half(low), || half(high)).into()))
            }
        };
        let hub = hubs[facets[0] as usize];
        Self {
            bounds: TurnedBox::around(soup, facets, margin),
            hub: hub.filter(|_| facets.iter().all(|&facet| hubs[facet as usize] == hub)),
            count: facets.len(),
            content,
        }
    }
}

/// A box along orthonormal axes, with its centre in their coordinates.
struct TurnedBox<const D: usize> {
    axes: [[f64; D]; D],
    centre: [f64; D],
    half_sides: [f64; D],
}

impl<const D: usize> TurnedBox<D> {
    /// The box along the longest edge and the normal of the middle facet.
    fn around(soup: &Soup<D>, facets: &[u32], margin: f64) -> Self {
        let middle = facets[facets.len() / 2] as usize;
        let [a, b] = soup.longest_edge(middle).map(|end| soup.point(end));
        let (along, normal) = (unit(sub(b, a)), soup.simplex(middle).normal());
        let mut axes = [along; D];
        axes[1] = unit(sub(normal, scale(dot(normal, along), along)));
        if D == 3 {
            let corners: [[f64; D]; D] = from_fn(|i| if i < 2 { axes[i] } else { [0.0; D] });
            axes[D - 1] = Simplex::new(corners).normal();
        }
        let mut extent = Bounds::EMPTY;
        for &facet in facets {
            for corner in soup.corners(facet as usize) {
                let x = from_fn(|i| dot(axes[i], corner));
                extent = extent.union(&Bounds { min: x, max: x });
            }
        }
        Self {
            axes,
            centre: extent.centre(),
            half_sides: from_fn(|i| 0.5 * (extent.max[i] - extent.min[i]) + margin),
        }
    }

    /// Whether the other box is wholly beyond one of this one's sides.
    fn shuts_out(&self, other: &Self) -> bool {
        (0..D).any(|i| {
            let cosines: [f64; D] = from_fn(|j| dot(self.axes[i], other.axes[j]));
            let reach = dot(cosines.map(f64::abs), other.half_sides);
            (dot(cosines, other.centre) - self.centre[i]).abs() > self.half_sides[i] + reach
        })
    }

    fn meets_segment(&self, ends: [[f64; D]; 2]) -> bool {
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for i in 0..D {
            let [from, to] = ends.map(|end| dot(self.axes[i], end) - self.centre[i]);
            // Along a side, these are infinite, with the right signs.
            let [s, t] = [-1.0, 1.0].map(|side| (side * self.half_sides[i] - from) / (to - from));
            (enter, leave) = (enter.max(s.min(t)), leave.min(s.max(t)));
        }
        enter <= leave
    }
}
