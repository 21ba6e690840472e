#![doc = include_str!("../README.md")]

mod lagrange;
mod product;
mod table;
#[cfg(test)]
mod tests;

pub use lagrange::Lagrange;
pub use product::MAX_DEGREE;
pub use table::{Order, Table};

/// Why an element could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The degree is 0 or above [`MAX_DEGREE`].
    #[error("there is no Lagrange element of degree {0}: choose a degree from 1 to {MAX_DEGREE}")]
    Degree(usize),
}
