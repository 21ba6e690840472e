//! What can be wrong with one body.

use super::point;

/// What is wrong with one mesh.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[error("{}{}", self.reason(), self.hint().map_or(String::new(), |hint| format!("; {hint}")))]
pub enum BodyError {
    /// It lacks a boundary, or cannot be put in its place.
    #[error(transparent)]
    Mesh(#[from] multimesh_mesh::Error),
    /// Its walls do not close round a solid.
    #[error(transparent)]
    Walls(multimesh_overlay::Error),
    /// It is the background, and was given a motion.
    BackgroundMoves,
    /// It is free, and has no closed solid.
    FreeWithoutSolid,
    /// It is free, and has a boundary that does not move with it.
    FreeWithFixedBoundary,
    /// It is free, and some of its wall is not in the fluid.
    FreeOutsideFluid,
    /// Its velocity, spin, force or torque is NaN or infinite.
    #[non_exhaustive]
    MotionNotFinite {
        /// When.
        time: f64,
    },
    /// The centre that it was given is NaN or infinite.
    CentreNotFinite,
    /// Refining it for the walls near it takes too many cells.
    #[non_exhaustive]
    TooFineToRefine {
        /// How many it may have.
        most_cells: usize,
    },
    /// Its shape could not be meshed.
    #[error(transparent)]
    Shape(#[from] multimesh_shape::Error),
    /// It is the background, and was given as a solid.
    SolidAsBackground,
    /// It is not the background, and was given as a container.
    ContainerOnTop,
    /// It is unbounded fluid, with no other mesh in it.
    NothingInUnboundedFluid,
    /// It has a condition that unbounded fluid cannot take.
    OpenInUnboundedFluid,
    /// It has moved so far from the other bodies, or from the floor, that unbounded fluid is not meshed there.
    TooFarAway,
    /// With its mesh, the shapes have more than [`MAX_CELLS`](multimesh_mesh::MAX_CELLS) cells together.
    TooManyCells,
    /// It has a periodic boundary, and is not a background with facets of its own there.
    CannotBePeriodic,
    /// Its slip length is negative, or no number.
    #[non_exhaustive]
    SlipLength {
        /// What it is.
        length: f64,
    },
    /// It slips on straight facets that stand in for a curved wall.
    #[non_exhaustive]
    SlipOnFacets {
        /// A point of one.
        near: Vec<f64>,
    },
    /// It is round and slips freely, and its load would turn it.
    UnresistedTurn,
    /// It is unbounded fluid, on whose floor this slip would not let the disturbance die out.
    SlippingFloor,
    /// It is a periodic image of another solid.
    #[non_exhaustive]
    Repeats {
        /// That one's name.
        other: String,
    },
}

impl From<multimesh_overlay::Error> for BodyError {
    fn from(error: multimesh_overlay::Error) -> Self {
        match error {
            multimesh_overlay::Error::Mesh(error) => Self::Mesh(error),
            error => Self::Walls(error),
        }
    }
}

impl BodyError {
    /// What is wrong. The message is this, and then the [hint](Self::hint).
    pub fn reason(&self) -> String {
        match self {
            Self::Mesh(error) => error.to_string(),
            Self::Walls(error) => error.reason(),
            Self::BackgroundMoves => "the background cannot move".into(),
            Self::FreeWithoutSolid => {
                "only a mesh whose walls close round a solid can be free".into()
            }
            Self::FreeWithFixedBoundary => "each boundary of a free body must move with it".into(),
            Self::FreeOutsideFluid => "a free body must be wholly in the fluid, \
                 and this one touches or overlaps a wall or another solid"
                .into(),
            Self::MotionNotFinite { time } => {
                format!("its motion is not a finite number at t = {time}")
            }
            Self::TooFineToRefine { most_cells } => format!(
                "its cells are too large for a solid near them, and bisecting them takes more than {most_cells}"
            ),
            Self::CentreNotFinite => "its centre is not a finite point".into(),
            Self::Shape(error) => error.reason(),
            Self::SolidAsBackground => "the background cannot be a solid".into(),
            Self::ContainerOnTop => "only the background can be a container".into(),
            Self::TooFarAway => "it has moved hundreds of times as far from the other bodies, or the floor, as it was at the start".into(),
            Self::TooManyCells => format!("with its mesh the shapes have more cells than the limit of {}", multimesh_mesh::MAX_CELLS),
            Self::CannotBePeriodic => "only a background that is a box, a built-in shape or a Gmsh mesh can have periodic boundaries".into(),
            Self::Repeats { other } => format!("it is in the same place as a periodic image of `{other}`"),
            Self::SlipLength { length } => format!("a slip length cannot be {length}"),
            Self::SlipOnFacets { near } => format!(
                "near {} it slips on straight facets that stand in for a curved wall, and on those the fluid comes to stick (Babuška's paradox)",
                point(near)
            ),
            Self::UnresistedTurn => "nothing resists the torque on it, as it is round about that axis and its wall has no shear stress".into(),
            Self::SlippingFloor => "the floor of unbounded fluid cannot slip under a far flow, nor slip freely in 2D (Stokes's paradox)".into(),
            Self::NothingInUnboundedFluid => "the unbounded fluid has no body in it".into(),
            Self::OpenInUnboundedFluid => {
                "in unbounded fluid no boundary can be open, and `far` can only have a velocity"
                    .into()
            }
        }
    }

    /// What to do about it, if that is known.
    pub fn hint(&self) -> Option<&str> {
        match self {
            Self::Walls(error) => error.hint(),
            Self::BackgroundMoves => Some("give its boundaries a velocity instead"),
            Self::FreeWithoutSolid => Some("list its wall"),
            Self::FreeWithFixedBoundary => Some("make it a wall, or let it swim"),
            Self::TooFineToRefine { .. } => {
                Some("give it cells that are less stretched there, or widen the solid's own mesh")
            }
            Self::FreeOutsideFluid => Some("move it clear"),
            Self::Shape(error) => error.hint(),
            Self::SolidAsBackground => Some("put a container before it"),
            Self::ContainerOnTop => Some("put it first, or make it a solid"),
            Self::TooFarAway => {
                Some("end the run sooner, and follow each body on its own from there")
            }
            Self::TooManyCells => Some("use a larger `cell_size`, or fewer shapes"),
            Self::NothingInUnboundedFluid => Some("add a solid"),
            Self::OpenInUnboundedFluid => {
                Some("give a velocity, or use a container of finite size")
            }
            Self::CannotBePeriodic => {
                Some("make the sides of the first mesh periodic; the others then repeat with it")
            }
            Self::Repeats { .. } => {
                Some("give each solid once: one on a side or a corner is also on the opposite ones")
            }
            Self::SlipLength { .. } => Some("give one that is not negative"),
            Self::SlipOnFacets { .. } => Some(
                "use a built-in shape or a Gmsh mesh of order 2; or, if a Gmsh mesh's facets are the true wall, say `curved = false`",
            ),
            Self::UnresistedTurn => Some("give it a slip length, or leave the torque out"),
            Self::SlippingFloor => Some("use a container of finite size"),
            Self::Mesh(multimesh_mesh::Error::PeriodicMismatch { .. }) => {
                Some("mesh them alike, with Gmsh's `Periodic Curve` or `Periodic Surface`")
            }
            Self::Mesh(multimesh_mesh::Error::NoPeriodicPartner { .. }) => {
                Some("make the opposite side periodic too, as a boundary of its own")
            }
            Self::Mesh(_) | Self::MotionNotFinite { .. } | Self::CentreNotFinite => None,
        }
    }
}
