//! What can go wrong.

use crate::options::Kind;

/// An error from building or solving a linear system.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[error("{}{}", self.reason(), self.hint().map_or(String::new(), |hint| format!("; {hint}")))]
pub enum Error {
    /// The arrays given do not describe a matrix, or sizes or indices do not fit together.
    Input(String),
    /// A matrix or a vector holds an infinity or a NaN.
    NotFinite(&'static str),
    /// The matrix is singular to working precision.
    Singular,
    /// The iteration stopped short of the tolerance.
    #[non_exhaustive]
    NotConverged {
        /// The number of iterations taken.
        iterations: usize,
        /// The relative residual reached.
        residual: f64,
        /// The relative residual asked for.
        tolerance: f64,
        /// The way that was tried last; never [`Kind::Auto`].
        kind: Kind,
    },
    /// A factorisation needs more memory than can be had.
    TooLarge,
}

impl Error {
    /// What is wrong. The message is this, and then the [hint](Self::hint).
    pub fn reason(&self) -> String {
        match self {
            Self::Input(reason) => reason.clone(),
            Self::NotFinite(name) => format!("{name} holds a value that is not finite"),
            Self::Singular => "the matrix is singular to working precision".into(),
            Self::NotConverged {
                iterations,
                residual,
                tolerance,
                ..
            } => format!(
                "the relative residual is {residual:.1e} after {iterations} iterations, \
                 and the tolerance is {tolerance:.1e}"
            ),
            Self::TooLarge => "the factorisation does not fit in memory".into(),
        }
    }

    /// What to do about it, if that is known.
    pub fn hint(&self) -> Option<&str> {
        match self {
            Self::Input(_) => None,
            Self::NotFinite(_) => Some("check the coefficients and the data"),
            Self::Singular => {
                Some("check that boundary conditions or constraints fix every unknown")
            }
            Self::NotConverged { .. } => {
                Some("check that the system has a solution, or try a larger tolerance")
            }
            Self::TooLarge => Some("use an iterative solver or fewer unknowns"),
        }
    }
}

/// Fails with [`Error::Input`] unless `condition` holds.
pub(crate) fn require(condition: bool, message: impl FnOnce() -> String) -> Result<(), Error> {
    if condition {
        Ok(())
    } else {
        Err(Error::Input(message()))
    }
}

/// Fails with [`Error::NotFinite`] unless every value is finite.
pub(crate) fn require_finite(values: &[f64], name: &'static str) -> Result<(), Error> {
    let finite = values
        .iter()
        .fold(true, |all, value| all & value.is_finite());
    if finite {
        Ok(())
    } else {
        Err(Error::NotFinite(name))
    }
}

/// Fails with [`Error::Input`] unless `values` is finite and has the given length.
pub(crate) fn require_vector(values: &[f64], size: usize, name: &'static str) -> Result<(), Error> {
    require(values.len() == size, || {
        format!(
            "{name} has {} values, but the system has {size} unknowns",
            values.len()
        )
    })?;
    require_finite(values, name)
}
