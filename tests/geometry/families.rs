//! Seeded properties of every family. `cargo xtask robustness` runs the same for longer.

use multimesh_tests::patch_test::patch_test;
use multimesh_tests::stacks::{Block, Deviations, Disturbance, Layout, Stack};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::seeded;

fn holds<const D: usize, T>(
    layout: Layout,
    cases: u32,
    property: fn(&Stack<D>) -> Result<Option<T>, String>,
) {
    let mut runner = TestRunner::new(seeded(cases));
    for disturbance in Disturbance::ALL {
        let stacks = any::<u64>().prop_map(|seed| Stack::random(layout, disturbance, seed));
        // A runner counts its cases over all runs, so each run gets a new one.
        let mut run = TestRunner::new_with_rng(seeded(cases), runner.new_rng());
        let outcome = run.run(&stacks, |stack| match property(&stack) {
            Ok(Some(_)) => Ok(()),
            // A rejected stack is not counted, and another is drawn in its place.
            Ok(None) => Err(TestCaseError::reject("the stack has no fluid")),
            Err(cause) => {
                let simplest = stack.shrunk(|stack| property(stack).is_err());
                Err(TestCaseError::fail(format!("{cause}\n{simplest}")))
            }
        });
        outcome.unwrap_or_else(|error| panic!("{disturbance:?}: {error}"));
    }
}

fn agrees<const D: usize>(stack: &Stack<D>) -> Result<Option<Deviations>, String> {
    stack.unless_dry(Stack::check)
}

#[test]
fn a_stack_with_no_fluid_is_told_apart_and_passes_no_check() {
    let plug = Block::new([-2.0; 2], [3.0; 2], [1; 2]).round_solid([-1.0; 2], [2.0; 2]);
    let stack = Stack::new([Block::unit(2), plug]);
    assert!(stack.check().is_err());
    assert!(matches!(agrees(&stack), Ok(None)));
    assert_eq!(patch_test(&stack), Ok(None));
}

macro_rules! families {
    ($($name:ident: $layout:ident),* $(,)?) => {$(
        mod $name {
            use super::*;

            #[test]
            fn agree_with_the_oracles_in_2d() {
                holds::<2, _>(Layout::$layout, 30, agrees);
            }

            #[test]
            fn agree_with_the_oracles_in_3d() {
                holds::<3, _>(Layout::$layout, 2, agrees);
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
