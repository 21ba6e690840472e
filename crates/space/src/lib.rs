#![doc = include_str!("../README.md")]

mod constraint_map;
mod constraints;
mod error;
mod field;
mod layout;
mod nodes;
mod periodic;
mod space;

pub use constraint_map::{AffineConstraint, ConstraintMap};
pub use constraints::Constraints;
pub use error::Error;
pub use field::Field;
pub use nodes::Nodes;
pub use space::{Part, Space};
