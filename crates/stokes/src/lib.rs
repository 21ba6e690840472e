#![doc = include_str!("../README.md")]

mod error;
mod flow;
mod fluid;
mod gaps;
mod problem;
mod solver;
mod system;
mod time;
mod touch;

pub use error::{BodyError, BoundaryName, Error};
pub use flow::contacts::Contact;
pub use flow::loads::Load;
pub use flow::norms::{ErrorNorms, Exact};
pub use flow::warnings::Warning;
pub use flow::{Flow, Probe, Seconds};
pub use problem::Stokes;
pub use problem::body::Body;
pub use problem::choices::{Average, CellSize};
pub use problem::condition::Condition;
pub use problem::formulation::Formulation;
pub use problem::motion::Motion;
pub use problem::state::{Pose, State};
pub use problem::timed::Timed;
pub use solver::Solver;
pub use time::checkpoint::{BodyCheckpoint, Checkpoint};
pub use time::simulation::Simulation;
