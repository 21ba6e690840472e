//! One mesh of a stack, with the solid that it surrounds.

use std::collections::BTreeMap;
use std::sync::Arc;

use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_geometry::{Simplex, Surface};
use multimesh_mesh::{FacetId, Mesh, Placement};

use crate::Error;
use crate::union_find::UnionFind;

/// A solid with less than this share of its mesh's box has no volume to speak of. Its centroid is a
/// quotient of two sums that cancel, and would keep only about four digits.
const NO_VOLUME: f64 = 1e-12;

/// A mesh, and the part of its boundary that is the wall of a solid. Clones share their memory.
#[derive(Clone, Debug)]
#[doc(alias = "component grid")]
pub struct Layer<const D: usize> {
    mesh: Mesh<D>,
    wall: Arc<Wall>,
}

#[derive(Debug, Default)]
struct Wall {
    facets: Vec<FacetId>,
    edge: Vec<Ridge>,
}

/// Where an open wall ends: the part of a facet that is opposite one of its corners.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ridge {
    pub(crate) facet: FacetId,
    pub(crate) opposite: usize,
}

impl<const D: usize> From<Mesh<D>> for Layer<D> {
    fn from(mesh: Mesh<D>) -> Self {
        Self {
            mesh,
            wall: Arc::default(),
        }
    }
}

