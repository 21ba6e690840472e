//! The residuals in each cell K, and on each facet F between two cells of one mesh.
//!
//! ```text
//! h²/(2k(k+1)(2k+1)) ‖μΔu − ∇p + f‖²_K / μ  +  μ ‖div u‖²_K  +  h_F/(4(2k+1)) μ ‖[∂u/∂n]‖²_F
//! ```
//!
//! Here h is the cell's least height, and h_F its height over the facet. With these factors the first
//! term, and the last, are each the exact error on a line where that is a Legendre polynomial of degree k.

use std::array::from_fn;

use multimesh_form::Function;
use multimesh_geometry::Frame;
use multimesh_geometry::vector::{add, norm, scale, sub};
use multimesh_mesh::Across;
use multimesh_overlay::{ActiveCell, ActiveId, Overlay};
use multimesh_space::Field;
use rayon::prelude::*;

use super::sampler::{Points, Sampler, Second, Tables, nodes_of, rule, squared};
use crate::Error;
use crate::system::boundary::vectors_at;

/// The force is evaluated for this many cells at once.
const BATCH: usize = 256;

/// Integrals over the visible part of one cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    /// η².
    pub(super) error: f64,
    /// μ ‖∇u‖².
    pub(super) energy: f64,
    /// 2μ ‖e(u)‖².
    pub(super) dissipation: f64,
    /// μ ‖u‖²/h² + ‖p‖²/μ, with which rounding errors go.
    pub(super) magnitude: f64,
    pub(super) volume: f64,
}

/// What a cell adds to its neighbours' errors.
type Gifts = [Option<(ActiveId, f64)>; 4];

struct Residuals<'a, const D: usize> {
    fields: &'a [Field<D>; 2],
    overlay: &'a Overlay<D>,
    mu: f64,
    /// The mean pressure gradient, which the pressure lacks.
    gradient: [f64; D],
    degree: usize,
    inside: Tables,
    /// For each list of corners that is a facet, by [`code`].
    on_facets: Vec<Tables>,
    /// The share of each cell that is visible.
    visible: Vec<f64>,
}

/// The sums of all active cells.
pub(super) fn sums<const D: usize>(
    fields: &[Field<D>; 2],
    mu: f64,
    force: Option<&Function>,
    gradient: [f64; D],
) -> Result<Vec<Sums>, Error> {
    let residuals = Residuals::new(fields, mu, gradient);
    let count = residuals.overlay.active_count();
    let (mut sums, mut gifts) = (vec![Sums::default(); count], vec![Gifts::default(); count]);
    let batches = sums.par_chunks_mut(BATCH).zip(gifts.par_chunks_mut(BATCH));
    batches.enumerate().try_for_each(|(batch, (sums, gifts))| {
        residuals.of_batch(batch * BATCH, force, sums, gifts)
    })?;
    for (cell, error) in gifts.into_iter().flatten().flatten() {
        sums[cell.0].error += error;
    }
    Ok(sums)
}

fn code(corners: &[usize]) -> usize {
    corners.iter().fold(0, |code, corner| 4 * code + corner)
}

impl<'a, const D: usize> Residuals<'a, D> {
    fn new(fields: &'a [Field<D>; 2], mu: f64, gradient: [f64; D]) -> Self {
        let (overlay, degree) = (
            fields[0].space().overlay(),
            nodes_of(&fields[0]).element().degree(),
        );
        let points = rule(D, 2 * degree - 2).points().iter();
        let references: Vec<[f64; D]> = points.map(|x| from_fn(|i| x[i])).collect();
        let mut inside = Tables::default();
        inside.fill(fields, &references, Second::Laplacian);

        let on_facet = |code: usize| {
            let corners: [usize; D] = from_fn(|i| code >> (2 * (D - 1 - i)) & 3);
            let corner = |i: usize| from_fn(|axis| f64::from(corners[i] == axis + 1));
            let place = |x: &[f64; 3]| -> [f64; D] {
                let steps = (1..D).map(|i| scale(x[i - 1], sub(corner(i), corner(0))));
                steps.fold(corner(0), add)
            };
            let points = rule(D - 1, 2 * degree - 2).points().iter();
            let mut tables = Tables::default();
            tables.fill(fields, &points.map(place).collect::<Vec<_>>(), Second::None);
            tables
        };
        let share = |cell: ActiveCell<D>| match cell.is_cut() {
            true => cell.visible_volume() / cell.simplex().measure(),
            false => 1.0,
        };
        Self {
            fields,
            overlay,
            mu,
            gradient,
            degree,
            inside,
            on_facets: (0..1 << (2 * D)).map(on_facet).collect(),
            visible: overlay.active_cells().map(share).collect(),
        }
    }

