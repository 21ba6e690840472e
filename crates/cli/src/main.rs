//! The `multimesh` program: a front on `multimesh-case`, with its [`arguments`], a [`terminal`]
//! that shows progress, and a [`summary`] of the report.

mod arguments;
mod commands;
mod digits;
mod matrix;
mod starter;
mod summary;
mod table;
mod terminal;

use std::process::ExitCode;

use clap::Parser;
use multimesh_case::{Error, ErrorKind};

use arguments::{Arguments, Command};

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let run = std::panic::catch_unwind(|| match command {
        Command::Solve { options, resume } => commands::solve(&options, resume),
        Command::Check { options } => commands::check(&options),
        Command::Resistance { options, degree } => commands::resistance(&options, degree),
        Command::New { directory } => starter::write(&directory),
    });
    let bug = |_| {
        Err(Error::failed(
            "this is a fault of the program, and not of the case",
            None,
        ))
    };
    match run.unwrap_or_else(bug) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::error(&error);
            ExitCode::from(if error.kind() == ErrorKind::BadInput {
                2
            } else {
                1
            })
        }
    }
}
