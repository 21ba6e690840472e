//! Named situations without solids.

use multimesh::prelude::*;
use multimesh_tests::stacks::{Block, Measures, Stack};

use crate::{first, in_both_dimensions, verified};

fn block<const D: usize>(min: [f64; 3], max: [f64; 3], cells: usize) -> Block<D> {
    Block::new(first(min), first(max), [cells; D])
}

fn on_background<const D: usize>(blocks: impl IntoIterator<Item = Block<D>>) -> Stack<D> {
    Stack::new([Block::unit(3)].into_iter().chain(blocks))
}

fn the_same_mesh_twice<const D: usize>() {
    let twin = block::<D>([0.2; 3], [0.7; 3], 2).turned([0.1, 0.2, 0.3]);
    assert_eq!(
        verified(&on_background([twin, twin]))
            .active_in(MeshId(1))
            .len(),
        0
    );
    let overlay = verified(&on_background([Block::<D>::unit(3)]));
    assert!(overlay.interfaces().is_empty() && overlay.active_in(MeshId(0)).len() == 0);
}

fn a_mesh_hidden_by_two_that_abut<const D: usize>() {
    let hidden = block::<D>([0.3; 3], [0.7; 3], 1);
    let halves = [
        block([0.2; 3], [0.45, 0.8, 0.8], 2),
        block([0.45, 0.2, 0.2], [0.8; 3], 1),
    ];
    let overlay = verified(&on_background([hidden, halves[0], halves[1]]));
    assert_eq!(overlay.active_in(MeshId(1)).len(), 0);
}

fn a_mesh_inside_one_lower_cell<const D: usize>() {
    let overlay = verified(&on_background([block::<D>(
        [0.6, 0.48, 0.36],
        [0.63, 0.51, 0.39],
        2,
    )]));
    assert_eq!(overlay.cut_count(MeshId(0)), 1);
}

fn a_strip_cuts_lower_cells_in_two<const D: usize>() {
    let overlay = verified(&on_background([block::<D>(
        [0.1, 0.45, 0.1],
        [0.9, 0.47, 0.9],
        2,
    )]));
    assert_eq!(overlay.hidden_count(MeshId(0)), 0);
    assert_eq!(
        overlay.active_in(MeshId(0)).len(),
        overlay.mesh(MeshId(0)).cell_count()
    );
}

fn three_rims_pass_through_one_point<const D: usize>() {
    let turned = block::<D>([0.3; 3], [0.6; 3], 1).turned([0.0, 0.0, 0.4]);
    let corner = turned_corner(turned);
    let towards = |step: [f64; 3]| std::array::from_fn(|i| corner[i] + step[i]);
    let through = Block::new(towards([-0.2, 0.0, -0.1]), towards([0.2; 3]), [1; D]);
    verified(&on_background([
        turned,
        Block::new(corner, towards([0.3; 3]), [2; D]),
        through,
    ]));
}

fn turned_corner<const D: usize>(block: Block<D>) -> [f64; D] {
    Stack::new([block]).layers()[0].mesh().vertices()[0]
}

fn a_speck_of_background_is_left_between_three_meshes<const D: usize>() {
    for width in [1e-3, 1e-9, 1e-15] {
        let far = 0.45 + width;
        let ell = block::<D>([0.2; 3], [0.8; 3], 1).without(first([0.45, 0.45, 0.2]), [0.8; D]);
        let others = [
            block([far, 0.3, 0.2], [0.8; 3], 1),
            block([0.3, far, 0.2], [0.8; 3], 1),
        ];
        let overlay = verified(&on_background([ell, others[0], others[1]]));
        let middle = overlay.active_in(MeshId(0)).filter(|cell| {
            cell.simplex()
                .centroid()
                .iter()
                .all(|x| (x - 0.5).abs() < 0.16)
        });
        let (speck, expected) = (
            middle.map(|cell| cell.visible_volume()).sum::<f64>(),
            (far - 0.45).powi(2),
        );
        assert!(
            speck > 0.0 && speck < 2.0 * expected,
            "{speck} for {expected}"
        );
    }
}

fn a_ring_an_ell_and_two_pieces_on_top_and_underneath<const D: usize>() {
    let (whole, other) = (
        block::<D>([0.1; 3], [0.9; 3], 1),
        block([0.25, 0.3, 0.2], [0.7, 0.8, 0.6], 2),
    );
    for (min, max) in [
        ([0.3; 3], [0.6; 3]),
        ([0.5; 3], [0.9; 3]),
        ([0.4, 0.1, 0.1], [0.6, 0.9, 0.9]),
    ] {
        let shape = whole.without(first(min), first(max));
        verified(&on_background([shape, other]));
        verified(&on_background([other, shape]));
    }
}

