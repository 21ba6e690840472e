//! Formulas as the library's functions.

use std::sync::Arc;

use multimesh::{form::Function, stokes::Timed};
use multimesh_formula::{Formula, Tape, Variable};

use crate::{
    source::{Span, Spanned},
    unsound::{Log, Role, Unsound},
};

/// Makes functions that note each value of theirs that is not finite.
#[derive(Clone, Default)]
pub struct Functions {
    pub unsound: Log,
    role: Role,
}

impl Functions {
    /// The same, for formulas in another role.
    pub fn in_role(&self, role: Role) -> Self {
        Self {
            role,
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
        self.functions.unsound.note(Unsound {
            span: self.spans[formula],
            value,
            role: self.functions.role,
            point: point.to_vec(),
            time,
            uniform: self.uniform,
            steady: self.steady,
        });
    }
}
