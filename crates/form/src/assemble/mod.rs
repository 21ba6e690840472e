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

/// Zeros that are going to be read before they are written. Those of `vec!` are not in memory yet,
/// and each page of them would fault twice, the second time stopping all threads.
fn zeros<T: Copy + Default>(count: usize) -> Vec<T> {
    let mut zeros = Vec::new();
    zeros.resize(count, std::hint::black_box(T::default()));
    zeros
}
