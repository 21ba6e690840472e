//! What can go wrong in reading and writing.

use std::{fmt, io, path::PathBuf};

use multimesh_mesh::SurfaceError;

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
#[error("{}{}", self.reason(), self.hint().map_or(String::new(), |hint| format!("; {hint}")))]
pub enum Error {
    /// The operating system could not read a file.
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// A file could not be written. Whatever had its name before is untouched.
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The mesh is past a limit of the reader.
    #[non_exhaustive]
    TooLarge {
        /// What was counted.
        what: &'static str,
        /// The most that is read.
        limit: usize,
    },
    /// The file is something other than a Gmsh mesh.
    NotMsh,
    /// The file is in a version of the format that is not read.
    #[non_exhaustive]
    Version {
        /// The version that the file states.
        version: f64,
    },
    /// The file stops in the middle of a section.
    #[non_exhaustive]
    EndsEarly {
        /// The end of the file.
        location: Location,
        /// The section's name, without the dollar sign.
        section: String,
    },
    /// The file breaks the format.
    #[non_exhaustive]
    Malformed {
        /// Where the fault is.
        location: Location,
        /// The section's name, without the dollar sign.
        section: String,
        /// What is wrong there.
        problem: String,
    },
    /// The mesh has elements that cannot be split into simplices, such as general polyhedra.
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
    #[non_exhaustive]
    Quadrilateral {
        /// Where it is listed.
        location: Location,
        /// Its element tag.
        tag: u64,
    },
    /// The mesh is a surface that does not lie in a plane of constant z.
    #[non_exhaustive]
    NotFlat {
        /// The least z.
        low: f64,
        /// The greatest z.
        high: f64,
    },
    /// The file has the boundary of a region, but not the region.
    #[non_exhaustive]
    OnlyBoundary {
        /// The dimension of the missing cells.
        dimension: usize,
    },
    /// The file is one of those that a partitioned mesh was split into.
    OnePartition,
    /// The file has no elements at all.
    Empty,
    /// A mesh of one dimension was asked of a file of the other.
    #[non_exhaustive]
    Dimension {
        /// The file's dimension.
        found: usize,
        /// The dimension asked for.
        needed: usize,
    },
    /// The cells do not make a sound mesh.
    #[non_exhaustive]
    BadCells {
        /// The element tags of the cells at fault.
        tags: Vec<u64>,
        /// What is wrong with them.
        problem: String,
    },
    /// There is no Lagrange cell of this dimension and degree.
    #[non_exhaustive]
    Lagrange {
        /// The dimension asked for.
        dimension: usize,
        /// The degree asked for.
        degree: usize,
    },
    /// Data does not fit the VTK file that it was given to.
    #[non_exhaustive]
    Data {
        /// The name of the array or file.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
    /// The mesh covers some place twice.
    #[non_exhaustive]
    Overlap {
        /// The element tags of two cells that overlap.
        tags: [u64; 2],
        /// A point that is in both.
        point: Vec<f64>,
    },
    /// A mesh was asked of a file that holds a surface, or a CAD model.
    #[non_exhaustive]
    NoCells {
        /// What the file is, such as "an STL surface".
        found: &'static str,
        /// What to do with it.
        advice: &'static str,
    },
    /// A surface was asked of a file that is neither STL nor OBJ.
    #[non_exhaustive]
    NotSurface {
        /// What the file is, such as "a STEP model", if that is known.
        found: Option<&'static str>,
        /// What to do with it.
        advice: &'static str,
    },
    /// An STL or OBJ file breaks its format, or stops short.
    #[non_exhaustive]
    MalformedSurface {
        /// Where the fault is.
        location: Location,
        /// What is wrong there.
        problem: String,
    },
    /// The facets do not bound a volume.
    #[non_exhaustive]
    BadSurface {
        /// What is wrong with them.
        problem: SurfaceError,
    },
}

impl From<SurfaceError> for Error {
    fn from(problem: SurfaceError) -> Self {
        Self::BadSurface { problem }
    }
}

impl Error {
    /// What is wrong. The message is this, and then the [hint](Self::hint).
    pub fn reason(&self) -> String {
        match self {
            Self::Read { path, source } => format!("cannot read {}: {source}", path.display()),
            Self::Write { path, source } => format!("cannot write {}: {source}", path.display()),
            Self::TooLarge { what, limit } => {
                format!("the mesh has more than {limit} {what}, which is the limit")
            }
            Self::NotMsh => {
                "this is not a Gmsh mesh, as it has no $MeshFormat section at the start".into()
            }
            Self::Version { version } => format!("MSH version {version} is not supported"),
            Self::EndsEarly { location, section } => {
                format!("{location}: the file ends early, in section ${section}")
            }
            Self::Malformed {
                location,
                section,
                problem,
            } => format!("{location}, in section ${section}: {problem}"),
            Self::UnsupportedCell {
                location,
                name,
                code,
            } => format!(
                "{location}, in section $Elements: the mesh has {name} (Gmsh element type {code}), \
                 but only triangles, quadrilaterals, tetrahedra, hexahedra, prisms and pyramids \
                 are supported"
            ),
            Self::Quadrilateral { location, tag } => format!(
                "{location}, in section $Elements: quadrilateral {tag} crosses itself or has no area"
            ),
            Self::NotFlat { low, high } => format!(
                "the mesh is a surface that is not flat in the xy plane (z runs from {low} to {high})"
            ),
            Self::OnlyBoundary { dimension } => format!(
                "the file has no cells: Gmsh saved only the boundary, because the {} is in no \
                 physical group or was not meshed",
                if *dimension == 3 { "volume" } else { "surface" }
            ),
            Self::OnePartition => "the file holds only a part of a partitioned mesh".into(),
            Self::Empty => "the file has no elements".into(),
            Self::Dimension { found, needed } => {
                format!("the file has a mesh in {found}D, but one in {needed}D is needed")
            }
            Self::BadCells { problem, .. } => problem.clone(),
            Self::Overlap {
                tags: [a, b],
                point,
            } => format!(
                "the mesh overlaps itself: elements {a} and {b} both cover the point {}",
                tuple(point)
            ),
            Self::NoCells { found, .. } => format!("this is not a Gmsh mesh, but {found}"),
            Self::NotSurface { found, .. } => format!(
                "this is not an STL or OBJ surface{}",
                found.map_or(String::new(), |found| format!(", but {found}"))
            ),
            Self::MalformedSurface { location, problem } => format!("{location}: {problem}"),
            Self::BadSurface { problem } => problem.reason(),
            Self::Lagrange { dimension, degree } => {
                format!("cannot write cells of dimension {dimension} and degree {degree}")
            }
            Self::Data { name, problem } => format!("cannot write {name:?}: {problem}"),
        }
    }

