//! Adding the errors up, and each cell's share in the sum.
//!
//! The estimate is the greatest of η²/E and each [body's](super::bodies) error, plus what is of the first
//! order: the part of a given velocity that the nodes miss, the far wall of unbounded fluid, and the
//! solver's residual.

use multimesh_geometry::Bounds;
use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_mesh::CellId;
use multimesh_overlay::{MeshId, Overlay};
use multimesh_solver::Report;
use multimesh_space::Field;

use super::bodies::Solids;
use super::cells::{self, Sums};
use super::corners::{Corner, corners};
use super::crossings::crossings;
use super::jumps::Jumps;
use super::scales::Scales;
use super::stillness::Stillness;
use super::walls::{self, WallSums, mean_pressure};
use super::weights::{self, Weights};
use super::{Estimate, Subject, patches};
use crate::{Error, State};

/// η² is taken this many times. Alone it is about the error, and as often below it as above.
const SAFETY: f64 = 2.0;

/// The error that a residual of the linear system leaves, over that residual.
const PER_RESIDUAL: f64 = 100.0;

/// Walls that a formula puts at rest move by its rounding. What they miss is measured against at least this
/// share of what the fluid does inside.
const LEAST_MOVEMENT: f64 = 1e-4;

/// No estimate is less than this.
const ROUNDING: f64 = 1e-13;

/// An estimate, and what it is made of.
#[derive(Clone, Debug)]
pub(crate) struct Errors<const D: usize> {
    pub(crate) estimate: Estimate<D>,
    /// For each cell of each mesh, about what it adds to the estimate.
    pub(crate) shares: Vec<Vec<f64>>,
    /// The part of the estimate that comes from the facets of the user's meshes, and the mesh with the most.
    pub(crate) faceting: (f64, MeshId),
    /// The part that comes from the far wall, the solver and rounding.
    pub(crate) rest: f64,
    /// The most error that a residual of the linear system can leave, over that residual.
    pub(crate) sensitivity: f64,
    pub(crate) corners: Vec<Corner<D>>,
    /// A place where the given velocity jumps.
    pub(crate) jump: Option<[f64; D]>,
    /// One at which a load that is asked for has no limit.
    pub(crate) without_limit: Option<[f64; D]>,
}

/// Weighted errors, summed for the whole flow and for each body.
struct Totals {
    whole: f64,
    bodies: Vec<f64>,
}

impl Totals {
    fn new(bodies: usize) -> Self {
        Self {
            whole: 0.0,
            bodies: vec![0.0; bodies.max(1)],
        }
    }

    /// Returns the error's share.
    fn add(&mut self, weights: Weights, error: f64) -> f64 {
        self.whole += weights.whole * error;
        self.bodies[weights.body] += weights.own * error;
        weights.whole.max(weights.own) * error
    }

    fn greatest(&self) -> f64 {
        self.bodies.iter().copied().fold(self.whole, f64::max)
    }
}

impl<const D: usize> Errors<D> {
    /// Of a velocity and pressure that were solved for as reported, with the bodies in these states.
    pub(crate) fn of_flow(
        subject: &Subject<D>,
        fields: &[Field<D>; 2],
        states: &[State<D>],
        report: &Report,
    ) -> Result<Self, Error> {
        Self::new(subject, fields, states, report, true)
    }

    /// The same for a column of a resistance, of which the dual flows are the other columns.
    pub(crate) fn of_column(
        subject: &Subject<D>,
        fields: &[Field<D>; 2],
        states: &[State<D>],
        report: &Report,
    ) -> Result<Self, Error> {
        Self::new(subject, fields, states, report, false)
    }

    /// The errors of two columns together.
    pub(crate) fn or_worse(self, other: Self) -> Self {
        let (mut worse, better) = match other.estimate.error > self.estimate.error {
            true => (other, self),
            false => (self, other),
        };
        let pairs = worse
            .shares
            .iter_mut()
            .flatten()
            .zip(better.shares.iter().flatten());
        pairs.for_each(|(share, other)| *share = share.max(*other));
        worse.sensitivity = worse.sensitivity.max(better.sensitivity);
        worse
    }

