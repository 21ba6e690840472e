//! The errors on the fluid's boundary, and what the flow does there.
//!
//! ```text
//! 24k²/h μ ‖S u − g‖²                  where Nitsche's method imposes the velocity
//! h/(2(2k+1)) ‖t + P n‖²/μ             on an open boundary, with t = μ ∂u/∂n − p n
//! μ ∫ |δ|³ |∂²u/∂n²|²                  for the terms that S leaves out, on a curved wall
//! |p − its mean| |∫ δ div u|           for what S makes of the error in u, on each facet of that wall
//! 2μ ∫ |δ| |e(u)|²                     on a wall that is δ from where it should be
//! ```
//!
//! The last is Hadamard's formula for the change in the dissipation, with e the rate of strain. A slipping wall has
//! the first along its normal, and the lesser of the first two along its tangents. If it is from a file, its curvature
//! also lacks the kinks between its facets, which work against |w|².

use std::array::from_fn;

use multimesh_geometry::Frame;
use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_overlay::MeshId;
use multimesh_space::Field;
use rayon::prelude::*;

use super::Subject;
use super::sampler::{Jet, Points, Sampler, Second, squared};
use crate::curved::bulge_of;
use crate::problem::faceting::{MEAN_HEIGHT, misplacement, tilt};
use crate::problem::state::{cross, widen};
use crate::slip::{SlipWall, relative_in};
use crate::system::boundary::{Data, Segment, vectors_at};
use crate::system::flux::halves;
use crate::{Error, State};

/// The given functions are evaluated for this many patches at once.
const BATCH: usize = 256;

/// A function that is given on the background is sampled in about this many pieces of its boundary at least, in 2D
/// and in 3D. A jet may pass between the nodes.
const PIECES: [usize; 2] = [512, 1024];

/// Integrals over one patch of the boundary.
#[derive(Clone, Copy)]
pub(super) struct WallSums<const D: usize> {
    pub(super) area: f64,
    /// Of the true stress, about the centre of the patch's mesh.
    pub(super) force: [f64; D],
    pub(super) torque: [f64; 3],
    pub(super) pressure: f64,
    /// ∫ |∇u|, ∫ |u| and ∫ u·n.
    pub(super) shear: f64,
    pub(super) speed: f64,
    pub(super) flux: f64,
    /// ∫ (g − u), where u has the values of g at its nodes.
    pub(super) missed: [f64; D],
    /// The greatest |g − u| there and its place, and the greatest |g|.
    pub(super) worst: (f64, [f64; D]),
    pub(super) fastest: f64,
    /// The dissipation (μ/L) ∫ |w|², if it slips.
    pub(super) friction: Option<f64>,
    /// ∫ δ div u.
    pub(super) leak: f64,
    /// The errors that go with the visible cell, with the wall's own facet, and with neither.
    pub(super) of_cell: f64,
    pub(super) of_curve: f64,
    pub(super) of_faceting: f64,
}

impl<const D: usize> WallSums<D> {
    const ZERO: Self = Self {
        area: 0.0,
        force: [0.0; D],
        torque: [0.0; 3],
        pressure: 0.0,
        shear: 0.0,
        speed: 0.0,
        flux: 0.0,
        missed: [0.0; D],
        worst: (0.0, [0.0; D]),
        fastest: 0.0,
        friction: None,
        leak: 0.0,
        of_cell: 0.0,
        of_curve: 0.0,
        of_faceting: 0.0,
    };

    fn add_flow(&mut self, jet: &Jet<D>, mu: f64, n: [f64; D], arm: [f64; D], weight: f64) {
        let transposed = from_fn(|j| (0..D).map(|i| mu * n[i] * jet.gradient[i][j]).sum());
        let force = scale(-weight, add(jet.traction(mu, n), transposed));
        self.area += weight;
        self.force = add(self.force, force);
        self.torque = add(self.torque, cross(widen(arm), widen(force)));
        self.pressure += weight * jet.p;
        self.shear += weight * norm(jet.gradient.map(norm));
        self.speed += weight * norm(jet.u);
        self.flux += weight * dot(jet.u, n);
    }
}

