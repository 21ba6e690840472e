//! `+ − * /` for expressions, symbols, functions and numbers.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::expression::{Node, Product};
use crate::{Expr, Form, Function, Measure, Symbol, pow};

fn product(a: impl Into<Expr>, b: impl Into<Expr>) -> Expr {
    Node::Product(Product::Scaled, a.into(), b.into()).into()
}

fn sum(a: impl Into<Expr>, b: impl Into<Expr>) -> Expr {
    Node::Sum(a.into(), b.into()).into()
}

macro_rules! operator {
    ($name:ident, $method:ident, $operand:ty, |$a:ident, $b:ident| $result:expr) => {
        impl<T: Into<Expr>> $name<T> for $operand {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                let ($a, $b) = (self, other);
                $result
            }
        }

        impl $name<$operand> for f64 {
            type Output = Expr;

            fn $method(self, other: $operand) -> Expr {
                let ($a, $b) = (self, other);
                $result
            }
        }
    };
}

macro_rules! arithmetic {
    ($($operand:ty),*) => {$(
        operator!(Add, add, $operand, |a, b| sum(a, b));
        operator!(Sub, sub, $operand, |a, b| sum(a, product(-1.0, b)));
        operator!(Mul, mul, $operand, |a, b| product(a, b));
        operator!(Div, div, $operand, |a, b| product(a, pow(b, -1.0)));

        impl Neg for $operand {
            type Output = Expr;

            fn neg(self) -> Expr {
                product(-1.0, self)
            }
        }

        impl Mul<Measure> for $operand {
            type Output = Form;

            fn mul(self, measure: Measure) -> Form {
                Form { integrals: vec![(self.into(), measure)] }
            }
        }
    )*};
}

arithmetic!(Expr, &Expr, Symbol, Function, &Function);

impl Mul<Measure> for f64 {
    type Output = Form;

    fn mul(self, measure: Measure) -> Form {
        Expr::from(self) * measure
    }
}

impl Add for Form {
    type Output = Self;

    fn add(mut self, mut other: Self) -> Self {
        self.integrals.append(&mut other.integrals);
        self
    }
}

impl Sub for Form {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Form {
    type Output = Self;

    fn neg(self) -> Self {
        -1.0 * self
    }
}

impl Mul<Form> for f64 {
    type Output = Form;

    fn mul(self, form: Form) -> Form {
        let integrals = form
            .integrals
            .into_iter()
            .map(|(integrand, measure)| (self * integrand, measure));
        Form {
            integrals: integrals.collect(),
        }
    }
}

impl std::iter::Sum for Form {
    fn sum<I: Iterator<Item = Self>>(forms: I) -> Self {
        forms.fold(Self::default(), Add::add)
    }
}
