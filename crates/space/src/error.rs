//! What can be wrong with a space or a field.

/// Why a space, field or constraint was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // The messages say what the fields are.
#[error("{}{}", self.reason(), self.hint().map_or(String::new(), |hint| format!("; {hint}")))]
pub enum Error {
    /// There is no element of this degree.
    #[error(transparent)]
    Element(#[from] multimesh_element::Error),
    /// A mesh lacks a boundary.
    #[error(transparent)]
    Mesh(#[from] multimesh_mesh::Error),
    /// The stack has no such mesh.
    #[non_exhaustive]
    NoMesh { mesh: usize, meshes: usize },
    /// The nodes cannot be numbered in 32 bits.
    TooLarge,
    /// The parts of a mixed space are missing, or do not belong together.
    Mixture,
    /// The space has no such part.
    #[non_exhaustive]
    NoPart { part: usize, parts: usize },
    /// The wrong number of values was given.
    #[non_exhaustive]
    ValueCount { given: usize, needed: usize },
    /// A given value is NaN or infinite.
    #[non_exhaustive]
    NotFinite { at: Vec<f64> },
    /// An affine constraint is unsound.
    #[non_exhaustive]
    Constraint { dof: usize, fault: &'static str },
}

impl Error {
    /// What is wrong. The message is this, and then the [hint](Self::hint).
    pub fn reason(&self) -> String {
        match self {
            Self::Element(error) => error.to_string(),
            Self::Mesh(error) => error.to_string(),
            Self::NoMesh { mesh, meshes } => {
                format!("there is no mesh {mesh}: the stack has {meshes}")
            }
            Self::TooLarge => "the space is too large: its cells have over 4 billion nodes".into(),
            Self::Mixture => {
                "a mixed space needs at least one part, and all its parts on one overlay".into()
            }
            Self::NoPart { part, parts } => {
                format!("there is no part {part}: the space has {parts}")
            }
            Self::ValueCount { given, needed } => {
                format!("{given} values were given where the space needs {needed}")
            }
            Self::NotFinite { at } => format!("the value given at {at:?} is not a finite number"),
            Self::Constraint { dof, fault } => {
                format!("the constraint on degree of freedom {dof} {fault}")
            }
        }
    }

    /// What to do about it, if that is known.
    pub fn hint(&self) -> Option<&str> {
        match self {
            Self::TooLarge => Some("use fewer cells or a lower degree"),
            _ => None,
        }
    }
}