/// The sums of all patches of the overlay's boundary.
pub(super) fn sums<const D: usize>(
    subject: &Subject<D>,
    fields: &[Field<D>; 2],
    states: &[State<D>],
) -> Result<Vec<WallSums<D>>, Error> {
    let Subject {
        problem, setting, ..
    } = *subject;
    let of_segment = |segment: &Segment<D>| {
        let (patches, state) = (
            segment.patches().collect::<Vec<_>>(),
            states[segment.mesh.0].shifted(segment.shift),
        );
        let data = segment.data_in(problem, states, setting.time)?;
        let is_given = segment.mesh.0 == 0
            && matches!(data, Data::Dirichlet(Some(_)) | Data::Neumann(Some(_)));
        let halvings = if is_given {
            (PIECES[D - 2] / patches.len().max(1)).max(1).ilog2()
        } else {
            0
        };
        let batches = patches.par_chunks(BATCH);
        let batches =
            batches.map(|batch| of_batch(subject, fields, batch, &data, state.centre, halvings));
        let sums = batches.collect::<Result<Vec<_>, Error>>()?;
        Ok(patches.into_iter().zip(sums.into_iter().flatten()))
    };
    let segments = setting.boundary.segments.par_iter().map(of_segment);
    let mut all = vec![WallSums::ZERO; subject.fluid.overlay.boundary().len()];
    for (patch, sums) in segments
        .collect::<Result<Vec<_>, Error>>()?
        .into_iter()
        .flatten()
    {
        all[patch] = sums;
    }
    Ok(all)
}

