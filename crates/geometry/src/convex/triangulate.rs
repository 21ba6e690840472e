//! Dividing a convex piece into simplices.

use smallvec::SmallVec;

use super::{Convex, Vertex};
use crate::Simplex;

impl<const D: usize> Convex<D> {
    /// Simplices with rounded corners that tile the piece. A sliver's may have no measure.
    pub fn simplices(&self) -> Vec<Simplex<D>> {
        let mut simplices = Vec::new();
        self.for_each_simplex(|simplex| simplices.push(simplex));
        simplices
    }

    /// The length, area or volume.
    pub fn measure(&self) -> f64 {
        let mut sum = 0.0;
        self.for_each_simplex(|simplex| sum += simplex.measure());
        sum
    }

    /// Visits the [`Convex::simplices`] without allocating.
    #[inline]
    pub fn for_each_simplex(&self, mut visit: impl FnMut(Simplex<D>)) {
        let count = D + 1 - usize::from(self.flat);
        if self.vertices.len() <= count {
            if !self.is_empty() {
                visit(Simplex::with(count, |i| self.vertices[i].at));
            }
            return;
        }
        // Join one vertex to each facet that does not hold it, and divide those facets likewise.
        let apex = &self.vertices[0];
        let mut facet: SmallVec<[&Vertex<D>; 8]> = SmallVec::new();
        for plane in (0..self.planes.len()).filter(|&plane| !apex.on.contains(plane)) {
            facet.clear();
            for vertex in self.vertices.iter().filter(|v| v.on.contains(plane)) {
                facet.push(vertex);
            }
            let facet = facet.as_slice();
            if facet.len() < count {
                visit(Simplex::with(count, |i| {
                    if i == 0 { apex.at } else { facet[i - 1].at }
                }));
                continue;
            }
            for (i, a) in facet.iter().enumerate().skip(1) {
                for b in facet[i + 1..].iter().filter(|b| a.on.shares(&b.on, 2)) {
                    visit(Simplex::with(count, |i| [apex, facet[0], a, b][i].at));
                }
            }
        }
    }
}
