#![doc = include_str!("../README.md")]

mod build;
mod error;
mod layer;
mod locate;
mod overlay;
mod patch;
mod pockets;
mod union_find;

pub use error::Error;
pub use layer::Layer;
pub use overlay::{ActiveCell, ActiveId, MeshId, Overlay};
pub use patch::{BoundaryPatch, Patch};
