//! `cargo xtask robustness`: the long runs on seeded random input.

mod flows;
mod guard;
mod options;
mod periodic;
mod stacks;

use crate::Outcome;
pub use options::Options;
use options::Part;

pub fn run(options: &Options) -> Outcome {
    let wants_only_stacks = options.count.is_some() && options.flows.is_none();
    match options.only {
        Some(Part::Flows) => flows::run(options),
        Some(Part::Stacks) => stacks::run(options),
        Some(Part::Periodic) => periodic::run(options),
        None if options.inside => stacks::run(options),
        None if wants_only_stacks => stacks::run(options).and(periodic::run(options)),
        None => stacks::run(options)
            .and(periodic::run(options))
            .and(flows::run(options)),
    }
}
