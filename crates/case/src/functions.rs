//! Formulas as the library's functions.

use std::sync::{Arc, OnceLock};

use multimesh::{form::Function, stokes::Timed};
use multimesh_formula::{Formula, Tape, Variable};

use crate::source::{Span, Spanned};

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
        let compiled = Arc::new(self.compile(formulas));
        if compiled.steady {
            compiled.function::<D>(rank, 0.0).into()
        } else {
            Timed::new(move |time| compiled.function::<D>(rank, time))
        }
    }

    /// A vector that depends on time alone. The formulas are its last components, as a 2D spin is.
    pub fn of_time<const N: usize>(&self, formulas: &[Spanned<Formula>]) -> Timed<[f64; N]> {
        if formulas.is_empty() {
            return [0.0; N].into();
        }
        let (compiled, first) = (self.compile(formulas), N - formulas.len());
        Timed::new(move |time| {
            let mut vector = [0.0; N];
            let values = &mut vector[first..];
            compiled.tape.evaluate_into(&[[0.0]], time, values);
            if let Some(formula) = values.iter().position(|value| !value.is_finite()) {
                compiled.note(formula, &[], time, values[formula]);
            }
            vector
        })
    }

    fn compile(&self, formulas: &[Spanned<Formula>]) -> Compiled {
        let uses = |variable| formulas.iter().any(|formula| formula.value.uses(variable));
        Compiled {
            tape: Tape::new(formulas.iter().map(|formula| &formula.value)),
            spans: formulas.iter().map(|formula| formula.span).collect(),
            uniform: !Variable::SPACE.into_iter().any(uses),
            steady: !uses(Variable::T),
            functions: self.clone(),
        }
    }
}

/// The components of one function, and where each was written.
struct Compiled {
    tape: Tape,
    spans: Vec<Span>,
    uniform: bool,
    steady: bool,
    functions: Functions,
}

impl Compiled {
    fn function<const D: usize>(self: &Arc<Self>, rank: usize, time: f64) -> Function {
        let (compiled, witness) = (self.clone(), self.clone());
        let function = Function::batched::<D>(rank, move |points, values| {
            compiled.tape.evaluate_into(points, time, values)
        })
        .on_not_finite(move |formula, point, value| witness.note(formula, point, time, value));
        if self.uniform {
            function.degree(0)
        } else {
            function
        }
    }

    fn note(&self, formula: usize, point: &[f64], time: f64, value: f64) {
        _ = self.functions.unsound.set(Unsound {
            span: self.spans[formula],
            value,
            point: if self.uniform {
                Vec::new()
            } else {
                point.to_vec()
            },
            time: (!self.steady).then_some(time),
            derived: self.functions.derived,
        });
    }
}
