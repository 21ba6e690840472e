//! What can be wrong with a form.

/// Why a form could not be assembled or solved.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // The messages say what the fields are.
pub enum Error {
    /// An operation got operands of the wrong shapes.
    #[error("`{operation}` cannot take {}", found.join(" and "))]
    #[non_exhaustive]
    Shape {
        operation: &'static str,
        found: Vec<&'static str>,
    },
    /// A constant, function or field is for another dimension, or a component is out of range.
    #[error(
        "the form is assembled in {needed} dimensions, but a coefficient or component needs {given}"
    )]
    #[non_exhaustive]
    Dimension { given: usize, needed: usize },
    /// `jump`, `avg`, `plus` or `minus` stands where there is only one side.
    #[error("`jump`, `avg`, `plus` and `minus` need two sides: use them once, under dI, dO or dG")]
    OneSided,
    /// A function of the space has two values under this measure.
    #[error(
        "under dI, dO and dG a test function, trial function or field needs `jump`, `avg`, `plus` or `minus`"
    )]
    TwoSided,
    /// The normal is used in a volume.
    #[error("there is a normal only under dI and ds")]
    NoNormal,
    /// Another measure than `ds` was narrowed to some boundary.
    #[error("`on`, `at`, `fitted` and `unfitted` apply to ds only")]
    NotBoundary,
    /// The form is not linear in its test or trial function.
    #[error("the form must be linear in its test function and in its trial function")]
    NotLinear,
    /// A term lacks a test or trial function, or has one too many.
    #[error("every term of this form must have {needed}")]
    #[non_exhaustive]
    Arity { needed: &'static str },
    /// A derivative cannot be taken.
    #[error(
        "only test functions, trial functions and fields can be differentiated, and at most twice; give a function's derivative as a function of its own"
    )]
    Derivative,
    /// A field or a list of patches belongs to another overlay.
    #[error(
        "the form uses a field, mesh or patch that is not on the overlay on which it is assembled"
    )]
    OtherOverlay,
    /// A function, or the form itself, gave NaN or infinity.
    #[error("{name} is not a finite number at {at:?}")]
    #[non_exhaustive]
    NotFinite { name: String, at: Vec<f64> },
    /// A test or trial function is of a part that the space lacks.
    #[error("there is no part {part}: the form is assembled on a space of {parts} parts")]
    #[non_exhaustive]
    NoPart { part: usize, parts: usize },
    /// A block or constraint does not fit the space.
    #[error(transparent)]
    Space(#[from] multimesh_space::Error),
    /// A mesh lacks a boundary.
    #[error(transparent)]
    Mesh(#[from] multimesh_mesh::Error),
    /// There is no rule of the degree that the form needs.
    #[error(transparent)]
    Quadrature(#[from] multimesh_quadrature::Error),
    /// The linear system could not be solved.
    #[error(transparent)]
    Solver(#[from] multimesh_solver::Error),
}
