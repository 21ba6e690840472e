//! What can be wrong with a shape, or with the mesh that is asked of it.

/// Why a shape or its mesh was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // The messages say what the fields are.
#[error("{}{}", self.reason(), self.hint().map_or(String::new(), |hint| format!("; {hint}")))]
pub enum Error {
    /// A length is not a positive number that floating point can work with.
    #[non_exhaustive]
    Length { name: &'static str, value: f64 },
    /// A capsule is shorter than it is wide.
    #[non_exhaustive]
    ShortCapsule { radius: f64, length: f64 },
    /// One length of a shape is too many times another.
    #[non_exhaustive]
    TooSlender { ratio: f64, most: f64 },
    /// Unbounded fluid was given as a solid.
    Unbounded,
    /// The mesh would have too many cells.
    #[non_exhaustive]
    TooManyCells { most: usize },
    /// A polygon or a surface is unsound.
    #[error(transparent)]
    Surface(#[from] multimesh_mesh::SurfaceError),
    /// The mesh is unsound.
    #[error(transparent)]
    Mesh(#[from] multimesh_mesh::Error),
}

impl Error {
    /// What is wrong. The message is this, and then the [hint](Self::hint).
    pub fn reason(&self) -> String {
        match self {
            Self::Length { name, value } => {
                format!("`{name}` must be a length from 1e-30 to 1e30, and is {value:?}")
            }
            Self::ShortCapsule { radius, length } => format!(
                "a capsule of radius {radius:?} cannot have the length {length:?}, as that is from tip to tip"
            ),
            Self::TooSlender { ratio, most } => format!(
                "the shape is {ratio:.0} times as long as it is thin, and the limit is {most}"
            ),
            Self::Unbounded => "unbounded fluid can only be a container".into(),
            Self::TooManyCells { most } => format!("its mesh would have more than {most} cells"),
            Self::Surface(error) => error.reason(),
            Self::Mesh(error) => error.to_string(),
        }
    }

    /// What to do about it, if that is known.
    pub fn hint(&self) -> Option<&str> {
        match self {
            Self::ShortCapsule { .. } => Some("make the length at least twice the radius"),
            Self::TooSlender { .. } => Some("make it thicker, or give it a mesh of your own"),
            Self::TooManyCells { .. } => Some("give it a larger `cell_size`"),
            Self::Surface(error) => error.hint(),
            Self::Length { .. } | Self::Unbounded | Self::Mesh(_) => None,
        }
    }
}

/// The range keeps the sixth power of a length, and so a squared volume, in floating point.
pub(crate) fn require_length(name: &'static str, value: f64) -> Result<f64, Error> {
    match (1e-30..=1e30).contains(&value) {
        true => Ok(value),
        false => Err(Error::Length { name, value }),
    }
}
