#![doc = include_str!("../README.md")]

mod case;
mod description;
mod error;
mod files;
mod functions;
#[cfg(feature = "internal-fuzz")]
#[doc(hidden)]
pub mod fuzz;
mod measure;
mod memory;
mod mesh_warnings;
mod meshes;
mod monitor;
mod observer;
mod options;
pub mod outline;
mod output;
mod overrides;
mod parse;
mod problem;
mod refusal;
pub mod report;
mod run;
mod samples;
mod series;
mod shapes;
mod source;
pub mod text;
mod threads;
mod unsound;
mod view;
mod warnings;

pub use case::Case;
pub use error::{Error, ErrorKind};
pub use observer::{Observer, Silent, Stage};
pub use options::Options;
pub use overrides::Overrides;
