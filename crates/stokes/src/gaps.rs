//! The distances between the walls of different meshes.

use std::collections::HashMap;

use multimesh_geometry::vector::{add, norm, scale, sub};
use multimesh_geometry::{Bounds, CurvedFacet, Simplex};
use multimesh_mesh::FacetId;
use multimesh_overlay::{Layer, MeshId};

use crate::tiled::Tiled;

/// Two facets face each other if their normals are within 25° of opposite. Walls that meet at a
/// wider angle make a corner, and not a gap.
pub(crate) const FACING: f64 = -0.9;

/// A point this near to a facet, as a share of its gap, lies on it. Map coordinates round at 1e-9.
const ON_FACET: f64 = 1e-7;

/// Curved walls touch if they are within this share of their sagittas. A wall of the second order misses
/// its circle by about that much.
pub(crate) const TOUCHING: f64 = 1e-3;

/// The background's outline and the solids' walls, with all their periodic images. Periodic sides are no walls.
pub(crate) struct Walls<'a, const D: usize> {
    layers: &'a [Layer<D>],
    /// How much further than was asked each mesh is searched.
    margins: Vec<f64>,
    tree: Tiled<D>,
}

/// The shortest way from some facet to a facet of another mesh's wall.
#[derive(Clone, Copy)]
pub(crate) struct Gap<const D: usize> {
    pub(crate) mesh: MeshId,
    pub(crate) facet: FacetId,
    /// The way from that mesh to the image of it that is meant.
    pub(crate) shift: [f64; D],
    /// Where it starts, and where it ends.
    pub(crate) points: [[f64; D]; 2],
    pub(crate) width: f64,
}

impl<const D: usize> Gap<D> {
    /// What tells the image at which it ends from any other.
    pub(crate) fn image(&self) -> (MeshId, [u64; D]) {
        (self.mesh, self.shift.map(f64::to_bits))
    }
}

impl<'a, const D: usize> Walls<'a, D> {
    pub(crate) fn new(layers: &'a [Layer<D>]) -> Self {
        Self::with_margins(layers, vec![0.0; layers.len()])
    }

    pub(crate) fn with_margins(layers: &'a [Layer<D>], margins: Vec<f64>) -> Self {
        Self {
            layers,
            tree: Tiled::new(layers[0].mesh().lattice(), layers.len(), |i| {
                layers[i].mesh().bounds().grown(margins[i])
            }),
            margins,
        }
    }

    /// The normal, out of the fluid, of the facet at which a gap ends.
    pub(crate) fn normal(&self, gap: &Gap<D>) -> [f64; D] {
        self.layers[gap.mesh.0].mesh().facet(gap.facet).normal()
    }

    /// Visits the gaps narrower than `reach` from a facet to the walls of all meshes but `own` itself.
    pub(crate) fn for_each_near(
        &self,
        own: MeshId,
        from: &Simplex<D>,
        reach: f64,
        mut visit: impl FnMut(Gap<D>),
    ) {
        self.for_each_in(
            own,
            &from.bounds().grown(reach),
            |(mesh, shift), facet, shape| {
                let points = from.nearest_pair(shape);
                let width = norm(sub(points[1], points[0]));
                if width < reach + self.margins[mesh.0] {
                    visit(Gap {
                        mesh,
                        facet,
                        shift,
                        points,
                        width,
                    });
                }
            },
        );
    }

    /// The gap between the true walls that two facets stand in for. `gap` is that from the first.
    pub(crate) fn truly(&self, own: MeshId, from: FacetId, gap: Gap<D>) -> Gap<D> {
        let curves = [self.curve(own, from), self.curve(gap.mesh, gap.facet)];
        let on_own = |x| self.nearest(own, from, x).1;
        let on_other = |x| {
            add(
                self.nearest(gap.mesh, gap.facet, sub(x, gap.shift)).1,
                gap.shift,
            )
        };
        let points = match curves {
            [None, None] => return gap,
            [Some(curve), _] => {
                let start = curve.over(curve.under_nearest(on_other)).point;
                [start, on_other(start)]
            }
            [None, Some(curve)] => {
                let under = curve.under_nearest(|x| sub(on_own(add(x, gap.shift)), gap.shift));
                let end = add(curve.over(under).point, gap.shift);
                [on_own(end), end]
            }
        };
        Gap {
            points,
            width: norm(sub(points[1], points[0])),
            ..gap
        }
    }

