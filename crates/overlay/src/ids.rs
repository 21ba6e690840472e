//! The numbers of meshes and of active cells.

/// The position of a mesh in its stack. The background is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MeshId(pub usize);

/// The number of an active cell. They are counted mesh by mesh, each in the order of its tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActiveId(pub usize);
