//! Facets that are being mended, each with the given facet that it comes from.

use std::collections::HashMap;

use multimesh_geometry::vector::{dot, norm, sub};
use multimesh_geometry::{Bounds, BoxTree, Simplex};
use rayon::prelude::*;

use super::ridges::Ridges;
use super::{MAX_FACETS, SurfaceError};

#[derive(Clone, Copy)]
pub(super) struct Facet<const D: usize> {
    pub(super) corners: [u32; D],
    /// The index of the given facet that this is, or is a piece of.
    origin: u32,
}

impl<const D: usize> Facet<D> {
    pub(super) fn has(&self, vertex: u32) -> bool {
        self.corners.contains(&vertex)
    }

    /// The facet with a corner moved to another vertex.
    pub(super) fn with(&self, old: u32, new: u32) -> Self {
        let corners = self.corners.map(|v| if v == old { new } else { v });
        Self { corners, ..*self }
    }

    pub(super) fn repeats_a_corner(&self) -> bool {
        (0..D).any(|i| self.corners[i] == self.corners[(i + 1) % D])
    }

    /// The sign of the permutation that sorts the corners.
    fn sign(&self) -> i64 {
        let pairs = (0..D).flat_map(|i| (0..i).map(move |j| (j, i)));
        let inversions = pairs.filter(|&(j, i)| self.corners[j] > self.corners[i]);
        if inversions.count() % 2 == 0 { 1 } else { -1 }
    }
}

/// When one is kept of the copies of a facet.
#[derive(Clone, Copy)]
enum Keep {
    /// A file may list a facet twice, or once for each of its sides.
    Always,
    /// Copies that lie back to back are a wall between two bodies, or a fin.
    UnlessOpposed,
    /// This leaves the parity at every ridge as it was.
    IfOdd,
}

#[derive(Clone)]
pub(super) struct Soup<const D: usize> {
    pub(super) vertices: Vec<[f64; D]>,
    pub(super) facets: Vec<Facet<D>>,
    /// For the origin of a copy that was dropped, the origin of the copy that stands for it.
    stand_ins: HashMap<u32, u32>,
    given: usize,
}

impl<const D: usize> Soup<D> {
    /// Checks the numbers, and welds equal vertices.
    pub(super) fn new(
        vertices: Vec<[f64; D]>,
        facets: Vec<[u32; D]>,
    ) -> Result<Self, SurfaceError> {
        if facets.is_empty() {
            return Err(SurfaceError::Empty);
        }
        if facets.len() > MAX_FACETS {
            return Err(SurfaceError::TooLarge);
        }
        for (facet, corners) in facets.iter().enumerate() {
            for vertex in corners.map(|vertex| vertex as usize) {
                let Some(point) = vertices.get(vertex) else {
                    return Err(SurfaceError::IndexOutOfRange {
                        facet,
                        vertex,
                        vertices: vertices.len(),
                    });
                };
                if !point.iter().all(|x| x.is_finite()) {
                    let point = point.to_vec();
                    return Err(SurfaceError::NotFinite { facet, point });
                }
            }
        }
        let numbered = facets.into_iter().zip(0..);
        let facets: Vec<_> = numbered
            .map(|(corners, origin)| Facet { corners, origin })
            .collect();
        let mut soup = Self {
            vertices,
            given: facets.len(),
            facets,
            stand_ins: HashMap::new(),
        };
        soup.drop_unused_vertices();
        soup.weld_equal();
        if soup.facets.is_empty() {
            return Err(SurfaceError::NoVolume);
        }
        soup.drop_unused_vertices();
        Ok(soup)
    }

    #[inline]
    pub(super) fn point(&self, vertex: u32) -> [f64; D] {
        self.vertices[vertex as usize]
    }

    #[inline]
    pub(super) fn corners(&self, facet: usize) -> [[f64; D]; D] {
        self.facets[facet].corners.map(|vertex| self.point(vertex))
    }

    #[inline]
    pub(super) fn simplex(&self, facet: usize) -> Simplex<D> {
        Simplex::new(self.corners(facet))
    }

    pub(super) fn distance(&self, [a, b]: [u32; 2]) -> f64 {
        norm(sub(self.point(a), self.point(b)))
    }

    pub(super) fn longest_edge(&self, facet: usize) -> [u32; 2] {
        let corners = self.facets[facet].corners;
        let (mut longest, mut most) = ([corners[0], corners[1]], 0.0);
        for i in 0..D {
            let edge = [corners[i], corners[(i + 1) % D]];
            let length = self.distance(edge);
            if length > most {
                (longest, most) = (edge, length);
            }
        }
        longest
    }

    /// The facet of the greatest measure among some.
    pub(super) fn largest(&self, facets: impl Iterator<Item = usize>) -> Option<usize> {
        let measured = facets.map(|facet| (self.simplex(facet).measure(), facet));
        let largest = measured.max_by(|a, b| a.0.total_cmp(&b.0));
        largest.map(|(_, facet)| facet)
    }

    /// Whether all facets are within `tolerance` of one plane.
    pub(super) fn is_flat(&self, tolerance: f64) -> bool {
        let Some(largest) = self.largest(0..self.facets.len()) else {
            return true;
        };
        let (normal, on) = (self.simplex(largest).normal(), self.corners(largest)[0]);
        let mut corners = (0..self.facets.len()).flat_map(|facet| self.corners(facet));
        corners.all(|x| dot(normal, sub(x, on)).abs() <= tolerance)
    }

