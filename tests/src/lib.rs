//! Problems and oracles that the tests, the benchmarks and `cargo xtask` share.

pub mod arrays;
pub mod bodies;
mod bricks;
pub mod concentric;
pub mod gaps;
pub mod known;
pub mod layouts;
pub mod obstacles;
pub mod patch_test;
pub mod paths;
pub mod scattered;
pub mod slivers;
pub mod smooth;
pub mod solutions;
pub mod stacks;
pub mod surfaces;
pub mod towing;

/// Runs the Rust code that the manual shows.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/forms.md")]
struct Manual;
