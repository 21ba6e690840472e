#![doc = include_str!("../README.md")]

mod csr;
mod direct;
mod error;
mod factor;
mod krylov;
mod lu;
mod multigrid;
mod operator;
mod options;
mod product;
mod saddle;
mod spectrum;
mod symmetry;
#[cfg(test)]
mod tests;
mod transposed;
mod vector;

pub use csr::Csr;
pub use direct::solve_direct;
pub use error::Error;
pub use krylov::{Convergence, Krylov, Method};
#[cfg(feature = "internal-bench")]
#[doc(hidden)]
pub use multigrid::smoothing_step;
pub use operator::Operator;
pub use options::{Approach, Kind, Options, Report};
pub use saddle::Saddle;
pub use spectrum::condition_number;
