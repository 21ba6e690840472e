//! Carrying the bulge of a curved wall into the cells at it, by transfinite blending (Gordon and Hall
//! 1973).
//!
//! Let d be the way from a point of a facet to its wall. For an edge or a facet S of a cell, let s be the
//! sum of a point's barycentric coordinates on S, and x_S the point of S that has those over s. Then
//!
//! ```text
//! shift = Σ_edges s² d(x_S) + Σ_facets s³ (d − Σ_its edges s² d)(x_S)
//! ```
//!
//! is d on the wall, zero at the vertices, and continuous from cell to cell. If only the new vertices
//! on a wall were moved, they would crush the ever thinner cells above them.

use std::collections::HashMap;

use multimesh_geometry::vector::{add, scale, sub};
use multimesh_geometry::{CurvedFacet, Frame};

use crate::{Across, CellId, Mesh};

pub(crate) struct Blending<'a, const D: usize> {
    mesh: &'a Mesh<D>,
    /// A wall that each edge lies on, by the edge's vertices in ascending order.
    edges: HashMap<[u32; 2], &'a CurvedFacet<D>>,
}

/// A point, as weights on some vertices.
type Weights = [(u32, f64)];

impl<'a, const D: usize> Blending<'a, D> {
    pub(crate) fn new(mesh: &'a Mesh<D>) -> Self {
        let mut edges = HashMap::new();
        for facet in mesh.boundary_facets() {
            if let Some(curve) = mesh.curve(facet) {
                let vertices = mesh.facet_vertices(facet);
                for i in 0..D {
                    let [a, b] = [vertices[i], vertices[(i + 1) % D]];
                    edges.insert([a.min(b), a.max(b)], curve);
                }
            }
        }
        Self { mesh, edges }
    }

    /// Where a point of a cell goes, unless the cell has no edge on a curved wall.
    pub(crate) fn moved(&self, cell: CellId, point: [f64; D]) -> Option<[f64; D]> {
        if self.edges.is_empty() {
            return None;
        }
        let reference = Frame::new(&self.mesh.cell(cell)).reference(point);
        let first = 1.0 - reference.iter().sum::<f64>();
        let vertices = self.mesh.cell_vertices(cell).iter().copied();
        let weights: Vec<_> = vertices.zip([first].into_iter().chain(reference)).collect();

        let mut shift = self.of_edges(&weights)?;
        for corner in 0..=D {
            if let Across::Boundary(facet) = self.mesh.across(cell, corner)
                && let Some(curve) = self.mesh.curve(facet)
            {
                let mut on_facet = weights.clone();
                on_facet.remove(corner);
                if let Some((share, way)) = self.way_to(curve, &mut on_facet) {
                    let bubble = sub(way, self.of_edges(&on_facet)?);
                    shift = add(shift, scale(share.powi(3), bubble));
                }
            }
        }
        Some(add(point, shift))
    }

    /// Σ s² d over the curved edges between some vertices, if there is one.
    fn of_edges(&self, weights: &Weights) -> Option<[f64; D]> {
        let mut sum = None;
        for (i, &a) in weights.iter().enumerate() {
            for &b in &weights[..i] {
                if let Some(curve) = self.edges.get(&[a.0.min(b.0), a.0.max(b.0)]) {
                    let (share, way) = self.way_to(curve, &mut [a, b]).unwrap_or((0.0, [0.0; D]));
                    sum = Some(add(sum.unwrap_or([0.0; D]), scale(share * share, way)));
                }
            }
        }
        sum
    }

    /// s and d(x_S), unless s is only rounding. It divides the weights by s.
    fn way_to(&self, curve: &CurvedFacet<D>, weights: &mut Weights) -> Option<(f64, [f64; D])> {
        let share: f64 = weights.iter().map(|&(_, weight)| weight).sum();
        if share * share < f64::EPSILON {
            return None;
        }
        let origin = self.mesh.vertices()[weights[0].0 as usize];
        let mut point = origin;
        for (vertex, weight) in weights {
            *weight /= share;
            let edge = sub(self.mesh.vertices()[*vertex as usize], origin);
            point = add(point, scale(*weight, edge));
        }
        Some((share, sub(curve.over(point).point, point)))
    }
}
