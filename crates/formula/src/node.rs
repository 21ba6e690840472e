//! What a formula is made of.
//!
//! A formula is a list of nodes in which operands come before their uses and no subexpression
//! appears twice. The last node is the result, and depends on all the others. Every pass but the
//! parser is a loop over that list, so none can overflow the stack, and a derivative is at most a
//! fixed multiple of its formula's size.

use crate::function::{Binary, Unary};

/// What a formula may depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variable {
    /// The first coordinate.
    X,
    /// The second coordinate.
    Y,
    /// The third coordinate.
    Z,
    /// The time.
    T,
}

impl Variable {
    /// The coordinates, by axis.
    pub const SPACE: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// How it is written in a formula.
    pub fn name(self) -> &'static str {
        ["x", "y", "z", "t"][self as usize]
    }
}

/// The index of a node.
pub(crate) type Id = usize;

/// A number that is compared and hashed by its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Number(u64);

impl Number {
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        // Adding 0 turns -0 into 0.
        Self((value + 0.0).to_bits())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Number(Number),
    Variable(Variable),
    /// A constant factor. These are moved out of products, so that `2*a*b` and `b*(3*a)` share `a*b`.
    Scaled(Number, Id),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
}

impl Node {
    pub fn map_operands(self, mut map: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Number(_) | Self::Variable(_) => self,
            Self::Scaled(factor, a) => Self::Scaled(factor, map(a)),
            Self::Unary(function, a) => Self::Unary(function, map(a)),
            Self::Binary(operator, a, b) => Self::Binary(operator, map(a), map(b)),
        }
    }
}
