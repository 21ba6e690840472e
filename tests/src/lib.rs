//! Problems and oracles that the tests, the benchmarks and `cargo xtask` share.

pub mod bodies;
pub mod layouts;
pub mod slivers;
pub mod solutions;
pub mod towing;
