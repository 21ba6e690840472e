//! The linear system for one position of the bodies.
//!
//! With u the velocities of the nodes and of the free bodies, and p the pressures of the nodes and
//! the free bodies' multipliers, the discrete equations are
//!
//! ```text
//! ⎡ A ⊗ I + K    G ⎤ ⎡u⎤   ⎡ f ⎤
//! ⎣     B       −C ⎦ ⎣p⎦ = ⎣f_p⎦      with u = T x + g.
//! ```
//!
//! A is one scalar matrix for all components, and K is whatever couples them: nothing, for the
//! viscous term μ(∇u, ∇v). The map u = T x + g holds the Dirichlet values on fitted walls, and makes
//! the nodes on a free body's wall follow the body.
//!
//! | Step | File |
//! | --- | --- |
//! | Find where each boundary condition holds | [`boundary`] |
//! | Check that the problem has a solution, and find the pressure's null space | [`components`], [`flux`], [`far_field`], [`null_space`] |
//! | Write the forms | [`forms`] |
//! | Assemble them over all nodes | [`blocks`] |
//! | Add the free bodies' rows and columns | [`free_body`], [`border`], [`contacts`] |
//! | Build the map u = T x + g | [`dirichlet`] |
//! | Eliminate the constraints | [`reduced`] |
//! | Hand the matrices to the solver | [`engine`] |
//! | Solve, and recover u, p and the walls' reactions | [`solve`], [`reactions`] |

mod blocks;
mod border;
pub(crate) mod boundary;
mod components;
mod contacts;
mod dirichlet;
mod engine;
pub(crate) mod far_field;
pub(crate) mod flux;
mod forms;
mod free_body;
mod null_space;
mod reactions;
mod reduced;
mod rows;
mod setting;
mod solve;
#[cfg(test)]
mod tests;

pub(crate) use blocks::Assemblers;
pub(crate) use setting::{Setting, is_wetted};
pub(crate) use solve::{Column, Guess, Solution, System, freedoms};
