#![doc = include_str!("../README.md")]

mod bounds;
mod convex;
mod curved;
mod error;
mod exact;
mod frame;
#[cfg(feature = "geo")]
mod geo_conversion;
mod lattice;
mod nearest;
mod orientation;
mod plane;
mod polygon;
mod region;
mod simplex;
mod surface;
mod tree;
pub mod vector;

pub use bounds::Bounds;
pub use convex::Convex;
pub use curved::{CurvedFacet, CurvedPoint};
pub use error::Error;
pub use frame::Frame;
pub use lattice::Lattice;
pub use plane::{Plane, Side};
pub use polygon::Polygon;
pub use region::Region;
pub use simplex::Simplex;
pub use surface::Surface;
pub use tree::{BoxTree, TreeNode};
