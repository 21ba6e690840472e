//! Formulas as the library's functions.

use std::{
    array::from_fn,
    sync::{Arc, OnceLock},
};

use multimesh::{form::Function, stokes::Timed};

use crate::{
    diagnostic::{Span, Spanned},
    formula::{Formula, Tape, Variable},
};

/// A value of a formula that is not a finite number.
#[derive(Debug)]
pub struct Unsound {
    pub span: Span,
    pub value: f64,
    /// Empty if the formula is in t alone.
    pub point: Vec<f64>,
    pub time: Option<f64>,
    /// Whether it is a derivative of what is written there.
    pub derived: bool,
}

/// Makes functions that note the first unsound value that any of them gives. The library refuses
/// such a value, but cannot know where its formula was written.
#[derive(Clone, Default)]
pub struct Functions {
    unsound: Arc<OnceLock<Unsound>>,
    derived: bool,
}

impl Functions {
    pub fn unsound(&self) -> Option<&Unsound> {
        self.unsound.get()
    }

    /// The same, for formulas that are derivatives of those in the file.
    pub fn derived(&self) -> Self {
        Self {
            derived: true,
            ..self.clone()
        }
    }

    /// A function of position. One that is steady is the same function at all times, so that the
    /// assembler can keep its sums.
    pub fn of_position<const D: usize>(
        &self,
        rank: usize,
        formulas: &[Spanned<Formula>],
    ) -> Timed<Function> {
        let watched = Arc::new(self.watch(formulas));
        let (uniform, steady) = (watched.uniform, watched.steady);
        let at = move |time: f64| {
            let watched = watched.clone();
            let function = Function::batched::<D>(rank, move |points, values| {
                watched.evaluate(points, time, values)
            });
            if uniform {
                function.degree(0)
            } else {
                function
            }
        };
        if steady {
            at(0.0).into()
        } else {
            Timed::new(at)
        }
    }

    /// A vector that depends on time alone. The formulas are its last components, as a 2D spin is.
    pub fn of_time<const N: usize>(&self, formulas: &[Spanned<Formula>]) -> Timed<[f64; N]> {
        if formulas.is_empty() {
            return [0.0; N].into();
        }
        let (watched, first) = (self.watch(formulas), N - formulas.len());
        Timed::new(move |time| {
            let mut values = from_fn(|_| 0.0);
            watched.evaluate(&[[0.0]], time, &mut values[first..]);
            values
        })
    }

    fn watch(&self, formulas: &[Spanned<Formula>]) -> Watched {
        let uses = |variable| formulas.iter().any(|formula| formula.value.uses(variable));
        Watched {
            tape: Tape::new(formulas.iter().map(|formula| &formula.value)),
            spans: formulas.iter().map(|formula| formula.span).collect(),
            uniform: !Variable::SPACE.into_iter().any(uses),
            steady: !uses(Variable::T),
            functions: self.clone(),
        }
    }
}

struct Watched {
    tape: Tape,
    spans: Vec<Span>,
    uniform: bool,
    steady: bool,
    functions: Functions,
}

impl Watched {
    fn evaluate<const D: usize>(&self, points: &[[f64; D]], time: f64, values: &mut [f64]) {
        self.tape.evaluate(D, points.as_flattened(), time, values);
        // A fold has no early exit, and so is vectorised.
        if values
            .iter()
            .fold(true, |all, value| all & value.is_finite())
        {
            return;
        }
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            _ = self.functions.unsound.set(Unsound {
                span: self.spans[index / points.len()],
                value: values[index],
                point: if self.uniform {
                    Vec::new()
                } else {
                    points[index % points.len()].to_vec()
                },
                time: (!self.steady).then_some(time),
                derived: self.functions.derived,
            });
        }
    }
}
