//! Why an accuracy was not met.

use std::fmt;

use crate::error::point;

/// Why a solve ended short of the [accuracy](crate::Stokes::accuracy) that was asked. It displays as a
/// clause with the cause, and what to do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)] // The messages say what the fields are.
pub enum Shortfall {
    /// The cells that it needs do not fit in the [memory](crate::Stokes::memory).
    #[non_exhaustive]
    Memory { bytes: u64 },
    /// The stress is singular at a point, and its load has no limit as the cells shrink.
    #[non_exhaustive]
    NoLimit { near: Vec<f64> },
    /// The wall of a mesh is too far from the smooth one that it seems to be drawn from.
    #[non_exhaustive]
    Facets { name: String },
    /// What is left is rounding, the linear solver's tolerance, or the far wall of unbounded fluid.
    Rounding,
    /// The next round could not be solved.
    #[non_exhaustive]
    Failed { reason: String },
    /// The caller ended it.
    Stopped,
    /// The errors of many solves and steps have added up along the paths.
    Paths,
}

impl fmt::Display for Shortfall {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Memory { bytes } => write!(
                out,
                "the cells that it needs do not fit in {:.2} GB of memory; ask for less, or use a larger machine",
                *bytes as f64 / 1e9
            ),
            Self::NoLimit { near } => write!(
                out,
                "near {} the force has no limit as the cells shrink, as where the velocity jumps from one wall to the next; let it go smoothly from the one to the other, or leave a gap",
                point(near)
            ),
            Self::Facets { name } => write!(
                out,
                "the facets of mesh `{name}` are too far from a smooth wall, and smaller cells do not mend that; use a shape or a mesh of higher order, or set `curved = false` if the facets are the true wall"
            ),
            Self::Rounding => out.write_str(
                "what is left is rounding, the linear solver's tolerance, or the far wall of unbounded fluid; ask for less",
            ),
            Self::Failed { reason } => write!(out, "on finer cells {reason}; ask for less"),
            Self::Stopped => out.write_str("the run was stopped"),
            Self::Paths => out.write_str("the errors have added up along the paths; ask for a smaller `accuracy`"),
        }
    }
}
