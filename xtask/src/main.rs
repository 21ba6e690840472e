//! Long runs and generated documents: `cargo xtask --help`.

mod accuracy;
mod arrays;
mod clipping;
mod compare;
mod conditioning;
mod convergence;
mod install;
mod output;
mod program;
mod robustness;
mod scaling;
mod soak;
mod surfaces;

use std::process::ExitCode;

use clap::Parser;

/// What a task returns. An error makes `cargo xtask` exit with status 1.
type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Repeat the paper's convergence study, and check its rates and errors.
    Convergence(convergence::Options),
    /// Check that known flows meet each accuracy, and judge the error estimate on them and on random layouts.
    Accuracy(accuracy::Options),
    /// Check periodic arrays and slipping walls against their known values.
    Arrays(arrays::Options),
    /// Show that condition number, iterations and error stay flat as slivers shrink to nothing.
    Conditioning(conditioning::Options),
    /// Check random stacks of meshes and random flows past solids, and print those that fail.
    Robustness(robustness::Options),
    /// Use the crates and install the program outside the checkout, from packages and from git. It builds all from nothing.
    Install,
    /// Follow many free bodies for many steps, and watch the memory.
    Soak(soak::Options),
    /// Find the resistance of STL or OBJ files, or else its error and cost by shape and facets.
    Surfaces(surfaces::Options),
    /// Time the program beside DOLFIN and NGSolve, where they are installed.
    Compare(compare::Options),
    /// Time the clipping of cells beside `geo`, and aligned overlays beside general ones.
    Clipping,
    /// Measure time, memory and iterations by size, degree, meshes, bodies, steps and threads.
    Scaling(scaling::Options),
    /// One timed run for `scaling`.
    #[command(hide = true)]
    Job(scaling::jobs::Options),
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Convergence(options) => convergence::run(&options),
        Task::Accuracy(options) => accuracy::run(&options),
        Task::Arrays(options) => arrays::run(&options),
        Task::Conditioning(options) => conditioning::run(&options),
        Task::Robustness(options) => robustness::run(&options),
        Task::Install => install::run(),
        Task::Soak(options) => soak::run(&options),
        Task::Surfaces(options) => surfaces::run(&options),
        Task::Compare(options) => compare::run(&options),
        Task::Clipping => clipping::run(),
        Task::Scaling(options) => scaling::run(&options),
        Task::Job(options) => scaling::jobs::run(&options),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
