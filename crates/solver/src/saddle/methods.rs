//! Ways to correct an approximate solution of the scaled system from its residual.

use std::cell::RefCell;

use super::Saddle;
use super::blocks::Scaled;
use super::gradient::add_gradient;
use super::inverse::{Inverse, SchurInverse};
use crate::krylov::{Method, Pace, Progress};
use crate::operator::Map;
use crate::vector::{combine, norm, scale};
use crate::{Error, Operator};

/// The paces below which the mass matrix alone is given up, and the lubrication term pays. In
/// compact regions the ratio is about 0.35 on the Schur complement, and 0.55 on the whole system.
const SCHUR_PACE: Pace = Pace {
    grace: 12,
    ratio: 0.62,
};
const WHOLE_PACE: Pace = Pace {
    grace: 12,
    ratio: 0.72,
};

/// Where each velocity node meets more pressures than this, as from degree 3 in 3D, the lubrication
/// term takes as long to set up as hundreds of iterations. It then pays only below the second pace.
const WIDE_GRADIENT: usize = 20;
const WIDE_PACE: Pace = Pace {
    grace: 40,
    ratio: 0.92,
};

/// Above this, as at degree 4 in 3D, it also takes several times the memory of all else, and is a last resort.
const WIDEST_GRADIENT: usize = 40;

/// The pace below which an iteration has stalled: ten digits would take over 750 iterations.
const LEAST_PACE: Pace = Pace {
    grace: 80,
    ratio: 0.97,
};

/// In 2D the whole system is factored in the time of about a hundred iterations, so it pays below this pace.
const FALLBACK_PACE: Pace = Pace {
    grace: 20,
    ratio: 0.8,
};

/// The Schur complement's eigenvalues lie between about 0.1 and 1 times the mass matrix's. This
/// factor puts them round the velocity's, which are near 1, and saves a tenth of the iterations.
const PRESSURE_WEIGHT: f64 = 2.5;

/// A factorisation of the whole system that needs more iterations than this is of no use.
const FACTORED_LIMIT: usize = 40;

/// GMRES keeps about this many values in its vectors (400 MB), within the bounds below.
const GMRES_VALUES: usize = 50_000_000;
const RESTART: (usize, usize) = (24, 150);

/// The two diagonal blocks of a preconditioner.
pub(super) struct Blocks<'a> {
    pub saddle: &'a Saddle,
    pub velocity: Inverse,
    pub pressure: SchurInverse<'a>,
    /// Whether the whole system is cheap to factor, should this be slow.
    pub has_fallback: bool,
}

impl Blocks<'_> {
    /// Eliminates the velocity, whose inverse must be exact, and iterates on the pressure.
    pub fn correct_by_schur(&self, r: &[f64], x: &mut [f64], target: f64) -> Progress {
        let saddle = self.saddle;
        let (_, m, d) = saddle.shape();
        let (f, g) = r.split_at(saddle.velocity_size());
        let mut u = f.to_vec();
        self.velocity.solve(&mut u, d);
        let (mut p, mut rhs) = (vec![0.0; m], vec![0.0; m]);
        saddle.continuity(&u, 0.0, &p, &mut rhs);
        combine(&mut rhs, -1.0, g, 1.0);
        saddle.floating.project(&mut rhs);
        // Rounding in B u is not in the range of a singular complement, so do not go below it.
        let mut progress = self.progress(target.max(f64::EPSILON * norm(&u)), m, SCHUR_PACE);
        let work = RefCell::new(u);
        let complement = Map(m, |p: &[f64], image: &mut [f64]| {
            let u = &mut *work.borrow_mut();
            u.fill(0.0);
            add_gradient(&saddle.gradient, 1.0, p, u);
            self.velocity.solve(u, d);
            saddle.continuity(u, 1.0, p, image);
        });
        let method = if saddle.symmetric {
            Method::ConjugateGradients
        } else {
            Method::Gmres
        };
        method.improve(&complement, &self.pressure, &rhs, &mut p, &mut progress);
        let mut u = work.into_inner();
        u.copy_from_slice(f);
        add_gradient(&saddle.gradient, -1.0, &p, &mut u);
        self.velocity.solve(&mut u, d);
        combine(&mut x[..u.len()], 1.0, &u, 1.0);
        combine(&mut x[u.len()..], 1.0, &p, 1.0);
        progress
    }

    /// GMRES on the whole system, preconditioned by its block upper triangle. MINRES would have to
    /// make do with the block diagonal, which takes nearly twice the iterations.
    pub fn correct_whole(&self, r: &[f64], x: &mut [f64], target: f64) -> Progress {
        let saddle = self.saddle;
        let triangle = Map(r.len(), |r: &[f64], z: &mut [f64]| {
            let (f, g) = r.split_at(saddle.velocity_size());
            let (u, p) = z.split_at_mut(f.len());
            self.pressure.apply(g, p);
            u.copy_from_slice(f);
            scale(p, -PRESSURE_WEIGHT);
            add_gradient(&saddle.gradient, -1.0, p, u);
            self.velocity.solve(u, saddle.gradient.width());
        });
        let gradient = &saddle.gradient;
        let pace = match gradient.entry_count() / gradient.rows().max(1) {
            _ if gradient.width() == 2 => WHOLE_PACE,
            ..WIDE_GRADIENT => WHOLE_PACE,
            WIDE_GRADIENT..WIDEST_GRADIENT => WIDE_PACE,
            _ => LEAST_PACE,
        };
        let mut progress = self.progress(target, r.len(), pace);
        Method::Gmres.improve(&Scaled(saddle), &triangle, r, x, &mut progress);
        progress
    }

    /// Answers a slow iteration with the lubrication term, after which it is worth going on.
    pub fn review(&mut self, progress: Progress) -> Result<Pass, Error> {
        let strengthened = progress.slow && !self.pressure.is_lubricated();
        if strengthened {
            self.pressure.lubricate(&self.velocity)?;
        }
        Ok(Pass {
            iterations: progress.iterations,
            strengthened,
            stalled: progress.slow && !strengthened,
        })
    }

    fn progress(&self, target: f64, size: usize, pace: Pace) -> Progress {
        let restart = (GMRES_VALUES / (2 * size.max(1))).clamp(RESTART.0, RESTART.1);
        let pace = match (self.pressure.is_lubricated(), self.has_fallback) {
            (true, true) => FALLBACK_PACE,
            (true, false) => LEAST_PACE,
            (false, _) => pace,
        };
        // The pace ends the iteration, so it needs no other limit.
        Progress::new(target, usize::MAX)
            .restart(restart)
            .pace(pace)
    }
}

/// What came of one correction.
pub(super) struct Pass {
    pub iterations: usize,
    /// The preconditioner has been improved since, so the next pass may do better.
    pub strengthened: bool,
    /// It fell behind the least pace, so another pass is not worth its cost.
    pub stalled: bool,
}

/// GMRES on the whole system, preconditioned by the factors of a nearby matrix.
pub(super) fn correct_by_factors(
    saddle: &Saddle,
    solve: &dyn Fn(&mut [f64]),
    r: &[f64],
    x: &mut [f64],
    target: f64,
) -> Pass {
    let inverse = Map(r.len(), |r: &[f64], z: &mut [f64]| {
        z.copy_from_slice(r);
        solve(z);
        saddle.floating.project(&mut z[saddle.velocity_size()..]);
    });
    let mut progress = Progress::new(target, FACTORED_LIMIT);
    Method::Gmres.improve(&Scaled(saddle), &inverse, r, x, &mut progress);
    Pass {
        iterations: progress.iterations,
        strengthened: false,
        stalled: false,
    }
}
