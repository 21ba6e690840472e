//! Values of formulas that are not finite, and which of them an error of the library comes from.
//!
//! The library refuses such a value, but cannot know where its formula was written. It also lets
//! some pass, as when it samples an inflow to see whether a body may leave there. So a value is
//! blamed only for an error of the same call, and only for one that it can have caused.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use multimesh::{
    form, solver,
    stokes::{BodyError, Error},
};

use crate::source::Span;

/// A value of a formula that is not a finite number.
#[derive(Clone, Debug)]
pub struct Unsound {
    pub span: Span,
    pub value: f64,
    pub role: Role,
    /// Empty for a motion.
    pub point: Vec<f64>,
    pub time: f64,
    /// Whether the formula has none of x, y and z.
    pub uniform: bool,
    /// Whether it has no t.
    pub steady: bool,
}

/// What a formula is used as.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Role {
    /// A function of position, as it is written.
    #[default]
    Written,
    /// A derivative of what is written.
    Derived,
    /// A function in a body's own axes. The library's errors have points in the fixed ones.
    Slip,
    /// The motion of this mesh.
    Motion(usize),
}

/// The unsound values since they were last taken. Clones share them.
#[derive(Clone, Default)]
pub struct Log(Arc<Mutex<Vec<Unsound>>>);

impl Log {
    pub fn note(&self, unsound: Unsound) {
        self.lock().push(unsound);
    }

    pub fn take(&self) -> Vec<Unsound> {
        std::mem::take(&mut self.lock())
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Unsound>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The value that caused an error, if any of those that were noted did.
pub fn cause<'a>(error: &Error, noted: &'a [Unsound]) -> Option<&'a Unsound> {
    let first = |role: Role| noted.iter().find(|unsound| unsound.role == role);
    // A motion is also sampled within a step, unchecked, and then spoils whatever follows from it.
    let any_motion = || {
        let is_motion = |unsound: &&Unsound| matches!(unsound.role, Role::Motion(_));
        noted.iter().find(is_motion)
    };
    match error {
        Error::Form(form::Error::NotFinite { at, .. }) => noted
            .iter()
            .rfind(|unsound| unsound.point == *at)
            .or_else(|| first(Role::Slip))
            .or_else(any_motion),
        Error::Body { mesh, cause, .. } => match cause {
            BodyError::MotionNotFinite { time, .. } => noted
                .iter()
                .find(|unsound| unsound.role == Role::Motion(mesh.0) && unsound.time == *time),
            BodyError::Mesh(_) => first(Role::Motion(mesh.0)),
            _ => None,
        },
        Error::Solver(solver::Error::NotFinite(_)) => any_motion(),
        Error::Parameter {
            name: "pressure_gradient",
            ..
        } => noted.iter().find(|unsound| unsound.point.is_empty()),
        _ => None,
    }
}
