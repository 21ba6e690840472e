//! The dual flow in a narrow gap.
//!
//! The load on a body is measured by the flow in which that body is towed. Across a gap, that flow is far
//! stronger than any that merely passes through. Where the gap has the width g, and is less than twice that
//! over a half-length ℓ, lubrication theory gives it for a unit speed about
//!
//! the rate of strain 3ℓ/g².

use multimesh_geometry::vector::scale;
use rayon::prelude::*;

use super::Subject;
use crate::fluid::distances::Ray;
use crate::system::is_wetted;

/// A gap is narrow below this share of the body's radius.
const NARROW: f64 = 0.3;

/// The dual flow at one patch of a wall.
pub(super) struct Squeeze {
    pub(super) patch: usize,
    pub(super) strain: f64,
}

/// Those of the solids that are clear of all walls, and whose forces are found and not given.
pub(super) fn squeezes<const D: usize>(subject: &Subject<D>) -> Vec<Squeeze> {
    let Subject {
        problem,
        fluid,
        setting,
    } = *subject;
    let (sight, mut all) = (fluid.sight(problem), Vec::new());
    for body in problem.bodies[1..]
        .iter()
        .filter(|body| !body.motion.translation.free)
    {
        let patches: Vec<_> = setting.boundary.patches_of(body.id).collect();
        if !body.layer.has_closed_solid() || !is_wetted(fluid, body.id, patches.iter().copied()) {
            continue;
        }
        let gap = |&position: &usize| {
            let patch = &fluid.overlay.boundary()[position];
            let ray = Ray {
                origin: patch.simplices().first()?.centroid(),
                direction: scale(-1.0, patch.normal()),
            };
            let gap = sight.gap(&ray, NARROW * body.radius, |mesh| mesh != body.id);
            (gap > 0.0 && gap < NARROW * body.radius).then(|| (gap, patch.measure(), position))
        };
        let mut gaps: Vec<_> = patches
            .par_iter()
            .with_min_len(256)
            .filter_map(gap)
            .collect();
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut wider, mut area) = (gaps.iter().peekable(), 0.0);
        for &(gap, _, patch) in &gaps {
            while let Some((_, measure, _)) = wider.next_if(|other| other.0 <= 2.0 * gap) {
                area += measure;
            }
            let length = 0.5 * area.powf(1.0 / (D - 1) as f64);
            let strain = 3.0 * length / (gap * gap);
            all.push(Squeeze { patch, strain });
        }
    }
    all
}
