//! Building formulas: equal subexpressions are shared, and constants are folded.

use std::collections::HashMap;

use crate::{
    function::{Binary, Unary},
    node::{Id, Node},
};

#[derive(Default)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    ids: HashMap<Node, Id>,
}

impl Graph {
    /// Adds a node, simplified where that is possible.
    pub fn insert(&mut self, node: Node) -> Id {
        match node {
            Node::Number(_) | Node::Variable(_) => self.intern(node),
            Node::Scaled(factor, a) => self.scale(factor.get(), a),
            Node::Unary(function, a) => self.unary(function, a),
            Node::Binary(operator, a, b) => self.binary(operator, a, b),
        }
    }

    fn intern(&mut self, node: Node) -> Id {
        *self.ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub fn number(&mut self, value: f64) -> Id {
        self.intern(Node::Number(value.into()))
    }

    pub fn constant(&self, a: Id) -> Option<f64> {
        match self.nodes[a] {
            Node::Number(value) => Some(value.get()),
            _ => None,
        }
    }

    /// A node as a constant factor times another.
    pub fn factor(&self, a: Id) -> (f64, Id) {
        match self.nodes[a] {
            Node::Scaled(factor, rest) => (factor.get(), rest),
            _ => (1.0, a),
        }
    }

    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        if let Some(value) = self.constant(a) {
            return self.number(factor * value);
        }
        let (inner, rest) = self.factor(a);
        match factor * inner {
            _ if factor == 0.0 => self.number(0.0),
            1.0 => rest,
            product if product.is_normal() => self.intern(Node::Scaled(product.into(), rest)),
            // Joining the factors would overflow or underflow, although the value may not.
            _ => self.intern(Node::Scaled(factor.into(), a)),
        }
    }

    pub fn unary(&mut self, function: Unary, a: Id) -> Id {
        match self.constant(a) {
            Some(value) => self.number(function.apply(value)),
            None => self.intern(Node::Unary(function, a)),
        }
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Add, a, b)
    }

    pub fn subtract(&mut self, a: Id, b: Id) -> Id {
        let negated = self.scale(-1.0, b);
        self.add(a, negated)
    }

    pub fn binary(&mut self, operator: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Divide, GuardedMultiply, Multiply, Power};
        let ((p, u), (q, v)) = (self.factor(a), self.factor(b));
        match (operator, self.constant(a), self.constant(b)) {
            (_, Some(a), Some(b)) => self.number(operator.apply(a, b)),
            (Add, Some(0.0), _) => b,
            (Add, _, Some(0.0)) | (Divide, Some(0.0), _) | (Divide | Power, _, Some(1.0)) => a,
            (Add, ..) if u == v && (p + q).is_finite() => self.scale(p + q, u),
            (Add, ..) => self.intern(Node::Binary(Add, a.min(b), a.max(b))),
            (Multiply | GuardedMultiply, Some(factor), _) => self.scale(factor, b),
            (Multiply | GuardedMultiply, _, Some(factor)) => self.scale(factor, a),
            (Multiply | GuardedMultiply, ..) if is_moderate(p * q) => {
                let product = self.intern(Node::Binary(operator, u.min(v), u.max(v)));
                self.scale(p * q, product)
            }
            (Power, _, Some(0.0)) => self.number(1.0),
            _ => self.intern(Node::Binary(operator, a, b)),
        }
    }

    /// Adds a formula, and gives its result.
    pub fn import(&mut self, formula: &[Node]) -> Id {
        self.import_with(formula, Self::insert)
    }

    /// Adds a formula by passing each of its nodes to `insert`, and gives its result.
    pub fn import_with(
        &mut self,
        formula: &[Node],
        mut insert: impl FnMut(&mut Self, Node) -> Id,
    ) -> Id {
        let mut ids = Vec::with_capacity(formula.len());
        for node in formula {
            let node = node.map_operands(|a| ids[a]);
            ids.push(insert(self, node));
        }
        ids[ids.len() - 1]
    }

    /// The formula for `result`, without the nodes that it does not need.
    pub fn extract(&self, result: Id) -> Vec<Node> {
        let mut needed = vec![false; result + 1];
        needed[result] = true;
        for id in (0..=result).rev() {
            if needed[id] {
                self.nodes[id].map_operands(|a| {
                    needed[a] = true;
                    a
                });
            }
        }
        let mut ids = vec![0; result + 1];
        let mut nodes = Vec::new();
        for id in (0..=result).filter(|&id| needed[id]) {
            ids[id] = nodes.len();
            nodes.push(self.nodes[id].map_operands(|a| ids[a]));
        }
        nodes
    }
}

/// Whether a factor can leave a product with little risk that the rest overflows or underflows.
fn is_moderate(factor: f64) -> bool {
    (1e-30..=1e30).contains(&factor.abs())
}
