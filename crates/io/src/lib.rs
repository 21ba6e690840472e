#![doc = include_str!("../README.md")]

mod encoding;
mod error;
mod format;
mod gmsh;
mod input;
mod surface;
mod text;
mod vtk;
mod whole;

pub use error::{Error, Location};
pub use gmsh::{Gmsh, Group, Warning};
pub use surface::{parse_surface, read_surface};
pub use vtk::{Pvd, Vtu, write_fields};
pub use whole::write_whole;
