#![doc = include_str!("../README.md")]

mod caratheodory;
mod compress;
mod gauss;
mod number;
mod rule;
mod simplex_rule;
mod symmetric;
#[cfg(test)]
mod tests;

pub use rule::Rule;
pub use simplex_rule::{MAX_DEGREE, SimplexRule};

/// Why a rule could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The dimension is not 1, 2 or 3.
    #[error("there is no quadrature rule in dimension {0}: choose 1, 2 or 3")]
    Dimension(usize),
    /// The degree is above [`MAX_DEGREE`].
    #[error("there is no quadrature rule of degree {0}: choose a degree up to {MAX_DEGREE}")]
    Degree(usize),
    /// The simplex at this position, counted from 0, has a corner or a measure that is not finite.
    #[error(
        "simplex {0} has a corner or a measure that is not finite: check or rescale its coordinates"
    )]
    NotFinite(usize),
}
