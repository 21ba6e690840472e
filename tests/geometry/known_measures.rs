//! Stacks whose measures are known by hand, however the upper boxes are divided.

use std::f64::consts::PI;

use multimesh_tests::stacks::{Block, Stack};

use crate::verified;

fn check<const D: usize>(
    background: usize,
    boxes: &[[[f64; D]; 2]],
    volumes: &[f64],
    interface: f64,
) {
    for cells in 1..=5 - D {
        let upper = boxes
            .iter()
            .zip(cells..)
            .map(|(&[min, max], cells)| Block::new(min, max, [cells; D]));
        let overlay = verified(&Stack::new(
            [Block::unit(background)].into_iter().chain(upper),
        ));
        for (mesh, volume) in overlay.meshes().zip(volumes) {
            assert!(
                (overlay.visible_volume(mesh) - volume).abs() < 1e-14,
                "{mesh:?}"
            );
        }
        assert!((overlay.interface_measure() - interface).abs() < 1e-13);
    }
}

#[test]
fn rims_of_two_meshes_coincide() {
    check(
        10,
        &[[[0.1, 0.2], [0.7, 0.9]], [[0.2, 0.2], [0.7, 0.7]]],
        &[0.58, 0.17, 0.25],
        3.6,
    );
}

#[test]
fn rims_pass_through_lower_vertices() {
    check(
        6,
        &[[[0.1, 0.15], [0.6, 0.65]], [[0.4, 0.35], [0.9, 0.85]]],
        &[0.56, 0.19, 0.25],
        3.5,
    );
}

#[test]
fn two_boxes_make_a_t() {
    check(
        9,
        &[[[0.2, 0.2], [0.4, 0.8]], [[0.2, 0.4], [0.8, 0.6]]],
        &[0.8, 0.08, 0.12],
        2.8,
    );
}

#[test]
fn two_meshes_abut() {
    check(
        8,
        &[[[0.25, 0.25], [0.5, 0.75]], [[0.5, 0.25], [0.75, 0.75]]],
        &[0.75, 0.125, 0.125],
        2.5,
    );
}

#[test]
fn diagonals_lie_on_one_line() {
    let side = PI / 5.0;
    let boxes = [0.1111, 0.2222, 0.3333].map(|a| [[a; 2], [a + side; 2]]);
    let (top, lower) = (side * side, 0.1111 * (2.0 * side - 0.1111));
    check(
        1,
        &boxes,
        &[1.0 - top - 2.0 * lower, lower, lower, top],
        8.0 * side + 0.4444,
    );
}

#[test]
fn faces_and_edges_coincide() {
    check(
        4,
        &[
            [[0.25; 3], [0.75; 3]],
            [[0.25, 0.25, 0.5], [0.5, 0.75, 0.75]],
        ],
        &[0.875, 0.09375, 0.03125],
        1.75,
    );
}

#[test]
fn boxes_lie_on_the_wall_and_pass_through_it() {
    check(
        8,
        &[[[0.0, 0.0], [0.5, 0.25]], [[0.75, 0.5], [1.25, 0.75]]],
        &[0.8125, 0.125, 0.0625],
        1.5,
    );
}
