//! What a finished overlay and its layers can be asked.

use multimesh::prelude::*;
use multimesh_tests::stacks::{Block, Stack};

use crate::{first, in_both_dimensions};

fn layers<const D: usize>() -> Vec<Layer<D>> {
    let ring = Block::new([0.1; D], [0.6; D], [1; D]);
    let cover = Block::new([0.3; D], [1.2; D], [2; D]);
    Stack::new([Block::unit(3), ring.round_solid([0.2; D], [0.4; D]), cover]).layers()
}

fn points_are_found_in_the_visible_mesh<const D: usize>() {
    let overlay = Overlay::new(layers::<D>()).unwrap();
    let mesh_at = |x| overlay.locate([x; D]).map(|id| overlay.active(id).mesh().0);
    let found = [0.0, 0.05, 0.1, 0.15, 0.2, 0.4, 0.5, 1.0, 1.0 + f64::EPSILON].map(mesh_at);
    assert_eq!(found, [0, 0, 1, 1, 1, 2, 2, 2, 2].map(Some));
    assert_eq!(
        [-1e-9, 0.25, 0.35, 1.1, f64::INFINITY, f64::NAN].map(mesh_at),
        [None; 6]
    );
}

fn a_solid_has_a_volume_and_a_centre<const D: usize>() {
    let ring = &layers::<D>()[1];
    assert!(ring.has_closed_solid() && (ring.solid_volume() - 0.2f64.powi(D as i32)).abs() < 1e-15);
    assert!(ring.centre().iter().all(|x| (x - 0.3).abs() < 1e-14));
    assert_eq!(
        [
            ring.open_hole_count(),
            Layer::from(ring.mesh().clone()).open_hole_count()
        ],
        [0, 1]
    );
}

fn slivers_along_a_slanted_wall_claim_no_points_away_from_it<const D: usize>() {
    let outside = Block::new(first([-0.125, 0.0, 0.0]), first([0.0, 0.25, 0.125]), [1; D]);
    for step in 1..40 {
        let turn = [0.09, -0.95, 0.1 * f64::from(step)];
        Stack::new([Block::unit(1), outside])
            .turned(turn)
            .check()
            .unwrap();
    }
}

in_both_dimensions!(
    points_are_found_in_the_visible_mesh,
    a_solid_has_a_volume_and_a_centre,
    slivers_along_a_slanted_wall_claim_no_points_away_from_it,
);
