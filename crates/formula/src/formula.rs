//! One scalar formula.

use std::{collections::BTreeMap, ops, sync::Arc};

use crate::{
    derivative,
    error::Error,
    function::Binary,
    graph::Graph,
    node::{Id, Node, Variable},
    parser::{self, Kind},
};

/// A scalar formula, cheap to clone. Formulas combine with `+`, `-` and `*`, and a
/// [`Tape`](crate::Tape) evaluates them.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub(crate) nodes: Arc<[Node]>,
}

impl Formula {
    pub(crate) fn new(nodes: Vec<Node>) -> Self {
        Self {
            nodes: nodes.into(),
        }
    }

    /// Reads a formula. A part that folds to NaN or infinity, such as `1/0`, is an error.
    pub fn parse(text: &str) -> Result<Self, Error> {
        parser::parse(text, &BTreeMap::new(), Kind::Function).map(Self::new)
    }

    /// The formula that has this value everywhere.
    pub fn constant(value: f64) -> Self {
        Self::new(vec![Node::Number(value.into())])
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
        Self::new(derivative::differentiate(&self.nodes, variable))
    }

    /// The derivatives by the first `dimension` of x, y and z.
    pub fn gradient(&self, dimension: usize) -> Vec<Self> {
        Variable::SPACE
            .iter()
            .take(dimension)
            .map(|&x| self.derivative(x))
            .collect()
    }

    /// The sum of the second derivatives by the first `dimension` of x, y and z.
    pub fn laplacian(&self, dimension: usize) -> Self {
        let second = Variable::SPACE
            .iter()
            .take(dimension)
            .map(|&x| self.derivative(x).derivative(x));
        second.fold(Self::constant(0.0), |sum, term| sum + term)
    }

    fn combine(&self, other: &Self, join: impl FnOnce(&mut Graph, Id, Id) -> Id) -> Self {
        let mut graph = Graph::default();
        let (a, b) = (graph.import(&self.nodes), graph.import(&other.nodes));
        let result = join(&mut graph, a, b);
        Self::new(graph.extract(result))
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
