//! Removing facets of next to no area from a closed surface.
//!
//! A needle has a short edge, which is collapsed. A cap has a corner c that lies on its longest edge
//! ab. Every facet at ab is split at c: the cap itself vanishes, and its neighbour abd becomes acd
//! and cbd, which is an edge flip. Both steps keep an even number of facets at every edge, whatever
//! the topology. The longest caps go first: a neighbour that is flat too then has d between a and
//! b, so all new edges are shorter than ab, and the flips come to an end.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::SurfaceError;
use super::soup::Soup;

/// An edge shorter than this many tolerances is collapsed. A facet with a short edge is thin
/// however it is flipped, so this must be well above one.
const SHORT: f64 = 4.0;

/// Flips can make short edges, and collapses caps. Two or three rounds of both settle that; this
/// many mean that they go in circles.
const MOST_ROUNDS: usize = 20;

/// The flips in one round, for each cap at its start, and besides. Most caps take one flip, and
/// one among other thin facets a few.
const FLIPS_PER_CAP: usize = 20;
const SPARE_FLIPS: usize = 1000;

/// Leaves no facet thinner than `tolerance`. Returns whether there was one.
pub(super) fn remove<const D: usize>(
    soup: &mut Soup<D>,
    tolerance: f64,
) -> Result<bool, SurfaceError> {
    let mut round = 0;
    loop {
        let thin: Vec<usize> = (0..soup.facets.len())
            .into_par_iter()
            .filter(|&facet| is_thin(soup, facet, tolerance))
            .collect();
        let Some(&first) = thin.first() else {
            return Ok(round > 0);
        };
        if round == MOST_ROUNDS {
            let point = soup.simplex(first).centroid().to_vec();
            return Err(SurfaceError::Slivers { point });
        }
        let mut ends: Vec<u32> = thin
            .iter()
            .filter_map(|&facet| short_edge(soup, facet, tolerance))
            .flatten()
            .collect();
        ends.sort_unstable();
        ends.dedup();
        if !soup.weld_near(&ends, SHORT * tolerance) {
            flip_caps(soup, &thin, tolerance);
        }
        soup.drop_copies();
        round += 1;
    }
}

/// Whether a segment's length, or a triangle's least height, is below `tolerance`.
fn is_thin<const D: usize>(soup: &Soup<D>, facet: usize, tolerance: f64) -> bool {
    let simplex = soup.simplex(facet);
    match D {
        2 => simplex.measure() <= tolerance,
        _ => 2.0 * simplex.measure() <= tolerance * simplex.diameter(),
    }
}

fn short_edge<const D: usize>(soup: &Soup<D>, facet: usize, tolerance: f64) -> Option<[u32; 2]> {
    let corners = soup.facets[facet].corners;
    let mut edges = (0..D).map(|i| [corners[i], corners[(i + 1) % D]]);
    edges.find(|&edge| soup.distance(edge) < SHORT * tolerance)
}

/// Caps are ordered by their length, whose bits are ordered as it is.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Cap {
    length: u64,
    facet: usize,
}

impl Cap {
    fn new<const D: usize>(soup: &Soup<D>, facet: usize) -> Self {
        let length = soup.distance(soup.longest_edge(facet)).to_bits();
        Self { length, facet }
    }
}

fn flip_caps<const D: usize>(soup: &mut Soup<D>, caps: &[usize], tolerance: f64) {
    // Facets that were split stay in these lists, and in the soup, until the end.
    let mut live = vec![true; soup.facets.len()];
    let mut stars = vec![Vec::new(); soup.vertices.len()];
    for (index, facet) in soup.facets.iter().enumerate() {
        for vertex in facet.corners {
            stars[vertex as usize].push(index);
        }
    }
    let mut queue: BinaryHeap<_> = caps.iter().map(|&cap| Cap::new(soup, cap)).collect();
    let mut flips_left = FLIPS_PER_CAP * caps.len() + SPARE_FLIPS;
    while let Some(Cap { facet: cap, .. }) = queue.pop() {
        if !live[cap] {
            continue;
        }
        if flips_left == 0 {
            break;
        }
        flips_left -= 1;
        let [a, b] = soup.longest_edge(cap);
        let mut corners = soup.facets[cap].corners.into_iter();
        let Some(c) = corners.find(|&vertex| vertex != a && vertex != b) else {
            continue;
        };
        let [at_a, at_b] = [a, b].map(|end| &stars[end as usize]);
        let mut on_edge = if at_a.len() < at_b.len() { at_a } else { at_b }.clone();
        on_edge.retain(|&f| live[f] && soup.facets[f].has(a) && soup.facets[f].has(b));
        for facet in on_edge {
            live[facet] = false;
            let whole = soup.facets[facet];
            if whole.has(c) {
                continue;
            }
            for half in [whole.with(a, c), whole.with(b, c)] {
                let index = soup.facets.len();
                soup.facets.push(half);
                live.push(true);
                for vertex in half.corners {
                    stars[vertex as usize].push(index);
                }
                if is_thin(soup, index, tolerance) && short_edge(soup, index, tolerance).is_none() {
                    queue.push(Cap::new(soup, index));
                }
            }
        }
    }
    let mut live = live.into_iter();
    soup.facets.retain(|_| live.next() == Some(true));
}
