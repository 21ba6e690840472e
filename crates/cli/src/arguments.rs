//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, value_parser};

const EXAMPLE: &str = "\
Example:
  multimesh new demo                             write a case to start from
  multimesh check demo/case.toml                 see how it is understood
  multimesh solve demo/case.toml --out demo/out  print the forces, and write demo/out/flow.png
  multimesh resistance part.stl                  print the resistance and mobility of a surface

The exit status is 0 on success, 2 for bad input, and 1 for an accuracy that was not met or any
other failure.";

const CASE_OR_SURFACE: &str =
    "The case file, or a closed surface to take alone in unbounded fluid of viscosity 1";

/// Stokes flow on freely overlapping meshes, in 2D and 3D
#[derive(Parser)]
#[command(name = "multimesh", version, after_help = EXAMPLE)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve a case, and report forces, fluxes and probes
    #[command(after_help = EXAMPLE)]
    Solve {
        #[command(flatten)]
        options: Options,
        /// Go on from the last finished step in the --out directory
        #[arg(long, requires = "out")]
        resume: bool,
    },
    /// Build the geometry, and say what each mesh and boundary is taken to be
    #[command(after_help = EXAMPLE)]
    Check {
        #[command(flatten)]
        options: Options,
    },
    /// Find the resistance and mobility matrices of a case's solids, or of one surface
    #[command(after_help = EXAMPLE)]
    #[command(mut_arg("case", |case| case.value_name("CASE.toml|PART.stl|PART.obj").help(CASE_OR_SURFACE)))]
    Resistance {
        #[command(flatten)]
        options: Options,
        /// For a surface, the velocity's polynomial degree [default: 2, or by the accuracy]
        #[arg(long, value_name = "K")]
        degree: Option<usize>,
    },
    /// Write a working case with a body; no file is overwritten
    New {
        /// Where to write it
        #[arg(value_name = "DIR", default_value = ".")]
        directory: PathBuf,
    },
}

#[derive(Args)]
pub struct Options {
    /// The case file
    #[arg(value_name = "CASE.toml")]
    pub case: PathBuf,
    /// Write the report, fields and pictures to this directory
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Refine until the relative error is below this, in the place of the case's `accuracy`
    #[arg(long, value_name = "ERROR", allow_negative_numbers = true)]
    pub accuracy: Option<f64>,
    /// Give one of the case's parameters another value; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
    /// Print the report as one JSON object, in place of the summary
    #[arg(long)]
    pub json: bool,
    /// Use this many threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it like gap=0.1")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}
