//! The options of `cargo xtask robustness`.

#[derive(clap::Args)]
pub struct Options {
    /// Only this part
    #[arg(long)]
    pub only: Option<Part>,
    /// Only this dimension
    #[arg(long, value_parser = clap::value_parser!(u8).range(2..=3))]
    pub dim: Option<u8>,
    /// Stacks in each dimension [default: 100000 in 2D and 5000 in 3D]
    #[arg(long)]
    pub count: Option<u64>,
    /// Flows in each dimension [default: 500 in 2D and 20 in 3D; with --count alone, none]
    #[arg(long)]
    pub flows: Option<u64>,
    /// Stop each part and dimension after this time; without a count, run until then
    #[arg(long)]
    pub seconds: Option<u64>,
    /// The number of the first stack or flow
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// One stack in this many takes the patch test too; 0 for none
    #[arg(long, default_value_t = 10)]
    pub patch_every: u64,
    /// Only meshes that stay inside the background, with no solids
    #[arg(long)]
    pub inside: bool,
    /// Also write the tables into docs/verification.md
    #[arg(long, conflicts_with_all = ["dim", "inside"])]
    pub docs: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Part {
    /// Random stacks, against the oracles and the patch test
    Stacks,
    /// Lattice stacks on periodic backgrounds, a tenth as many, against the oracle and Poiseuille's flow
    Periodic,
    /// Random flows past solids, against a much finer background
    Flows,
}