fn of_batch<const D: usize>(
    subject: &Subject<D>,
    fields: &[Field<D>; 2],
    batch: &[usize],
    data: &Data,
    centre: [f64; D],
    halvings: u32,
) -> Result<Vec<WallSums<D>>, Error> {
    let (overlay, mu) = (&subject.fluid.overlay, subject.problem.terms.mu);
    let degree = subject.problem.degrees[0];
    let (mut rule, mut starts) = (Points::default(), vec![0]);
    let (mut offsets, mut on_wall) = (Vec::new(), Vec::new());
    for &position in batch {
        let patch = &overlay.boundary()[position];
        let is_small = overlay.mesh(patch.mesh()).is_immersed(patch.facet()) && D == 3;
        if halvings == 0 {
            rule.add(patch.simplices(), if is_small { 2 } else { 2 * degree });
        } else {
            let pieces = (0..halvings).fold(patch.simplices().to_vec(), |pieces, _| {
                pieces.iter().flat_map(halves).collect()
            });
            pieces
                .chunks(1)
                .for_each(|piece| rule.add(piece, 2 * degree));
        }
        let curve = bulge_of(overlay, patch).filter(|_| subject.fluid.is_curved(position));
        for &x in &rule.points[offsets.len()..] {
            let offset = curve.map_or(0.0, |curve| curve.offset(x));
            offsets.push(offset);
            on_wall.push(add(x, scale(offset, patch.normal())));
        }
        starts.push(offsets.len());
    }
    // A velocity, or a pressure in the first entry.
    let given: Vec<[f64; D]> = match data {
        Data::Dirichlet(Some(g)) => vectors_at(g, &on_wall)?,
        Data::Neumann(Some(outside)) => outside.at(&rule.points)?.iter().map(|&p| [p; D]).collect(),
        Data::Dirichlet(None) | Data::Neumann(None) | Data::Slip { .. } | Data::Periodic => {
            vec![[0.0; D]; offsets.len()]
        }
    };

    let middle = overlay.mesh(MeshId(0)).bounds().centre();
    let (mut sampler, k, mut all) = (Sampler::new(fields), degree as f64, Vec::new());
    for (&position, range) in batch.iter().zip(starts.windows(2)) {
        let (patch, range) = (&overlay.boundary()[position], range[0]..range[1]);
        let (cell, n) = (overlay.active(patch.cell()), patch.normal());
        let (frame, is_curved) = (
            Frame::new(&cell.simplex()),
            subject.fluid.is_curved(position),
        );
        let second = if is_curved {
            Second::Along(n)
        } else {
            Second::None
        };
        let jets = sampler.at(cell.id(), &frame, &rule.points[range.clone()], second);
        let (mut sums, mut strain) = (WallSums::ZERO, 0.0);
        let weights = [
            24.0 * k * k * mu / cell.thickness(),
            frame.height() / (2.0 * (2.0 * k + 1.0) * mu),
        ];
        for (jet, i) in jets.iter().zip(range) {
            let (weight, offset) = (rule.weights[i], offsets[i]);
            sums.add_flow(jet, mu, n, sub(rule.points[i], centre), weight);
            // The mean gradient's pressure, where the body itself is.
            let from_middle = sub(sub(rule.points[i], overlay.shift_of(patch.mesh())), middle);
            sums.force = add(
                sums.force,
                scale(weight * dot(subject.setting.gradient, from_middle), n),
            );
            match data {
                Data::Neumann(_) => {
                    let missed = add(jet.traction(mu, n), scale(given[i][0], n));
                    sums.of_cell += weight * weights[1] * squared(missed);
                    continue;
                }
                Data::Periodic => continue,
                Data::Slip { .. } => {
                    strain += weight * mu * jet.twice_squared_strain();
                    continue;
                }
                Data::Dirichlet(_) => {}
            }
            let beyond = add(jet.along(n), scale(0.5 * offset, jet.second));
            let missed = sub(given[i], add(jet.u, scale(offset, beyond)));
            if patch.is_fitted() && !is_curved {
                sums.missed = add(sums.missed, scale(weight, missed));
                sums.speed += weight * (norm(given[i]) - norm(jet.u)).max(0.0);
                sums.fastest = sums.fastest.max(norm(given[i]));
                if norm(missed) > sums.worst.0 {
                    sums.worst = (norm(missed), rule.points[i]);
                }
            } else {
                sums.of_cell += weight * weights[0] * squared(missed);
            }
            sums.of_curve += weight * mu * offset.abs().powi(3) * squared(jet.second);
            sums.leak += weight * offset * (0..D).map(|i| jet.gradient[i][i]).sum::<f64>();
            strain += weight * mu * jet.twice_squared_strain();
        }
        if let Some(curve) = bulge_of(overlay, patch).filter(|_| !is_curved) {
            sums.of_curve = MEAN_HEIGHT * curve.sagitta() * strain;
        }
        let facet = subject.fluid.user_facet(patch.mesh(), patch.facet());
        let body = subject.fluid.body_of(subject.problem, patch.mesh());
        sums.of_faceting = misplacement(body, facet) * strain;
        if let Data::Slip { velocity, length } = data {
            let Subject {
                problem,
                fluid,
                setting,
            } = *subject;
            let wall = SlipWall::new(&problem.terms, fluid, setting, &[position], *length)?;
            let [w, _] = relative_in(setting, cell.id(), &fields[0], velocity.as_ref())?;
            let sliding = mu * wall.sliding(&w);
            (sums.of_cell, sums.friction) = (wall.error(&w, weights), Some(sliding / length));
            if !body.is_generated {
                let kink = 2.0 * tilt(body, facet);
                sums.of_faceting += kink / body.layer.mesh().facet(facet).diameter() * sliding;
            }
        }
        all.push(sums);
    }
    Ok(all)
}

pub(super) fn mean_pressure<'a, const D: usize>(
    walls: impl IntoIterator<Item = &'a WallSums<D>>,
) -> f64 {
    let sums = walls.into_iter().map(|wall| [wall.pressure, wall.area]);
    let [pressure, area] = sums.fold([0.0; 2], add);
    pressure / area.max(f64::MIN_POSITIVE)
}
