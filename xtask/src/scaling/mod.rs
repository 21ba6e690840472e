//! `cargo xtask scaling`: what a job costs, by its size, degree, bodies and steps.

mod bandwidth;
mod bodies;
mod iterations;
pub mod jobs;
mod sizes;
mod whole_jobs;

use clap::ValueEnum;

use crate::Outcome;
use crate::output::{publish, verdict};
use crate::program::{self, Bounds, Program};

#[derive(clap::Args)]
pub struct Options {
    /// The tables to write [default: all]
    parts: Vec<Part>,
    #[command(flatten)]
    timing: program::Options,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Time and memory from ten thousand to three million unknowns, and on one thread
    Sizes,
    /// Time and memory at degrees 2, 3 and 4
    Degrees,
    /// One solve with many meshes, and with many bodies
    Bodies,
    /// 50 and 500 free spheres in a periodic cell
    Suspensions,
    /// A resistance matrix beside one solve
    Resistance,
    /// Time steps with towed and with free bodies
    Steps,
    /// Multigrid's iterations
    Iterations,
    /// The sparse kernels against the memory's bandwidth
    Bandwidth,
}

pub fn run(options: &Options) -> Outcome {
    let parts = match &options.parts[..] {
        [] => Part::value_variants(),
        chosen => chosen,
    };
    let (timing, mut bounds) = (&options.timing, Bounds::default());
    for part in parts {
        let (name, table) = match part {
            Part::Sizes => (
                "sizes",
                sizes::by_size(&Program::new(timing)?, &mut bounds)?,
            ),
            Part::Degrees => ("degrees", sizes::by_degree(&Program::new(timing)?)?),
            Part::Bodies => ("bodies", bodies::one_solve(timing.repeats(), &mut bounds)?),
            Part::Suspensions => (
                "suspensions",
                whole_jobs::suspensions(timing.repeats(), &mut bounds)?,
            ),
            Part::Resistance => (
                "resistance",
                whole_jobs::resistance(&Program::new(timing)?, &mut bounds)?,
            ),
            Part::Steps => ("steps", bodies::steps(timing.repeats())?),
            Part::Iterations => ("iterations", iterations::table_of_counts(&mut bounds)?),
            Part::Bandwidth => ("bandwidth", bandwidth::table_of_rates()?),
        };
        publish(name, &table)?;
    }
    verdict(&bounds.failures)
}
