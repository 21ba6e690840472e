//! The flows whose values are known.

use std::time::Instant;

use multimesh_tests::known::{Asked, Found, Known};
use multimesh_tests::{gaps, paths, smooth};

use super::{Options, Sample};
use crate::Outcome;
use crate::output::{self, row};

/// The known values have nine digits, so a smaller error says nothing.
const LEAST_ERROR: f64 = 1e-8;

/// All rounds together may take this many times the last. Runs that are shorter than some seconds are
/// too noisy to judge.
const MOST_COST: f64 = 3.0;
const SHORTEST: f64 = 0.3;

/// The share of a run that its estimate may take.
const MOST_TIME: f64 = 1.0 / 7.0;

/// The cylinder at a gap of 1e-3 must reach this accuracy in fewer than these unknowns.
const CYLINDER: (f64, usize) = (1e-5, 100_000);

fn flows(options: &Options) -> impl Iterator<Item = Known> {
    let all = smooth::flows()
        .into_iter()
        .chain(gaps::flows())
        .chain(paths::flows());
    all.filter(|flow| options.takes(flow.dimension) && flow.name.contains(&options.flow))
}

fn is_path(flow: &Known) -> bool {
    flow.name.contains("in shear")
}

/// From 1e-2 down.
fn accuracies(flow: &Known) -> impl Iterator<Item = f64> + use<> {
    let digits = match flow.dimension {
        2 if is_path(flow) => 5,
        2 => 7,
        _ if flow.name.contains("gap 0.01") => 3,
        _ => 4,
    };
    (2..=digits).map(|digits| 1.0 / 10_f64.powi(digits))
}

fn sample(flow: &Known, asked: Asked, found: &Found) -> Option<Sample> {
    let error = flow.error(found);
    (error > LEAST_ERROR).then(|| Sample {
        name: format!("{}, {asked:?}", flow.name),
        error,
        estimate: found.estimate,
    })
}

/// The table has each flow's last accuracy.
pub(super) fn to_accuracies(
    options: &Options,
    failures: &mut Vec<String>,
) -> Outcome<(String, Vec<Sample>)> {
    let mut rows = vec![row([
        "Flow",
        "Asked",
        "Error",
        "Estimate",
        "Unknowns",
        "Rounds",
        "Seconds",
        "÷ last round",
    ])];
    let mut samples = Vec::new();
    for flow in flows(options) {
        let mut last = Vec::new();
        for accuracy in accuracies(&flow) {
            let start = Instant::now();
            let found = (flow.solve)(Asked::Accuracy(accuracy))?;
            let (seconds, error) = (start.elapsed().as_secs_f64(), flow.error(&found));
            let cost = seconds / found.rounds.last().map_or(seconds, |round| round.2);
            last = row([
                flow.name.clone(),
                format!("{accuracy:e}"),
                format!("{error:.0e}"),
                format!("{:.0e}", found.estimate),
                format!("{}k", found.unknowns.div_ceil(1000)),
                found.rounds.len().to_string(),
                format!("{seconds:.1}"),
                format!("{cost:.1}"),
            ]);
            let rounds = found
                .rounds
                .iter()
                .map(|(unknowns, estimate, _)| format!("{unknowns}: {estimate:.1e}"));
            eprintln!(
                "{}  [{}]",
                last.join("  "),
                rounds.collect::<Vec<_>>().join(", ")
            );
            let is_large = flow.name.contains("gap 0.001:")
                && accuracy >= CYLINDER.0
                && found.unknowns >= CYLINDER.1;
            let faults = [
                (error.is_nan() || error > accuracy).then(|| format!("the error is {error:.1e}")),
                found.shortfall.as_ref().map(ToString::to_string),
                (cost > MOST_COST && seconds > SHORTEST)
                    .then(|| format!("it took {cost:.1} times its last round")),
                is_large.then(|| format!("it took {} unknowns", found.unknowns)),
            ];
            failures.extend(
                faults
                    .into_iter()
                    .flatten()
                    .map(|fault| format!("{}, to {accuracy:e}: {fault}", flow.name)),
            );
            samples.extend(sample(&flow, Asked::Accuracy(accuracy), &found));
        }
        rows.push(last);
    }
    Ok((output::table(&rows), samples))
}

/// The sentence says what share of those runs the estimate took.
pub(super) fn on_default_cells(
    options: &Options,
    failures: &mut Vec<String>,
) -> Outcome<(String, Vec<Sample>)> {
    let (mut samples, mut shares) = (Vec::new(), Vec::new());
    for flow in flows(options) {
        // With no accuracy a path's substeps go by its flows' error, and at higher degrees take minutes.
        let highest = if is_path(&flow) {
            2
        } else {
            6 - flow.dimension
        };
        for degree in 2..=highest {
            let found = match (flow.solve)(Asked::Degree(degree)) {
                Ok(found) => found,
                Err(error) => {
                    eprintln!("{}, k = {degree}: refused, as {error}", flow.name);
                    continue;
                }
            };
            eprintln!(
                "{}, k = {degree}: error {:.1e}, estimate {:.1e}",
                flow.name,
                flow.error(&found),
                found.estimate
            );
            shares.extend(
                found
                    .seconds
                    .map(|[estimate, solve]| estimate / (estimate + solve)),
            );
            samples.extend(sample(&flow, Asked::Degree(degree), &found));
        }
    }
    shares.sort_by(f64::total_cmp);
    let [median, most] =
        [shares.get(shares.len() / 2), shares.last()].map(|share| 100.0 * share.unwrap_or(&0.0));
    let sentence = format!(
        "\nOn default cells the estimate takes {median:.0}% of a run in the median, and {most:.0}% at most.\n"
    );
    if most > 100.0 * MOST_TIME {
        failures.push(sentence.trim().to_owned());
    }
    Ok((sentence, samples))
}
