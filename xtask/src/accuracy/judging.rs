//! The estimate against the true error.

use multimesh_plot::{Chart, Scale};

use super::Sample;
use crate::Outcome;
use crate::output::{self, row};

/// The least that estimate ÷ error may be, and the most that its median may be.
const LEAST: f64 = 1.0 / 3.0;
const TYPICAL: f64 = 10.0;

pub(super) fn table(groups: &[(&str, Vec<Sample>)], failures: &mut Vec<String>) -> String {
    let mut rows = vec![row([
        "Estimate ÷ error",
        "Runs",
        "Least",
        "Lowest tenth",
        "Median",
        "Highest tenth",
    ])];
    for (name, samples) in groups.iter().filter(|(_, samples)| !samples.is_empty()) {
        let mut ratios = Vec::new();
        for Sample {
            name,
            error,
            estimate,
        } in samples
        {
            ratios.push(estimate / error);
            if estimate.is_nan() || estimate / error < LEAST {
                failures.push(format!(
                    "{name}: the estimate is {estimate:.1e}, and the error {error:.1e}"
                ));
            }
        }
        ratios.sort_by(f64::total_cmp);
        let quantiles = [0, 1, 5, 9].map(|tenths| ratios[tenths * ratios.len() / 10]);
        if quantiles[2] > TYPICAL {
            failures.push(format!(
                "{name}: the estimate is typically {:.0} times the error",
                quantiles[2]
            ));
        }
        let figures = quantiles.map(|ratio| format!("{ratio:.1}"));
        rows.push(row([name.to_string(), ratios.len().to_string()]
            .into_iter()
            .chain(figures)));
    }
    output::table(&rows)
}

pub(super) fn plot(groups: &[(&str, Vec<Sample>)]) -> Outcome<Vec<u8>> {
    let mut chart = Chart::new()
        .x_axis("true error", Scale::Log)
        .y_axis("estimated error", Scale::Log);
    for (name, samples) in groups.iter().rev() {
        chart = chart.points(
            *name,
            samples.iter().map(|sample| [sample.error, sample.estimate]),
        );
    }
    for (label, ratio) in [
        ("a third of the error", LEAST),
        ("ten times the error", TYPICAL),
    ] {
        chart = chart.reference(label, [1e-9, 1.0].map(|error| [error, ratio * error]));
    }
    Ok(chart.png()?)
}
