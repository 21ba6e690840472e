//! Random stacks of every hard family, against the oracles and the patch test.

use std::time::Instant;

use indicatif::ProgressBar;
use multimesh_tests::patch_test::patch_test;
use multimesh_tests::stacks::{Deviations, Disturbance, Layout, Stack};
use rayon::prelude::*;

use super::guard::without_panic;
use super::options::Options;
use crate::Outcome;
use crate::output::{row, table, update_page};

/// Stacks are checked in batches of this many, between which the clock is read.
const BATCH: u64 = 72;

/// Shrinking is slow, and one fault seldom needs more examples than this.
const FAILURES_SHOWN: usize = 3;

/// What one stack has shown, if it has not failed.
struct Passed {
    /// `None` if it has no fluid.
    deviations: Option<Deviations>,
    /// `None` if no flow was solved.
    patch_error: Option<f64>,
}

/// The stacks of one dimension, and their worst figures.
#[derive(Default)]
struct Tally {
    dry: usize,
    checked: usize,
    solved: usize,
    failed: usize,
    deviations: Deviations,
    patch_error: f64,
}

impl Tally {
    const HEADINGS: [&str; 10] = [
        "",
        "Checked",
        "Also solved",
        "No fluid",
        "Failed",
        "Volumes",
        "Areas",
        "Divergence theorem",
        "Overlaps",
        "Patch test, share of its bound",
    ];

    fn add(&mut self, passed: &Passed) {
        match passed.deviations {
            Some(deviations) => {
                self.checked += 1;
                self.deviations = self.deviations.max(deviations);
            }
            None => self.dry += 1,
        }
        if let Some(error) = passed.patch_error {
            self.solved += 1;
            self.patch_error = self.patch_error.max(error);
        }
    }

    fn row(&self, name: &str) -> Vec<String> {
        let worst = self.deviations;
        let counts = [self.checked, self.solved, self.dry, self.failed];
        let figures = [
            worst.volume,
            worst.area,
            worst.divergence,
            worst.overlap,
            self.patch_error,
        ];
        [
            row([name]),
            row(counts),
            row(figures.map(|x| format!("{x:.1e}"))),
        ]
        .concat()
    }
}

/// Fails if any stack does, or if none had fluid to check.
pub fn run(options: &Options) -> Outcome {
    let mut tallies = Vec::new();
    if options.dim != Some(3) {
        tallies.push(("2D", run_in::<2>(options, 100_000)));
    }
    if options.dim != Some(2) {
        tallies.push(("3D", run_in::<3>(options, 5_000)));
    }
    let mut rows = vec![row(Tally::HEADINGS)];
    rows.extend(tallies.iter().map(|(name, tally)| tally.row(name)));
    println!("{}", table(&rows));
    if options.docs {
        update_page("verification.md", "robustness", &table(&rows))?;
    }
    for (name, tally) in tallies {
        if tally.failed > 0 {
            return Err(format!("{} stacks failed in {name}", tally.failed).into());
        }
        if tally.checked == 0 {
            return Err(format!("no stack in {name} had fluid to check").into());
        }
    }
    Ok(())
}

fn run_in<const D: usize>(options: &Options, usual_count: u64) -> Tally {
    let count = options
        .count
        .or(options.seconds.is_none().then_some(usual_count));
    let end = options.seed.saturating_add(count.unwrap_or(u64::MAX));
    let bar = count.map_or_else(ProgressBar::new_spinner, ProgressBar::new);
    let (start, mut tally) = (Instant::now(), Tally::default());
    for first in (options.seed..end).step_by(BATCH as usize) {
        let seconds = start.elapsed().as_secs();
        if options.seconds.is_some_and(|limit| seconds >= limit) {
            break;
        }
        let attempt = |number| {
            let (stack, round) = numbered::<D>(number, options.inside);
            let patch = round.checked_rem(options.patch_every) == Some(0);
            (number, check(&stack, patch), stack, patch)
        };
        let batch = first..end.min(first.saturating_add(BATCH));
        let results: Vec<_> = batch.into_par_iter().map(attempt).collect();
        for (number, result, stack, patch) in results {
            bar.inc(1);
            match result {
                Ok(passed) => tally.add(&passed),
                Err(mut cause) => {
                    tally.failed += 1;
                    if tally.failed <= FAILURES_SHOWN {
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
    println!("{D}D: {stacks} stacks in {seconds} s");
    tally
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

fn check<const D: usize>(stack: &Stack<D>, patch: bool) -> Result<Passed, String> {
    without_panic(|| {
        let deviations = stack.unless_dry(Stack::check)?;
        let patch_error = if patch && deviations.is_some() {
            patch_test(stack)?
        } else {
            None
        };
        Ok(Passed {
            deviations,
            patch_error,
        })
    })
}
