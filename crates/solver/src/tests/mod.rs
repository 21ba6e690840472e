//! Tests of the public interface, and of the parts that it cannot steer towards.

mod general;
mod robustness;
mod saddle;
pub(crate) mod stokes;
