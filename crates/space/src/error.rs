//! What can be wrong with a space or a field.

/// Why a space, field or constraint was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // The messages say what the fields are.
pub enum Error {
    /// There is no element of this degree.
    #[error(transparent)]
    Element(#[from] multimesh_element::Error),
    /// A mesh lacks a boundary.
    #[error(transparent)]
    Mesh(#[from] multimesh_mesh::Error),
    /// The stack has no such mesh.
    #[error("there is no mesh {mesh}: the stack has {meshes}")]
    #[non_exhaustive]
    NoMesh { mesh: usize, meshes: usize },
    /// The nodes cannot be numbered in 32 bits.
    #[error(
        "the space is too large: its cells have over 4 billion nodes; use fewer cells or a lower degree"
    )]
    TooLarge,
    /// The parts of a mixed space are missing, or do not belong together.
    #[error("a mixed space needs at least one part, and all its parts on one overlay")]
    Mixture,
    /// The space has no such part.
    #[error("there is no part {part}: the space has {parts}")]
    #[non_exhaustive]
    NoPart { part: usize, parts: usize },
    /// The wrong number of values was given.
    #[error("{given} values were given where the space needs {needed}")]
    #[non_exhaustive]
    ValueCount { given: usize, needed: usize },
    /// A given value is NaN or infinite.
    #[error("the value given at {at:?} is not a finite number")]
    #[non_exhaustive]
    NotFinite { at: Vec<f64> },
}
