//! Named situations with solids.

use multimesh::overlay::Error;
use multimesh::prelude::*;
use multimesh_tests::stacks::{Block, Stack};

use crate::{first, in_both_dimensions, verified};

/// A mesh that reaches 0.1 from a solid box.
fn ring<const D: usize>(min: [f64; 3], max: [f64; 3]) -> Block<D> {
    let (min, max) = (first(min), first(max));
    Block::new(min.map(|x| x - 0.1), max.map(|x| x + 0.1), [1; D]).round_solid(min, max)
}

/// As [`ring`], but the mesh stays in the unit box, so the wall is open where the solid leaves it.
fn standing<const D: usize>(min: [f64; 3], max: [f64; 3]) -> Block<D> {
    let (min, max): ([f64; D], [f64; D]) = (first(min), first(max));
    Block::new(
        min.map(|x| (x - 0.1).max(0.0)),
        max.map(|x| (x + 0.1).min(1.0)),
        [1; D],
    )
    .round_solid(min, max)
}

/// Checks the volume of the fluid and its number of pockets, also with the whole stack turned.
fn check<const D: usize>(blocks: &[Block<D>], solid: [f64; 2], pockets: usize) {
    let stack = Stack::new([&[Block::unit(2)], blocks].concat());
    let [upright, turned] =
        [stack.clone(), stack.turned([0.3, 0.2, 0.5])].map(|stack| verified(&stack));
    assert_eq!(upright.pocket_count(), pockets);
    for overlay in [upright, turned] {
        assert!((overlay.volume() + solid[D - 2] - 1.0).abs() < 1e-13);
    }
}

fn solids_overlap_in_either_order<const D: usize>() {
    let (a, b) = (ring::<D>([0.2; 3], [0.5; 3]), ring([0.4; 3], [0.8; 3]));
    check(&[a, b], [0.24, 0.09], 1);
    check(&[b, a], [0.24, 0.09], 1);
}

fn solids_are_flush<const D: usize>() {
    check(
        &[
            ring::<D>([0.2; 3], [0.5; 3]),
            ring([0.5, 0.2, 0.2], [0.8, 0.4, 0.5]),
        ],
        [0.15, 0.045],
        1,
    );
}

fn a_solid_is_sunk_in_the_wall<const D: usize>() {
    check(
        &[ring::<D>([0.3, -0.2, 0.3], [0.6, 0.2, 0.7])],
        [0.06, 0.024],
        1,
    );
}

fn a_building_stands_on_the_ground<const D: usize>() {
    check(
        &[standing::<D>([0.3, -1.0, 0.3], [0.6, 0.2, 0.7])],
        [0.06, 0.024],
        1,
    );
}

fn a_wall_cuts_off_a_corner<const D: usize>() {
    check(&[standing::<D>([-1.0; 3], [0.6; 3])], [0.36, 0.216], 1);
}

fn a_wall_ends_a_duct<const D: usize>() {
    check(&[standing::<D>([0.3, -1.0, -1.0], [2.0; 3])], [0.7, 0.7], 1);
}

fn a_thin_plate_seals_a_duct_under_another_mesh<const D: usize>() {
    let plate = standing::<D>([0.42, -1.0, -1.0], [0.421, 2.0, 2.0]);
    let cover = Block::new([0.2; D], [0.8; D], [2; D]);
    check(&[plate, cover], [0.001; 2], 2);

    let overlay = Overlay::new(Stack::new([Block::unit(2), plate, cover]).layers()).unwrap();
    for patch in overlay
        .ghosts()
        .iter()
        .chain(overlay.overlaps())
        .chain(overlay.interfaces())
    {
        assert_eq!(
            overlay.pocket_of(patch.cells()[0]),
            overlay.pocket_of(patch.cells()[1])
        );
    }
    let at = |x| {
        overlay
            .locate(first([x, 0.45, 0.3]))
            .map(|id| (overlay.active(id).mesh(), overlay.pocket_of(id)))
    };
    let (left, right) = (at(0.4199).unwrap(), at(0.4211).unwrap());
    assert!(
        at(0.4205).is_none() && left.0 == MeshId(2) && right.0 == MeshId(2) && left.1 != right.1
    );
}

