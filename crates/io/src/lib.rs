#![doc = include_str!("../README.md")]

mod error;
mod gmsh;
mod vtk;
mod whole;

pub use error::{Error, Location};
pub use gmsh::{Gmsh, Group, Warning};
pub use vtk::{Pvd, Vtu, write_fields};
pub use whole::write_whole;
