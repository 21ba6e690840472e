#![doc = include_str!("../README.md")]

mod curved;
mod error;
mod flow;
mod fluid;
mod gaps;
mod problem;
mod resistance;
mod solver;
mod system;
mod time;
mod touch;
mod triangle;

pub use error::{BodyError, BoundaryName, Error};
pub use flow::contacts::Contact;
pub use flow::loads::Load;
pub use flow::norms::{ErrorNorms, Exact};
pub use flow::probes::Probe;
pub use flow::volumes::Volumes;
pub use flow::warnings::Warning;
pub use flow::{Flow, Seconds};
pub use problem::Stokes;
pub use problem::body::Body;
pub use problem::choices::{Average, CellSize};
pub use problem::condition::Condition;
pub use problem::formulation::Formulation;
pub use problem::motion::Motion;
pub use problem::state::{Pose, State};
pub use problem::timed::Timed;
pub use resistance::Resistance;
pub use solver::Solver;
pub use time::checkpoint::{BodyCheckpoint, Checkpoint};
pub use time::simulation::Simulation;
