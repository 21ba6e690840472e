//! Solving to an accuracy: solve, estimate, refine, and solve again from the last solution.
//!
//! | Step | File |
//! | --- | --- |
//! | Choose the degree, before the first round | [`degree`] |
//! | Let the linear solver stop at what the accuracy needs | [`residual`] |
//! | Decide whether to go on, and how far in this round | this one |
//! | Predict what bisection does to each cell's error | [`plan`] |
//! | Say why the accuracy was not met | [`shortfall`] |

pub(crate) mod degree;
pub(crate) mod plan;
pub(crate) mod residual;
pub(crate) mod shortfall;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use multimesh_mesh::CellId;
use multimesh_overlay::Overlay;

use crate::estimate::Errors;
use crate::fluid::Fluid;
use crate::problem::prepared::Prepared;
use crate::{Error, Estimate, Seconds, Shortfall, Solver};
use plan::Forecast;

/// A round aims at this share of the accuracy, since a near miss costs a whole solve more.
const AIM: f64 = 0.4;

/// Each round has at least this many times the cells of the last. All rounds then cost less than three
/// times the last one.
const LEAST_GROWTH: f64 = 1.5;

/// And at most this many, in 2D and in 3D. The further a prediction goes, the more cells it wastes.
const MOST_GROWTH: [f64; 2] = [4.0, 5.0];

/// A round aims at no more than this share of the cells that fit in memory. Keeping the mesh conforming
/// adds the rest.
const FILLED: f64 = 0.6;

/// The rounds end at once if the accuracy needs this many times the memory, unless the estimate is above
/// [`UNSETTLED`], where predictions are poor.
const HOPELESS: f64 = 30.0;
const UNSETTLED: f64 = 1e-3;

/// The rounds have stalled if so many have not halved the estimate.
const PATIENCE: usize = 4;

/// One solve on the way to an [accuracy](crate::Stokes::accuracy).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Round<const D: usize> {
    /// The number of velocity and pressure unknowns.
    pub unknown_count: usize,
    /// How right it was.
    pub estimate: Estimate<D>,
    /// What it took.
    pub seconds: Seconds,
}

/// Hears of each round, and may end the run there.
pub(crate) type Watcher<'a, const D: usize> = &'a mut dyn FnMut(&Round<D>) -> ControlFlow<()>;

/// What the rounds came to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record<const D: usize> {
    pub(crate) rounds: Vec<Round<D>>,
    pub(crate) shortfall: Option<Shortfall>,
}

/// A flow, or a resistance.
pub(crate) trait Solved<const D: usize> {
    fn errors(&self) -> Result<&Errors<D>, Error>;
    fn fluid(&self) -> &Fluid<D>;
    fn residual(&self) -> f64;
    fn round(&self) -> Result<Round<D>, Error>;
    fn conclude(&mut self, record: Record<D>, seconds: Seconds);
}

impl<const D: usize> Solver<D> {
    /// Calls `solve` on finer and finer cells, until the problem's accuracy is met or cannot be. A round that
    /// fails after the first leaves the one before it.
    pub(crate) fn adapt<T: Solved<D>>(
        &mut self,
        mut solve: impl FnMut(&mut Self) -> Result<T, Error>,
        watcher: Watcher<D>,
    ) -> Result<T, Error> {
        let Some(accuracy) = self.accuracy else {
            return solve(self);
        };
        let mut seconds = Seconds::default();
        let (mut best, mut rounds) = (self.far_enough(&mut solve, &mut seconds)?, Vec::new());
        let shortfall = loop {
            let start = Instant::now();
            let round = best.round()?;
            rounds.push(round);
            let is_stopped = watcher(&round).is_break();
            let forecast = Forecast::new(&self.problem, best.fluid(), best.errors()?, &self.poses);
            let cells = match next(&self.problem, &best, &forecast, &rounds, accuracy)? {
                ControlFlow::Continue(_) if is_stopped => break Some(Shortfall::Stopped),
                ControlFlow::Continue(cells) => cells,
                ControlFlow::Break(shortfall) => {
                    if self.moves_on && shortfall.is_none() {
                        self.plan = Some(Arc::new(
                            forecast.plan_ahead(gain(best.errors()?, accuracy)),
                        ));
                    }
                    break shortfall;
                }
            };
            self.plan = Some(Arc::new(forecast.plan(cells)));
            let finer = self.fluid().and_then(|fluid| {
                self.unreported += start.elapsed().as_secs_f64();
                let fits = load(&fluid.overlay) <= most_cells(&self.problem);
                fits.then(|| self.far_enough(&mut solve, &mut seconds))
                    .transpose()
            });
            match finer {
                Ok(Some(finer)) => best = finer,
                Ok(None) => {
                    break Some(Shortfall::Memory {
                        bytes: self.problem.memory,
                    });
                }
                Err(error) => {
                    break Some(Shortfall::Failed {
                        reason: error.reason(),
                    });
                }
            }
        };
        if shortfall.is_some() {
            self.plan = None;
        }
        rounds.iter().for_each(|round| seconds += round.seconds);
        best.conclude(Record { rounds, shortfall }, seconds);
        Ok(best)
    }
}