    fn weld_equal(&mut self) {
        // Adding zero turns −0 into 0.
        let bits = |point: &[f64; D]| point.map(|x| (x + 0.0).to_bits());
        let mut sorted: Vec<_> = self.vertices.iter().map(bits).zip(0_u32..).collect();
        sorted.par_sort_unstable();
        let mut target = vec![0; sorted.len()];
        for equal in sorted.chunk_by(|a, b| a.0 == b.0) {
            for &(_, vertex) in equal {
                target[vertex as usize] = equal[0].1;
            }
        }
        self.move_corners(&target);
    }

    /// Welds each of the vertices to the first that is within `tolerance` and itself stays, so
    /// that none moves further than that. Returns whether any moved.
    pub(super) fn weld_near(&mut self, vertices: &[u32], tolerance: f64) -> bool {
        let at = |i: usize| Bounds::around(&[self.point(vertices[i])]);
        let tree = BoxTree::new(vertices.len(), at);
        let mut target: Vec<u32> = (0..self.vertices.len() as u32).collect();
        let mut moved = false;
        for (i, &vertex) in vertices.iter().enumerate() {
            if target[vertex as usize] != vertex {
                continue;
            }
            tree.for_each_meeting(&at(i).grown(tolerance), |j| {
                let other = vertices[j];
                let free = j > i && target[other as usize] == other;
                if free && self.distance([vertex, other]) <= tolerance {
                    target[other as usize] = vertex;
                    moved = true;
                }
            });
        }
        self.move_corners(&target);
        moved
    }

    fn move_corners(&mut self, target: &[u32]) {
        self.facets.retain_mut(|facet| {
            facet.corners = facet.corners.map(|vertex| target[vertex as usize]);
            !facet.repeats_a_corner()
        });
    }

    pub(super) fn drop_unused_vertices(&mut self) {
        let mut used = vec![false; self.vertices.len()];
        for vertex in self.facets.iter().flat_map(|facet| facet.corners) {
            used[vertex as usize] = true;
        }
        let mut target = vec![0; used.len()];
        let mut kept = Vec::new();
        for vertex in (0..used.len()).filter(|&vertex| used[vertex]) {
            target[vertex] = kept.len() as u32;
            kept.push(self.vertices[vertex]);
        }
        self.vertices = kept;
        self.move_corners(&target);
    }

    /// Leaves at most one of each facet, by the rule that leaves the fewest open ridges.
    pub(super) fn drop_copies(&mut self) {
        let key = |facet: &Facet<D>| {
            let mut corners = facet.corners;
            corners.sort_unstable();
            corners
        };
        let mut sorted: Vec<_> = self.facets.iter().map(key).zip(0_usize..).collect();
        sorted.par_sort_unstable();
        let groups: Vec<Vec<usize>> = sorted
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|copies| copies.len() > 1)
            .map(|copies| copies.iter().map(|&(_, facet)| facet).collect())
            .collect();
        if groups.is_empty() {
            return;
        }
        let choices = [Keep::Always, Keep::UnlessOpposed, Keep::IfOdd]
            .map(|rule| self.without_copies(&groups, rule));
        let best = choices
            .into_iter()
            .min_by_key(|soup| Ridges::of(soup).open().count());
        *self = best.expect("there are three choices");
    }

    fn without_copies(&self, groups: &[Vec<usize>], rule: Keep) -> Self {
        let mut soup = self.clone();
        let mut kept = vec![true; self.facets.len()];
        for copies in groups {
            let facets = || copies.iter().map(|&copy| &self.facets[copy]);
            let keep = match rule {
                Keep::Always => true,
                Keep::UnlessOpposed => facets().map(Facet::sign).sum::<i64>() != 0,
                Keep::IfOdd => copies.len() % 2 == 1,
            };
            kept[copies[0]] = keep;
            for &copy in &copies[1..] {
                kept[copy] = false;
                if keep {
                    let first = self.facets[copies[0]].origin;
                    soup.stand_ins.insert(self.facets[copy].origin, first);
                }
            }
        }
        let mut kept = kept.into_iter();
        soup.facets.retain(|_| kept.next() == Some(true));
        soup
    }

    /// Parts that list given facets, as parts that list the present ones.
    pub(super) fn renumbered(&self, parts: Vec<(String, Vec<usize>)>) -> Vec<(String, Vec<usize>)> {
        if parts.is_empty() {
            return parts;
        }
        let mut pieces = vec![Vec::new(); self.given];
        for (index, facet) in self.facets.iter().enumerate() {
            pieces[facet.origin as usize].push(index);
        }
        let mut places = HashMap::new();
        let mut joined: Vec<(String, Vec<usize>)> = Vec::new();
        for (name, members) in parts {
            let place = *places.entry(name.clone()).or_insert(joined.len());
            if place == joined.len() {
                joined.push((name, Vec::new()));
            }
            for member in members {
                let origin = match self.stand_ins.get(&(member as u32)) {
                    Some(&stand_in) if pieces[member].is_empty() => stand_in as usize,
                    _ => member,
                };
                joined[place].1.extend(&pieces[origin]);
            }
        }
        joined.retain_mut(|(_, members)| {
            members.sort_unstable();
            members.dedup();
            !members.is_empty()
        });
        joined
    }
}
