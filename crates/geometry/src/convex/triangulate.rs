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
        for plane in (0..self.planes.len()).filter(|&plane| !apex.on.contains(plane)) {
            let on_plane = self.vertices.iter().filter(|v| v.on.contains(plane));
            if count < 4 {
                // The facet is an edge or a vertex.
                let mut corners = [apex.at; 4];
                for (corner, vertex) in corners[1..count].iter_mut().zip(on_plane) {
                    *corner = vertex.at;
                }
                visit(Simplex::with(count, |i| corners[i]));
                continue;
            }
            let facet: SmallVec<[&Vertex<D>; 8]> = on_plane.collect();
            let facet = facet.as_slice();
            for (i, a) in facet.iter().enumerate().skip(1) {
                for b in facet[i + 1..].iter().filter(|b| a.on.shares(&b.on, 2)) {
                    visit(Simplex::with(count, |i| [apex, facet[0], a, b][i].at));
                }
            }
        }
    }
}
