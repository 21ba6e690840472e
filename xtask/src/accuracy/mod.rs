//! Asking for digits: known flows must meet each accuracy, and the estimate must be near the true error.

mod judging;
mod known;
mod scattered;

use clap::{Args, ValueEnum};

use crate::Outcome;
use crate::output;

#[derive(Args)]
pub struct Options {
    /// Run only these parts.
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    /// Only the flows of this dimension.
    #[arg(long, value_parser = clap::value_parser!(u8).range(2..=3))]
    dim: Option<u8>,
    /// Only the known flows whose names have this text.
    #[arg(long, default_value = "")]
    flow: String,
    /// The first seed of the random layouts. The estimate's factors were set on seeds below 1000.
    #[arg(long, default_value_t = 1000)]
    seed: u64,
    /// How many random layouts there are in 2D. In 3D there are a twentieth as many.
    #[arg(long, default_value_t = 120)]
    count: u64,
    /// Write the table and the plot into docs/verification.md.
    #[arg(long, conflicts_with_all = ["only", "dim", "flow"])]
    docs: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// The known flows, at each accuracy.
    Known,
    /// The same on their default cells, with no accuracy.
    Coarse,
    /// The random layouts, against much finer runs.
    Random,
}

impl Options {
    fn has(&self, part: Part) -> bool {
        self.only.is_empty() || self.only.contains(&part)
    }

    fn takes(&self, dimension: usize) -> bool {
        self.dim.is_none_or(|dim| usize::from(dim) == dimension)
    }
}

/// One run's true and estimated error.
struct Sample {
    name: String,
    error: f64,
    estimate: f64,
}

pub fn run(options: &Options) -> Outcome {
    let (mut failures, mut groups, mut cost) = (Vec::new(), Vec::new(), String::new());
    if options.has(Part::Known) {
        let (table, samples) = known::to_accuracies(options, &mut failures)?;
        println!("{table}");
        if options.docs {
            output::update_page("verification.md", "accuracy", &table)?;
        }
        groups.push(("Known flows, to an accuracy", samples));
    }
    if options.has(Part::Coarse) {
        let samples;
        (cost, samples) = known::on_default_cells(options, &mut failures)?;
        groups.push(("Known flows, default cells", samples));
    }
    if options.has(Part::Random) {
        groups.push(("Random layouts", scattered::samples(options, &mut failures)));
    }
    let (table, plot) = (
        judging::table(&groups, &mut failures) + &cost,
        output::folder("accuracy")?.join("estimate.png"),
    );
    println!("{table}");
    std::fs::write(&plot, judging::plot(&groups)?)?;
    if options.docs {
        output::update_page("verification.md", "estimate", &table)?;
        output::update_image(&plot, "estimate.png")?;
    }
    output::verdict(&failures)
}
