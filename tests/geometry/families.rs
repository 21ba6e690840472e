//! Seeded properties of every family. `cargo xtask robustness` runs the same for longer.

use multimesh_tests::patch_test::patch_test;
use multimesh_tests::stacks::{Disturbance, Layout, Stack};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::seeded;

fn holds<const D: usize, T>(
    layout: Layout,
    cases: u32,
    property: fn(&Stack<D>) -> Result<T, String>,
) {
    let mut runner = TestRunner::new(seeded(cases));
    for disturbance in Disturbance::ALL {
        let stacks = any::<u64>().prop_map(|seed| Stack::random(layout, disturbance, seed));
        // A runner counts its cases over all runs, so each run gets a new one.
        let mut run = TestRunner::new_with_rng(seeded(cases), runner.new_rng());
        let outcome = run.run(&stacks, |stack| {
            property(&stack).map(|_| ()).map_err(|cause| {
                let simplest = stack.shrunk(|stack| property(stack).is_err());
                TestCaseError::fail(format!("{cause}\n{simplest}"))
            })
        });
        outcome.unwrap_or_else(|error| panic!("{disturbance:?}: {error}"));
    }
}

macro_rules! families {
    ($($name:ident: $layout:ident),* $(,)?) => {$(
        mod $name {
            use super::*;

            #[test]
            fn agree_with_the_oracles_in_2d() {
                holds::<2, _>(Layout::$layout, 30, Stack::check);
            }

            #[test]
            fn agree_with_the_oracles_in_3d() {
                holds::<3, _>(Layout::$layout, 2, Stack::check);
            }

            #[test]
            fn pass_the_patch_test_in_2d() {
                holds::<2, _>(Layout::$layout, 8, patch_test);
            }

            #[test]
            fn pass_the_patch_test_in_3d() {
                holds::<3, _>(Layout::$layout, 1, patch_test);
            }
        }
    )*};
}

families! {
    lattice_stacks: Boxes,
    rings_ells_and_twins: Shapes,
    needles_and_tiny_cells: Scales,
    boxes_at_walls: Walls,
    closed_solids: Solids,
    open_walls: OpenWalls,
}
