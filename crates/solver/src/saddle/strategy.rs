//! Which method to use, when to stop, and what to try when it fails.

use super::Saddle;
use super::blocks::Scaled;
use super::methods::{Blocks, Pass, correct_by_factors};
use super::preconditioners::Factors;
use crate::direct::REGULARISATION;
use crate::factor::Factor;
use crate::krylov::residual;
use crate::lu::Lu;
use crate::vector::norm;
use crate::{Approach, Error, Kind, Options, Report};

const DIRECT_TOLERANCE: f64 = 1e-13;
const ITERATIVE_TOLERANCE: f64 = 1e-10;

/// By default the residual is also brought below this share of the solution's norm, which is what
/// bounds the error. Where walls drive the flow, the right-hand side is about as large as the
/// solution, and `ITERATIVE_TOLERANCE` alone would leave errors of 1e-8 in the pressure.
const SOLUTION_SHARE: f64 = 3e-13;

/// Rounding leaves a residual of some units in the last place of the solution. Within the first
/// multiple of its norm there is nothing to gain; the second is accepted once progress stops.
const ROUND_OFF: (f64, f64) = (32.0 * f64::EPSILON, 1000.0 * f64::EPSILON);

/// Round-off never excuses more than this. A system with no solution has huge near-solutions.
const WORST_RESIDUAL: f64 = 1e-7;

/// Each pass gains many digits, so more than this many mean that something is wrong.
const MOST_PASSES: usize = 8;

/// The largest scalar factors, in entries, for which each fallback is tried: the factor itself
/// (4 GB), and L D Lᵀ and LU of the whole system, which are about 10 and 50 times as large.
const FALLBACK_ENTRIES: f64 = 5e8;
const WHOLE_LDL_ENTRIES: usize = 40_000_000;
pub(super) const WHOLE_LU_ENTRIES: usize = 10_000_000;

/// The shift of the last resort. With pivoting it need only stand clear of round-off.
const LU_SHIFT: f64 = 1e-13;

/// In 3D the two ways take the same time at about this many velocity nodes, whatever the degree and
/// the number of meshes. In 2D the factorisation is the faster for as long as it fits.
const DIRECT_NODES_3D: usize = 7000;

/// The preconditioner that solved the last right-hand side.
#[derive(Default)]
pub(super) enum Kept<'a> {
    #[default]
    Nothing,
    Hierarchy(Blocks<'a>),
    Factors(Factors<'a>),
    Whole(Whole),
}

/// Factors of the whole system, or of one near it.
pub(super) enum Whole {
    /// Of its symmetric part.
    Symmetric(Factor<f64>),
    Lu(Box<Lu>),
}

impl Saddle {
    /// Resolves [`Kind::Auto`].
    pub(super) fn choose(&self, kind: Kind) -> Kind {
        if kind != Kind::Auto {
            return kind;
        }
        let (n, _, d) = self.shape();
        if (d == 2 || n <= DIRECT_NODES_3D) && self.factor_entries() <= FALLBACK_ENTRIES {
            Kind::Direct
        } else {
            Kind::Iterative
        }
    }

    /// The entries of the scalar factor, by the laws of nested dissection on a
    /// square or a cube. Slender regions need fewer.
    fn factor_entries(&self) -> f64 {
        let n = self.a.rows() as f64;
        match self.shape().2 {
            2 => 3.5 * n * n.max(2.0).log2(),
            _ => 13.0 * n.powf(4.0 / 3.0),
        }
    }

    /// Solves the scaled system, whose right-hand side `b` has norm 1.
    pub(super) fn solve_scaled<'a>(
        &'a self,
        b: &[f64],
        mut guess: Vec<f64>,
        options: &Options,
        kept: &mut Kept<'a>,
    ) -> Result<(Vec<f64>, Report), Error> {
        self.floating.project(&mut guess[self.velocity_size()..]);
        let mut start = b.to_vec();
        if guess.iter().any(|&value| value != 0.0) {
            let left = residual(&Scaled(self), b, &guess, &mut start);
            // A guess from another problem can be so large that its round-off swamps the solution.
            if left.is_nan() || left > 1.0 {
                guess.fill(0.0);
                start.copy_from_slice(b);
            }
        }
        let mut run = Run {
            saddle: self,
            b,
            guess,
            start,
            options,
            report: Report::starting(self.choose(options.kind), 1.0),
        };
        if matches!(kept, Kept::Factors(_) | Kept::Whole(_)) {
            run.report.kind = Kind::Direct;
        }
        let mut outcome = match run.report.kind {
            Kind::Iterative => run.iterative(kept),
            _ => run.direct(kept),
        };
        let may_factor = options.kind == Kind::Auto && self.factor_entries() <= FALLBACK_ENTRIES;
        if outcome.is_err() && run.report.kind == Kind::Iterative && may_factor {
            run.report.give_up(Approach::Multigrid);
            run.report.kind = Kind::Direct;
            outcome = run.direct(kept);
        }
        Ok((outcome?, run.report))
    }
}

