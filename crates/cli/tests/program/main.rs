//! Tests of the program, as a user runs it.

mod accuracy;
mod copies;
mod curved;
mod files;
mod flows;
mod manual;
#[cfg(target_os = "linux")]
mod memory;
mod periodic;
mod refusals;
mod releases;
mod resistance;
mod series;
mod shapes;
mod support;
mod surfaces;
mod unsound_meshes;
mod unwritable;
mod warnings;
