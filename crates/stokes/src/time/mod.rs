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
//! | [`course`] | The substeps from one reported time to the next, and their errors |
//! | [`dormand_prince`] | A substep of the fifth order, for bodies that are clear of contact |
//! | [`heun`] | A substep of the second order, in contact |
//! | [`inputs`] | Where the given forces and velocities change fast, or jump |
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
mod course;
mod dormand_prince;
mod heun;
mod inputs;
mod moving;
mod projection;
mod resting;
pub(crate) mod simulation;
mod step_size;
