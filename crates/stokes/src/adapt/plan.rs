//! How large the cells of the next round may be.
//!
//! A cell K of volume V has the share e of the estimate. At degree k, a part of it with volume v is predicted
//! to have
//!
//! ```text
//! e (v/V)^(2k/D + 1),     times (r/R)^(2λ − 2k − 2) if K is at a corner,
//! ```
//!
//! where r and R are the distances of the two centroids from that corner. Cells are bisected until no
//! prediction is above one threshold. That spreads the error evenly, and so takes the fewest cells. The
//! threshold is found by bisection too.
//!
//! A plan holds sizes and not cells, and is carried out on the user's meshes. So it follows moving bodies, and
//! cells that they leave behind grow again.

use std::array::from_fn;

use multimesh_geometry::vector::{add, norm, sub};
use multimesh_geometry::{Bounds, Frame, Lattice, Simplex};
use multimesh_mesh::{CellId, Mesh};
use multimesh_overlay::{Layer, MeshId};

use crate::Pose;
use crate::estimate::Errors;
use crate::estimate::corners::{Corner, holds};
use crate::estimate::sites::Sites;
use crate::fluid::Fluid;
use crate::problem::prepared::{Prepared, PreparedBody};

/// A cell is bisected at most this often along each axis in one round, unless it is at a corner.
const MOST_HALVINGS: f64 = 3.0;

/// At a corner, its size falls by no more than this.
const AT_CORNER: f64 = 1e-4;

/// A cell of the next round is the same as one of the last up to this many times its volume. Halves differ by
/// two, and curved walls move vertices a little.
const SAME: f64 = 1.4;

/// When bodies move on, a cell may become this many times as large, if its error is then [`CAUTION`] times
/// below the threshold.
const COARSENING: f64 = 2.0;
const CAUTION: f64 = 4.0;

/// Keeping the mesh conforming adds about this many cells for each that is asked for, in 2D and in 3D.
const CLOSURE: [f64; 2] = [0.4, 1.0];

/// Each halving of the distance from a corner takes about this many cells for each one at it.
const PER_RING: f64 = 6.0;

/// No cell is made smaller than this share of its coordinates, which leaves four digits of its shape.
const INDIVISIBLE: f64 = 1e-12;

pub(super) fn is_indivisible<const D: usize>(cell: &Simplex<D>) -> bool {
    cell.diameter() < INDIVISIBLE * cell.bounds().magnitude()
}

/// One mesh as it was last solved on.
#[derive(Debug)]
struct Judged<const D: usize> {
    mesh: Mesh<D>,
    /// For each cell e, V, and the corner that it is at.
    cells: Vec<Cell>,
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    share: f64,
    volume: f64,
    corner: Option<u32>,
}

/// The errors of a round, from which plans are made.
#[derive(Debug)]
pub(crate) struct Forecast<const D: usize> {
    meshes: Vec<Judged<D>>,
    /// Each image of a corner that is at some mesh.
    corners: Vec<Corner<D>>,
    lattice: Lattice<D>,
    degree: f64,
    active_count: f64,
    /// Where the bodies were.
    poses: Vec<Pose<D>>,
    centres: Vec<[f64; D]>,
}

impl<const D: usize> Forecast<D> {
    pub(super) fn new(
        problem: &Prepared<D>,
        fluid: &Fluid<D>,
        errors: &Errors<D>,
        poses: &[Pose<D>],
    ) -> Self {
        let (mut corners, lattice) = (Vec::new(), fluid.lattice());
        let judge = |(layer, shares): (&Layer<D>, &Vec<f64>)| {
            let mesh = layer.mesh().clone();
            let cell = |(cell, &share)| Cell {
                share,
                volume: mesh.cell(cell).measure(),
                corner: None,
            };
            let mut cells: Vec<_> = mesh.cells().zip(shares).map(cell).collect();
            for corner in errors.corners.iter().rev() {
                let near = mesh.bounds().grown(mesh.bounds().size() / 16.0);
                for shift in lattice.shifts(&Bounds::around(&[corner.point]), &near) {
                    let point = add(corner.point, shift);
                    mesh.tree()
                        .for_each_meeting(&Bounds::around(&[point]), |cell| {
                            if holds(&Frame::new(&mesh.cell(CellId(cell))), point) {
                                cells[cell].corner = Some(corners.len() as u32);
                            }
                        });
                    corners.push(corner.at(point));
                }
            }
            Judged { mesh, cells }
        };
        let centre =
            |(body, pose): (&PreparedBody<D>, &Pose<D>)| add(body.centre, pose.translation);
        let sources = fluid.overlay.sources().iter();
        let meshes = sources.zip(&errors.shares).map(judge).collect();
        Self {
            meshes,
            lattice,
            corners,
            degree: problem.degrees[0] as f64,
            active_count: fluid.overlay.active_count() as f64,
            poses: poses.to_vec(),
            centres: problem.bodies.iter().zip(poses).map(centre).collect(),
        }
    }

    fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.meshes.iter().flat_map(|judged| &judged.cells)
    }

    /// 2k/D + 1.
    fn order(&self) -> f64 {
        2.0 * self.degree / D as f64 + 1.0
    }

    /// The sum of the shares and the number of cells, once no share is above a threshold. Each cell is halved
    /// at most `most` times, or may grow by `coarsening`.
    fn outcome(&self, threshold: f64, most: f64, coarsening: f64) -> [f64; 2] {
        let (mut error, mut added) = (0.0, 0.0);
        let (growing, grown) = (
            CAUTION * coarsening.powf(self.order()),
            coarsening.powf(self.order() - 1.0),
        );
        for cell in self.cells() {
            if cell.share * growing < threshold {
                error += cell.share * grown;
            } else if cell.share <= threshold {
                error += cell.share;
            } else if let Some(corner) = cell.corner {
                let rings = (cell.share / threshold).log2()
                    / (2.0 * self.corners[corner as usize].exponent);
                error += cell.share.min(threshold * (1.0 + rings));
                added += PER_RING * rings;
            } else {
                let halvings = ((cell.share / threshold).log2() / self.order())
                    .ceil()
                    .min(most);
                error += cell.share * (halvings * (1.0 - self.order())).exp2();
                added += halvings.exp2() - 1.0;
            }
        }
        [error, self.active_count + (1.0 + CLOSURE[D - 2]) * added]
    }

    /// The greatest threshold at which `is_enough` holds, to within a few per cent.
    fn threshold(&self, is_enough: impl Fn(f64) -> bool) -> f64 {
        let greatest = self
            .cells()
            .map(|cell| cell.share)
            .fold(f64::MIN_POSITIVE, f64::max);
        let (mut low, mut high) = (greatest.log2() - 80.0, greatest.log2() + 20.0);
        while high - low > 0.05 {
            let middle = 0.5 * (low + high);
            *if is_enough(middle.exp2()) {
                &mut low
            } else {
                &mut high
            } = middle;
        }
        low.exp2()
    }

    fn threshold_for(&self, gain: f64, coarsening: f64) -> f64 {
        let target = gain * self.cells().map(|cell| cell.share).sum::<f64>();
        self.threshold(|threshold| self.outcome(threshold, f64::INFINITY, coarsening)[0] <= target)
    }

    /// How many cells it takes to multiply the error by `gain`.
    pub(super) fn cells_for(&self, gain: f64) -> f64 {
        self.outcome(self.threshold_for(gain, 1.0), f64::INFINITY, 1.0)[1]
    }

    /// The plan with about so many cells.
    pub(super) fn plan(self, cells: f64) -> Plan<D> {
        let most = MOST_HALVINGS * D as f64;
        let threshold = self.threshold(|threshold| self.outcome(threshold, most, 1.0)[1] >= cells);
        Plan::new(self, threshold, 1.0)
    }

    /// The plan for the next position of the bodies, which is to multiply the error by `gain`.
    pub(super) fn plan_ahead(self, gain: f64) -> Plan<D> {
        let threshold = self.threshold_for(gain, COARSENING);
        Plan::new(self, threshold, COARSENING)
    }
}

/// The sizes that the errors of a round ask for.
#[derive(Debug)]
pub(crate) struct Plan<const D: usize> {
    forecast: Forecast<D>,
    threshold: f64,
    /// For each cell of each mesh, the greatest volume of a cell in its place.
    volumes: Vec<Vec<f64>>,
}

impl<const D: usize> Plan<D> {
    fn new(forecast: Forecast<D>, threshold: f64, coarsening: f64) -> Self {
        let (order, least) = (forecast.order(), (-MOST_HALVINGS * D as f64).exp2());
        let volume = |cell: &Cell| {
            let ratio = if cell.share > threshold && cell.corner.is_none() {
                (threshold / cell.share)
                    .powf(1.0 / order)
                    .clamp(least, 1.0 / SAME)
            } else if CAUTION * cell.share * coarsening.powf(order) < threshold {
                SAME * coarsening
            } else {
                SAME
            };
            ratio * cell.volume
        };
        let volumes = forecast
            .meshes
            .iter()
            .map(|judged| judged.cells.iter().map(volume).collect());
        Self {
            volumes: volumes.collect(),
            threshold,
            forecast,
        }
    }

