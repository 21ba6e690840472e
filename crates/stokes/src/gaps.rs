//! The distances between the walls of different meshes.

use multimesh_geometry::vector::{norm, sub};
use multimesh_geometry::{BoxTree, Simplex};
use multimesh_mesh::FacetId;
use multimesh_overlay::{Layer, MeshId};

/// Two facets face each other if their normals are within 25° of opposite. Walls that meet at a
/// wider angle make a corner, and not a gap.
pub(crate) const FACING: f64 = -0.9;

/// The background's rim and the solids' walls.
pub(crate) struct Walls<'a, const D: usize> {
    layers: &'a [Layer<D>],
    tree: BoxTree<D>,
}

/// The shortest way from some facet to a facet of another mesh's wall.
#[derive(Clone, Copy)]
pub(crate) struct Gap<const D: usize> {
    pub(crate) mesh: MeshId,
    pub(crate) facet: FacetId,
    /// Where it starts, and where it ends.
    pub(crate) points: [[f64; D]; 2],
    pub(crate) width: f64,
}

impl<'a, const D: usize> Walls<'a, D> {
    pub(crate) fn new(layers: &'a [Layer<D>]) -> Self {
        Self {
            layers,
            tree: BoxTree::new(layers.len(), |i| *layers[i].mesh().bounds()),
        }
    }

    /// The normal, out of the fluid, of the facet at which a gap ends.
    pub(crate) fn normal(&self, gap: &Gap<D>) -> [f64; D] {
        self.layers[gap.mesh.0].mesh().facet(gap.facet).normal()
    }

    /// Visits the gaps narrower than `reach` from a facet to the walls of all meshes but `own`.
    pub(crate) fn for_each_near(
        &self,
        own: MeshId,
        from: &Simplex<D>,
        reach: f64,
        mut visit: impl FnMut(Gap<D>),
    ) {
        let near = from.bounds().grown(reach);
        self.tree.for_each_meeting(&near, |mesh| {
            let layer = &self.layers[mesh];
            if mesh == own.0 || (mesh > 0 && layer.wall().is_empty()) {
                return;
            }
            let rim = layer.mesh().rim();
            rim.tree().for_each_meeting(&near, |facet| {
                if mesh == 0 || layer.wall().binary_search(&FacetId(facet)).is_ok() {
                    let points = from.nearest_pair(&rim.facets()[facet]);
                    let width = norm(sub(points[1], points[0]));
                    if width < reach {
                        visit(Gap {
                            mesh: MeshId(mesh),
                            facet: FacetId(facet),
                            points,
                            width,
                        });
                    }
                }
            });
        });
    }
}
