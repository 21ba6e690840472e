//! What can be wrong with a form.

/// Why a form could not be assembled or solved.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // The messages say what the fields are.
#[error("{}{}", self.reason(), self.hint().map_or(String::new(), |hint| format!("; {hint}")))]
pub enum Error {
    /// An operation got operands of the wrong shapes.
    #[non_exhaustive]
    Shape {
        operation: &'static str,
        found: Vec<&'static str>,
    },
    /// A constant, function or field is for another dimension, or a component is out of range.
    #[non_exhaustive]
    Dimension { given: usize, needed: usize },
    /// `jump`, `avg`, `plus` or `minus` stands where there is only one side.
    OneSided,
    /// A function of the space has two values under this measure.
    TwoSided,
    /// The normal is used in a volume.
    NoNormal,
    /// Another measure than `ds` was narrowed to some boundary.
    NotBoundary,
    /// The form is not linear in its test or trial function.
    NotLinear,
    /// A term lacks a test or trial function, or has one too many.
    #[non_exhaustive]
    Arity { needed: &'static str },
    /// A derivative cannot be taken.
    Derivative,
    /// A field or a list of patches belongs to another overlay.
    OtherOverlay,
    /// A function, or the form itself, gave NaN or infinity.
    #[non_exhaustive]
    NotFinite { name: String, at: Vec<f64> },
    /// A test or trial function is of a part that the space lacks.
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

impl Error {
    /// What is wrong. The message is this, and then the [hint](Self::hint).
    pub fn reason(&self) -> String {
        match self {
            Self::Shape { operation, found } => {
                format!("`{operation}` cannot take {}", found.join(" and "))
            }
            Self::Dimension { given, needed } => format!(
                "the form is assembled in {needed} dimensions, \
                 but a coefficient or component needs {given}"
            ),
            Self::OneSided => "`jump`, `avg`, `plus` and `minus` need two sides".into(),
            Self::TwoSided => "under dI, dO and dG a test function, trial function or field \
                 needs `jump`, `avg`, `plus` or `minus`"
                .into(),
            Self::NoNormal => "there is a normal only under dI and ds".into(),
            Self::NotBoundary => "`on`, `at`, `fitted` and `unfitted` apply to ds only".into(),
            Self::NotLinear => {
                "the form must be linear in its test function and in its trial function".into()
            }
            Self::Arity { needed } => format!("every term of this form must have {needed}"),
            Self::Derivative => "only test functions, trial functions and fields can be \
                 differentiated, and at most twice"
                .into(),
            Self::OtherOverlay => "the form uses a field, mesh or patch that is not on the \
                 overlay on which it is assembled"
                .into(),
            Self::NotFinite { name, at } => format!("{name} is not a finite number at {at:?}"),
            Self::NoPart { part, parts } => format!(
                "there is no part {part}: the form is assembled on a space of {parts} parts"
            ),
            Self::Space(error) => error.reason(),
            Self::Mesh(error) => error.to_string(),
            Self::Quadrature(error) => error.to_string(),
            Self::Solver(error) => error.reason(),
        }
    }

    /// What to do about it, if that is known.
    pub fn hint(&self) -> Option<&str> {
        match self {
            Self::OneSided => Some("use them once, under dI, dO or dG"),
            Self::Derivative => Some("give a function's derivative as a function of its own"),
            Self::Space(error) => error.hint(),
            Self::Solver(error) => error.hint(),
            _ => None,
        }
    }
}
