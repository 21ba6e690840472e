//! Exact differentiation, in one forward pass.
//!
//! The chain rule gives 0 × ∞ wherever a root has a zero argument, even if the formula is smooth
//! there: `hypot(x, y)^3` at the origin, or `max(0, x)^1.5` for all negative x. In a formula with
//! such a function, the derivative's products are guarded, so that a zero factor wins.

use std::f64::consts::{LN_2, LN_10};

use crate::{
    function::{Binary, Unary},
    graph::Graph,
    node::{Id, Node, Variable},
};

pub(crate) fn differentiate(formula: &[Node], variable: Variable) -> Vec<Node> {
    let mut graph = Graph::default();
    let result = graph.import(formula);
    let guarded = graph.nodes.iter().any(|&node| needs_guard(&graph, node));
    let product = if guarded {
        Binary::GuardedMultiply
    } else {
        Binary::Multiply
    };
    let (zero, one) = (graph.number(0.0), graph.number(1.0));
    let mut rules = Rules {
        graph,
        product,
        zero,
        one,
    };
    let mut slopes = Vec::with_capacity(result + 1);
    for id in 0..=result {
        slopes.push(match rules.graph.nodes[id] {
            Node::Variable(other) if other == variable => one,
            Node::Variable(_) | Node::Number(_) => zero,
            Node::Scaled(factor, a) => rules.graph.scale(factor.get(), slopes[a]),
            Node::Unary(function, a) => {
                let outer = rules.unary(function, id, a);
                rules.times(outer, slopes[a])
            }
            Node::Binary(operator, a, b) => {
                let [by_a, by_b] = rules.binary(operator, id, a, b);
                let terms = (rules.times(by_a, slopes[a]), rules.times(by_b, slopes[b]));
                rules.graph.add(terms.0, terms.1)
            }
        });
    }
    rules.graph.extract(slopes[result])
}

/// Whether a node can have a finite value where its slope, or that of an operand, is not finite.
fn needs_guard(graph: &Graph, node: Node) -> bool {
    match node {
        Node::Unary(function, _) => {
            matches!(
                function,
                Unary::Sqrt | Unary::Cbrt | Unary::Asin | Unary::Acos | Unary::Acosh
            )
        }
        Node::Binary(Binary::Power, _, b) => !graph
            .constant(b)
            .is_some_and(|n| n > 0.0 && n.fract() == 0.0),
        Node::Binary(operator, ..) => !matches!(operator, Binary::Add | Binary::Multiply),
        _ => false,
    }
}

struct Rules {
    graph: Graph,
    product: Binary,
    zero: Id,
    one: Id,
}

impl Rules {
    fn times(&mut self, a: Id, b: Id) -> Id {
        self.graph.binary(self.product, a, b)
    }

    fn reciprocal(&mut self, a: Id) -> Id {
        self.graph.binary(Binary::Divide, self.one, a)
    }

    /// `constant + factor * a^2`
    fn quadratic(&mut self, constant: f64, factor: f64, a: Id) -> Id {
        let square = self.graph.binary(Binary::Multiply, a, a);
        let (constant, term) = (
            self.graph.number(constant),
            self.graph.scale(factor, square),
        );
        self.graph.add(constant, term)
    }

    /// `1 / sqrt(constant + factor * a^2)`
    fn reciprocal_root(&mut self, constant: f64, factor: f64, a: Id) -> Id {
        let quadratic = self.quadratic(constant, factor, a);
        let root = self.graph.unary(Unary::Sqrt, quadratic);
        self.reciprocal(root)
    }

    /// The derivative of `value = function(a)` by `a`.
    fn unary(&mut self, function: Unary, value: Id, a: Id) -> Id {
        let (factor, rest) = match function {
            Unary::Sin => (1.0, self.graph.unary(Unary::Cos, a)),
            Unary::Cos => (-1.0, self.graph.unary(Unary::Sin, a)),
            Unary::Tan => (1.0, self.quadratic(1.0, 1.0, value)),
            Unary::Sinh => (1.0, self.graph.unary(Unary::Cosh, a)),
            Unary::Cosh => (1.0, self.graph.unary(Unary::Sinh, a)),
            Unary::Tanh => (1.0, self.quadratic(1.0, -1.0, value)),
            Unary::Asin => (1.0, self.reciprocal_root(1.0, -1.0, a)),
            Unary::Acos => (-1.0, self.reciprocal_root(1.0, -1.0, a)),
            Unary::Asinh => (1.0, self.reciprocal_root(1.0, 1.0, a)),
            Unary::Acosh => (1.0, self.reciprocal_root(-1.0, 1.0, a)),
            Unary::Atan | Unary::Atanh => {
                let quadratic =
                    self.quadratic(1.0, if function == Unary::Atan { 1.0 } else { -1.0 }, a);
                (1.0, self.reciprocal(quadratic))
            }
            Unary::Exp => (1.0, value),
            Unary::Log => (1.0, self.reciprocal(a)),
            Unary::Log10 => (1.0 / LN_10, self.reciprocal(a)),
            Unary::Log2 => (1.0 / LN_2, self.reciprocal(a)),
            Unary::Sqrt => (0.5, self.reciprocal(value)),
            Unary::Cbrt => {
                let thrice_square = self.quadratic(0.0, 3.0, value);
                (1.0, self.reciprocal(thrice_square))
            }
            Unary::Abs => {
                // A slope of ±1 at 0 too, so that abs(x)^2 has its second derivative there.
                let step = self.graph.unary(Unary::Step, a);
                let half = self.graph.number(0.5);
                (2.0, self.graph.subtract(step, half))
            }
            Unary::Sign | Unary::Step | Unary::Floor | Unary::Ceil => (1.0, self.zero),
        };
        self.graph.scale(factor, rest)
    }

    /// The derivatives of `value = operator(a, b)` by `a` and by `b`.
    fn binary(&mut self, operator: Binary, value: Id, a: Id, b: Id) -> [Id; 2] {
        match operator {
            Binary::Add => [self.one; 2],
            Binary::Multiply | Binary::GuardedMultiply => [b, a],
            Binary::Divide => {
                let inverse = self.reciprocal(b);
                let quotient = self.times(value, inverse);
                [inverse, self.graph.scale(-1.0, quotient)]
            }
            Binary::Power => {
                let lower = self.graph.subtract(b, self.one);
                let power = self.graph.binary(Binary::Power, a, lower);
                let log = self.graph.unary(Unary::Log, a);
                // 0^b is 0 for every positive b, although log(0) is infinite.
                let by_b = if a == self.zero {
                    a
                } else {
                    self.times(value, log)
                };
                [self.times(b, power), by_b]
            }
            Binary::Atan2 => {
                let squares = (self.quadratic(0.0, 1.0, a), self.quadratic(0.0, 1.0, b));
                let sum = self.graph.add(squares.0, squares.1);
                let (inverse, negated) = (self.reciprocal(sum), self.graph.scale(-1.0, a));
                [self.times(b, inverse), self.times(negated, inverse)]
            }
            Binary::Hypot => {
                let inverse = self.reciprocal(value);
                [self.times(a, inverse), self.times(b, inverse)]
            }
            Binary::Min | Binary::Max => {
                let difference = self.graph.subtract(a, b);
                let a_larger = self.graph.unary(Unary::Step, difference);
                let b_larger = self.graph.subtract(self.one, a_larger);
                if operator == Binary::Max {
                    [a_larger, b_larger]
                } else {
                    [b_larger, a_larger]
                }
            }
        }
    }
}