    /// Whether two facets that meet stand in for curved walls which do not.
    pub(crate) fn are_apart(&self, own: MeshId, from: FacetId, gap: Gap<D>) -> bool {
        let curves = [self.curve(own, from), self.curve(gap.mesh, gap.facet)];
        let sagittas: f64 = curves.iter().flatten().map(|curve| curve.sagitta()).sum();
        sagittas > 0.0 && self.truly(own, from, gap).width > TOUCHING * sagittas
    }

    fn curve(&self, mesh: MeshId, facet: FacetId) -> Option<&CurvedFacet<D>> {
        let curve = self.layers[mesh.0].mesh().curve(facet);
        curve.filter(|curve| curve.sagitta() > 0.0)
    }

    /// The point of a facet that is under its true wall's nearest point, and that point.
    fn nearest(&self, mesh: MeshId, facet: FacetId, from: [f64; D]) -> ([f64; D], [f64; D]) {
        match self.curve(mesh, facet) {
            Some(curve) => {
                let under = curve.under_nearest(|_| from);
                (under, curve.over(under).point)
            }
            None => {
                let point = self.layers[mesh.0].mesh().facet(facet).nearest(from);
                (point, point)
            }
        }
    }

    /// The gaps from a point to where the true walls of all meshes but `own` are nearer than at any
    /// place close by. Only the facets within `reach` that `counts` takes are looked at.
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
            |(mesh, shift), facet, shape| {
                let width = norm(sub(shape.nearest(from), from));
                if width < reach + self.margins[mesh.0] && counts(mesh, facet) {
                    let (under, point) = self.nearest(mesh, facet, sub(from, shift));
                    let point = add(point, shift);
                    let gap = Gap {
                        mesh,
                        facet,
                        shift,
                        points: [from, point],
                        width: norm(sub(point, from)),
                    };
                    candidates.push((gap, add(under, shift)));
                }
            },
        );
        candidates.sort_by(|(a, _), (b, _)| a.width.total_cmp(&b.width));
        let ranks: HashMap<_, _> = (0..)
            .zip(&candidates)
            .map(|(rank, (gap, _))| ((gap.image(), gap.facet), rank))
            .collect();
        // A point that also lies on a nearer facet, of any image, is on the way to that one's.
        let is_least = |&(rank, (gap, point)): &(usize, (Gap<D>, [f64; D]))| {
            let (margin, mut is_least) = (ON_FACET * gap.width, true);
            let near = Bounds::around(&[point]).grown(margin);
            self.for_each_in(own, &near, |(mesh, shift), facet, shape| {
                let image = Gap { mesh, shift, ..gap }.image();
                is_least &= mesh != gap.mesh
                    || ranks
                        .get(&(image, facet))
                        .is_none_or(|&other| other >= rank)
                    || norm(sub(shape.nearest(point), point)) > margin;
            });
            is_least
        };
        candidates
            .iter()
            .copied()
            .enumerate()
            .filter(is_least)
            .map(|(_, (gap, _))| gap)
            .collect()
    }

    /// Visits the facets of the walls of all meshes but `own` whose boxes meet `near`.
    fn for_each_in(
        &self,
        own: MeshId,
        near: &Bounds<D>,
        mut visit: impl FnMut((MeshId, [f64; D]), FacetId, &Simplex<D>),
    ) {
        self.tree.for_each_meeting(near, |mesh, shift| {
            let layer = &self.layers[mesh];
            let is_own = mesh == own.0 && (mesh == 0 || shift == [0.0; D]);
            if is_own || (mesh > 0 && layer.wall().is_empty()) {
                return;
            }
            let (outline, first) = (layer.mesh().outline(), layer.mesh().outline_facets().start);
            let near = near
                .grown(self.margins[mesh])
                .translated(scale(-1.0, shift));
            outline.tree().for_each_meeting(&near, |i| {
                let facet = FacetId(first + i);
                let is_wall = match mesh {
                    0 => !layer.mesh().is_periodic(facet),
                    _ => layer.wall().binary_search(&facet).is_ok(),
                };
                if is_wall {
                    let shape = outline.facets()[i].map(|x| add(x, shift));
                    visit((MeshId(mesh), shift), facet, &shape);
                }
            });
        });
    }
}
