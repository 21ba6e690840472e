//! The slivers between the facets of a wall and the curved wall that they stand in for.
//!
//! The true fluid is the overlay's, plus the slivers where a wall bulges out of it, less those where a
//! wall bulges into it. So an integral over the true fluid gains one over the slivers, with signed weights.

use multimesh_form::{Error, Function};
use multimesh_geometry::vector::{add, scale, sub};
use multimesh_geometry::{CurvedFacet, Simplex};
use multimesh_mesh::{FacetId, Mesh};
use multimesh_overlay::{BoundaryPatch, Layer, Overlay};
use multimesh_quadrature::{Rule, SimplexRule};

use crate::problem::state::{cross, widen};
use crate::system::boundary::vectors_at;

/// The degree of the rule along a facet. On a sphere's default cells it gives the volume to 1e-9.
pub(crate) const ALONG: usize = 8;

/// And across the sliver, in which the volume's density is quadratic.
const ACROSS: usize = 3;

/// The curved wall of a patch, if it leaves the patch's plane.
pub(crate) fn bulge_of<'a, const D: usize>(
    overlay: &'a Overlay<D>,
    patch: &BoundaryPatch<D>,
) -> Option<&'a CurvedFacet<D>> {
    let curve = overlay.mesh(patch.mesh()).curve(patch.facet());
    curve.filter(|curve| curve.sagitta() > 0.0)
}

/// A rule over some slivers.
#[derive(Default)]
pub(crate) struct Slivers<const D: usize> {
    points: Vec<[f64; D]>,
    weights: Vec<f64>,
}

impl<const D: usize> Slivers<D> {
    /// Those over some patches, given by their positions in the overlay's boundary.
    pub(crate) fn over(overlay: &Overlay<D>, patches: impl IntoIterator<Item = usize>) -> Self {
        let mut slivers = Self::default();
        for patch in patches.into_iter().map(|patch| &overlay.boundary()[patch]) {
            if let Some(curve) = bulge_of(overlay, patch) {
                slivers.add(curve, patch.simplices());
            }
        }
        slivers
    }

    /// Those over some whole facets of a mesh.
    pub(crate) fn of_facets(mesh: &Mesh<D>, facets: impl IntoIterator<Item = FacetId>) -> Self {
        let mut slivers = Self::default();
        for curve in facets.into_iter().filter_map(|facet| mesh.curve(facet)) {
            slivers.add(curve, &[*curve.flat()]);
        }
        slivers
    }

    /// The points, with their weights.
    pub(crate) fn rule(self) -> impl Iterator<Item = ([f64; D], f64)> {
        self.points.into_iter().zip(self.weights)
    }

    fn add(&mut self, curve: &CurvedFacet<D>, pieces: &[Simplex<D>]) {
        let along = Rule::on(pieces, ALONG).expect("a mesh's facets are finite");
        let across = SimplexRule::new(1, ACROSS).expect("the degree is low");
        for (&x, weight) in along.points().iter().zip(along.weights()) {
            for (share, share_weight) in across.points().iter().zip(across.weights()) {
                let (point, density) = curve.between(x, share[0]);
                self.points.push(point);
                self.weights.push(weight * share_weight * density);
            }
        }
    }

    pub(crate) fn volume(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// ∫ f and ∫ (x − centre) × f.
    pub(crate) fn load(
        &self,
        f: &Function,
        centre: [f64; D],
    ) -> Result<([f64; D], [f64; 3]), Error> {
        let (mut force, mut torque) = ([0.0; D], [0.0; 3]);
        for (i, value) in vectors_at(f, &self.points)?.into_iter().enumerate() {
            let value = scale(self.weights[i], value);
            force = add(force, value);
            torque = add(
                torque,
                cross(widen(sub(self.points[i], centre)), widen(value)),
            );
        }
        Ok((force, torque))
    }
}

/// The volume of a layer's true solid, and its centroid. With no solid, that is the mesh's.
pub(crate) fn true_solid<const D: usize>(layer: &Layer<D>) -> (f64, [f64; D]) {
    let (volume, centre) = (layer.solid_volume(), layer.centre());
    let slivers = Slivers::of_facets(layer.mesh(), layer.wall().iter().copied());
    let true_volume = volume - slivers.volume();
    if slivers.points.is_empty() || true_volume <= 0.0 {
        return (volume, centre);
    }
    let terms = slivers.points.iter().zip(&slivers.weights);
    let moment = terms.fold([0.0; D], |sum, (&x, &weight)| {
        add(sum, scale(weight, sub(x, centre)))
    });
    (true_volume, sub(centre, scale(1.0 / true_volume, moment)))
}
