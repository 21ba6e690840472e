//! Assembly. Cells and patches are taken in runs of a fixed length; each run becomes a small
//! sparse matrix of its own, and the rows that several share are merged. No two threads write to one place,
//! and the sums do not depend on how many threads there are.

mod assembler;
mod coefficients;
mod earlier;
mod entities;
mod fragment;
mod gram;
mod kernel;
mod matrix;
mod merge;
mod reference;
mod results;
mod scatter;
mod whole_cells;

pub use assembler::{Assembler, Block};
pub use matrix::Matrix;
