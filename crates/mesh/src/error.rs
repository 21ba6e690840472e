//! What can be wrong with a mesh.

/// The most cells that a mesh may have, so that its facets can be numbered in 31 bits.
pub const MAX_CELLS: usize = 500_000_000;

/// Why a mesh was refused. Cells and vertices are counted from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // The messages say what the fields are.
pub enum Error {
    /// There are no cells.
    #[error("the mesh has no cells")]
    Empty,
    /// There are more than [`MAX_CELLS`] cells, or than a refinement was allowed.
    #[error("the mesh has more than {MAX_CELLS} cells, or more than were allowed")]
    TooLarge,
    /// A flat list of indices ends in the middle of a cell or facet.
    #[error("{indices} vertex indices cannot be divided into groups of {group}")]
    #[non_exhaustive]
    IndexCount { indices: usize, group: usize },
    /// A cell names a vertex that does not exist.
    #[error("cell {cell} uses vertex {vertex}, but there are only {vertices} vertices")]
    #[non_exhaustive]
    IndexOutOfRange {
        cell: usize,
        vertex: usize,
        vertices: usize,
    },
    /// A coordinate is NaN or infinite.
    #[error("vertex {vertex} of cell {cell} has a coordinate that is not a finite number")]
    #[non_exhaustive]
    NotFinite { cell: usize, vertex: usize },
    /// A cell has no area or volume, or none that floating point can hold.
    #[error(
        "cell {cell} is flat: its area or volume is zero, or out of the range of floating point"
    )]
    #[non_exhaustive]
    FlatCell { cell: usize },
    /// More than two cells share a facet.
    #[error("cells {}, {} and {} share one facet, which at most two may", cells[0], cells[1], cells[2])]
    #[non_exhaustive]
    SharedFacet { cells: [usize; 3] },
    /// Two cells lie on the same side of the facet that they share.
    #[error("cells {} and {} overlap: they lie on the same side of their shared facet", cells[0], cells[1])]
    #[non_exhaustive]
    Folded { cells: [usize; 2] },
    /// A box has no volume, or no cells along an axis.
    #[error("the box is empty along axis {axis}: it needs finite min < max, and at least one cell")]
    #[non_exhaustive]
    EmptyBox { axis: usize },
    /// A facet given for a boundary is not on the mesh's boundary.
    #[error("facet {facet} of `{name}` is not on the boundary of the mesh")]
    #[non_exhaustive]
    NotOnBoundary { name: String, facet: usize },
    /// No boundary has this name.
    #[error("the mesh has no boundary `{name}`; it has {known:?}")]
    #[non_exhaustive]
    UnknownBoundary { name: String, known: Vec<String> },
    /// The axis or the angle of a rotation is unsound.
    #[error(
        "a rotation needs a finite angle, and an axis that is finite, not zero, and along z in 2D"
    )]
    Axis,
    /// A matrix is not that of a rotation.
    #[error("the matrix is not a rotation: its rows must be orthonormal, and its determinant 1")]
    NotRotation,
    /// Two cells that are not neighbours cover the same point.
    #[error("cells {} and {} overlap at {point:?}", cells[0], cells[1])]
    #[non_exhaustive]
    Overlap { cells: [usize; 2], point: Vec<f64> },
    /// A curved wall folds, or is not over the facet that stands in for it.
    #[error("the curved wall near {near:?} folds over, or is too far from its facet")]
    #[non_exhaustive]
    UnsoundCurve { near: Vec<f64> },
    /// A facet of an immersed surface has no area, or a corner that is not inside the mesh.
    #[error("facet {facet} of the immersed surface has no area, or is not inside the mesh")]
    #[non_exhaustive]
    UnsoundImmersedFacet { facet: usize },
    /// The facets of an immersed surface do not meet in pairs that face the same way.
    #[error("the immersed surface is open near {near:?}, or has a facet turned over there")]
    #[non_exhaustive]
    OpenImmersedSurface { near: Vec<f64> },
    /// No other periodic boundary faces this one.
    #[error("the periodic boundary `{name}` has no other that is its translation")]
    #[non_exhaustive]
    NoPeriodicPartner { name: String },
    /// Two periodic boundaries face each other, but have different facets.
    #[error(
        "the periodic boundaries `{}` and `{}` do not match: the vertex or facet at {near:?} has no twin",
        names[0], names[1]
    )]
    #[non_exhaustive]
    PeriodicMismatch { names: [String; 2], near: Vec<f64> },
    /// The shifts between the periodic boundaries do not tile the plane or space.
    #[error("the period {period:?} is a combination of the others, but not of whole multiples")]
    #[non_exhaustive]
    NoLattice { period: Vec<f64> },
}
