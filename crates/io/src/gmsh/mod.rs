//! The reader of Gmsh's MSH files.
//!
//! `sections` walks the file with a `cursor`, leaving nodes and elements to `version2` and
//! `version4`. They fill a `listing`, from which `build` makes the mesh. Arrays grow only as
//! their items are read, so a false count in a header ends in an error and not in an allocation.

mod build;
mod cursor;
mod curves;
mod face;
mod listing;
mod mesh;
mod sections;
mod shape;
mod solids;
mod version;
mod version2;
mod version4;

use std::{fmt, path::Path};

use crate::{Error, encoding, format::Format, input};

/// A mesh of triangles or tetrahedra read from a Gmsh file, with its boundary groups.
///
/// The cells are the file's elements of the highest dimension, each once, in the file's order and
/// orientation. Quadrilaterals are split into triangles, and hexahedra, prisms and pyramids into
/// conforming tetrahedra. Cells of higher order keep only their corners, and their other nodes
/// give the curved walls that the boundary facets stand in for.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "msh")]
pub struct Gmsh {
    dimension: usize,
    vertices: Vec<f64>,
    cells: Vec<u32>,
    cell_tags: Vec<u64>,
    groups: Vec<Group>,
    curves: curves::Curves,
    warnings: Vec<Warning>,
}

impl Gmsh {
    /// The size of the largest file that is read: 1 GiB, or about twenty million tetrahedra.
    pub const MAX_BYTES: usize = input::MAX_BYTES;

    /// Reads the MSH 2.2, 4.0 or 4.1 file at `path`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse(&input::read(path.as_ref())?)
    }

    /// Reads the contents of an MSH 2.2, 4.0 or 4.1 file.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        input::check_size(bytes.len() as u64)?;
        let decoded = encoding::decode(bytes);
        let mut cursor = cursor::Cursor::new(&decoded);
        let mut gmsh = build::build(sections::read(&mut cursor)?, &cursor)?;
        let folds = match gmsh.dimension {
            2 => gmsh.curves.folds::<2>(&gmsh.vertices),
            _ => gmsh.curves.folds::<3>(&gmsh.vertices),
        };
        if folds {
            gmsh.curves = curves::Curves::default();
            gmsh.warnings.push(Warning::CurvatureDropped);
        }
        Ok(gmsh)
    }

    /// Says what a file that was refused as [`Error::NotMsh`] is instead, such as an STL surface or a
    /// STEP model, and what to do with it.
    pub fn diagnose(path: impl AsRef<Path>) -> Error {
        let bytes = input::read(path.as_ref());
        bytes.map_or_else(|error| error, |bytes| Format::of(&bytes).refusal_as_mesh())
    }

    /// 2 for triangles, 3 for tetrahedra.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The coordinates, `dimension` to a vertex, exactly as in the file.
    ///
    /// Only the corners of cells are here, in the order of their node tags. After them comes a
    /// point inside each hexahedron, prism or pyramid that is too distorted to split without one.
    pub fn vertices(&self) -> &[f64] {
        &self.vertices
    }

    /// The vertex indices, `dimension + 1` to a cell.
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }

    /// Each cell's element tag in the file. The parts of an element that was split share one.
    pub fn cell_tags(&self) -> &[u64] {
        &self.cell_tags
    }

    /// The physical groups of facets, in the order of their numbers.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The coordinates of the nodes of all curved walls, `dimension` to a node, in an order that
    /// depends only on the mesh. There are none if all boundary facets are straight.
    ///
    /// They tell whether two files have the same walls. To work with those, see
    /// [`Mesh::curve`](multimesh_mesh::Mesh::curve).
    #[doc(hidden)]
    pub fn curved_nodes(&self) -> &[f64] {
        &self.curves.coordinates
    }

    /// What was dropped in reading.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// A physical group of facets: lines in 2D, triangles in 3D. A facet may be in several groups.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "physical group")]
pub struct Group {
    name: Option<String>,
    number: u32,
    facets: Vec<u32>,
}

impl Group {
    /// The group's name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The group's physical tag.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// The vertex indices, as many to a facet as the mesh has dimensions. Never empty.
    ///
    /// The reader does not check that a facet lies on the mesh's boundary.
    pub fn facets(&self) -> &[u32] {
        &self.facets
    }
}

/// Something in the file that the mesh does not keep.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Cells of higher order were reduced to their corners, since one of their walls folds.
    CurvatureDropped,
    /// A 2D mesh lies in a plane other than z = 0.
    #[non_exhaustive]
    HeightDropped {
        /// The plane's height.
        z: f64,
    },
    /// The model has volumes, but only a flat surface was saved, so the mesh is 2D.
    VolumeNotSaved,
    /// Facets of a group were left out, because they belong to no cell.
    #[non_exhaustive]
    StrayFacets {
        /// The group's number.
        group: u32,
        /// How many were left out.
        count: usize,
    },
    /// The file has a `$Periodic` section, but the mesh does not join the sides that it pairs.
    PeriodicDropped,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CurvatureDropped => f.write_str(
                "a wall of higher order folds over, so only the cells' corners are used and the curvature is dropped; \
                 mesh it more finely where it bends",
            ),
            Self::HeightDropped { z } => write!(f, "the mesh lies in the plane z = {z}; z is dropped"),
            Self::VolumeNotSaved => f.write_str(
                "the model has a volume, but only a flat surface was saved, so the mesh is 2D; \
                 for 3D, add a `Physical Volume` and mesh with `gmsh -3`",
            ),
            Self::StrayFacets { group, count } => write!(
                f,
                "{count} facets of physical group {group} belong to no cell and are left out; \
                 check that every region of fluid is in a physical group"
            ),
            Self::PeriodicDropped => f.write_str(
                "the `$Periodic` section does not make the flow periodic; on the background the sides \
                 that it pairs are taken as walls, unless they are given a condition such as \"periodic\"",
            ),
        }
    }
}
