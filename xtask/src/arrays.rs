//! `cargo xtask arrays`: periodic arrays and slipping walls, against their known values.

use std::time::Instant;

use multimesh_tests::arrays::flows;
use multimesh_tests::known::{Asked, Known};

use crate::Outcome;
use crate::output::{self, row};

#[derive(clap::Args)]
pub struct Options {
    /// Only the flows whose names have this text.
    #[arg(long, default_value = "")]
    flow: String,
    /// Write the table into docs/verification.md.
    #[arg(long, conflicts_with = "flow")]
    docs: bool,
}

/// What is asked of a flow, and the error that passes. In 3D that is the last digit of the known value.
fn demand(flow: &Known) -> (Asked, f64) {
    match &flow.name {
        _ if flow.dimension == 2 => (Asked::Accuracy(1e-6), 1e-6),
        name if name.contains("0.064") => (Asked::Accuracy(3e-4), 0.0005 / 2.810),
        name if name.contains("0.216") => (Asked::Accuracy(5e-4), 0.0005 / 7.442),
        name if name.contains("0.524") => (Asked::Accuracy(1e-2), 1e-2),
        _ => (Asked::Accuracy(2e-4), 1e-4),
    }
}

pub fn run(options: &Options) -> Outcome {
    let mut rows = vec![row([
        "Flow",
        "Error",
        "Estimate",
        "Unknowns",
        "Iterations",
        "Seconds",
    ])];
    let mut failures = Vec::new();
    let mut flows = flows();
    flows.retain(|flow| flow.name.contains(&options.flow));
    flows.sort_by(|a, b| (a.dimension, &a.name).cmp(&(b.dimension, &b.name)));
    for flow in flows {
        let ((asked, most), start) = (demand(&flow), Instant::now());
        let found = (flow.solve)(asked)?;
        let error = flow.error(&found);
        let cells = row([
            flow.name.clone(),
            format!("{error:.0e}"),
            format!("{:.0e}", found.estimate),
            format!("{}k", found.unknowns.div_ceil(1000)),
            found.iterations.to_string(),
            format!("{:.1}", start.elapsed().as_secs_f64()),
        ]);
        eprintln!("{}", cells.join("  "));
        rows.push(cells);
        if error.is_nan() || error > most {
            failures.push(format!("{}: the error is {error:.1e}", flow.name));
        }
        failures.extend(
            found
                .shortfall
                .map(|cause| format!("{}: {cause}", flow.name)),
        );
    }
    let table = output::table(&rows);
    println!("{table}");
    if options.docs {
        output::update_page("verification.md", "arrays", &table)?;
    }
    output::verdict(&failures)
}
