//! Patches for ghost-penalty stabilisation, since no overlap controls the part of a clipped cell
//! that is outside the fluid.

use std::collections::{BTreeMap, HashMap};

use multimesh_geometry::vector::{add, scale, sub};
use multimesh_geometry::{Convex, Frame, Simplex};
use rayon::prelude::*;

use super::links::Links;
use super::scene::Scene;
use crate::union_find::UnionFind;
use crate::{ActiveId, Patch};

/// A cell with this share of its volume in the fluid is stable by itself, and can stabilise others.
const STEADY_SHARE: f64 = 0.5;

/// A cell is stabilised by those that are at most this many patches away.
const LEANING_STEPS: usize = 2;

/// The thickness never falls below this share of the height. A greater penalty would cost more in
/// round-off than it gains in a gap that holds next to no fluid.
const THINNEST: f64 = 1e-3;

/// A patch reaches no further out of either cell than this, in that cell's barycentric coordinates.
/// Polynomials grow fast outside their cell: those of a needle would swamp its neighbour's.
const FURTHEST: f64 = 3.0;

/// A cell that crosses a periodic side lacks nothing if its parts have this share of it together.
const WHOLE: f64 = 1.0 - 1e-6;

/// The ghost patches, and the thickness of each clipped cell. `twins` are parts of one cell, on the two sides
/// of a seam.
pub(super) fn ghosts<const D: usize>(
    scene: &Scene<D>,
    links: &Links,
    interfaces: &[Patch<D>],
    twins: &[[ActiveId; 2]],
) -> (Vec<Patch<D>>, HashMap<ActiveId, f64>) {
    let height = |id| Frame::new(&scene.simplex(id)).height();
    let cuts = scene.cuts.par_iter();
    let clipped = cuts.filter_map(|(id, cut)| Some((*id, cut.fluid()?.all)));
    let share = |id, fluid: &[Convex<D>]| {
        fluid.iter().map(Convex::measure).sum::<f64>() / scene.simplex(id).measure()
    };
    let mut shares: BTreeMap<_, _> = clipped.map(|(id, fluid)| (id, share(id, fluid))).collect();
    let families = families(twins);
    for family in &families {
        let total = family.iter().map(|id| shares.get(id).unwrap_or(&1.0)).sum();
        for &id in family {
            _ = match total < WHOLE {
                true => shares.insert(id, total),
                false => shares.remove(&id),
            };
        }
    }
    let steadiness: BTreeMap<_, _> = shares
        .into_iter()
        .map(|(id, share)| (id, (share / STEADY_SHARE).clamp(THINNEST, 1.0)))
        .collect();
    let is_steady = |id: &ActiveId| {
        steadiness
            .get(id)
            .is_none_or(|&steadiness| steadiness == 1.0)
    };

    // Each patch with the most thickness that it can pass on to either of its cells.
    let mut patches = BTreeMap::new();
    let mut add_patch = |cells: [ActiveId; 2], simplices: Vec<Simplex<D>>, reaches: [f64; 2]| {
        let key = (cells[0].min(cells[1]), cells[0].max(cells[1]));
        patches.entry(key).or_insert((
            Patch {
                cells,
                simplices,
                normal: [0.0; D],
            },
            reaches,
        ));
    };
    for &id in steadiness.keys() {
        for &other in links.of(id) {
            let (a, b) = (scene.simplex(id), scene.simplex(other));
            let parts = [(a, near_neighbour(a, b)), (b, near_neighbour(b, a))];
            // A strip of a cell holds the gradient of a quadratic by the cube of its share.
            let reaches = parts.map(|(cell, part)| {
                Frame::new(&cell).height() * (part.measure() / cell.measure()).powi(3)
            });
            add_patch([id, other], parts.map(|(_, part)| part).into(), reaches);
        }
    }
    for interface in interfaces.iter().filter(|_| !steadiness.is_empty()) {
        let [a, b] = interface.cells;
        for (id, other) in [(a, b), (b, a)] {
            if !is_steady(&id) && !links.of(id).iter().any(is_steady) {
                let patch = near_both(scene.simplex(id), scene.simplex(other), interface);
                add_patch([id, other], vec![patch], [Frame::new(&patch).height(); 2]);
            }
        }
    }

    let mut thickness: HashMap<_, _> = steadiness
        .iter()
        .map(|(&id, steadiness)| (id, steadiness * height(id)))
        .collect();
    for _ in 0..LEANING_STEPS {
        let before = thickness.clone();
        for (patch, reaches) in patches.values() {
            let [a, b] = patch.cells;
            for (id, other, reach) in [(a, b, reaches[0]), (b, a, reaches[1])] {
                if let Some(own) = thickness.get_mut(&id) {
                    let offered = before.get(&other).copied().unwrap_or_else(|| height(other));
                    *own = own.max(offered.min(reach).min(height(id)));
                }
            }
        }
        for family in &families {
            let known = family.iter().filter_map(|id| thickness.get(id).copied());
            if let Some(most) = known.reduce(f64::max) {
                thickness.extend(family.iter().map(|&id| (id, most)));
            }
        }
    }
    (
        patches.into_values().map(|(patch, _)| patch).collect(),
        thickness,
    )
}

/// The sets of cells that some pairs join.
fn families(pairs: &[[ActiveId; 2]]) -> Vec<Vec<ActiveId>> {
    let mut cells = pairs.as_flattened().to_vec();
    cells.sort_unstable();
    cells.dedup();
    let mut sets = UnionFind::new(cells.len());
    for pair in pairs {
        let [a, b] = pair.map(|id| cells.partition_point(|&other| other < id));
        sets.join(a, b);
    }
    let (labels, count) = sets.labels();
    let mut families = vec![Vec::new(); count];
    for (id, label) in cells.into_iter().zip(labels) {
        families[label].push(id);
    }
    families
}

/// The smaller of two cells, shrunk towards their interface until it stays near the other.
fn near_both<const D: usize>(a: Simplex<D>, b: Simplex<D>, interface: &Patch<D>) -> Simplex<D> {
    let (small, large) = if a.measure() <= b.measure() {
        (a, b)
    } else {
        (b, a)
    };
    let centre = interface.simplices.first().map_or_else(
        || small.nearest(large.nearest(small.centroid())),
        Simplex::centroid,
    );
    let factor = shrinkage(small.corners(), centre, &large);
    small.map(|corner| add(centre, scale(factor, sub(corner, centre))))
}

/// A cell, flattened towards the facet that it shares with another until it stays near that.
fn near_neighbour<const D: usize>(cell: Simplex<D>, other: Simplex<D>) -> Simplex<D> {
    let is_shared = |corner: &[f64; D]| other.corners().contains(corner);
    let apex = cell.corners().iter().position(|corner| !is_shared(corner));
    let centre = cell.facet(apex.unwrap_or_default()).centroid();
    cell.map(|corner| match shrinkage(&[corner], centre, &other) {
        factor if factor < 1.0 => add(centre, scale(factor, sub(corner, centre))),
        _ => corner,
    })
}

/// The share of the way from `centre` to the corners that stays within [`FURTHEST`] of a cell.
fn shrinkage<const D: usize>(corners: &[[f64; D]], centre: [f64; D], cell: &Simplex<D>) -> f64 {
    let frame = Frame::new(cell);
    let steps = corners
        .iter()
        .flat_map(|&corner| sub(frame.reference(corner), frame.reference(centre)));
    steps.fold(1.0, |factor, step| factor.min(FURTHEST / step.abs()))
}