fn walls_are_a_sliver_apart<const D: usize>() {
    for gap in [1e-2, 1e-4, 1e-7, 1e-10, 1e-13, 1e-16] {
        let near_the_ground = ring::<D>([0.2, gap, 0.2], [0.5; 3]);
        let beside_it = ring([0.5 + gap, 0.3, 0.3], [0.8; 3]);
        verified(&Stack::new([Block::unit(2), near_the_ground, beside_it]));
    }
}

fn a_sliver_of_fluid_is_sealed_off<const D: usize>() {
    for gap in [1e-2, 1e-4, 1e-7, 1e-10, 1e-13, 1e-17] {
        let lid = ring::<D>([-0.2, gap, -0.2], [1.2, 0.3, 1.2]);
        assert_eq!(
            verified(&Stack::new([Block::unit(2), lid])).pocket_count(),
            2
        );
    }
}

fn walls_that_do_not_close_are_refused<const D: usize>() {
    let hovering =
        Block::new([0.2; D], [0.8; D], [1; D]).round_solid(first([0.4, -1.0, 0.4]), [0.6; D]);
    let refusal = |blocks: [Block<D>; 2]| Overlay::new(Stack::new(blocks).layers()).unwrap_err();
    assert!(
        matches!(refusal([Block::unit(2), hovering]), Error::OpenWall { mesh: 1, near, .. } if near[1] == 0.2)
    );
    assert_eq!(
        refusal([Block::unit(2), ring([0.0; 3], [1.0; 3])]),
        Error::NoFluid
    );
    assert_eq!(
        refusal([ring([0.2; 3], [0.5; 3]), Block::unit(2)]),
        Error::SolidInBackground
    );

    let mesh = Mesh::cuboid([0.0; D], [1.0; D], [2; D]).unwrap();
    let all_round = Layer::with_solid(mesh.clone(), mesh.boundary_names());
    assert_eq!(all_round.unwrap_err(), Error::WallsEncloseMesh);
}

in_both_dimensions!(
    solids_overlap_in_either_order,
    solids_are_flush,
    a_solid_is_sunk_in_the_wall,
    a_building_stands_on_the_ground,
    a_wall_cuts_off_a_corner,
    a_wall_ends_a_duct,
    a_thin_plate_seals_a_duct_under_another_mesh,
    walls_are_a_sliver_apart,
    a_sliver_of_fluid_is_sealed_off,
    walls_that_do_not_close_are_refused,
);

/// On whole cells, a needle's polynomials swamp those of the cell next to it.
#[test]
fn needles_lie_next_to_cells_that_a_wall_clips() {
    let plate =
        Block::new([0.25, 0.125], [1.25, 0.875], [1, 1]).round_solid([0.625, 0.25], [0.75, 0.251]);
    verified(&Stack::new([Block::unit(1), plate.mirrored()]));
}

/// The cells along the sliver lean on nothing but the long sides of needles.
#[test]
fn a_thin_plate_hovers_a_sliver_above_the_ground() {
    let plate = Block::new([0.0, -0.5], [1.25, 1.0], [1, 1])
        .round_solid([0.75, 1.6e-10], [0.999994, 0.001]);
    verified(&Stack::new([Block::unit(1), plate]));
}

#[test]
fn an_edge_misses_the_wall_by_rounding_and_runs_out_of_the_background() {
    for low in [f64::EPSILON, -0.1] {
        let wall = Block::new([f64::EPSILON, 0.3, low], [1.0, 0.6, 1.1], [1; 3])
            .round_solid([-1.0, 0.6, -1.0], [2.0; 3]);
        Stack::new([Block::unit(2), wall]).check().unwrap();
    }
}
