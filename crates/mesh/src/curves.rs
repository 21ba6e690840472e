//! The curved walls that a mesh's boundary facets stand in for.

use multimesh_geometry::CurvedFacet;

use crate::{Error, FacetId, Mesh};

impl<const D: usize> Mesh<D> {
    /// The mesh whose boundary facets stand in for curved walls. `curve` gives each its wall, if it
    /// has one, over the very simplex that [`facet`](Self::facet) gives.
    ///
    /// The cells stay straight. The curves move with the mesh, and refinement follows them.
    #[doc(alias = "high-order geometry")]
    pub fn with_curves(
        &self,
        mut curve: impl FnMut(FacetId) -> Option<CurvedFacet<D>>,
    ) -> Result<Self, Error> {
        let mut curves = Vec::new();
        for facet in self.boundary_facets() {
            let (shape, curve) = (self.facet(facet), curve(facet));
            let is_sound = |curve: &CurvedFacet<D>| *curve.flat() == shape && curve.is_sound();
            if !curve.as_ref().is_none_or(is_sound) {
                let near = shape.centroid().to_vec();
                return Err(Error::UnsoundCurve { near });
            }
            curves.push(curve);
        }
        Ok(self.with_curve_list(curves))
    }

    /// The mesh with straight walls only.
    pub fn straightened(&self) -> Self {
        self.with_curve_list(Vec::new())
    }

    /// The curved wall that a facet stands in for, if it has one.
    #[inline]
    pub fn curve(&self, facet: FacetId) -> Option<&CurvedFacet<D>> {
        self.curves.get(facet.0)?.as_ref()
    }

    /// Whether any facet has a [curve](Self::curve).
    pub fn is_curved(&self) -> bool {
        !self.curves.is_empty()
    }

    pub(crate) fn with_curve_list(&self, mut curves: Vec<Option<CurvedFacet<D>>>) -> Self {
        if curves.iter().all(Option::is_none) {
            curves.clear();
        }
        let mut mesh = self.clone();
        mesh.curves = curves.into();
        mesh
    }

    /// Takes the curves of a mesh with the same cells, each changed by `change`. They come to lie
    /// over this mesh's facets, which may have moved or turned over.
    pub(crate) fn with_curves_of(
        &self,
        other: &Self,
        change: impl Fn(&CurvedFacet<D>) -> CurvedFacet<D>,
    ) -> Self {
        let carried = |facet: FacetId| {
            let (curve, flat) = (change(other.curve(facet)?), self.facet(facet));
            Some(match *curve.flat() {
                over if self.facet_vertices(facet) != other.facet_vertices(facet) => {
                    curve.part(&over.reversed(), flat)
                }
                over if over != flat => curve.part(&over, flat),
                _ => curve,
            })
        };
        self.with_curve_list((0..other.curves.len()).map(FacetId).map(carried).collect())
    }
}
