//! The coefficients of terms, as a list of steps in which each is computed once.

use std::collections::HashMap;

use multimesh_space::Field;

use super::derivative;
use crate::language::expression::Size;
use crate::{Error, Function};

/// One scalar. Its operands are earlier steps, and its numbers are kept as their bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Constant(u64),
    Normal(usize),
    Offset,
    Size(Size, usize),
    Position(usize),
    Function {
        function: usize,
        component: usize,
    },
    Field {
        field: usize,
        component: usize,
        side: usize,
        derivative: usize,
    },
    Sum(usize, usize),
    Product(usize, usize),
    Power(usize, u64),
}

#[derive(Default)]
pub(crate) struct Tape<const D: usize> {
    pub(crate) steps: Vec<Step>,
    /// Whether each step varies within a cell.
    pub(crate) varies: Vec<bool>,
    pub(crate) functions: Vec<Function>,
    pub(crate) fields: Vec<Field<D>>,
    known: HashMap<Step, usize>,
}

impl<const D: usize> Tape<D> {
    pub(crate) fn push(&mut self, step: Step) -> usize {
        *self.known.entry(step).or_insert_with(|| {
            self.varies.push(match step {
                Step::Constant(_) | Step::Normal(_) | Step::Size(..) => false,
                Step::Offset | Step::Position(_) | Step::Function { .. } | Step::Field { .. } => {
                    true
                }
                Step::Sum(a, b) | Step::Product(a, b) => self.varies[a] || self.varies[b],
                Step::Power(a, _) => self.varies[a],
            });
            self.steps.push(step);
            self.steps.len() - 1
        })
    }

    pub(crate) fn constant(&mut self, value: f64) -> usize {
        self.push(Step::Constant(value.to_bits()))
    }

    pub(crate) fn value(&self, step: usize) -> Option<f64> {
        if let Step::Constant(bits) = self.steps[step] {
            Some(f64::from_bits(bits))
        } else {
            None
        }
    }

    pub(crate) fn sum(&mut self, a: usize, b: usize) -> usize {
        match (self.value(a), self.value(b)) {
            (Some(a), Some(b)) => self.constant(a + b),
            (Some(0.0), _) => b,
            (_, Some(0.0)) => a,
            _ => self.push(Step::Sum(a.min(b), a.max(b))),
        }
    }

    pub(crate) fn product(&mut self, a: usize, b: usize) -> usize {
        match (self.value(a), self.value(b)) {
            (Some(a), Some(b)) => self.constant(a * b),
            (Some(0.0), _) | (_, Some(1.0)) => a,
            (_, Some(0.0)) | (Some(1.0), _) => b,
            _ => self.push(Step::Product(a.min(b), a.max(b))),
        }
    }

    pub(crate) fn power(&mut self, base: usize, exponent: f64) -> usize {
        match (self.value(base), exponent) {
            (Some(base), _) => self.constant(base.powf(exponent)),
            (_, 0.0) => self.constant(1.0),
            (_, 1.0) => base,
            (_, 2.0) => self.product(base, base),
            (_, -2.0) => {
                let inverse = self.power(base, -1.0);
                self.product(inverse, inverse)
            }
            _ => self.push(Step::Power(base, exponent.to_bits())),
        }
    }

    pub(crate) fn differentiate(&mut self, step: usize, axis: usize) -> Result<usize, Error> {
        Ok(match self.steps[step] {
            _ if !self.varies[step] => self.constant(0.0),
            Step::Position(along) => self.constant(f64::from(along == axis)),
            Step::Field {
                field,
                component,
                side,
                derivative,
            } => {
                let derivative =
                    derivative::along::<D>(derivative, axis).ok_or(Error::Derivative)?;
                self.push(Step::Field {
                    field,
                    component,
                    side,
                    derivative,
                })
            }
            Step::Sum(a, b) => {
                let (da, db) = (self.differentiate(a, axis)?, self.differentiate(b, axis)?);
                self.sum(da, db)
            }
            Step::Product(a, b) => {
                let (da, db) = (self.differentiate(a, axis)?, self.differentiate(b, axis)?);
                let (first, second) = (self.product(da, b), self.product(a, db));
                self.sum(first, second)
            }
            Step::Power(base, bits) => {
                let exponent = f64::from_bits(bits);
                let factors = [
                    self.constant(exponent),
                    self.power(base, exponent - 1.0),
                    self.differentiate(base, axis)?,
                ];
                let partial = self.product(factors[0], factors[1]);
                self.product(partial, factors[2])
            }
            _ => return Err(Error::Derivative),
        })
    }

    /// The degree of a field.
    pub(crate) fn field_degree(&self, field: usize) -> usize {
        self.fields[field].space().parts()[0]
            .nodes()
            .element()
            .degree()
    }

    /// The polynomial degree of each step, given that of functions which do not state one.
    pub(crate) fn degrees(&self, of_functions: usize) -> Vec<usize> {
        let mut degrees: Vec<usize> = Vec::with_capacity(self.steps.len());
        for (step, &varies) in self.steps.iter().zip(&self.varies) {
            degrees.push(match *step {
                _ if !varies => 0,
                Step::Function { function, .. } => {
                    self.functions[function].degree.unwrap_or(of_functions)
                }
                Step::Field {
                    field, derivative, ..
                } => self
                    .field_degree(field)
                    .saturating_sub(derivative::order::<D>(derivative)),
                Step::Offset => 2,
                Step::Sum(a, b) => degrees[a].max(degrees[b]),
                Step::Product(a, b) => degrees[a].saturating_add(degrees[b]),
                Step::Power(a, bits) => match f64::from_bits(bits) {
                    whole if whole > 0.0 && whole.fract() == 0.0 => {
                        degrees[a].saturating_mul(whole as usize)
                    }
                    _ => degrees[a].saturating_add(2),
                },
                _ => 1,
            });
        }
        degrees
    }

    /// The steps that these need, themselves included, in the order in which to compute them.
    pub(crate) fn needed_by(&self, results: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut needed = vec![false; self.steps.len()];
        results.for_each(|step| needed[step] = true);
        for step in (0..needed.len()).rev() {
            match self.steps[step] {
                Step::Sum(a, b) | Step::Product(a, b) if needed[step] => {
                    (needed[a], needed[b]) = (true, true)
                }
                Step::Power(a, _) if needed[step] => needed[a] = true,
                _ => {}
            }
        }
        (0..needed.len()).filter(|&step| needed[step]).collect()
    }
}
