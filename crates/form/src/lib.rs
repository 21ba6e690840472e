#![doc = include_str!("../README.md")]

mod assemble;
mod compile;
mod error;
mod language;
mod reduce;
mod solve;
mod structure;

pub use assemble::{Assembler, Block, Matrix};
pub use error::Error;
pub use language::expression::{
    DIAMETER, Expr, HEIGHT, IDENTITY, NORMAL, OFFSET, POSITION, Symbol, THICKNESS, test, trial,
};
pub use language::function::Function;
pub use language::measure::{Form, Measure, dC, dG, dI, dK, dO, dX, ds};
pub use language::operators::{
    avg, component, div, dot, grad, inner, jump, minus, outer, plus, pow, tensor_jump, trace,
    transpose,
};
pub use reduce::reduce;
pub use solve::solve;
pub use structure::Structure;
