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
    pub(crate) enough: f64,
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

    /// Lets the iteration stop at this [`Report::residual`], if that is above the default tolerance. A
    /// [`tolerance`](Self::tolerance) that is set still holds.
    #[must_use]
    pub fn enough(mut self, residual: f64) -> Self {
        self.enough = residual;
        self
    }

    /// Whether a [`tolerance`](Self::tolerance) is set.
    pub fn has_tolerance(&self) -> bool {
        self.tolerance.is_some()
    }
}

/// A method that a solve can use. [`Kind::Iterative`] is the first, and [`Kind::Direct`] tries the others in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Approach {
    /// GMRES on the whole system, with multigrid for the velocity.
    Multigrid,
    /// An iteration on the pressure alone, with the velocity's exact factors.
    SchurComplement,
    /// GMRES on the whole system, with factors of the velocity's matrix or of one near it.
    VelocityFactors,
    /// GMRES with the L D Lᵀ factors of the whole system's symmetric part.
    WholeLdl,
    /// GMRES with the LU factors of the whole system.
    WholeLu,
}

impl Approach {
    /// Its name in reports, such as `schur-complement`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Multigrid => "multigrid",
            Self::SchurComplement => "schur-complement",
            Self::VelocityFactors => "velocity-factors",
            Self::WholeLdl => "whole-ldl",
            Self::WholeLu => "whole-lu",
        }
    }
}

/// How a solve went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The way that gave the solution; never [`Kind::Auto`].
    pub kind: Kind,
    /// The method that gave it.
    pub approach: Approach,
    /// Those that were tried before, and were too slow or failed.
    pub given_up: Vec<Approach>,
    /// The number of Krylov iterations, of all those methods.
    pub iterations: usize,
    /// The norm of the true residual over that of the right-hand side. Rows are scaled by
    /// diag(A)^-1/2 and diag(mass)^-1/2, so it does not depend on units.
    pub residual: f64,
    /// The norm of the right-hand side, with its rows scaled in that way. Its square is a work.
    pub rhs_norm: f64,
}

impl Report {
    /// That of a solve of this kind, before its first iteration.
    pub(crate) fn starting(kind: Kind, residual: f64) -> Self {
        Self {
            kind,
            approach: match kind {
                Kind::Iterative => Approach::Multigrid,
                _ => Approach::SchurComplement,
            },
            given_up: Vec::new(),
            iterations: 0,
            residual,
            rhs_norm: 0.0,
        }
    }

    /// Records a method that did not answer.
    pub(crate) fn give_up(&mut self, approach: Approach) {
        if !self.given_up.contains(&approach) {
            self.given_up.push(approach);
        }
    }
}
