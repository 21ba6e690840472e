//! Gaps between solids that magnify rounding errors a millionfold and more.

use multimesh_tests::patch_test::patch_test;
use multimesh_tests::stacks::{Block, Disturbance, Layout, Stack};

#[test]
fn a_gap_that_ends_in_a_sliver_at_map_coordinates() {
    let stack = Stack::new([
        Block::new([0.0, 0.0], [1.0, 1.0], [1, 1]),
        Block::new(
            [-0.2501594674162062, -0.25],
            [0.5, 1.2500000000234994],
            [2, 2],
        )
        .round_solid(
            [0.0025773197256125694, -2.7171286636877848e-14],
            [0.15776111777922477, 1.0],
        )
        .mirrored(),
    ])
    .turned([0.0, 0.0, 2.6951655453806427])
    .at([500000.0, 6000000.0], 100.0);
    patch_test(&stack).unwrap().expect("a flow is solved");
}

#[test]
fn a_sliver_leans_on_needles_in_a_sealed_gap() {
    let stack = Stack::new([
        Block::new([0.0, 0.0], [1.0, 1.0], [1, 1]).without(
            [0.6666666666666666, 0.6666666666854729],
            [0.8333333333333334, 1.0],
        ),
        Block::new(
            [0.6666666605675463, -0.333333333333333],
            [1.1666666666666667, 1.1666666649693493],
            [1, 1],
        )
        .round_solid(
            [0.8333333333333334, 0.0],
            [0.8343333333333334, 0.16666666666666666],
        ),
        Block::new(
            [0.6666658795658783, -0.33333333333339354],
            [1.3333333583992641, 1.3710532681255172],
            [2, 1],
        )
        .round_solid([0.8333333333333302, 0.0010624450809580785], [1.0, 0.5]),
        Block::new(
            [0.5, -0.16666666666666666],
            [1.1666666666666659, 1.1622764473467775],
            [1, 1],
        )
        .round_solid(
            [0.6666666666666666, -6.52921484304423e-9],
            [0.8333333333333259, 0.000999993470785157],
        ),
    ]);
    patch_test(&stack).unwrap().expect("a flow is solved");
}

#[test]
fn a_film_hangs_on_a_row_of_needles() {
    let stack = Stack::new([
        Block::new([0.0, 0.0], [1.0, 1.0], [1, 1]),
        Block::new(
            [0.3749999985457044, -0.25],
            [1.2500000000000002, 1.249999999878065],
            [1, 1],
        )
        .round_solid(
            [0.8749996946370919, 0.3749999999999327],
            [0.9999999969039834, 1.0],
        ),
        Block::new(
            [-5.6703193625458115e-8, -0.1250000037406913],
            [1.0120141781292713, 1.125],
            [1, 2],
        )
        .round_solid(
            [0.49999999999999983, 0.49999999995311084],
            [0.625, 0.5009999999531108],
        )
        .mirrored(),
    ]);
    patch_test(&stack).unwrap().expect("a flow is solved");
}

#[test]
fn a_small_residual_hides_a_wrong_pressure_in_a_film() {
    for seed in [18_478, 66_286] {
        patch_test(&Stack::<2>::random(
            Layout::Solids,
            Disturbance::Moved,
            seed,
        ))
        .unwrap()
        .expect("a flow is solved");
    }
}

#[test]
fn a_long_film_leans_on_needles_at_map_coordinates() {
    patch_test(&Stack::<2>::random(
        Layout::Solids,
        Disturbance::Far,
        55_366,
    ))
    .unwrap()
    .expect("a flow is solved");
}