    fn of_batch(
        &self,
        first: usize,
        force: Option<&Function>,
        sums: &mut [Sums],
        gifts: &mut [Gifts],
    ) -> Result<(), Error> {
        let (mu, k) = (self.mu, self.degree as f64);
        let (mut sampler, mut rule, mut pieces) =
            (Sampler::new(self.fields), Points::default(), Vec::new());
        // For each point: its cell in the batch, its weight in η², and μΔu − ∇p.
        let (mut imbalances, mut slopes) = (Vec::new(), Vec::new());
        for (index, sum) in sums.iter_mut().enumerate() {
            let cell = self.overlay.active(ActiveId(first + index));
            let (frame, start) = (Frame::new(&cell.simplex()), rule.points.len());
            pieces.clear();
            pieces.extend(cell.visible());
            rule.add(&pieces, 2 * self.degree - 2);
            let jets = match cell.is_cut() {
                true => sampler.at(cell.id(), &frame, &rule.points[start..], Second::Laplacian),
                false => sampler.by_tables(cell.id(), &frame, &self.inside, Second::Laplacian),
            };
            let h = frame.height();
            let factor = h * h / (2.0 * k * (k + 1.0) * (2.0 * k + 1.0) * mu);
            for (jet, &weight) in jets.iter().zip(&rule.weights[start..]) {
                let divergence: f64 = (0..D).map(|i| jet.gradient[i][i]).sum();
                sum.volume += weight;
                sum.error += weight * mu * divergence * divergence;
                sum.energy += weight * mu * jet.gradient.map(squared).iter().sum::<f64>();
                sum.dissipation += weight * mu * jet.twice_squared_strain();
                sum.magnitude += weight * (mu * squared(jet.u) / (h * h) + jet.p * jet.p / mu);
                imbalances.push((
                    index,
                    factor * weight,
                    sub(scale(mu, jet.second), add(jet.slope, self.gradient)),
                ));
            }
            for corner in 0..=D {
                if let Some(jump) = self.on_facet(&cell, &frame, corner, &mut sampler, &mut slopes)
                {
                    sum.error += jump.errors[0];
                    gifts[index][corner] = Some((jump.other, jump.errors[1]));
                }
            }
        }
        let forces = force.map(|f| vectors_at(f, &rule.points)).transpose()?;
        for (point, (index, weight, imbalance)) in imbalances.into_iter().enumerate() {
            let f = forces.as_ref().map_or([0.0; D], |forces| forces[point]);
            sums[index].error += weight * squared(add(imbalance, f));
        }
        Ok(())
    }

    /// The jump on the facet opposite a corner, if the cell across it has the same nodes there and a
    /// higher number.
    fn on_facet(
        &self,
        cell: &ActiveCell<D>,
        frame: &Frame<D>,
        corner: usize,
        sampler: &mut Sampler<D>,
        slopes: &mut Vec<[f64; D]>,
    ) -> Option<Jump> {
        let Across::Cell(across) = self.overlay.mesh(cell.mesh()).across(cell.cell(), corner)
        else {
            return None;
        };
        let nodes = nodes_of(&self.fields[0]);
        let own: [usize; D] = from_fn(|i| (corner + 1 + i) % (D + 1));
        let mut others = self.overlay.active_of(cell.mesh(), across);
        let (other, theirs) = others.find_map(|other| {
            let corners = &nodes.of(other)[..=D];
            let place = |i: usize| {
                corners
                    .iter()
                    .position(|&node| node == nodes.of(cell.id())[i])
            };
            let places = (other > cell.id()).then(|| own.map(place))?;
            (!places.contains(&None)).then(|| (other, places.map(Option::unwrap_or_default)))
        })?;

        let rows = frame.gradients();
        let steepest = match corner {
            0 => rows.iter().copied().fold([0.0; D], add),
            _ => rows[corner - 1],
        };
        let (n, other_frame) = (
            scale(1.0 / norm(steepest), steepest),
            Frame::new(&self.overlay.active(other).simplex()),
        );
        slopes.clear();
        slopes.extend(sampler.slopes(cell.id(), frame, &self.on_facets[code(&own)], n));
        let beyond = sampler.slopes(other, &other_frame, &self.on_facets[code(&theirs)], n);
        let weights = rule(D - 1, 2 * self.degree - 2).weights();
        let terms = beyond.zip(&*slopes).zip(weights);
        let mean: f64 = terms
            .map(|((a, &b), weight)| weight * squared(sub(a, b)))
            .sum();
        // Each side has half of h_F |F|, which is D times its volume.
        let visible = self.visible[cell.id().0].min(self.visible[other.0]);
        let density = visible * self.mu * mean * D as f64 / (8 * (2 * self.degree + 1)) as f64;
        Some(Jump {
            other,
            errors: [frame.volume(), other_frame.volume()].map(|volume| density * volume),
        })
    }
}

struct Jump {
    other: ActiveId,
    /// For this side, and for the other.
    errors: [f64; 2],
}