impl<const D: usize> Layer<D> {
    /// A mesh whose named boundaries close round a solid, alone or against the background's
    /// boundary. The solid is taken out of every mesh of the stack.
    ///
    /// If the mesh has an [immersed surface](Mesh::with_immersed), the walls must be all of that and
    /// nothing else. The solid is then taken out of this mesh too.
    pub fn with_solid(
        mesh: Mesh<D>,
        walls: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, Error> {
        let mut facets = Vec::new();
        for name in walls {
            facets.extend_from_slice(mesh.boundary(name.as_ref())?);
        }
        facets.sort_unstable();
        facets.dedup();
        if mesh.immersed().is_some() && !facets.is_empty() {
            return Self::with_immersed_solid(mesh, facets);
        }
        let edge = edge(&mesh, &facets);
        if edge.is_empty() && !facets.is_empty() {
            let surface = Surface::new(facets.iter().map(|&facet| mesh.facet(facet)))
                .expect("a mesh's facets are sound");
            if facets
                .iter()
                .any(|&facet| surface.winding_round(&mesh.cell(mesh.facet_cell(facet).0)) != 0)
            {
                return Err(Error::WallsEncloseMesh);
            }
        }
        Ok(Self {
            mesh,
            wall: Arc::new(Wall { facets, edge }),
        })
    }

    fn with_immersed_solid(mesh: Mesh<D>, facets: Vec<FacetId>) -> Result<Self, Error> {
        let is_listed = |facet: &FacetId| facets.binary_search(facet).is_ok();
        let fitted = Some(facets[0]).filter(|&facet| !mesh.is_immersed(facet));
        let mut immersed = mesh.outline_facets().map(FacetId);
        if let Some(facet) = fitted.or_else(|| immersed.find(|facet| !is_listed(facet))) {
            let near = mesh.facet(facet).centroid().to_vec();
            return Err(Error::WallsAreNotImmersed { near });
        }
        let edge = Vec::new();
        Ok(Self {
            mesh,
            wall: Arc::new(Wall { facets, edge }),
        })
    }

    /// The layer in another place.
    pub fn placed(&self, placement: &Placement<D>) -> Result<Self, Error> {
        Ok(Self {
            mesh: self.mesh.placed(placement)?,
            wall: self.wall.clone(),
        })
    }

    /// The mesh.
    #[inline]
    pub fn mesh(&self) -> &Mesh<D> {
        &self.mesh
    }

    /// The facets of the solid's wall, in ascending order. There are none without a solid.
    pub fn wall(&self) -> &[FacetId] {
        &self.wall.facets
    }

    /// Whether there is a solid, and its wall closes round it without the background's help.
    pub fn has_closed_solid(&self) -> bool {
        !self.wall().is_empty() && self.edge().is_empty()
    }

    pub(crate) fn edge(&self) -> &[Ridge] {
        &self.wall.edge
    }

    /// The volume of the solid. An open wall is closed towards the middle of its edge.
    pub fn solid_volume(&self) -> f64 {
        self.solid_moments().0
    }

    /// The centroid of the solid or, if it has no volume, of the mesh.
    pub fn centre(&self) -> [f64; D] {
        let (volume, centroid) = self.solid_moments();
        let size = self.mesh.bounds().size();
        if volume > NO_VOLUME * size.powi(D as i32) {
            centroid
        } else {
            self.mesh.centroid()
        }
    }

    fn solid_moments(&self) -> (f64, [f64; D]) {
        let ridges = self
            .edge()
            .iter()
            .map(|ridge| self.mesh.facet(ridge.facet).facet(ridge.opposite));
        let middle = self.mesh.bounds().centre();
        let shift = ridges.fold([0.0; D], |sum, ridge| {
            add(sum, sub(ridge.centroid(), middle))
        });
        let apex = add(middle, scale(1.0 / self.edge().len().max(1) as f64, shift));
        let (volume, moment) =
            self.wall()
                .iter()
                .fold((0.0, [0.0; D]), |(volume, moment), &facet| {
                    let base = self.mesh.facet(facet).map(|x| sub(x, apex));
                    let cone = -cone_volume(&base);
                    (
                        volume + cone,
                        add(
                            moment,
                            scale(cone * D as f64 / (D + 1) as f64, base.centroid()),
                        ),
                    )
                });
        (volume, add(apex, scale(1.0 / volume, moment)))
    }

    /// How many holes of the mesh have no wall, so that the meshes below show through.
    pub fn open_hole_count(&self) -> usize {
        let is_open = |hole: &Vec<FacetId>| !hole.iter().any(|&facet| self.is_walled(facet));
        self.holes().into_iter().filter(is_open).count()
    }

    /// The boundary facets round each hole of the mesh.
    #[doc(hidden)]
    pub fn holes(&self) -> Vec<Vec<FacetId>> {
        let mesh = &self.mesh;
        let mut rims = UnionFind::new(mesh.vertices().len());
        for vertices in mesh
            .boundary_facets()
            .map(|facet| mesh.facet_vertices(facet))
        {
            vertices[1..]
                .iter()
                .for_each(|&other| rims.join(vertices[0] as usize, other as usize));
        }
        let mut enclosed = BTreeMap::<usize, (f64, Vec<FacetId>)>::new();
        for facet in mesh.boundary_facets() {
            let (volume, facets) = enclosed
                .entry(rims.find(mesh.facet_vertices(facet)[0] as usize))
                .or_default();
            *volume += cone_volume(&mesh.facet(facet).map(|x| sub(x, mesh.bounds().centre())));
            facets.push(facet);
        }
        let holes = enclosed.into_values().filter(|shell| shell.0 < 0.0);
        holes.map(|(_, facets)| facets).collect()
    }

    /// Whether a boundary facet is on the wall, or behind an immersed one.
    fn is_walled(&self, facet: FacetId) -> bool {
        match self.mesh.immersed() {
            Some(wall) if !self.wall().is_empty() => {
                wall.winding_round(&self.mesh.facet(facet)) != 0
            }
            _ => self.wall().binary_search(&facet).is_ok(),
        }
    }
}

/// The volume of the cone from the origin to a facet, positive if the facet faces away.
fn cone_volume<const D: usize>(base: &Simplex<D>) -> f64 {
    let measure = base.measure();
    if measure > 0.0 {
        measure * dot(base.normal(), base.corners()[0]) / D as f64
    } else {
        0.0
    }
}

/// The ridges at which the facets do not meet in pairs.
fn edge<const D: usize>(mesh: &Mesh<D>, facets: &[FacetId]) -> Vec<Ridge> {
    let mut ridges = BTreeMap::new();
    for &facet in facets {
        let vertices = mesh.facet_vertices(facet);
        for opposite in 0..D {
            let (a, b) = (
                vertices[(opposite + 1) % D],
                vertices[(opposite + D - 1) % D],
            );
            let forwards = if D == 2 { opposite == 0 } else { a < b };
            let (balance, _) = ridges
                .entry((a.min(b), a.max(b)))
                .or_insert((0, Ridge { facet, opposite }));
            *balance += if forwards { 1 } else { -1 };
        }
    }
    ridges
        .into_values()
        .filter(|&(balance, _)| balance != 0)
        .map(|(_, ridge)| ridge)
        .collect()
}
