#![doc = include_str!("../README.md")]

mod cuboid;
mod error;
mod mesh;
mod placement;
mod topology;

pub use error::{Error, MAX_CELLS};
pub use mesh::{Across, CellId, FacetId, Mesh};
pub use placement::{Placement, Rotation};

#[cfg(test)]
mod tests;
