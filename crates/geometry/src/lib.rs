#![doc = include_str!("../README.md")]

mod simplex;
pub mod vector;

pub use simplex::Simplex;
