//! The overlay, against independent oracles.

mod families;
mod immersed;
mod known_measures;
mod narrow_gaps;
mod oracles;
mod queries;
mod situations;
mod solids;

use multimesh::overlay::Overlay;
use multimesh_tests::patch_test::patch_test;
use multimesh_tests::stacks::Stack;
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        // A smaller seed makes no simpler a stack, so stacks shrink themselves.
        max_shrink_iters: 0,
        ..Config::default()
    }
}

/// Panics unless the stack agrees with its oracle and passes the patch test.
#[track_caller]
fn verified<const D: usize>(stack: &Stack<D>) -> Overlay<D> {
    match stack.check().and_then(|_| patch_test(stack)) {
        Ok(Some(_)) => {}
        Ok(None) => panic!("there is no fluid to solve for\n{stack}"),
        Err(cause) => panic!("{cause}\n{stack}"),
    }
    Overlay::new(stack.layers()).unwrap()
}

/// The first `D` numbers, so that one description serves both dimensions.
fn first<T: Copy, const D: usize>(all: [T; 3]) -> [T; D] {
    std::array::from_fn(|i| all[i])
}

/// Makes a test in each dimension of each generic function.
macro_rules! in_both_dimensions {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            #[test]
            fn in_2d() {
                super::$name::<2>();
            }

            #[test]
            fn in_3d() {
                super::$name::<3>();
            }
        }
    )*};
}
use in_both_dimensions;
