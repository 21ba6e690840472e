//! What a saddle point solve is asked for, and what it reports.

/// The way a [`Saddle`](crate::Saddle) is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The factorisation in 2D and for small problems in 3D, and multigrid otherwise. If the
    /// iteration fails, and the factorisation is affordable, that is tried next.
    #[default]
    Auto,
    /// A Cholesky factorisation of the scalar matrix, and an iteration on the Schur complement.
    Direct,
    /// An iteration on the whole system, with multigrid on the scalar matrix.
    Iterative,
}

/// The settings of [`Saddle::solve`](crate::Saddle::solve).
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) kind: Kind,
    pub(crate) tolerance: Option<f64>,
}

impl Options {
    /// Sets the way to solve. The default is [`Kind::Auto`].
    #[must_use]
    pub fn kind(mut self, kind: Kind) -> Self {
        self.kind = kind;
        self
    }

    /// Sets the largest [`Report::residual`] to accept.
    ///
    /// The default is 1e-13 for [`Kind::Direct`] and 1e-10 for [`Kind::Iterative`], or as near to
    /// that as round-off allows. Where walls drive the flow, the iteration goes on to about 1e-12.
    /// A tolerance that is set here is met, or the solve fails.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }
}

/// How a solve went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The way that gave the solution; never [`Kind::Auto`].
    pub kind: Kind,
    /// The number of Krylov iterations.
    pub iterations: usize,
    /// The norm of the true residual over that of the right-hand side. Rows are scaled by
    /// diag(A)^-1/2 and diag(mass)^-1/2, so it does not depend on units.
    pub residual: f64,
}
