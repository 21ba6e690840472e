//! Assembly. Cells and patches are taken in runs of a fixed length; each run becomes a small
//! sparse matrix of its own, and these are merged row by row. No two threads write to one place,
//! and the sums do not depend on how many threads there are.

mod assembler;
mod coefficients;
mod earlier;
mod entities;
mod fragment;
mod gram;
mod kernel;
mod merge;
mod reference;
mod results;

pub use assembler::{Assembler, Block};