fn cells_are_a_hundred_times_smaller_or_larger_than_those_below<const D: usize>() {
    let fine = block::<D>([0.33; 3], [0.34; 3], 3);
    let coarse = block([0.335, 0.2, 0.2], [0.7; 3], 1).turned([0.0, 0.0, 1e-3]);
    verified(&on_background([fine, coarse]));
    verified(&on_background([coarse, fine]));
}

fn cells_are_needles<const D: usize>() {
    let needles = block::<D>([0.1, 0.5, 0.3], [0.9, 0.5008, 0.7], 2);
    verified(&on_background([needles, needles.turned([0.2, 0.1, 1.0])]));
}

fn a_mesh_outside_the_fluid_drops_out<const D: usize>() {
    let overlay = verified(&on_background([block::<D>(
        [1.0, 0.2, 0.2],
        [1.5, 0.7, 0.7],
        2,
    )]));
    assert!(overlay.interfaces().is_empty() && overlay.active_in(MeshId(1)).len() == 0);
}

fn a_box_misses_the_wall_by_a_rounding_error<const D: usize>() {
    let measure = |y| {
        verified(&on_background([block::<D>(
            [0.25, y, 0.0],
            [0.75, 0.5, 1.0],
            2,
        )]))
        .interface_measure()
    };
    for (y, expected) in [(1e-17, 2.0), (0.0, 1.5), (-1e-17, 1.5)] {
        assert!((measure(y) - expected).abs() < 1e-14);
    }
}

fn a_tiny_device_and_a_site_on_a_map_agree_with_unit_size<const D: usize>() {
    let stack = on_background([
        block::<D>([0.2; 3], [0.6; 3], 2).turned([0.3, 0.2, 0.1]),
        block([0.5; 3], [1.2; 3], 1),
    ]);
    let unit = Measures::of(&verified(&stack));
    for (origin, length) in [([0.0; 3], 1e-5), ([5e5, 6e6, 300.0], 100.0)] {
        let stack = stack.clone().at(first(origin), length);
        let mut found = Measures::of(&verified(&stack));
        found
            .volumes
            .iter_mut()
            .for_each(|x| *x /= length.powi(D as i32));
        found
            .interfaces
            .iter_mut()
            .chain(&mut found.walls)
            .for_each(|x| *x /= length.powi(D as i32 - 1));
        assert!(
            found
                .differences(&unit, [stack.coarseness(); 2])
                .iter()
                .all(|&x| x < 1e-14)
        );
    }
}

fn a_mesh_that_is_moved_away_and_back_gives_its_first_overlay<const D: usize>() {
    let layers = on_background([block::<D>([0.25; 3], [0.5; 3], 2)]).layers();
    let shifted = |layer: &Layer<D>, by: f64| {
        layer
            .placed(&Placement::default().translate([by; D]))
            .unwrap()
    };
    let patches = |upper: &Layer<D>| {
        let overlay = Overlay::new([layers[0].clone(), upper.clone()]).unwrap();
        format!(
            "{:?}",
            (overlay.interfaces(), overlay.overlaps(), overlay.boundary())
        )
    };
    let (before, away) = (patches(&layers[1]), shifted(&layers[1], 0.625));
    assert!(patches(&away) != before && patches(&shifted(&away, -0.625)) == before);
}

in_both_dimensions!(
    the_same_mesh_twice,
    a_mesh_hidden_by_two_that_abut,
    a_mesh_inside_one_lower_cell,
    a_strip_cuts_lower_cells_in_two,
    three_rims_pass_through_one_point,
    a_speck_of_background_is_left_between_three_meshes,
    a_ring_an_ell_and_two_pieces_on_top_and_underneath,
    cells_are_a_hundred_times_smaller_or_larger_than_those_below,
    cells_are_needles,
    a_mesh_outside_the_fluid_drops_out,
    a_box_misses_the_wall_by_a_rounding_error,
    a_tiny_device_and_a_site_on_a_map_agree_with_unit_size,
    a_mesh_that_is_moved_away_and_back_gives_its_first_overlay,
);

#[test]
fn a_fine_rim_runs_through_one_coarse_cell() {
    let fine = Block::new([0.3, 0.05], [0.45, 0.2], [40; 2]).turned([0.0, 0.0, 0.3]);
    verified(&Stack::new([Block::unit(1), fine]));
    let fine = Block::new([0.3; 3], [0.6; 3], [6; 3]).turned([0.1, 0.2, 0.3]);
    Stack::new([Block::unit(1), fine]).check().unwrap();
}