    /// What to do about it, if that is known.
    pub fn hint(&self) -> Option<&str> {
        match self {
            Self::TooLarge { .. } => Some("use a coarser mesh"),
            Self::NotMsh => Some(
                "make one with `gmsh -2 FILE.geo` (or -3), \
                 or convert it with `gmsh FILE -save -format msh41`",
            ),
            Self::Version { .. } => {
                Some("save the mesh as version 4.1, 4.0 or 2.2 (`gmsh FILE -save -format msh41`)")
            }
            Self::EndsEarly { .. } => Some("save or copy it again"),
            Self::Malformed { .. } => Some("save the mesh again from Gmsh"),
            Self::UnsupportedCell { .. } | Self::Quadrilateral { .. } => {
                Some("mesh again without `Recombine`")
            }
            Self::NotFlat { .. } => Some(
                "for 2D, draw it in the plane z = 0; \
                 for 3D, add a `Physical Volume` and mesh with `gmsh -3`",
            ),
            Self::OnlyBoundary { dimension: 3 } => {
                Some("add a `Physical Volume` and mesh with `gmsh -3`")
            }
            Self::OnlyBoundary { .. } => Some("add a `Physical Surface` and mesh with `gmsh -2`"),
            Self::OnePartition => Some("save it with `Mesh.PartitionSplitMeshFiles = 0`"),
            Self::Empty => Some("mesh before saving, with `gmsh -2` or `gmsh -3`"),
            Self::BadCells { .. } => Some("mend the geometry and mesh it again"),
            Self::Overlap { .. } => Some(
                "cut a body out of the fluid with `BooleanDifference`, and delete any copy of a piece; \
                 join pieces with `BooleanFragments` or `Coherence`, also where they only share a \
                 curved seam that each has meshed with its own nodes; \
                 or save pieces that are meant to overlap as separate meshes",
            ),
            Self::NoCells { advice, .. } | Self::NotSurface { advice, .. } => Some(advice),
            Self::MalformedSurface { .. } => Some("export or copy the file again"),
            Self::BadSurface { problem } => problem.hint(),
            Self::Lagrange { .. } => {
                Some("the dimension must be 2 or 3, and the degree from 1 to 10")
            }
            Self::Read { .. } | Self::Write { .. } | Self::Dimension { .. } | Self::Data { .. } => {
                None
            }
        }
    }
}

/// A point in round brackets, to six significant digits.
fn tuple(point: &[f64]) -> String {
    let rounded = |x: &f64| format!("{:?}", format!("{x:.5e}").parse().unwrap_or(*x));
    let parts: Vec<_> = point.iter().map(rounded).collect();
    format!("({})", parts.join(", "))
}
