//! The `multimesh` program.
//!
//! A [`case`] and its [`meshes`] become a [`problem`] of the library. One of the [`commands`]
//! solves it, and hands its [`report`] to the [`terminal`] and to the [`output`] directory.

mod arguments;
mod case;
mod commands;
mod diagnostic;
mod failure;
mod formula;
mod functions;
mod memory;
mod meshes;
mod output;
mod problem;
mod refusal;
mod report;
mod series;
mod spelling;
mod starter;
mod summary;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use commands::Task;
use failure::Failure;

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let run = std::panic::catch_unwind(|| match command {
        Command::Solve { options, resume } => commands::run(&options, Task::Solve { resume }),
        Command::Check { options } => commands::run(&options, Task::Check),
        Command::New { directory } => starter::write(&directory),
    });
    let bug = |_| {
        Err(Failure::Run(
            "this is a fault of the program, and not of the case".into(),
        ))
    };
    match run.unwrap_or_else(bug) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            terminal::error(&failure);
            failure.exit_code()
        }
    }
}
