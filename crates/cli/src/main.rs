//! The `multimesh` program.

#[allow(dead_code, unused_imports)]
mod case;
#[allow(dead_code)]
mod diagnostic;
#[allow(dead_code, unused_imports)]
mod formula;
#[allow(dead_code)]
mod spelling;

fn main() {}
