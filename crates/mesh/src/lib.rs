#![doc = include_str!("../README.md")]

mod cuboid;
mod error;
mod mesh;
mod placement;
mod topology;

pub use error::Error;
pub use mesh::{Across, CellId, FacetId, MAX_CELLS, Mesh};
pub use placement::{Placement, Rotation};

#[cfg(test)]
mod tests;