/// One solve, through however many methods it takes.
struct Run<'a, 'b> {
    saddle: &'a Saddle,
    b: &'b [f64],
    guess: Vec<f64>,
    /// The residual of the guess.
    start: Vec<f64>,
    options: &'b Options,
    /// The iterations of all methods so far, and the least residual.
    report: Report,
}

/// Adds a correction to `x` from the residual `r`, aiming for a residual norm: `(r, x, target)`.
type Correct<'a> = dyn FnMut(&[f64], &mut [f64], f64) -> Result<Pass, Error> + 'a;

impl<'a> Run<'a, '_> {
    fn iterative(&mut self, kept: &mut Kept<'a>) -> Result<Vec<f64>, Error> {
        let mut blocks = match std::mem::take(kept) {
            Kept::Hierarchy(blocks) => blocks,
            Kept::Nothing | Kept::Factors(_) | Kept::Whole(_) => self.saddle.hierarchy()?,
        };
        let x = self.whole(&mut blocks)?;
        *kept = Kept::Hierarchy(blocks);
        Ok(x)
    }

    /// Climbs from the cheapest method to the most robust. Each starts afresh from the guess, as
    /// one that fails may leave a huge error along a nearly null vector.
    fn direct(&mut self, kept: &mut Kept<'a>) -> Result<Vec<f64>, Error> {
        let saddle = self.saddle;
        let mut factors = match std::mem::take(kept) {
            Kept::Factors(factors) => factors,
            Kept::Whole(whole) => match self.factored(whole, kept) {
                Ok(x) => return Ok(x),
                Err(_) => saddle.factors()?,
            },
            Kept::Nothing | Kept::Hierarchy(_) => saddle.factors()?,
        };
        let inverts_the_block = factors.is_exact && saddle.cross_terms.is_none();
        let mut outcome = match &mut factors.blocks {
            Ok(blocks) if inverts_the_block => match self.schur(blocks) {
                Err(_) if !blocks.has_fallback => self.whole(blocks),
                outcome => outcome,
            },
            Ok(blocks) => self.whole(blocks),
            Err(error) => {
                self.report.give_up(Approach::VelocityFactors);
                Err(error.clone())
            }
        };
        let entries = factors.entries;
        if outcome.is_ok() {
            *kept = Kept::Factors(factors);
            return outcome;
        }
        drop(factors);
        if entries <= WHOLE_LDL_ENTRIES {
            let matrix = saddle.regularised(REGULARISATION);
            let matrix = if saddle.symmetric {
                matrix
            } else {
                matrix.symmetric_part()
            };
            match Factor::of(&matrix, 0.0) {
                Ok(factor) => outcome = self.factored(Whole::Symmetric(factor), kept),
                Err(_) => self.report.give_up(Approach::WholeLdl),
            }
        }
        if outcome.is_err()
            && entries <= WHOLE_LU_ENTRIES
            && let Ok(lu) = Lu::new(&saddle.regularised(LU_SHIFT))
        {
            outcome = self.factored(Whole::Lu(Box::new(lu)), kept);
        }
        outcome
    }

    fn schur(&mut self, blocks: &mut Blocks) -> Result<Vec<f64>, Error> {
        self.refine(Approach::SchurComplement, &mut |r, x, target| {
            blocks.review(blocks.correct_by_schur(r, x, target))
        })
    }

    fn whole(&mut self, blocks: &mut Blocks) -> Result<Vec<f64>, Error> {
        let approach = match blocks.velocity.is_cycle() {
            true => Approach::Multigrid,
            false => Approach::VelocityFactors,
        };
        self.refine(approach, &mut |r, x, target| {
            blocks.review(blocks.correct_whole(r, x, target))
        })
    }

    /// Keeps the factors if they do it.
    fn factored(&mut self, whole: Whole, kept: &mut Kept<'a>) -> Result<Vec<f64>, Error> {
        let saddle = self.saddle;
        let solve = |x: &mut [f64]| match &whole {
            Whole::Symmetric(factor) => factor.solve(x.as_chunks_mut::<1>().0),
            Whole::Lu(lu) => lu.solve(x),
        };
        let approach = match whole {
            Whole::Symmetric(_) => Approach::WholeLdl,
            Whole::Lu(_) => Approach::WholeLu,
        };
        let x = self.refine(approach, &mut |r, x, target| {
            Ok(correct_by_factors(saddle, &solve, r, x, target))
        })?;
        *kept = Kept::Whole(whole);
        Ok(x)
    }

    /// Lets a method try, and records what came of it.
    fn refine(&mut self, approach: Approach, correct: &mut Correct) -> Result<Vec<f64>, Error> {
        self.report.approach = approach;
        self.in_passes(correct)
            .inspect_err(|_| self.report.give_up(approach))
    }

    /// Corrects the guess until its true residual is small enough, or stops falling.
    fn in_passes(&mut self, correct: &mut Correct) -> Result<Vec<f64>, Error> {
        let usual = match self.report.kind {
            Kind::Iterative => ITERATIVE_TOLERANCE,
            _ => DIRECT_TOLERANCE,
        };
        let tolerance = self
            .options
            .tolerance
            .unwrap_or(usual.max(self.options.enough));
        let is_strict = self.options.tolerance.is_some();
        let enough = |x: &[f64], round_off: f64| {
            let excuse = if is_strict {
                0.0
            } else {
                (round_off * norm(x)).min(WORST_RESIDUAL)
            };
            tolerance.max(excuse)
        };
        let (mut x, mut r) = (self.guess.clone(), self.start.clone());
        let mut left = norm(&r);
        for _ in 0..MOST_PASSES {
            let mut target = enough(&x, ROUND_OFF.0);
            if !is_strict && norm(&x) > 0.0 {
                let least = DIRECT_TOLERANCE.max(self.options.enough);
                target = target.min(least.max(SOLUTION_SHARE * norm(&x)));
            }
            if left <= target {
                break;
            }
            let mut next = x.clone();
            // Aim a little lower, as the residual of a recurrence drifts from the true one.
            let pass = correct(&r, &mut next, 0.7 * target)?;
            self.report.iterations += pass.iterations;
            let before = left;
            let after = residual(&Scaled(self.saddle), self.b, &next, &mut r);
            if after < before || pass.strengthened && after.is_finite() {
                (x, left) = (next, after);
            }
            let goes_on = if pass.strengthened {
                after.is_finite()
            } else {
                after < 0.5 * before
            };
            if pass.stalled || !goes_on {
                break;
            }
        }
        if left <= enough(&x, ROUND_OFF.1) {
            self.report.residual = left;
            return Ok(x);
        }
        self.report.residual = self.report.residual.min(left);
        let Report {
            iterations,
            residual,
            ..
        } = self.report;
        Err(Error::NotConverged {
            iterations,
            residual,
            tolerance,
            kind: self.report.kind,
        })
    }
}
