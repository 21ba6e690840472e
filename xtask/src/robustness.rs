//! The long run: random stacks of every hard family, against the oracles and the patch test.

use std::error::Error;
use std::panic::{UnwindSafe, catch_unwind};
use std::time::Instant;

use indicatif::ProgressBar;
use multimesh_tests::patch_test::patch_test;
use multimesh_tests::stacks::{Deviations, Disturbance, Layout, Stack};
use rayon::prelude::*;

/// Stacks are checked in batches of this many, between which the clock is read.
const BATCH: u64 = 72;

/// Shrinking is slow, and one fault seldom needs more examples than this.
const FAILURES_SHOWN: usize = 3;

#[derive(clap::Args)]
pub struct Options {
    /// Only this dimension
    #[arg(long, value_parser = clap::value_parser!(u8).range(2..=3))]
    dim: Option<u8>,
    /// Stacks in each dimension [default: 100000 in 2D and 5000 in 3D]
    #[arg(long)]
    count: Option<u64>,
    /// Stop each dimension after this time; without a count, run until then
    #[arg(long)]
    seconds: Option<u64>,
    /// The number of the first stack
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// One stack in this many takes the patch test too; 0 for none
    #[arg(long, default_value_t = 10)]
    patch_every: u64,
    /// Only meshes that stay inside the background, with no solids
    #[arg(long)]
    inside: bool,
}

/// Fails if any stack does.
pub fn run(options: &Options) -> Result<(), Box<dyn Error>> {
    let mut failures = 0;
    if options.dim != Some(3) {
        failures += run_in::<2>(options, 100_000);
    }
    if options.dim != Some(2) {
        failures += run_in::<3>(options, 5_000);
    }
    match failures {
        0 => Ok(()),
        _ => Err(format!("{failures} stacks failed").into()),
    }
}

fn run_in<const D: usize>(options: &Options, usual_count: u64) -> usize {
    let count = options
        .count
        .or(options.seconds.is_none().then_some(usual_count));
    let end = options.seed.saturating_add(count.unwrap_or(u64::MAX));
    let bar = count.map_or_else(ProgressBar::new_spinner, ProgressBar::new);
    let (start, mut failures) = (Instant::now(), 0);
    let (mut worst, mut patch_tests, mut worst_error) = (Deviations::default(), 0, 0.0_f64);
    let in_time = |_: &u64| {
        options
            .seconds
            .is_none_or(|limit| start.elapsed().as_secs() < limit)
    };
    for first in (options.seed..end)
        .step_by(BATCH as usize)
        .take_while(in_time)
    {
        let attempt = |number| {
            let (stack, round) = numbered::<D>(number, options.inside);
            let patch = round.checked_rem(options.patch_every) == Some(0);
            (number, check(&stack, patch), stack, patch)
        };
        let batch = first..end.min(first.saturating_add(BATCH));
        let results: Vec<_> = batch.into_par_iter().map(attempt).collect();
        for (number, result, stack, patch) in results {
            bar.inc(1);
            patch_tests += usize::from(patch);
            match result {
                Ok((deviations, error)) => {
                    (worst, worst_error) = (worst.max(deviations), worst_error.max(error))
                }
                Err(mut cause) => {
                    failures += 1;
                    if failures <= FAILURES_SHOWN {
                        let stack = stack.shrunk(|stack| check(stack, patch).is_err());
                        cause = format!("{}\n{stack}", check(&stack, patch).err().unwrap_or(cause));
                    }
                    bar.suspend(|| println!("Stack {number} in {D}D fails: {cause}"));
                }
            }
        }
    }
    bar.finish_and_clear();
    let (stacks, seconds) = (bar.position(), start.elapsed().as_secs());
    println!(
        "{D}D: {stacks} stacks, {patch_tests} with the patch test, {failures} failed, in {seconds} s"
    );
    for (name, value) in [
        ("visible volumes", worst.volume),
        ("interfaces and walls", worst.area),
        ("divergence theorem", worst.divergence),
        ("overlaps", worst.overlap),
        ("patch test", worst_error),
    ] {
        println!("  {name:<22}{value:.1e}");
    }
    failures
}

/// The stack of this number, and how many of its family came before. The families take turns.
fn numbered<const D: usize>(number: u64, inside: bool) -> (Stack<D>, u64) {
    let chosen: &[Layout] = if inside {
        &[Layout::Boxes, Layout::Shapes, Layout::Scales]
    } else {
        &Layout::ALL
    };
    let [layouts, disturbances] = [chosen.len(), Disturbance::ALL.len()].map(|n| n as u64);
    let layout = chosen[(number % layouts) as usize];
    let disturbance = Disturbance::ALL[(number / layouts % disturbances) as usize];
    (
        Stack::random(layout, disturbance, number),
        number / (layouts * disturbances),
    )
}

fn check<const D: usize>(stack: &Stack<D>, patch: bool) -> Result<(Deviations, f64), String> {
    without_panic(|| Ok((stack.check()?, if patch { patch_test(stack)? } else { 0.0 })))
}

fn without_panic<T>(attempt: impl FnOnce() -> Result<T, String> + UnwindSafe) -> Result<T, String> {
    catch_unwind(attempt).unwrap_or_else(|_| Err("it panics".into()))
}
