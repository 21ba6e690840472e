//! The condition number, iterations and errors as slivers shrink to nothing.

use multimesh_plot::{Chart, Scale};
use multimesh_tests::slivers::{FAMILIES, GREATEST_SPREADS, QUANTITIES, measure, range};
use rayon::prelude::*;

use crate::{Outcome, output};

#[derive(clap::Args)]
pub struct Options {
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(2..=3))]
    dim: u8,
    /// The velocity's degree.
    #[arg(long, default_value_t = 2)]
    degree: usize,
    /// Also write the table and the plot into docs/verification.md.
    #[arg(long, conflicts_with = "degree")]
    docs: bool,
}

pub fn run(options: &Options) -> Outcome {
    let sizes: Vec<_> = (1..=15).map(|exponent| 10f64.powi(-exponent)).collect();
    let chart = |title: &str| {
        Chart::new()
            .title(title)
            .x_axis("ε", Scale::Log)
            .y_axis(title.to_lowercase(), Scale::Log)
    };
    let mut charts = [
        (chart("Condition number"), 0, "condition.png"),
        (chart("Pressure error"), 5, "error.png"),
    ];
    let (mut rows, mut failures) = (
        vec![output::row(
            ["ε from 1e-1 to 1e-15"].into_iter().chain(QUANTITIES),
        )],
        Vec::new(),
    );
    let bar = output::progress(FAMILIES.len() * sizes.len());
    for (name, boxes) in FAMILIES {
        let one = |&size: &f64| {
            bar.inc(1);
            if options.dim == 2 {
                measure::<2>(&boxes(size), 8, options.degree)
            } else {
                measure::<3>(&boxes(size), 4, options.degree)
            }
        };
        let measured: Vec<_> = sizes.par_iter().map(one).collect::<Result<_, _>>()?;
        let mut row = vec![name.to_string()];
        for (quantity, (what, greatest)) in QUANTITIES.into_iter().zip(GREATEST_SPREADS).enumerate()
        {
            let [low, high] = range(&measured, quantity);
            row.push(if quantity < 3 {
                format!("{low:.0} to {high:.0}")
            } else {
                format!("{low:.2e} to {high:.2e}")
            });
            failures.extend(
                (high > greatest * low)
                    .then(|| format!("{name}, {what}: varies by {:.1} times", high / low)),
            );
        }
        rows.push(row);
        for (chart, quantity, _) in &mut charts {
            *chart = std::mem::take(chart).series(
                name,
                sizes
                    .iter()
                    .zip(&measured)
                    .map(|(&size, all)| [size, all[*quantity]]),
            );
        }
    }
    bar.finish_and_clear();
    let (folder, table) = (output::folder("conditioning")?, output::table(&rows));
    for (chart, _, file) in charts {
        std::fs::write(folder.join(file), chart.png()?)?;
    }
    println!("{table}\nThe plots are in {}", folder.display());
    if options.docs {
        output::update_page(
            "verification.md",
            &format!("conditioning {}D", options.dim),
            &table,
        )?;
        if options.dim == 2 {
            output::update_image(&folder.join("condition.png"), "conditioning.png")?;
        }
    }
    output::verdict(&failures)
}