    /// The plan for bodies that now have these poses.
    pub(crate) fn at(&self, problem: &Prepared<D>, poses: &[Pose<D>]) -> Placed<'_, D> {
        let bodies = problem.bodies.iter().zip(poses);
        let centres: Vec<_> = bodies
            .map(|(body, pose)| add(body.centre, pose.translation))
            .collect();
        Placed {
            plan: self,
            has_moved: poses != self.forecast.poses,
            poses: poses.to_vec(),
            bodies: Sites::periodic(centres[1..].to_vec(), self.forecast.lattice),
            centres,
        }
    }

    /// Whether a cell that lies so in a mesh as it was is too large.
    fn refuses(&self, mesh: MeshId, cell: &Simplex<D>) -> bool {
        let (
            Judged {
                mesh: before,
                cells,
            },
            volumes,
        ) = (&self.forecast.meshes[mesh.0], &self.volumes[mesh.0]);
        let (frame, centroid) = (Frame::new(cell), cell.centroid());
        before.tree().any_meeting(&cell.bounds(), |index| {
            let corner = cells[index]
                .corner
                .filter(|_| cells[index].share > self.threshold);
            if frame.volume() <= volumes[index] && corner.is_none() {
                return false;
            }
            let old = before.cell(CellId(index));
            if !(holds(&frame, old.centroid()) || holds(&Frame::new(&old), centroid)) {
                return false;
            }
            let Some(corner) = corner.filter(|_| frame.volume() <= volumes[index]) else {
                return true;
            };
            let Corner {
                point, exponent, ..
            } = self.forecast.corners[corner as usize];
            let nearness = (norm(sub(centroid, point)) / norm(sub(old.centroid(), point))).min(1.0);
            let slenderness =
                (frame.volume() / cells[index].volume / nearness.powi(D as i32)).min(1.0);
            let predicted = nearness.powf(2.0 * exponent) * slenderness.powf(self.forecast.order());
            cell.diameter() > AT_CORNER * old.diameter()
                && cells[index].share * predicted > self.threshold
        })
    }
}

/// A plan, for one position of the bodies.
pub(crate) struct Placed<'a, const D: usize> {
    plan: &'a Plan<D>,
    has_moved: bool,
    poses: Vec<Pose<D>>,
    centres: Vec<[f64; D]>,
    /// The centres of all but the background.
    bodies: Sites<D>,
}

impl<const D: usize> Placed<'_, D> {
    /// Small cells at a corner turn with their body, and those in a gap only go along with it. Those of the
    /// background may stay, or go along with the nearest body. A cell must suit both.
    pub(crate) fn is_too_large(&self, mesh: MeshId, cell: &Simplex<D>) -> bool {
        let (cell, then) = (&as_cell(cell), &self.plan.forecast);
        if is_indivisible(cell) {
            return false;
        } else if !self.has_moved {
            return self.plan.refuses(mesh, cell);
        }
        let leader = match mesh.0 {
            0 => self
                .bodies
                .nearest(cell.centroid())
                .map_or(0, |(body, _)| body + 1),
            own => own,
        };
        let back = sub(then.centres[leader], self.centres[leader]);
        let turn = self.poses[mesh.0]
            .rotation
            .inverse()
            .then(&then.poses[mesh.0].rotation);
        let own = |x| {
            add(
                then.centres[mesh.0],
                turn.apply(sub(x, self.centres[mesh.0])),
            )
        };
        let (carried, before) = (
            cell.map(|x| add(x, back)),
            then.meshes[mesh.0].mesh.bounds(),
        );
        let lattice = if mesh.0 == 0 {
            then.lattice
        } else {
            Lattice::default()
        };
        let refuses = |shift| self.plan.refuses(mesh, &carried.map(|x| add(x, shift)));
        self.plan.refuses(mesh, &cell.map(own))
            || lattice.shifts(&carried.bounds(), before).any(refuses)
    }
}

/// A cell itself, or for the diagonal of a brick one of that brick's cells.
fn as_cell<const D: usize>(simplex: &Simplex<D>) -> Simplex<D> {
    match *simplex.corners() {
        [min, max] => Simplex::cell(|corner| {
            from_fn(|axis| if axis < corner { max[axis] } else { min[axis] })
        }),
        _ => *simplex,
    }
}
