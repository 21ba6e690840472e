//! Ways to correct an approximate solution of the scaled system from its residual.

use std::cell::RefCell;

use super::Saddle;
use super::blocks::Scaled;
use super::gradient::add_gradient;
use super::inverse::{Inverse, SchurInverse};
use crate::krylov::{Method, Pace, Progress, compact};
use crate::operator::Map;
use crate::vector::{Real, combine, for_each_row, norm, round_to, scale};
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

/// The lubrication term costs about this many iterations for each pressure that a velocity node meets, with
/// multigrid and with factors. That is a hundred at degree 4 in 3D, so it waits until as many have been taken.
const LUBRICATION_COST: (f64, f64) = (1.5, 2.5);

/// Where that wait is long, multigrid is looked at first, below this pace.
const CYCLE_PACE: Pace = Pace {
    grace: 25,
    ratio: 0.78,
};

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

/// GMRES keeps about this many values in its vectors (200 MB in single precision), within the bounds below.
const GMRES_VALUES: usize = 50_000_000;
const RESTART: (usize, usize) = (24, 150);

/// The two diagonal blocks of a preconditioner.
pub(super) struct Blocks<'a> {
    pub saddle: &'a Saddle,
    pub velocity: Inverse,
    pub pressure: SchurInverse<'a>,
    /// Whether the whole system is cheap to factor, should this be slow.
    pub has_fallback: bool,
    /// Whether the velocity's inverse is as good as it can be made.
    pub is_velocity_sure: bool,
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
        let mut progress = self.progress(target, r.len(), WHOLE_PACE);
        if self.velocity.is_cycle() {
            let step = |v: &_, z: &mut _, w: &mut _| self.step::<f32>(v, z, w);
            compact::improve::<f32>(&Scaled(saddle), &step, r, x, &mut progress);
        } else {
            let step = |v: &_, z: &mut _, w: &mut _| self.step::<f64>(v, z, w);
            compact::improve::<f64>(&Scaled(saddle), &step, r, x, &mut progress);
        }
        progress
    }

    /// Solves with the triangle for `r` into `z`, rounded to `T`, and sets `image` to the system times that.
    /// The two share the product G p.
    fn step<T: Real>(&self, r: &[f64], z: &mut [f64], image: &mut [f64]) {
        let (saddle, split) = (self.saddle, self.saddle.velocity_size());
        let ((f, g), (u, p)) = (r.split_at(split), z.split_at_mut(split));
        let (momentum, continuity) = image.split_at_mut(split);
        self.pressure.apply(g, p);
        scale(p, -PRESSURE_WEIGHT);
        round_to::<T>(p);
        momentum.fill(0.0);
        add_gradient(&saddle.gradient, 1.0, p, momentum);
        for_each_row(u, |i, u| *u = f[i] - momentum[i]);
        self.velocity.solve(u, saddle.gradient.width());
        round_to::<T>(u);
        saddle.add_viscous(u, momentum);
        saddle.continuity(u, -1.0, p, continuity);
    }

    /// Answers a slow iteration with a thorough cycle or the lubrication term, after which it is worth going on.
    pub fn review(&mut self, progress: Progress) -> Result<Pass, Error> {
        let strengthened = progress.slow && !self.pressure.is_lubricated();
        let lubricates = strengthened && !self.looks_at_cycle_first();
        if strengthened
            && !std::mem::replace(&mut self.is_velocity_sure, true)
            && self.velocity.is_weak()
            && let Ok(thorough) = self.saddle.cycle(true)
        {
            self.velocity = thorough;
        }
        if lubricates {
            self.pressure.lubricate(&self.velocity)?;
        }
        Ok(Pass {
            iterations: progress.iterations,
            strengthened,
            stalled: progress.slow && !strengthened,
        })
    }

    /// In iterations.
    fn lubrication_cost(&self) -> usize {
        let gradient = &self.saddle.gradient;
        let met = gradient.entry_count() as f64 / gradient.rows().max(1) as f64;
        let cost = match self.velocity.is_cycle() {
            true => LUBRICATION_COST.0,
            false => LUBRICATION_COST.1,
        };
        (cost * met) as usize
    }

    fn looks_at_cycle_first(&self) -> bool {
        !self.is_velocity_sure && self.lubrication_cost() > 2 * CYCLE_PACE.grace
    }

    fn progress(&self, target: f64, size: usize, pace: Pace) -> Progress {
        let restart = (GMRES_VALUES / (2 * size.max(1))).clamp(RESTART.0, RESTART.1);
        let pace = match (self.pressure.is_lubricated(), self.has_fallback) {
            (true, true) => FALLBACK_PACE,
            (true, false) => LEAST_PACE,
            (false, _) if self.looks_at_cycle_first() => CYCLE_PACE,
            (false, _) => Pace {
                grace: pace.grace.max(self.lubrication_cost()),
                ..pace
            },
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
