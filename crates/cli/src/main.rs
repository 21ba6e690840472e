//! The `multimesh` program.

fn main() {}
