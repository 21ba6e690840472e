#![doc = include_str!("../README.md")]

mod build;
mod data;
mod error;
mod ids;
mod layer;
mod locate;
mod overlay;
mod patch;
mod periodic;
mod pockets;
mod retain;
mod union_find;

pub use error::Error;
pub use ids::{ActiveId, MeshId};
pub use layer::Layer;
pub use overlay::{ActiveCell, Overlay};
pub use patch::{BoundaryPatch, Patch};
