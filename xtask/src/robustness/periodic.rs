//! Lattice stacks on periodic backgrounds, against the oracle and Poiseuille's flow.

use std::time::Instant;

use multimesh_tests::stacks::Stack;
use rayon::prelude::*;

use super::guard::without_panic;
use super::options::Options;
use crate::Outcome;
use crate::output::{row, table, update_page, verdict};

/// A periodic stack is always solved, so there is one for this many of the others.
const RARITY: u64 = 10;

pub fn run(options: &Options) -> Outcome {
    let mut rows = vec![row([
        "",
        "Solved",
        "No fluid, or a solid twice",
        "Failed",
        "Patch test, share of its bound",
    ])];
    let mut failures = Vec::new();
    if options.dim != Some(3) {
        rows.push(run_in::<2>(options, 100_000, &mut failures));
    }
    if options.dim != Some(2) {
        rows.push(run_in::<3>(options, 5_000, &mut failures));
    }
    println!("{}", table(&rows));
    if options.docs {
        update_page("verification.md", "periodic stacks", &table(&rows))?;
    }
    verdict(&failures)
}

fn run_in<const D: usize>(
    options: &Options,
    usual_count: u64,
    failures: &mut Vec<String>,
) -> Vec<String> {
    let (start, count) = (
        Instant::now(),
        options.count.unwrap_or(usual_count).div_ceil(RARITY),
    );
    let attempt = |seed: u64| {
        let is_in_time = options
            .seconds
            .is_none_or(|limit| start.elapsed().as_secs() < limit);
        is_in_time.then(|| {
            (
                seed,
                without_panic(|| Stack::<D>::random_periodic(seed).check_periodic()),
            )
        })
    };
    let seeds = (options.seed..options.seed.saturating_add(count)).into_par_iter();
    let ([mut solved, mut refused, mut failed], mut worst) = ([0; 3], 0.0_f64);
    for (seed, outcome) in seeds.filter_map(attempt).collect::<Vec<_>>() {
        match outcome {
            Ok(Some(share)) => (solved, worst) = (solved + 1, worst.max(share)),
            Ok(None) => refused += 1,
            Err(cause) => {
                failed += 1;
                failures.push(format!("periodic stack {seed} in {D}D: {cause}"));
            }
        }
    }
    [
        row([format!("{D}D")]),
        row([solved, refused, failed]),
        row([format!("{worst:.1e}")]),
    ]
    .concat()
}
