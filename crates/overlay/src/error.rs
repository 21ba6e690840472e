//! What can be wrong with a stack of meshes.

/// Why a stack was refused. Meshes are counted from 0, the background.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no background.
    #[error("there are no meshes; the first is the background")]
    Empty,
    /// A mesh is unsound, or lacks a boundary.
    #[error(transparent)]
    Mesh(#[from] multimesh_mesh::Error),
    /// The background was given a solid.
    #[error("the background cannot have a solid: its holes are outside the fluid already")]
    SolidInBackground,
    /// The walls of a mesh leave a gap.
    #[error(
        "the walls of mesh {mesh} do not close round a solid: they are open near {near:?}; \
         list the missing boundary, or put their edge on or beyond the background's boundary"
    )]
    #[non_exhaustive]
    OpenWall {
        /// The mesh.
        mesh: usize,
        /// A point of the fluid where the walls end, or where it is on both sides of them.
        near: Vec<f64>,
    },
    /// The walls of a mesh run round the mesh itself.
    #[error(
        "the walls do not close round a solid: they enclose the mesh itself; \
         leave its outer rim unlisted, so that it is an interface"
    )]
    WallsEncloseMesh,
    /// The solids cover the whole background.
    #[error("no fluid is left: the solids cover the whole background")]
    NoFluid,
}
