//! Tests of the program, as a user runs it.

mod files;
mod flows;
mod manual;
mod refusals;
mod releases;
mod series;
mod support;
