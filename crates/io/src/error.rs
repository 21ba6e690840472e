//! What can go wrong in reading and writing.

use std::{fmt, io, path::PathBuf};

/// A place in a mesh file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// A line of a text file, counted from 1.
    Line(usize),
    /// An offset into a binary file, counted from 0.
    Byte(usize),
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}

/// Why a file could not be read or written.
///
/// Messages about a mesh file's contents leave it to the caller to name the file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system could not read a file.
    #[error("cannot read {}: {source}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// A file could not be written. Whatever had its name before is untouched.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The mesh is past a limit of the reader.
    #[error("the mesh has more than {limit} {what}, which is the limit; use a coarser mesh")]
    #[non_exhaustive]
    TooLarge {
        /// What was counted.
        what: &'static str,
        /// The most that is read.
        limit: usize,
    },
    /// The file is something other than a Gmsh mesh.
    #[error(
        "this is not a Gmsh mesh, as it has no $MeshFormat section at the start; \
         make one with `gmsh -2 FILE.geo` (or -3), or convert it with `gmsh FILE -save -format msh41`"
    )]
    NotMsh,
    /// The file is in a version of the format that is not read.
    #[error(
        "MSH version {version} is not supported; save the mesh as version 4.1, 4.0 or 2.2 \
         (`gmsh FILE -save -format msh41`)"
    )]
    #[non_exhaustive]
    Version {
        /// The version that the file states.
        version: f64,
    },
    /// The file stops in the middle of a section.
    #[error("{location}: the file ends early, in section ${section}; save or copy it again")]
    #[non_exhaustive]
    EndsEarly {
        /// The end of the file.
        location: Location,
        /// The section's name, without the dollar sign.
        section: String,
    },
    /// The file breaks the format.
    #[error("{location}, in section ${section}: {problem}; save the mesh again from Gmsh")]
    #[non_exhaustive]
    Malformed {
        /// Where the fault is.
        location: Location,
        /// The section's name, without the dollar sign.
        section: String,
        /// What is wrong there.
        problem: String,
    },
    /// The mesh has cells other than triangles, quadrilaterals and tetrahedra.
    #[error(
        "{location}, in section $Elements: the mesh has {name} (Gmsh element type {code}), but only \
         triangles, quadrilaterals and tetrahedra are supported; mesh again without `Recombine`"
    )]
    #[non_exhaustive]
    UnsupportedCell {
        /// The first such cell.
        location: Location,
        /// The name of its shape, in the plural.
        name: &'static str,
        /// Gmsh's number for its type.
        code: i32,
    },
    /// No diagonal splits a quadrilateral into two triangles.
    #[error(
        "{location}, in section $Elements: quadrilateral {tag} crosses itself or has no area; \
         mesh again without `Recombine`"
    )]
    #[non_exhaustive]
    Quadrilateral {
        /// Where it is listed.
        location: Location,
        /// Its element tag.
        tag: u64,
    },
    /// The mesh is a surface that does not lie in a plane of constant z.
    #[error(
        "the mesh is a surface that is not flat in the xy plane (z runs from {low} to {high}); \
         for 2D, draw it in the plane z = 0; for 3D, add a `Physical Volume` and mesh with `gmsh -3`"
    )]
    #[non_exhaustive]
    NotFlat {
        /// The least z.
        low: f64,
        /// The greatest z.
        high: f64,
    },
    /// The file has the boundary of a region, but not the region.
    #[error(
        "the file has no cells: Gmsh saved only the boundary, because the {} is in no physical \
         group or was not meshed; add a `Physical {}` and mesh with `gmsh -{dimension}`",
        if *dimension == 3 { "volume" } else { "surface" },
        if *dimension == 3 { "Volume" } else { "Surface" }
    )]
    #[non_exhaustive]
    OnlyBoundary {
        /// The dimension of the missing cells.
        dimension: usize,
    },
    /// The file is one of those that a partitioned mesh was split into.
    #[error(
        "the file holds only a part of a partitioned mesh; save it with `Mesh.PartitionSplitMeshFiles = 0`"
    )]
    OnePartition,
    /// The file has no elements at all.
    #[error("the file has no elements; mesh before saving, with `gmsh -2` or `gmsh -3`")]
    Empty,
    /// A mesh of one dimension was asked of a file of the other.
    #[error("the file has a mesh in {found}D, but one in {needed}D is needed")]
    #[non_exhaustive]
    Dimension {
        /// The file's dimension.
        found: usize,
        /// The dimension asked for.
        needed: usize,
    },
    /// The cells do not make a sound mesh.
    #[error("{problem}; mend the geometry and mesh it again")]
    #[non_exhaustive]
    BadCells {
        /// The element tags of the cells at fault.
        tags: Vec<u64>,
        /// What is wrong with them.
        problem: String,
    },
    /// There is no Lagrange cell of this dimension and degree.
    #[error(
        "cannot write cells of dimension {dimension} and degree {degree}; \
         the dimension must be 2 or 3, and the degree from 1 to 10"
    )]
    #[non_exhaustive]
    Lagrange {
        /// The dimension asked for.
        dimension: usize,
        /// The degree asked for.
        degree: usize,
    },
    /// Data does not fit the VTK file that it was given to.
    #[error("cannot write {name:?}: {problem}")]
    #[non_exhaustive]
    Data {
        /// The name of the array or file.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
}
