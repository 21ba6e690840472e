//! Following bodies in time.
//!
//! Stokes flow has no memory: the bodies' velocities are a function of their poses X and the time.
//! So their paths solve an ordinary differential equation,
//!
//! ```text
//! dX/dt = V(X, t),     subject to     gap(X) ≥ least gap     for each free body and wall,
//! ```
//!
//! in which one value of V costs one solve.
//!
//! | File | Its job |
//! | --- | --- |
//! | [`simulation`], [`checkpoint`] | The reported steps, and stopping and going on |
//! | [`heun`] | One step, in substeps of Heun's method |
//! | [`step_size`] | How long a substep may be |
//! | [`moving`] | A move at known rates that keeps the gaps |
//! | [`advance`] | Integrating one body's rigid motion |
//! | [`bodies`], [`contact`], [`ball`] | Where the bodies are, and where they nearly touch |
//! | [`resting`] | The flow in which closed contacts hold |
//! | [`projection`] | The nearest motion that closes no gap too fast |

mod advance;
mod ball;
mod bodies;
pub(crate) mod checkpoint;
mod contact;
mod heun;
mod moving;
mod projection;
mod resting;
pub(crate) mod simulation;
mod step_size;