    fn new(
        subject: &Subject<D>,
        fields: &[Field<D>; 2],
        states: &[State<D>],
        report: &Report,
        by_body: bool,
    ) -> Result<Self, Error> {
        let Subject {
            problem,
            fluid,
            setting,
        } = *subject;
        let (overlay, mu) = (&fluid.overlay, problem.terms.mu);
        let mut sums = cells::sums(fields, mu, setting.force.as_ref(), setting.gradient)?;
        patches::add_jumps(fields, mu, &mut sums);
        let walls = walls::sums(subject, fields, states)?;
        let stillness = Stillness::new(subject, &sums, states, report.residual);
        let movement = Movement::new(subject, &walls, &sums, stillness);
        let solids = Solids::new(subject, &walls, states);
        let (jumps, mut weights) = if stillness.is_still {
            (Jumps::none(), vec![Weights::default(); sums.len()])
        } else {
            let jumps = Jumps::new(
                subject,
                &fields[0],
                &walls,
                movement.least_speed,
                states,
                &solids.centres,
            )?;
            let weights =
                weights::of_cells(subject, &sums, &walls, by_body.then_some(&solids), &jumps);
            (jumps, weights)
        };
        let mut corners = corners(problem, fluid, &jumps.sites.points);
        if by_body {
            weights::raise_in_gaps(subject, &sums, &solids, &mut weights);
            weights::raise_at_corners(subject, &mut sums, (&solids, &corners), &weights);
        }
        let mut ledger = Ledger::new(overlay, solids.bodies.len());
        ledger.add_cells(overlay, &sums, &weights);
        ledger.add_walls(subject, &walls, &weights, &jumps, movement);
        let crossings = (solids.load > 0.0).then(|| crossings(subject, &walls));
        for crossing in crossings.into_iter().flatten() {
            let share = SAFETY * crossing.force / solids.load;
            ledger.missed += share;
            ledger.shares[crossing.mesh.0][crossing.cell.0] += share;
            corners.extend((D == 2).then(|| Corner::of_crossing(crossing.point)));
        }

        let rest = ROUNDING + PER_RESIDUAL * report.residual + far_wall(subject, states);
        let (mesh, cell) = ledger.worst_cell();
        let mut scales = Scales::new(&walls, &solids, mu);
        if stillness.is_still {
            scales.raise_above_rounding(subject, stillness.applied);
        }
        Ok(Self {
            estimate: Estimate {
                error: ledger.totals.greatest() + ledger.missed + ledger.faceted.greatest() + rest,
                mesh,
                near: overlay.sources()[mesh.0].mesh().cell(cell).centroid(),
                force: scales.force,
                speed: scales.speed,
                flux: scales.flux,
                pressure: scales.pressure,
            },
            faceting: (
                ledger.faceted.greatest(),
                MeshId(position_of_greatest(&ledger.faceted_by_mesh)),
            ),
            shares: ledger.shares,
            rest,
            sensitivity: sensitivity(stillness, &weights, report.rhs_norm * f64::from(by_body)),
            corners,
            jump: jumps.sites.points.first().copied(),
            without_limit: jumps.without_limit(),
        })
    }
}

/// The error of a load is at most |z| |r|. A dual flow z is taken to have the flow's own ratio of |z|² to its
/// energy, and a weight is about the inverse of the energy that a load is measured against. The right-hand
/// side of a resistance's column has no walls or far flow in it, and does not count.
fn sensitivity(stillness: Stillness, weights: &[Weights], rhs_norm: f64) -> f64 {
    let weight = weights
        .iter()
        .fold(0.0, |most, cell| cell.whole.max(cell.own).max(most));
    let ratio = stillness.excess.max(PER_RESIDUAL);
    ratio.max(rhs_norm * (ratio * weight).sqrt())
}

/// The errors so far.
struct Ledger {
    /// For each cell of each mesh.
    shares: Vec<Vec<f64>>,
    totals: Totals,
    /// Of the given velocities, and of the places where walls cross.
    missed: f64,
    /// Of the walls' shapes, which no cell has a share in.
    faceted: Totals,
    faceted_by_mesh: Vec<f64>,
}

impl Ledger {
    fn new<const D: usize>(overlay: &Overlay<D>, solids: usize) -> Self {
        Self {
            shares: (overlay.sources().iter())
                .map(|layer| vec![0.0; layer.mesh().cell_count()])
                .collect(),
            totals: Totals::new(solids),
            missed: 0.0,
            faceted: Totals::new(solids),
            faceted_by_mesh: vec![0.0; overlay.sources().len()],
        }
    }

    fn add_cells<const D: usize>(
        &mut self,
        overlay: &Overlay<D>,
        sums: &[Sums],
        weights: &[Weights],
    ) {
        for (cell, sum) in overlay.active_cells().zip(sums) {
            self.shares[overlay.source_of(cell.mesh()).0][cell.cell().0] +=
                self.totals.add(weights[cell.id().0], SAFETY * sum.error);
        }
    }