/// The factor by which the error that cells can mend is to fall.
fn gain<const D: usize>(errors: &Errors<D>, accuracy: f64) -> f64 {
    let fixed = errors.faceting.0 + errors.rest;
    AIM * (accuracy - fixed).max(0.5 * fixed)
        / (errors.estimate.error - fixed).max(f64::MIN_POSITIVE)
}

/// The number of cells that the next round should have, or why there is none.
fn next<const D: usize>(
    problem: &Prepared<D>,
    solved: &impl Solved<D>,
    forecast: &Forecast<D>,
    rounds: &[Round<D>],
    accuracy: f64,
) -> Result<ControlFlow<Option<Shortfall>, f64>, Error> {
    let (errors, overlay) = (solved.errors()?, &solved.fluid().overlay);
    let Estimate {
        error, near, mesh, ..
    } = errors.estimate;
    let (faceting, fixed) = (errors.faceting.0, errors.faceting.0 + errors.rest);
    let cells = overlay.active_count() as f64;
    let room = FILLED * most_cells(problem) / load(overlay) * cells;
    let needed = || forecast.cells_for(gain(errors, accuracy));
    let has_stalled =
        rounds.len() > PATIENCE && error > 0.5 * rounds[rounds.len() - 1 - PATIENCE].estimate.error;
    let shortfall = if error <= accuracy {
        return Ok(ControlFlow::Break(None));
    } else if let Some(near) = errors.without_limit {
        Shortfall::NoLimit {
            near: near.to_vec(),
        }
    } else if fixed > 0.9 * accuracy && error < 2.0 * fixed {
        match faceting > errors.rest && !problem.bodies[errors.faceting.1.0].is_generated {
            true => Shortfall::Facets {
                name: problem.bodies[errors.faceting.1.0].name.clone(),
            },
            false => Shortfall::Rounding,
        }
    } else if has_stalled && error < UNSETTLED * UNSETTLED {
        Shortfall::Rounding
    } else if has_stalled || is_at_rounding(overlay, errors, mesh.0) {
        Shortfall::NoLimit {
            near: near.to_vec(),
        }
    } else if room < 1.1 * cells || (error < UNSETTLED && needed() > HOPELESS * room) {
        Shortfall::Memory {
            bytes: problem.memory,
        }
    } else {
        // The rounds that are left grow alike, so that the last is no small step after a large one.
        let growth = (needed() / cells).max(LEAST_GROWTH);
        let left = (growth.ln() / MOST_GROWTH[D - 2].ln()).ceil();
        return Ok(ControlFlow::Continue(
            (cells * growth.powf(1.0 / left)).min(room),
        ));
    };
    Ok(ControlFlow::Break(Some(shortfall)))
}

/// Whether the cell with the greatest error is too small to be divided further.
fn is_at_rounding<const D: usize>(overlay: &Overlay<D>, errors: &Errors<D>, mesh: usize) -> bool {
    let (shares, mesh) = (&errors.shares[mesh], overlay.sources()[mesh].mesh());
    let worst = (0..shares.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b]));
    worst.is_some_and(|worst| plan::is_indivisible(&mesh.cell(CellId(worst))))
}

/// The bytes that a solve takes for each entry of a cell's viscous and divergence matrices, and for the
/// cell itself. On boxes they took 30 to 50, and 80 to 300.
const BYTES: [f64; 2] = [40.0, 300.0];

/// A cut cell takes as much as this many others, in 2D and in 3D, as its nodes are factored together.
const CUT: [f64; 2] = [1.0, 3.0];

fn most_cells<const D: usize>(problem: &Prepared<D>) -> f64 {
    let nodes = |degree: usize| (1..=D).fold(1, |count, i| count * (degree + i) / i);
    let [velocity, pressure] = problem.degrees.map(nodes);
    problem.memory as f64 / (BYTES[0] * (velocity * (velocity + D * pressure)) as f64 + BYTES[1])
}

/// The cells of an overlay, by the memory that they take.
fn load<const D: usize>(overlay: &Overlay<D>) -> f64 {
    let cells = overlay.active_cells();
    cells
        .map(|cell| if cell.is_cut() { CUT[D - 2] } else { 1.0 })
        .sum()
}
