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
//! A is one scalar matrix for all components, and K is whatever couples them: nothing, unless a wall
//! slips. The map u = T x + g holds the Dirichlet values on fitted walls, makes the nodes on a free
//! body's wall follow the body, and ties the nodes across periodic sides.
//!
//! | Step | File |
//! | --- | --- |
//! | Find where each boundary condition holds | [`boundary`] |
//! | Check that the problem has a solution, and find the pressure's null space | [`components`], [`flux`], [`far_field`], [`null_space`] |
//! | Find the mean pressure gradient, and the motions that nothing resists | [`periodic`], [`unresisted`] |
//! | Write the forms | [`forms`] |
//! | Assemble them over all nodes | [`blocks`] |
//! | Add the free bodies' rows and columns | [`free_body`], [`border`], [`contacts`] |
//! | Add the entries of slipping walls | [`slipping`] |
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
pub(crate) mod periodic;
mod reactions;
mod reduced;
mod rows;
mod setting;
mod slipping;
mod solve;
#[cfg(test)]
mod tests;
mod unresisted;

pub(crate) use blocks::Assemblers;
pub(crate) use setting::{Setting, is_wetted};
pub(crate) use solve::{Column, Guess, Solution, System, freedoms};
