//! Removing facets of next to no area from a closed surface.
//!
//! A needle has a short edge, which is collapsed. A cap has a corner c that lies on its longest edge
//! ab. Every facet at ab is split at c: the cap itself vanishes, and its neighbour abd becomes acd
//! and cbd, which is an edge flip. Both steps keep an even number of facets at every edge, whatever
//! the topology. The longest caps go first: a neighbour that is flat too then has d between a and
//! b, so all new edges are shorter than ab, and the flips come to an end.
//!
//! Facets that are only just too thin can resist: on a circle of very many points, any three in a
//! row are a cap, and flipping one makes another. So no edge that was flipped is made again, and
//! what is left is tried with a smaller tolerance.

use std::collections::{BinaryHeap, HashSet};

use rayon::prelude::*;

use super::SurfaceError;
use super::soup::Soup;

/// An edge shorter than this many tolerances is collapsed. A facet with a short edge is thin
/// however it is flipped, so this must be well above one.
const SHORT: f64 = 4.0;

/// Flips can make short edges, and collapses caps. Two or three rounds of both settle that, and
/// what this many leave will not go.
const MOST_ROUNDS: usize = 10;

/// The flips in one round, for each cap at its start, and besides. Most caps take one flip, and
/// one among other thin facets a few.
const FLIPS_PER_CAP: usize = 20;
const SPARE_FLIPS: usize = 1000;

/// Each try has this share of the last one's tolerance, so that what resisted is well above it.
const RELAXATION: f64 = 0.1;

/// Removes the facets that are thinner than `tolerance` where it can, and all that are thinner than
/// `least`. Returns whether anything changed.
pub(super) fn remove<const D: usize>(
    soup: &mut Soup<D>,
    mut tolerance: f64,
    least: f64,
) -> Result<bool, SurfaceError> {
    let mut changed = false;
    loop {
        let mut thin = thin_facets(soup, tolerance);
        let mut flipped = HashSet::new();
        for _ in 0..MOST_ROUNDS {
            if thin.is_empty() {
                return Ok(changed);
            }
            if !collapse_needles(soup, &thin, tolerance)
                && !flip_caps(soup, &thin, tolerance, &mut flipped)
            {
                break;
            }
            changed = true;
            soup.drop_copies();
            thin = thin_facets(soup, tolerance);
        }
        let Some(&facet) = thin.iter().find(|&&facet| is_thin(soup, facet, least)) else {
            return Ok(changed);
        };
        if tolerance <= least {
            let point = soup.simplex(facet).centroid().to_vec();
            return Err(SurfaceError::Slivers { point });
        }
        tolerance = least.max(RELAXATION * tolerance);
    }
}

fn thin_facets<const D: usize>(soup: &Soup<D>, tolerance: f64) -> Vec<usize> {
    let facets = (0..soup.facets.len()).into_par_iter();
    facets.filter(|&f| is_thin(soup, f, tolerance)).collect()
}

/// Returns whether there were any.
fn collapse_needles<const D: usize>(soup: &mut Soup<D>, thin: &[usize], tolerance: f64) -> bool {
    let edges = thin.iter().filter_map(|&f| short_edge(soup, f, tolerance));
    let mut ends: Vec<u32> = edges.flatten().collect();
    ends.sort_unstable();
    ends.dedup();
    soup.weld_near(&ends, SHORT * tolerance)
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

/// Adds the edges that it flips to `flipped`, and returns whether there were any.
fn flip_caps<const D: usize>(
    soup: &mut Soup<D>,
    caps: &[usize],
    tolerance: f64,
    flipped: &mut HashSet<[u32; 2]>,
) -> bool {
    let edge = |a: u32, b: u32| [a.min(b), a.max(b)];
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
        let [a, b] = soup.longest_edge(cap);
        let mut corners = soup.facets[cap].corners.into_iter();
        let Some(c) = corners.find(|&vertex| vertex != a && vertex != b) else {
            continue;
        };
        let [at_a, at_b] = [a, b].map(|end| &stars[end as usize]);
        let mut on_edge = if at_a.len() < at_b.len() { at_a } else { at_b }.clone();
        on_edge.retain(|&f| live[f] && soup.facets[f].has(a) && soup.facets[f].has(b));
        let mut around = on_edge.iter().flat_map(|&f| soup.facets[f].corners);
        if around.any(|d| d != a && d != b && flipped.contains(&edge(c, d))) {
            continue;
        }
        flipped.insert(edge(a, b));
        flips_left -= 1;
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
    let mut stays = live.iter();
    soup.facets.retain(|_| stays.next() == Some(&true));
    live.contains(&false)
}
