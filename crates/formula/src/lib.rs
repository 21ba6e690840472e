#![doc = include_str!("../README.md")]

mod constants;
mod derivative;
mod error;
mod formula;
mod function;
mod graph;
mod node;
mod parser;
mod sin_cos;
// `multimesh-case` shares this. It is no part of the interface.
#[doc(hidden)]
pub mod spelling;
mod tape;
#[cfg(test)]
mod tests;

pub use constants::Constants;
pub use error::Error;
pub use formula::Formula;
pub use node::Variable;
pub use tape::Tape;
