//! What can be wrong with a stack of meshes.

/// Why a stack was refused. Meshes are counted from 0, the background.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[error("{}{}", self.reason(), self.hint().map_or(String::new(), |hint| format!("; {hint}")))]
pub enum Error {
    /// There is no background.
    Empty,
    /// A mesh is unsound, or lacks a boundary.
    #[error(transparent)]
    Mesh(#[from] multimesh_mesh::Error),
    /// The background was given a solid.
    SolidInBackground,
    /// The walls of a mesh leave a gap.
    #[non_exhaustive]
    OpenWall {
        /// The mesh.
        mesh: usize,
        /// A point of the fluid where the walls end, or where it is on both sides of them.
        near: Vec<f64>,
    },
    /// The walls of a mesh run round the mesh itself.
    WallsEncloseMesh,
    /// The solids cover the whole background.
    NoFluid,
    /// A mesh has an immersed surface, and its walls are more than that, or less.
    #[non_exhaustive]
    WallsAreNotImmersed {
        /// A point on a wall that is not immersed, or on an immersed facet that is no wall.
        near: Vec<f64>,
    },
    /// An upper mesh has an immersed surface, and no wall.
    #[non_exhaustive]
    ImmersedWithoutWall {
        /// The mesh.
        mesh: usize,
    },
    /// A shell of an immersed surface faces into the fluid.
    #[non_exhaustive]
    ImmersedInsideOut {
        /// The mesh.
        mesh: usize,
        /// A point on the shell.
        near: Vec<f64>,
    },
    /// The surface that is immersed in the background encloses some of that mesh's rim.
    #[non_exhaustive]
    ContainerLeavesMesh {
        /// A point on the rim that the fluid reaches.
        near: Vec<f64>,
    },
    /// A mesh reaches over too many cells of a periodic background.
    #[non_exhaustive]
    TooManyImages {
        /// The mesh.
        mesh: usize,
    },
}

impl Error {
    /// The error about an image, as one about its source.
    pub(crate) fn of_source(mut self, source: impl Fn(usize) -> usize) -> Self {
        if let Self::OpenWall { mesh, .. }
        | Self::ImmersedWithoutWall { mesh }
        | Self::ImmersedInsideOut { mesh, .. } = &mut self
        {
            *mesh = source(*mesh);
        }
        self
    }

    /// What is wrong. The message is this, and then the [hint](Self::hint).
    pub fn reason(&self) -> String {
        match self {
            Self::Empty => "there are no meshes".into(),
            Self::Mesh(error) => error.to_string(),
            Self::SolidInBackground => {
                "the background cannot have a solid: its holes are outside the fluid already".into()
            }
            Self::OpenWall { mesh, near } => format!(
                "the walls of mesh {mesh} do not close round a solid: they are open near {near:?}"
            ),
            Self::WallsEncloseMesh => {
                "the walls do not close round a solid: they enclose the mesh itself".into()
            }
            Self::NoFluid => "no fluid is left: the solids cover the whole background".into(),
            Self::WallsAreNotImmersed { near } => {
                format!("the walls differ from the mesh's immersed surface near {near:?}")
            }
            Self::ImmersedWithoutWall { mesh } => {
                format!("the surface that is immersed in mesh {mesh} is not the wall of a solid")
            }
            Self::ImmersedInsideOut { mesh, near } => format!(
                "the surface that is immersed in mesh {mesh} faces into the fluid near {near:?}"
            ),
            Self::TooManyImages { mesh } => {
                format!("mesh {mesh} reaches over hundreds of periodic cells")
            }
            Self::ContainerLeavesMesh { near } => {
                format!("the container holds fluid beyond the background's cells near {near:?}")
            }
        }
    }

    /// What to do about it, if that is known.
    pub fn hint(&self) -> Option<&str> {
        match self {
            Self::Empty => Some("the first is the background"),
            Self::OpenWall { .. } => Some(
                "list the missing boundary, or put their edge on or beyond the background's boundary",
            ),
            Self::WallsEncloseMesh => {
                Some("leave its outer rim unlisted, so that it is an interface")
            }
            Self::WallsAreNotImmersed { .. } | Self::ImmersedWithoutWall { .. } => {
                Some("list all of the immersed surface as walls, and none of the mesh's rim")
            }
            Self::ImmersedInsideOut { .. } => {
                Some("its facets must face into a solid, and out of a container")
            }
            Self::ContainerLeavesMesh { .. } => Some("the mesh must cover all that it encloses"),
            Self::TooManyImages { .. } => Some("check its size, or make the cell larger"),
            Self::Mesh(_) | Self::SolidInBackground | Self::NoFluid => None,
        }
    }
}
