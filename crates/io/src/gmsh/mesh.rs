//! From the arrays of a file to a checked mesh with named boundaries.

use std::collections::BTreeMap;

use multimesh_mesh::{Error as MeshError, Mesh};

use super::Gmsh;
use crate::Error;

impl Gmsh {
    /// The mesh, with each physical group as a boundary under both its name and its number.
    ///
    /// Where one group's name is another's number, the name wins. A group with any facet inside
    /// the mesh is not a boundary, and is left out; [`Gmsh::groups`] still lists it.
    ///
    /// A mesh that overlaps itself is refused. One whose pieces touch without being joined is not,
    /// since a slit may be meant; [`Mesh::seams`] finds those places.
    ///
    /// The boundary facets of cells of higher order get their [curves](Mesh::curve), unless their
    /// nodes are where a straight facet has them. If one folds, none is kept, and the file has a warning.
    pub fn to_mesh<const D: usize>(&self) -> Result<Mesh<D>, Error> {
        let mesh = self.to_straight_mesh()?;
        if self.curved_nodes().is_empty() {
            return Ok(mesh);
        }
        let curve = |facet| (self.curves).over(mesh.facet_vertices(facet), mesh.facet(facet));
        mesh.with_curves(curve)
            .map_err(|error| self.by_tags(&error))
    }

    /// As [`Gmsh::to_mesh`], with straight walls whatever the order of the cells.
    pub fn to_straight_mesh<const D: usize>(&self) -> Result<Mesh<D>, Error> {
        if self.dimension != D {
            return Err(Error::Dimension {
                found: self.dimension,
                needed: D,
            });
        }
        let vertices = self.vertices.as_chunks().0.to_vec();
        let mut mesh =
            Mesh::new(vertices, self.cells.clone()).map_err(|error| self.by_tags(&error))?;
        mesh.check_overlap().map_err(|error| self.by_tags(&error))?;
        let mut boundaries = BTreeMap::<String, Vec<u32>>::new();
        for group in &self.groups {
            if let Some(name) = &group.name {
                boundaries
                    .entry(name.clone())
                    .or_default()
                    .extend(&group.facets);
            }
        }
        for group in &self.groups {
            boundaries
                .entry(group.number.to_string())
                .or_insert_with(|| group.facets.clone());
        }
        for (name, facets) in boundaries {
            let mut each = facets.as_chunks().0.iter();
            if each.all(|&facet| mesh.find_facet(facet).is_some()) {
                mesh = mesh
                    .with_boundary(&name, &facets)
                    .map_err(|error| self.by_tags(&error))?;
            }
        }
        Ok(mesh)
    }

    /// The error in terms of element tags, by which Gmsh can show the cells.
    fn by_tags(&self, error: &MeshError) -> Error {
        let tag = |cell: usize| self.cell_tags[cell];
        let (tags, problem) = match *error {
            MeshError::FlatCell { cell, .. } => {
                let measure = if self.dimension == 2 {
                    "area"
                } else {
                    "volume"
                };
                let problem = format!(
                    "element {} is flat: its {measure} is zero, or out of the range of floating point",
                    tag(cell)
                );
                (vec![tag(cell)], problem)
            }
            MeshError::Folded { cells, .. } => {
                let [a, b] = cells.map(tag);
                (
                    vec![a, b],
                    format!(
                        "elements {a} and {b} overlap: they lie on the same side of their shared facet"
                    ),
                )
            }
            MeshError::SharedFacet { cells, .. } => {
                let [a, b, c] = cells.map(tag);
                (
                    vec![a, b, c],
                    format!("elements {a}, {b} and {c} share one facet, which at most two may"),
                )
            }
            MeshError::Overlap {
                cells, ref point, ..
            } => {
                return Error::Overlap {
                    tags: cells.map(tag),
                    point: point.clone(),
                };
            }
            _ => (Vec::new(), error.to_string()),
        };
        Error::BadCells { tags, problem }
    }
}
