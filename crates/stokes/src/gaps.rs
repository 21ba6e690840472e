//! The distances between the walls of different meshes.

use std::collections::HashMap;

use multimesh_geometry::vector::{norm, sub};
use multimesh_geometry::{Bounds, BoxTree, Simplex};
use multimesh_mesh::FacetId;
use multimesh_overlay::{Layer, MeshId};

/// Two facets face each other if their normals are within 25° of opposite. Walls that meet at a
/// wider angle make a corner, and not a gap.
pub(crate) const FACING: f64 = -0.9;

/// A point this near to a facet, as a share of its gap, lies on it. Map coordinates round at 1e-9.
const ON_FACET: f64 = 1e-7;

/// The background's outline and the solids' walls.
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
        self.for_each_in(own, &from.bounds().grown(reach), |mesh, facet, shape| {
            let points = from.nearest_pair(shape);
            let width = norm(sub(points[1], points[0]));
            if width < reach {
                visit(Gap {
                    mesh,
                    facet,
                    points,
                    width,
                });
            }
        });
    }

    /// The gaps narrower than `reach` from a point, to where the walls of all meshes but `own` are
    /// nearer than at any place close by. Only facets that `counts` takes are looked at.
    pub(crate) fn locally_nearest(
        &self,
        own: MeshId,
        from: [f64; D],
        reach: f64,
        counts: impl Fn(MeshId, FacetId) -> bool,
    ) -> Vec<Gap<D>> {
        let mut candidates = Vec::new();
        self.for_each_in(
            own,
            &Bounds::around(&[from]).grown(reach),
            |mesh, facet, shape| {
                let points = [from, shape.nearest(from)];
                let width = norm(sub(points[1], from));
                if width < reach && counts(mesh, facet) {
                    candidates.push(Gap {
                        mesh,
                        facet,
                        points,
                        width,
                    });
                }
            },
        );
        candidates.sort_by(|a, b| a.width.total_cmp(&b.width));
        let ranks: HashMap<_, _> = (0..)
            .zip(&candidates)
            .map(|(rank, gap)| ((gap.mesh, gap.facet), rank))
            .collect();
        // A point that also lies on a nearer facet is on the way to that one's.
        let is_least = |&(rank, gap): &(usize, Gap<D>)| {
            let (point, mesh) = (gap.points[1], self.layers[gap.mesh.0].mesh());
            let (outline, first) = (mesh.outline(), mesh.outline_facets().start);
            let margin = ON_FACET * gap.width;
            !outline
                .tree()
                .any_meeting(&Bounds::around(&[point]).grown(margin), |i| {
                    ranks
                        .get(&(gap.mesh, FacetId(first + i)))
                        .is_some_and(|&other| other < rank)
                        && norm(sub(outline.facets()[i].nearest(point), point)) <= margin
                })
        };
        candidates
            .iter()
            .copied()
            .enumerate()
            .filter(is_least)
            .map(|(_, gap)| gap)
            .collect()
    }

    /// Visits the facets of the walls of all meshes but `own` whose boxes meet `near`.
    fn for_each_in(
        &self,
        own: MeshId,
        near: &Bounds<D>,
        mut visit: impl FnMut(MeshId, FacetId, &Simplex<D>),
    ) {
        self.tree.for_each_meeting(near, |mesh| {
            let layer = &self.layers[mesh];
            if mesh == own.0 || (mesh > 0 && layer.wall().is_empty()) {
                return;
            }
            let (outline, first) = (layer.mesh().outline(), layer.mesh().outline_facets().start);
            outline.tree().for_each_meeting(near, |i| {
                let facet = FacetId(first + i);
                if mesh == 0 || layer.wall().binary_search(&facet).is_ok() {
                    visit(MeshId(mesh), facet, &outline.facets()[i]);
                }
            });
        });
    }
}
