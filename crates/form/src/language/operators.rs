//! The differential and algebraic operators.

use super::expression::{Expr, Node, Product};

/// The gradient. Its last index is that of the derivative: `grad(u)[i][j]` is ∂u_i/∂x_j.
pub fn grad(a: impl Into<Expr>) -> Expr {
    Node::Grad(a.into()).into()
}

/// The divergence of a vector, or of each row of a tensor.
pub fn div(a: impl Into<Expr>) -> Expr {
    Node::Trace("div", grad(a)).into()
}

/// The sum of a tensor's diagonal.
pub fn trace(a: impl Into<Expr>) -> Expr {
    Node::Trace("trace", a.into()).into()
}

/// The transpose of a tensor.
pub fn transpose(a: impl Into<Expr>) -> Expr {
    Node::Transpose(a.into()).into()
}

/// One component of a vector, or one row of a tensor.
pub fn component(a: impl Into<Expr>, index: usize) -> Expr {
    Node::Component(index, a.into()).into()
}

/// A power of a scalar that holds no test or trial function.
pub fn pow(a: impl Into<Expr>, exponent: f64) -> Expr {
    Node::Pow(a.into(), exponent).into()
}

/// The sum over all components of the products of two scalars, vectors or tensors.
pub fn inner(a: impl Into<Expr>, b: impl Into<Expr>) -> Expr {
    Node::Product(Product::Inner, a.into(), b.into()).into()
}

/// The sum over the last index of `a` and the first of `b`: `dot(grad(u), n)` is ∂u/∂n.
pub fn dot(a: impl Into<Expr>, b: impl Into<Expr>) -> Expr {
    Node::Product(Product::Dot, a.into(), b.into()).into()
}

/// The tensor product.
pub fn outer(a: impl Into<Expr>, b: impl Into<Expr>) -> Expr {
    Node::Product(Product::Outer, a.into(), b.into()).into()
}

/// The value by the upper cell. Under `dG`, by the clipped cell.
pub fn plus(a: impl Into<Expr>) -> Expr {
    Node::Side(0, a.into()).into()
}

/// The value by the lower cell. The normal on this side is the opposite of that on the other.
pub fn minus(a: impl Into<Expr>) -> Expr {
    Node::Side(1, a.into()).into()
}

/// `plus(a) − minus(a)`.
pub fn jump(a: impl Into<Expr>) -> Expr {
    let a = a.into();
    plus(&a) - minus(a)
}

/// `(plus(a) + minus(a)) / 2`.
pub fn avg(a: impl Into<Expr>) -> Expr {
    let a = a.into();
    0.5 * (plus(&a) + minus(a))
}

/// `outer(jump(a), n)`.
pub fn tensor_jump(a: impl Into<Expr>, n: impl Into<Expr>) -> Expr {
    outer(jump(a), n)
}
