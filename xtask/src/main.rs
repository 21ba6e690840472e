//! Long runs and generated documents.

fn main() {}
