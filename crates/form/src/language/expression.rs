//! Expressions, and the symbols that they are built from.

use std::any::Any;
use std::sync::Arc;

use multimesh_space::Field;

use crate::Function;

/// A scalar, vector or tensor expression. Numbers, arrays, [`Symbol`]s, [`Function`]s and fields
/// with one part all convert into one.
#[derive(Clone, Debug)]
pub struct Expr(pub(crate) Arc<Node>);

/// A test or trial function, or a quantity of the geometry. It can be used any number of times.
#[derive(Clone, Copy, Debug)]
pub struct Symbol(pub(crate) Leaf);

/// The trial function for one part of the space.
#[doc(alias = "TrialFunction")]
pub const fn trial(part: usize) -> Symbol {
    Symbol(Leaf::Trial(part))
}

/// The test function for one part of the space.
#[doc(alias = "TestFunction")]
pub const fn test(part: usize) -> Symbol {
    Symbol(Leaf::Test(part))
}

/// The unit normal: out of the upper mesh under `dI`, and out of the fluid under `ds`.
#[doc(alias = "FacetNormal")]
pub const NORMAL: Symbol = Symbol(Leaf::Normal);
/// Under `ds`, the signed distance δ along the normal from a facet to the curved wall that it stands
/// in for. It is zero on a straight wall, and has no gradient.
#[doc(alias = "boundary value correction", alias = "shifted boundary")]
pub const OFFSET: Symbol = Symbol(Leaf::Offset);
/// The point of integration.
#[doc(alias = "SpatialCoordinate")]
pub const POSITION: Symbol = Symbol(Leaf::Position);
/// The identity tensor.
pub const IDENTITY: Symbol = Symbol(Leaf::Identity);
/// The cell's smallest height. Where there are two cells and no side is named, the mean of theirs.
pub const HEIGHT: Symbol = Symbol(Leaf::Size(Size::Height));
/// The cell's diameter; of two cells, as for [`HEIGHT`].
#[doc(alias = "CellDiameter")]
pub const DIAMETER: Symbol = Symbol(Leaf::Size(Size::Diameter));
/// The [`HEIGHT`], or less for a sliver in a narrow gap between walls. Use it in Nitsche's penalty.
pub const THICKNESS: Symbol = Symbol(Leaf::Size(Size::Thickness));

#[derive(Clone, Copy, Debug)]
pub(crate) enum Leaf {
    Trial(usize),
    Test(usize),
    Normal,
    Offset,
    Position,
    Identity,
    Size(Size),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Size {
    Height,
    Diameter,
    Thickness,
}

#[derive(Debug)]
pub(crate) enum Node {
    Leaf(Leaf),
    /// A rank, and the components row by row.
    Constant(usize, Vec<f64>),
    Function(Function),
    /// A `Field<D>`, for a `D` that is known again at assembly.
    Field(Arc<dyn Any + Send + Sync>),
    /// The expression by the cell on side 0 (plus) or 1 (minus).
    Side(usize, Expr),
    Grad(Expr),
    /// The contraction of the last two indices, and the operation to blame.
    Trace(&'static str, Expr),
    Transpose(Expr),
    Component(usize, Expr),
    Pow(Expr, f64),
    Sum(Expr, Expr),
    Product(Product, Expr, Expr),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Product {
    Scaled,
    Outer,
    Dot,
    Inner,
}

impl From<Node> for Expr {
    fn from(node: Node) -> Self {
        Self(Arc::new(node))
    }
}

impl From<Symbol> for Expr {
    fn from(symbol: Symbol) -> Self {
        Node::Leaf(symbol.0).into()
    }
}

impl From<&Expr> for Expr {
    fn from(expression: &Expr) -> Self {
        expression.clone()
    }
}

impl From<f64> for Expr {
    fn from(number: f64) -> Self {
        Node::Constant(0, vec![number]).into()
    }
}

impl<const D: usize> From<[f64; D]> for Expr {
    fn from(vector: [f64; D]) -> Self {
        Node::Constant(1, vector.to_vec()).into()
    }
}

impl<const D: usize> From<[[f64; D]; D]> for Expr {
    fn from(rows: [[f64; D]; D]) -> Self {
        Node::Constant(2, rows.as_flattened().to_vec()).into()
    }
}

impl From<Function> for Expr {
    fn from(function: Function) -> Self {
        Node::Function(function).into()
    }
}

impl From<&Function> for Expr {
    fn from(function: &Function) -> Self {
        function.clone().into()
    }
}

impl<const D: usize> From<&Field<D>> for Expr {
    fn from(field: &Field<D>) -> Self {
        Node::Field(Arc::new(field.clone())).into()
    }
}
