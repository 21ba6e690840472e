#![doc = include_str!("../README.md")]

mod boxed;
mod cells;
mod collar;
mod error;
mod form;
mod interior;
mod orthant;
mod shape;
mod skin;
mod spacing;

pub use cells::Cells;
pub use error::Error;
pub use shape::Shape;
