//! The sparse half of assembly: local matrices are summed into fragments, and those into a matrix.
//! Nothing here knows of cells or forms.

mod buckets;
mod fragment;
mod matrix;
mod merge;
mod scatter;

pub(super) use fragment::{Contribution, Fragment, Sums};
pub use matrix::Matrix;
pub(super) use merge::merge;
pub(super) use scatter::{LocalMatrices, Numbers, Scatter};
