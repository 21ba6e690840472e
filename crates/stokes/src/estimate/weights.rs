//! What an error in each cell counts for: against the whole energy, and for the body that the cell belongs to.

use multimesh_geometry::{Bounds, Frame};
use multimesh_mesh::CellId;
use multimesh_overlay::ActiveId;
use rayon::prelude::*;

use super::Subject;
use super::bodies::Solids;
use super::cells::Sums;
use super::corners::{Corner, holds};
use super::jumps::Jumps;
use super::squeezing::squeezes;
use super::walls::WallSums;

/// The dual flow's rate of strain is at least the mean in its shell, but no more than this many
/// times the flow's own.
const MOST_SHELTER: f64 = 30.0;

/// A towed polygon of radius R has about this many times (1 − λ)² (h/k²R)^2λ as its error in each cell at a corner.
/// Polynomials are not as sharp inside a cell as at its vertices, so an unfitted corner has k for k².
const AT_CORNER: f64 = 0.25;

/// Fluid that turns with no friction at all does no work. Its errors are measured against this share of its energy.
const LEAST_WORK: f64 = 1e-4;

#[derive(Clone, Copy, Default)]
pub(super) struct Weights {
    pub(super) whole: f64,
    pub(super) own: f64,
    /// Its place among the solids.
    pub(super) body: usize,
}

/// Those of all active cells. With no `solids`, only the whole counts.
pub(super) fn of_cells<const D: usize>(
    subject: &Subject<D>,
    sums: &[Sums],
    walls: &[WallSums<D>],
    solids: Option<&Solids<D>>,
    jumps: &Jumps<D>,
) -> Vec<Weights> {
    let overlay = &subject.fluid.overlay;
    let place = |id: usize| {
        let cell = overlay.active(ActiveId(id));
        let simplex = cell.simplex();
        (
            jumps.weight(&simplex),
            solids.and_then(|solids| solids.shell_of(overlay, &cell, simplex.centroid())),
        )
    };
    let places: Vec<_> = (0..sums.len())
        .into_par_iter()
        .with_min_len(1024)
        .map(place)
        .collect();
    let mut energy = 0.0;
    let mut shells = vec![Vec::new(); solids.map_or(0, |solids| solids.bodies.len())];
    for (sum, &(weight, shell)) in sums.iter().zip(&places) {
        energy += weight * sum.energy;
        if let Some([body, shell]) = shell {
            let own: &mut Vec<Shell> = &mut shells[body];
            own.resize(own.len().max(shell + 1), Shell::default());
            own[shell].energy += weight * sum.energy;
            own[shell].volume += sum.volume;
        }
    }
    for own in &mut shells {
        let mut within = f64::EPSILON * energy;
        for shell in own {
            within += shell.energy;
            shell.within = within;
        }
    }
    // Between slipping walls the fluid may turn as a whole, which has a gradient but takes no work.
    if let Some(friction) = walls
        .iter()
        .filter_map(|wall| wall.friction)
        .reduce(|a, b| a + b)
    {
        let dissipation: f64 = sums.iter().map(|sum| sum.dissipation).sum();
        energy = (dissipation + friction)
            .max(LEAST_WORK * energy)
            .min(energy);
    }
    let weigh = |(&(weight, shell), sum): (&(f64, Option<[usize; 2]>), &Sums)| {
        let own = solids.zip(shell).map(|(solids, [body, shell])| {
            let shell = &shells[body][shell];
            solids.bodies[body].gain * shell.shelter(sum) / shell.within
        });
        Weights {
            whole: weight / energy,
            own: weight * own.unwrap_or(0.0),
            body: shell.map_or(0, |[body, _]| body),
        }
    };
    places.iter().zip(sums).map(weigh).collect()
}

/// One shell round a body.
#[derive(Clone, Copy, Default)]
struct Shell {
    energy: f64,
    volume: f64,
    /// The energy in it and in those inside it.
    within: f64,
}

impl Shell {
    /// How much stronger the dual flow may be in a cell than the flow itself. The lee of a body is sheltered
    /// from the flow, but from towing that body nothing is.
    fn shelter(&self, cell: &Sums) -> f64 {
        let ratio = (self.energy / self.volume) / ((cell.energy + cell.error) / cell.volume);
        if ratio > 1.0 {
            ratio.sqrt().min(MOST_SHELTER)
        } else {
            1.0
        }
    }
}

/// Raises the weights in narrow gaps, by the ratio of the [dual flow](super::squeezing) to the flow itself.
pub(super) fn raise_in_gaps<const D: usize>(
    subject: &Subject<D>,
    sums: &[Sums],
    solids: &Solids<D>,
    weights: &mut [Weights],
) {
    let (overlay, mu) = (&subject.fluid.overlay, subject.problem.terms.mu);
    for squeeze in squeezes(subject) {
        let cell = overlay.active(overlay.boundary()[squeeze.patch].cell());
        let (sum, weights) = (sums[cell.id().0], &mut weights[cell.id().0]);
        let strain = ((sum.energy + sum.error) / (mu * sum.volume)).sqrt();
        if weights.whole > 0.0 && strain > 0.0 {
            weights.own = weights.own.max(squeeze.strain / (strain * solids.load));
        }
    }
}

/// Raises the errors at the corners of solids. The flow may happen to be nearly smooth at one, where the dual
/// flow is as singular as ever. The error is then the geometric mean of its own and the usual one.
pub(super) fn raise_at_corners<const D: usize>(
    subject: &Subject<D>,
    sums: &mut [Sums],
    (solids, corners): (&Solids<D>, &[Corner<D>]),
    weights: &[Weights],
) {
    let (overlay, k) = (&subject.fluid.overlay, subject.problem.degrees[0] as f64);
    for corner in corners.iter().filter(|corner| corner.exponent < 1.0) {
        let mut images = overlay.wrapped(corner.point);
        let (Some(body), Some((visible, point))) = (
            corner.solid.and_then(|mesh| solids.place_of(mesh)),
            images.find_map(|point| Some((overlay.locate(point)?, point))),
        ) else {
            continue;
        };
        let (solid, id) = (&solids.bodies[body], overlay.active(visible).mesh());
        let is_fitted =
            corner.solid == Some(overlay.source_of(id)) && overlay.mesh(id).immersed().is_none();
        let nodes = if is_fitted { k * k } else { k };
        overlay
            .mesh(id)
            .tree()
            .for_each_meeting(&Bounds::around(&[point]), |cell| {
                let simplex = overlay.mesh(id).cell(CellId(cell));
                let size = simplex.diameter();
                let usual = solid.gain
                    * AT_CORNER
                    * (1.0 - corner.exponent).powi(2)
                    * (size / (nodes * solid.radius)).powf(2.0 * corner.exponent);
                for active in overlay
                    .active_of(id, CellId(cell))
                    .filter(|_| holds(&Frame::new(&simplex), point))
                {
                    let (own, error) = (weights[active.0].own, &mut sums[active.0].error);
                    if own * *error > 0.0 {
                        *error *= (usual / (own * *error)).sqrt().max(1.0);
                    }
                }
            });
    }
}