    /// The error of a curved wall goes to its own facet's cell, even if another mesh hides that.
    fn add_walls<const D: usize>(
        &mut self,
        subject: &Subject<D>,
        walls: &[WallSums<D>],
        weights: &[Weights],
        jumps: &Jumps<D>,
        movement: Movement,
    ) {
        let overlay = &subject.fluid.overlay;
        let level = |mesh| {
            mean_pressure(
                subject
                    .setting
                    .boundary
                    .patches_of(mesh)
                    .map(|patch| &walls[patch]),
            )
        };
        let levels: Vec<_> = (0..self.shares.len()).map(MeshId).map(level).collect();
        for (patch, wall) in overlay.boundary().iter().zip(walls) {
            let (cell, weights, mesh) = (
                overlay.active(patch.cell()),
                weights[patch.cell().0],
                overlay.source_of(patch.mesh()),
            );
            let weight = jumps.weight_of_stress(cell.simplex().centroid());
            let missed = SAFETY * movement.share_missed(wall, patch.normal(), weight);
            self.missed += missed;
            self.shares[overlay.source_of(cell.mesh()).0][cell.cell().0] +=
                missed + self.totals.add(weights, SAFETY * wall.of_cell);
            if wall.of_curve > 0.0 {
                let own = overlay.mesh(patch.mesh()).cell_at_facet(patch.facet());
                let work = wall.leak * (wall.pressure / wall.area - levels[mesh.0]);
                self.shares[mesh.0][own.0] += self.totals.add(weights, wall.of_curve + work.abs());
            }
            self.faceted_by_mesh[mesh.0] += self.faceted.add(weights, wall.of_faceting);
        }
    }

    fn worst_cell(&self) -> (MeshId, CellId) {
        let cells: Vec<_> = self
            .shares
            .iter()
            .map(|shares| position_of_greatest(shares))
            .collect();
        let worst: Vec<_> = self
            .shares
            .iter()
            .zip(&cells)
            .map(|(shares, &cell)| shares[cell])
            .collect();
        let mesh = position_of_greatest(&worst);
        (MeshId(mesh), CellId(cells[mesh]))
    }
}

fn position_of_greatest(values: &[f64]) -> usize {
    let places = 0..values.len();
    places
        .max_by(|&a, &b| values[a].total_cmp(&values[b]))
        .unwrap_or(0)
}

/// How much the boundary moves the fluid.
struct Movement {
    /// ∫ |u| over all of it.
    speed: f64,
    /// What a missed flux is measured against: the flux that passes, or a part of `speed` if little does.
    flux: f64,
    /// Below this a given speed may be rounding.
    least_speed: f64,
}

impl Movement {
    fn new<const D: usize>(
        subject: &Subject<D>,
        walls: &[WallSums<D>],
        cells: &[Sums],
        stillness: Stillness,
    ) -> Self {
        let [energy, volume] = cells
            .iter()
            .map(|cell| [cell.energy, cell.volume])
            .fold([0.0; 2], add);
        let energy = if stillness.is_still {
            stillness.magnitude
        } else {
            energy
        };
        let inside = (energy * volume / subject.problem.terms.mu).sqrt();
        let least = if subject.problem.unbounded.is_some() && !stillness.is_still {
            0.0
        } else {
            LEAST_MOVEMENT * inside
        };
        let speed = walls.iter().map(|wall| wall.speed).sum::<f64>().max(least);
        let through: f64 = walls.iter().map(|wall| wall.flux.abs()).sum();
        Self {
            speed,
            least_speed: least / walls.iter().map(|wall| wall.area).sum::<f64>(),
            flux: (0.5 * through).max(0.1 * speed),
        }
    }

    /// The share of the flow that is lost on a patch, as its nodes miss some of the given velocity.
    fn share_missed<const D: usize>(&self, wall: &WallSums<D>, n: [f64; D], weight: f64) -> f64 {
        if self.speed == 0.0 {
            return 0.0;
        }
        let through = dot(wall.missed, n);
        let along = norm(sub(wall.missed, scale(through, n)));
        through.abs() / self.flux + weight * along / self.speed
    }
}

/// A wall at the distance R raises a drag in space by about 2a/R, where a is the sum of the bodies' radii. Over a
/// floor, and in the plane, they put no net force on the far fluid, and that is less by their extent over R.
fn far_wall<const D: usize>(subject: &Subject<D>, states: &[State<D>]) -> f64 {
    let Some(unbounded) = &subject.problem.unbounded else {
        return 0.0;
    };
    let bodies = subject.problem.bodies.iter().zip(states).skip(1);
    let boxes = bodies.map(|(body, state)| Bounds::around(&[state.centre]).grown(body.radius));
    let all = boxes.fold(Bounds::EMPTY, |all, one| all.union(&one));
    let far = 0.5 * subject.problem.bodies[0].layer.mesh().bounds().size();
    let diameters: f64 = subject.problem.bodies[1..]
        .iter()
        .map(|body| 2.0 * body.radius)
        .sum();
    // A floor with free slip is a mirror.
    let mirrored = if unbounded.has_floor && !unbounded.is_gripped {
        2.0
    } else {
        1.0
    };
    let share = mirrored * diameters.min(all.size()) / far;
    if D == 3 && !unbounded.is_gripped {
        share
    } else {
        10.0 * share * all.size() / far
    }
}
