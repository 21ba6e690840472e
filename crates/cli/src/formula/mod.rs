//! Formulas in x, y, z and t: parsing, exact derivatives and fast evaluation.
//!
//! A formula is a list of nodes in which operands come before their uses and no subexpression
//! appears twice. Every pass but the parser is a loop over that list, so none can overflow the
//! stack, and a derivative is at most a fixed multiple of its formula's size.

mod derivative;
mod function;
mod graph;
mod parser;
mod sin_cos;
mod tape;
#[cfg(test)]
mod tests;

use std::{ops, sync::Arc};

use function::Binary;
use graph::{Graph, Id, Node};
pub use parser::ParseError;
pub use tape::Tape;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    X,
    Y,
    Z,
    T,
}

impl Variable {
    /// The coordinates, by axis.
    pub const SPACE: [Self; 3] = [Self::X, Self::Y, Self::Z];

    pub fn name(self) -> &'static str {
        ["x", "y", "z", "t"][self as usize]
    }
}

/// A scalar formula, cheap to clone. Formulas combine with `+`, `-` and `*`, and a [`Tape`]
/// evaluates them.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    /// The last is the result, and depends on all the others.
    nodes: Arc<[Node]>,
}

impl Formula {
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        parser::parse(text)
    }

    pub fn constant(value: f64) -> Self {
        Self {
            nodes: Arc::new([Node::Number(value.into())]),
        }
    }

    /// The value, if the formula folds to a number.
    pub fn as_constant(&self) -> Option<f64> {
        match *self.nodes {
            [Node::Number(value)] => Some(value.get()),
            _ => None,
        }
    }

    /// Whether `variable` is left after folding: `0*x` does not use x.
    pub fn uses(&self, variable: Variable) -> bool {
        self.nodes.contains(&Node::Variable(variable))
    }

    /// The exact partial derivative. Jumps count for nothing, and at a kink it is the slope on
    /// one side.
    pub fn derivative(&self, variable: Variable) -> Self {
        derivative::differentiate(self, variable)
    }

    pub fn gradient(&self, dimension: usize) -> Vec<Self> {
        Variable::SPACE[..dimension]
            .iter()
            .map(|&x| self.derivative(x))
            .collect()
    }

    pub fn laplacian(&self, dimension: usize) -> Self {
        let second = Variable::SPACE[..dimension]
            .iter()
            .map(|&x| self.derivative(x).derivative(x));
        second.fold(Self::constant(0.0), |sum, term| sum + term)
    }

    fn combine(&self, other: &Self, join: impl FnOnce(&mut Graph, Id, Id) -> Id) -> Self {
        let mut graph = Graph::default();
        let (a, b) = (graph.import(self), graph.import(other));
        let result = join(&mut graph, a, b);
        graph.extract(result)
    }
}

impl ops::Add for Formula {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.combine(&other, Graph::add)
    }
}

impl ops::Sub for Formula {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.combine(&other, Graph::subtract)
    }
}

impl ops::Mul for Formula {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.combine(&other, |graph, a, b| graph.binary(Binary::Multiply, a, b))
    }
}
