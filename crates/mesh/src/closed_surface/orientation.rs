//! Which facets face inwards.
//!
//! A sheet is a set of facets that are joined by ridges at which only two meet. It has the inside
//! on one side throughout. Rays from just before and just behind its largest facet say on which:
//! a point is inside if a ray from it passes through an odd number of facets.

use std::array::from_fn;

use multimesh_geometry::vector::{add, norm, scale};
use multimesh_geometry::{Bounds, Side};
use rayon::prelude::*;

use super::SurfaceError;
use super::crossing::side;
use super::ridges::{Across, Ridges};
use super::soup::Soup;
use super::tree::FacetTree;

/// The probes are this share of the least height of a facet away from it: clear of the rounding of
/// its points, and within its ridges.
const PROBE_DISTANCE: f64 = 1.0 / 16.0;

/// A try is given up if a ray grazes a ridge, or another sheet touches the facet between the
/// probes. Even a second try is rare; all fail only if two sheets lie on each other.
const TRIES: usize = 8;

/// Try `n` takes its place and its direction from frac(n √p) for these p, which no model's
/// midpoints, planes and rows follow.
const PRIMES: [f64; 3] = [2.0, 3.0, 5.0];

/// For each facet, whether it must be turned over to face outwards.
pub(super) type Turns = Vec<bool>;

/// The turns of a closed soup whose facets do not cross, and are no thinner than `least_height`.
pub(super) fn turns<const D: usize>(
    soup: &Soup<D>,
    ridges: &Ridges,
    across: &[Across<D>],
    tree: &FacetTree<'_, D>,
    least_height: f64,
) -> Result<Turns, SurfaceError> {
    let sheets = Sheets::new(soup, across)?;
    let rays = Rays {
        soup,
        tree,
        length: 2.0 * Bounds::around(&soup.vertices).size(),
    };
    let inwards: Vec<_> = (sheets.largest.par_iter())
        .map(|&facet| rays.faces_inwards(facet, PROBE_DISTANCE * least_height))
        .collect();
    let mut turns = Vec::with_capacity(soup.facets.len());
    for (&sheet, &against) in sheets.sheet.iter().zip(&sheets.against) {
        let probed = sheets.largest[sheet];
        // Another sheet is within rounding of this one.
        let Some(inwards) = inwards[sheet] else {
            return Err(SurfaceError::crossing(soup.simplex(probed).centroid()));
        };
        turns.push(inwards ^ against ^ sheets.against[probed]);
    }
    check_junctions(soup, ridges, &sheets, &turns)?;
    Ok(turns)
}

struct Sheets {
    /// Each facet's sheet.
    sheet: Vec<usize>,
    /// Whether a facet faces against the first of its sheet.
    against: Vec<bool>,
    /// Each sheet's largest facet.
    largest: Vec<usize>,
}

impl Sheets {
    fn new<const D: usize>(soup: &Soup<D>, across: &[Across<D>]) -> Result<Self, SurfaceError> {
        const NONE: usize = usize::MAX;
        let (mut sheet, mut against) = (vec![NONE; across.len()], vec![false; across.len()]);
        let (mut largest, mut members) = (Vec::new(), Vec::new());
        for first in 0..across.len() {
            if sheet[first] != NONE {
                continue;
            }
            sheet[first] = largest.len();
            members.push(first);
            let mut done = 0;
            while let Some(&facet) = members.get(done) {
                done += 1;
                for neighbour in across[facet].iter().flatten() {
                    let next = neighbour.facet as usize;
                    let expected = against[facet] == neighbour.agrees;
                    if sheet[next] == NONE {
                        (sheet[next], against[next]) = (largest.len(), expected);
                        members.push(next);
                    } else if against[next] != expected {
                        // A closed surface with only one side passes through itself.
                        return Err(SurfaceError::crossing(soup.simplex(next).centroid()));
                    }
                }
            }
            largest.extend(soup.largest(members.drain(..)));
        }
        Ok(Self {
            sheet,
            against,
            largest,
        })
    }
}

/// Two shells that cross along edges of both have the same facets as two that touch there, and
/// leave out what is common to the first two. Only the way that the facets were given tells those
/// apart. So where a sheet ends at a junction, all facets there must face alike as they are.
fn check_junctions<const D: usize>(
    soup: &Soup<D>,
    ridges: &Ridges,
    sheets: &Sheets,
    turns: &Turns,
) -> Result<(), SurfaceError> {
    for ridge in ridges.all().filter(|ridge| ridge.len() > 2) {
        let facets = || ridge.iter().map(|incidence| incidence.facet as usize);
        let mut meeting: Vec<_> = facets().map(|facet| sheets.sheet[facet]).collect();
        meeting.sort_unstable();
        let one_ends = meeting.chunks(2).any(|pair| pair.first() != pair.last());
        if one_ends && facets().any(|facet| turns[facet] != turns[ridge[0].facet as usize]) {
            let [a, b] = ridge[0].ends.map(|end| soup.point(end));
            return Err(SurfaceError::crossing(scale(0.5, add(a, b))));
        }
    }
    Ok(())
}

struct Rays<'a, const D: usize> {
    soup: &'a Soup<D>,
    tree: &'a FacetTree<'a, D>,
    /// More than the diameter of the surface.
    length: f64,
}

impl<const D: usize> Rays<'_, D> {
    /// Whether the inside is before a facet, if it is on just one side at this distance.
    fn faces_inwards(&self, facet: usize, distance: f64) -> Option<bool> {
        let facet = self.soup.simplex(facet);
        (1..=TRIES).find_map(|n| {
            let numbers: [f64; D] = from_fn(|i| (n as f64 * PRIMES[i].sqrt()).fract());
            let weights = numbers.map(|x| 1.0 + x);
            let place = facet.point(&scale(1.0 / weights.iter().sum::<f64>(), weights));
            let [before, behind] = [distance, -distance].map(|step| {
                let probe = add(place, scale(step, facet.normal()));
                self.encloses(probe, numbers.map(|x| x - 0.5))
            });
            (before? != behind?).then_some(before?)
        })
    }

    fn encloses(&self, point: [f64; D], direction: [f64; D]) -> Option<bool> {
        let far = add(point, scale(self.length / norm(direction), direction));
        let mut odd = Some(false);
        self.tree.for_each_along([point, far], |facet| {
            let hit = pierces([point, far], self.soup.corners(facet));
            odd = odd.zip(hit).map(|(odd, hit)| odd != hit);
        });
        odd
    }
}

/// Whether a segment passes through a facet, unless it only just does.
fn pierces<const D: usize>([from, to]: [[f64; D]; 2], facet: [[f64; D]; D]) -> Option<bool> {
    let ends = [from, to].map(|end| side(&facet, end));
    if ends[0] == ends[1] && ends[0] != Side::On {
        return Some(false);
    }
    // The line passes inside if it has all ridges on the same hand.
    let hands: [Side; D] = from_fn(|i| {
        let hand = side(&[from, to, facet[(i + 1) % D]], facet[i]);
        if D == 2 && i == 1 {
            hand.opposite()
        } else {
            hand
        }
    });
    if hands.contains(&Side::Above) && hands.contains(&Side::Below) {
        return Some(false);
    }
    (!hands.contains(&Side::On) && !ends.contains(&Side::On)).then_some(true)
}
