#![doc = include_str!("../README.md")]

mod blending;
mod cuboid;
mod curves;
mod error;
mod immersed;
mod mesh;
mod overlap;
mod periodic;
mod placement;
mod refine;
mod rounding;
mod seams;
mod topology;
mod twins;

pub use error::{Error, MAX_CELLS};
pub use mesh::{Across, CellId, FacetId, Mesh};
pub use placement::{Placement, Rotation};
pub use refine::Refined;

#[cfg(test)]
mod tests;

mod closed_surface;
pub use closed_surface::{ClosedSurface, MAX_FACETS, SurfaceError};
