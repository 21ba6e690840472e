//! Tests of the program, as a user runs it.

mod files;
mod flows;
mod manual;
#[cfg(target_os = "linux")]
mod memory;
mod refusals;
mod releases;
mod series;
mod support;
mod unsound_meshes;
mod unwritable;
mod warnings;
