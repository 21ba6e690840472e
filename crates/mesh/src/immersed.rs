//! A closed surface that runs through a mesh's cells, and bounds the fluid in place of its rim.

use std::ops::Range;

use multimesh_geometry::vector::{norm, sub};
use multimesh_geometry::{Bounds, Plane, Simplex, Surface};
use rayon::prelude::*;

use crate::{CellId, Error, FacetId, Mesh};

impl<const D: usize> Mesh<D> {
    /// The mesh with a closed surface inside it, in place of any that it had. The surface must not
    /// cross itself, and its facets must face out of the fluid.
    ///
    /// Its vertices follow the mesh's own, and its facets the boundary facets. They move with the
    /// mesh, and can be [named](Self::with_named_facets). Only [`facet_cell`](Self::facet_cell) does
    /// not take them.
    #[doc(alias = "embedded boundary", alias = "unfitted", alias = "CutFEM")]
    pub fn with_immersed(&self, vertices: &[[f64; D]], facets: &[[u32; D]]) -> Result<Self, Error> {
        let is_inside = |x: &[f64; D]| {
            let Bounds { min, max } = self.bounds();
            (0..D).all(|axis| min[axis] < x[axis] && x[axis] < max[axis])
        };
        let is_sound = |facet: &[u32; D]| {
            let mut corners = facet.iter().map(|&vertex| vertices.get(vertex as usize));
            corners.all(|corner| corner.is_some_and(is_inside))
        };
        if let Some(facet) = facets.iter().position(|facet| !is_sound(facet)) {
            return Err(Error::UnsoundImmersedFacet { facet });
        }
        if let Some(vertex) = on_open_ridge(facets) {
            let near = vertices[vertex as usize].to_vec();
            return Err(Error::OpenImmersedSurface { near });
        }
        let first = self.vertices().len() as u32;
        let facets = facets
            .iter()
            .map(|facet| facet.map(|vertex| first + vertex));
        self.with_immersed_list([self.vertices(), vertices].concat(), facets.collect())
    }

    /// The number of boundary facets and immersed facets together.
    pub fn facet_count(&self) -> usize {
        self.boundary_facets().len() + self.immersed.len()
    }

    /// Whether a facet is of the immersed surface.
    #[inline]
    pub fn is_immersed(&self, facet: FacetId) -> bool {
        facet.0 >= self.boundary_facets().len()
    }

    /// The immersed surface, if there is one. It is then the [outline](Self::outline).
    pub fn immersed(&self) -> Option<&Surface<D>> {
        (!self.immersed.is_empty()).then(|| self.outline())
    }

    /// The numbers of the [outline](Self::outline)'s facets, in its order.
    #[inline]
    pub fn outline_facets(&self) -> Range<usize> {
        let first = match self.immersed.is_empty() {
            true => 0,
            false => self.boundary_facets().len(),
        };
        first..self.facet_count()
    }

    /// The cell of a boundary facet, or the cell at the middle of an immersed one.
    pub fn cell_at_facet(&self, facet: FacetId) -> CellId {
        if !self.is_immersed(facet) {
            return self.facet_cell(facet).0;
        }
        let (middle, mut nearest) = (self.facet(facet).centroid(), (f64::INFINITY, 0));
        self.tree().any_meeting(&Bounds::around(&[middle]), |cell| {
            let distance = norm(sub(self.cell(CellId(cell)).nearest(middle), middle));
            if distance < nearest.0 {
                nearest = (distance, cell);
            }
            distance == 0.0
        });
        CellId(nearest.1)
    }
}

/// A vertex on a ridge along which more facets run one way than the other.
fn on_open_ridge<const D: usize>(facets: &[[u32; D]]) -> Option<u32> {
    let mut ridges = Vec::with_capacity(D * facets.len());
    for facet in facets {
        for opposite in 0..D {
            let [a, b] = [1, D - 1].map(|step| facet[(opposite + step) % D]);
            let forwards = if D == 2 { opposite == 0 } else { a < b };
            ridges.push(([a.min(b), a.max(b)], forwards));
        }
    }
    ridges.par_sort_unstable();
    let mut groups = ridges.chunk_by(|a, b| a.0 == b.0);
    let open = groups.find(|group| 2 * group.iter().filter(|ridge| ridge.1).count() != group.len());
    open.map(|group| group[0].0[0])
}

/// Refuses a facet that has no plane, as one may after a move has rounded its corners.
pub(crate) fn require_planes<const D: usize>(
    vertices: &[[f64; D]],
    facets: &[[u32; D]],
) -> Result<(), Error> {
    let is_flat = |facet: &[u32; D]| {
        Plane::of(&Simplex::new(facet.map(|vertex| vertices[vertex as usize]))).is_err()
    };
    match facets.par_iter().position_first(is_flat) {
        Some(facet) => Err(Error::UnsoundImmersedFacet { facet }),
        None => Ok(()),
    }
}
