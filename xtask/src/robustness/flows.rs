//! Random flows past solids on coarse and stretched backgrounds, against a fine background.

use std::time::Instant;

use indicatif::ProgressBar;
use multimesh_tests::obstacles::{Obstacles, TOLERANCE};
use rayon::prelude::*;

use super::guard::without_panic;
use super::options::Options;
use crate::Outcome;
use crate::output::{row, table, update_page};

/// Flows are solved in batches of this many, between which the clock is read.
const BATCH: u64 = 4;

/// The flows of a full run, in 2D and in 3D.
const USUAL_COUNTS: [u64; 2] = [500, 20];

/// The flows of one dimension.
#[derive(Default)]
struct Tally {
    /// Of those that were solved, in ascending order.
    deviations: Vec<f64>,
    failed: usize,
}

/// Fails if any flow does.
pub fn run(options: &Options) -> Outcome {
    let mut tallies = Vec::new();
    if options.dim != Some(3) {
        tallies.push(("2D", run_in::<2>(options)));
    }
    if options.dim != Some(2) {
        tallies.push(("3D", run_in::<3>(options)));
    }
    let mut rows = vec![row(["", "Flows", "Failed", "Median deviation", "Greatest"])];
    for (name, Tally { deviations, failed }) in &tallies {
        let shown = |place: usize| {
            let deviation = deviations.get(place);
            deviation.map_or_else(String::new, |share| format!("{:.2}%", 100.0 * share))
        };
        let count = deviations.len();
        let figures = [count / 2, count.saturating_sub(1)].map(shown);
        rows.push([row([name]), row([count, *failed]), row(figures)].concat());
    }
    println!("{}", table(&rows));
    if options.docs {
        update_page("verification.md", "flows", &table(&rows))?;
    }
    match tallies.iter().map(|(_, tally)| tally.failed).sum() {
        0 => Ok(()),
        failed => Err(format!("{failed} flows failed").into()),
    }
}

fn run_in<const D: usize>(options: &Options) -> Tally {
    let usual = options.seconds.is_none().then_some(USUAL_COUNTS[D - 2]);
    let count = options.flows.or(usual);
    let end = options.seed.saturating_add(count.unwrap_or(u64::MAX));
    let bar = count.map_or_else(ProgressBar::new_spinner, ProgressBar::new);
    let (start, mut tally) = (Instant::now(), Tally::default());
    for first in (options.seed..end).step_by(BATCH as usize) {
        if options
            .seconds
            .is_some_and(|limit| start.elapsed().as_secs() >= limit)
        {
            break;
        }
        let attempt = |number| {
            let deviation = || {
                Obstacles::<D>::random(number)
                    .deviation()
                    .map_err(|error| error.to_string())
            };
            (number, without_panic(deviation))
        };
        let batch = first..end.min(first.saturating_add(BATCH));
        for (number, result) in batch.into_par_iter().map(attempt).collect::<Vec<_>>() {
            bar.inc(1);
            tally.deviations.extend(result.as_ref().ok());
            let cause = match result {
                Ok(deviation) if deviation < TOLERANCE => continue,
                Ok(deviation) => format!("it deviates by {deviation:.3}"),
                Err(cause) => cause,
            };
            tally.failed += 1;
            let flow = Obstacles::<D>::random(number);
            bar.suspend(|| println!("Flow {number} in {D}D fails: {cause}\n{flow:?}"));
        }
    }
    bar.finish_and_clear();
    println!(
        "{D}D: {} flows in {} s",
        bar.position(),
        start.elapsed().as_secs()
    );
    tally.deviations.sort_by(f64::total_cmp);
    tally
}
