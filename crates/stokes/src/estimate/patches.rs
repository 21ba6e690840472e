//! The jumps between two cells on an interface Γ, an overlap O or a ghost patch G.
//!
//! ```text
//! 6k²/h μ ‖[u]‖²_Γ  +  h/(4(2k+1)) ‖[μ ∂u/∂n − p n]‖²_Γ / μ
//! w (μ ‖[∇u]‖² + μ/h² ‖[u]‖² + ‖[p]‖²/μ)   on O and G
//! ```
//!
//! All but the traction's are the penalties of the default form. A load does work against them, so
//! they are a part of its error as they stand.

use multimesh_geometry::Frame;
use multimesh_geometry::vector::sub;
use multimesh_overlay::Patch;
use multimesh_space::Field;
use rayon::prelude::*;

use super::cells::Sums;
use super::sampler::{Jet, Points, Sampler, Second, nodes_of, squared};

/// The weights w on overlaps and on ghost patches.
const OVERLAP: f64 = 0.5;
const GHOST: f64 = 0.03;

/// Adds the jumps to the errors of their cells. The larger cell of a pair has the larger part.
pub(super) fn add_jumps<const D: usize>(fields: &[Field<D>; 2], mu: f64, sums: &mut [Sums]) {
    let (overlay, degree) = (
        fields[0].space().overlay(),
        nodes_of(&fields[0]).element().degree(),
    );
    let k = degree as f64;
    let on_interface = |[a, b]: [&Jet<D>; 2], h: f64, n: [f64; D]| {
        let traction = sub(a.traction(mu, n), b.traction(mu, n));
        6.0 * k * k / h * mu * squared(sub(a.u, b.u))
            + h / (4.0 * (2.0 * k + 1.0) * mu) * squared(traction)
    };
    let in_volume = |[a, b]: [&Jet<D>; 2], h: f64, _: [f64; D]| {
        let rows = (0..D).map(|i| squared(sub(a.gradient[i], b.gradient[i])));
        mu * (rows.sum::<f64>() + squared(sub(a.u, b.u)) / (h * h)) + (a.p - b.p).powi(2) / mu
    };
    let jumps = [
        (
            overlay.interfaces(),
            1.0,
            errors(fields, overlay.interfaces(), degree + 1, on_interface),
        ),
        (
            overlay.overlaps(),
            OVERLAP,
            errors(fields, overlay.overlaps(), 2, in_volume),
        ),
        (
            overlay.ghosts(),
            GHOST,
            errors(fields, overlay.ghosts(), degree, in_volume),
        ),
    ];
    for (patches, weight, errors) in jumps {
        for (patch, errors) in patches.iter().zip(errors) {
            for (cell, error) in patch.cells().into_iter().zip(errors) {
                sums[cell.0].error += weight * error;
            }
        }
    }
}

/// For each patch, its two cells' parts of the integral of `density(jets, mean height, normal)`.
fn errors<const D: usize>(
    fields: &[Field<D>; 2],
    patches: &[Patch<D>],
    degree: usize,
    density: impl Fn([&Jet<D>; 2], f64, [f64; D]) -> f64 + Sync,
) -> Vec<[f64; 2]> {
    let overlay = fields[0].space().overlay();
    let space = || ([fields; 2].map(Sampler::new), Points::default());
    let of_patch = |([first, second], rule): &mut ([Sampler<D>; 2], Points<D>),
                    patch: &Patch<D>| {
        let cells = patch.cells();
        let frames = cells.map(|cell| Frame::new(&overlay.active(cell).simplex()));
        rule.clear();
        rule.add(patch.simplices(), degree);
        let first = first.at(cells[0], &frames[0], &rule.points, Second::None);
        let second = second.at(cells[1], &frames[1], &rule.points, Second::None);
        let (h, mut error) = (0.5 * (frames[0].height() + frames[1].height()), 0.0);
        for (i, weight) in rule.weights.iter().enumerate() {
            error += weight * density([&first[i], &second[i]], h, patch.normal());
        }
        let both = frames[0].volume() + frames[1].volume();
        frames.map(|frame| error * frame.volume() / both)
    };
    patches
        .par_iter()
        .with_min_len(64)
        .map_init(space, of_patch)
        .collect()
}
