//! The overlaps: the parts of cut cells that lie under visible parts of higher meshes.

use multimesh_geometry::{Convex, Simplex};

use super::gather::gather;
use super::pieces::{Pieces, load, tile};
use super::scene::Scene;
use crate::Patch;

#[derive(Default)]
struct Scratch<const D: usize> {
    lower: Convex<D>,
    upper: Convex<D>,
    common: Convex<D>,
    simplices: Vec<Simplex<D>>,
}

pub(super) fn overlaps<const D: usize>(scene: &Scene<D>) -> Vec<Patch<D>> {
    gather(
        &scene.cuts,
        |(lower, cut), scratch: &mut Scratch<D>, found| {
            let simplex = scene.simplex(*lower);
            let bounds = simplex.bounds();
            let whole = load(&mut scratch.lower, &simplex);
            // What is visible above is fluid, so only a divided cell needs its own fluid pieces.
            let pieces = cut.fluid().filter(|_| cut.divided);
            let pieces = pieces.unwrap_or(Pieces::few(whole));
            for &mesh in &cut.under {
                scene.for_each_near(mesh, &bounds, |upper| {
                    let cell = scene.simplex(upper);
                    if !cell.bounds().overlaps(&bounds) || whole[0].is_clearly_beside(&cell) {
                        return;
                    }
                    let mut met = false;
                    for above in scene.visible(upper, &mut scratch.upper).all {
                        pieces.for_each_near(above, |below| {
                            scratch.common.clone_from(above);
                            scratch.common.intersect(below);
                            met |= !scratch.common.is_empty();
                            tile(&scratch.common, &mut scratch.simplices);
                        });
                    }
                    if met {
                        found.push(Patch {
                            cells: [upper, *lower],
                            simplices: scratch.simplices.to_vec(),
                            normal: [0.0; D],
                        });
                        scratch.simplices.clear();
                    }
                });
            }
        },
    )
}
