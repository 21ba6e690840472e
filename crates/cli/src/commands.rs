//! `check`, `solve` and `resistance`: running a case, and printing its report.

use std::{
    fs::File,
    io::{self, Write},
    path::{Path, PathBuf},
};

use multimesh_case::{Case, Error, Options, Overrides, report::Accuracy, text::printable};

use crate::{
    arguments, summary,
    terminal::{self, Terminal},
};

pub fn check(arguments: &arguments::Options) -> Result<(), Error> {
    let terminal = Terminal::new();
    let case = read(arguments, &terminal)?;
    let report = case.check(&options(arguments), &terminal)?;
    terminal.finish();
    terminal::print(|out| {
        if arguments.json {
            return report.write_json(out);
        }
        summary::of_check(out, &case.outline(), &report)?;
        name_directory(out, arguments)
    })?;
    require_written(&report.unwritten)?;
    require_met(&report.accuracy)
}

pub fn solve(arguments: &arguments::Options, resume: bool) -> Result<(), Error> {
    let terminal = Terminal::new();
    let case = read(arguments, &terminal)?;
    // The steps may be many, so they are held in memory only if no file has them.
    let keep_steps = arguments.json && arguments.out.is_none();
    let options = options(arguments).resume(resume).keep_steps(keep_steps);
    let report = case.solve(&options, &terminal)?;
    terminal.finish();
    terminal::print(|out| {
        if !arguments.json {
            summary::of_solve(out, &case.outline(), &report.flow)?;
            return name_directory(out, arguments);
        }
        let stored = arguments.out.as_ref().map(|out| out.join("report.json"));
        match stored.filter(|path| report.flow.time.is_some() && !report.unwritten.contains(path)) {
            Some(path) => io::copy(&mut File::open(path)?, out).map(drop),
            None => report.write_json(out),
        }
    })?;
    require_written(&report.unwritten)?;
    require_met(&report.flow.accuracy)
}

pub fn resistance(arguments: &arguments::Options, degree: Option<usize>) -> Result<(), Error> {
    let (terminal, path) = (Terminal::new(), &arguments.case);
    let case = match is_surface(path) {
        true if !arguments.set.is_empty() => {
            let reason = "--set is for a case file, and a surface has no parameters";
            return Err(Error::bad_input(path, reason, "leave out --set"));
        }
        true => Case::of_surface(path, degree)?,
        false => read(arguments, &terminal)?,
    };
    if degree.is_some() && !is_surface(path) {
        return Err(Error::bad_input(
            path,
            "--degree is for a surface, and this is a case file",
            "set `degree` under [flow]",
        ));
    }
    let report = case.resistance(&options(arguments), &terminal)?;
    terminal.finish();
    terminal::print(|out| {
        if arguments.json {
            return report.write_json(out);
        }
        summary::of_resistance(out, &report)?;
        name_directory(out, arguments)
    })?;
    require_written(&report.unwritten)?;
    require_met(&report.accuracy)
}

fn read(arguments: &arguments::Options, terminal: &Terminal) -> Result<Case, Error> {
    let mut overrides = Overrides::default();
    for (name, value) in &arguments.set {
        overrides = overrides.set(name, value);
    }
    Case::read_with(&arguments.case, &overrides, terminal)
}

fn is_surface(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("stl") || extension.eq_ignore_ascii_case("obj")
}

/// Fails if an accuracy was not met. The warnings have said why.
fn require_met(accuracy: &Accuracy) -> Result<(), Error> {
    match accuracy.accuracy_met {
        Some(false) => Err(Error::failed(
            "the results are complete, but the accuracy was not met",
            None,
        )),
        _ => Ok(()),
    }
}

/// Fails if any file could not be written. The warnings have said why.
fn require_written(unwritten: &[PathBuf]) -> Result<(), Error> {
    if unwritten.is_empty() {
        return Ok(());
    }
    let names: Vec<_> = unwritten
        .iter()
        .map(|path| path.to_string_lossy())
        .collect();
    let reason = format!(
        "the results are complete, but could not be written to {}",
        names.join(", ")
    );
    let hint = "check the directory's permissions and free space, or give another --out";
    Err(Error::failed(&reason, Some(hint)))
}

fn options(arguments: &arguments::Options) -> Options {
    let options = Options::default().threads(arguments.threads.map_or(0, usize::from));
    let options = arguments
        .accuracy
        .into_iter()
        .fold(options, Options::accuracy);
    match &arguments.out {
        Some(directory) => options.out(directory),
        None => options,
    }
}

fn name_directory(out: &mut dyn Write, arguments: &arguments::Options) -> io::Result<()> {
    match &arguments.out {
        Some(path) => writeln!(
            out,
            "\nThe files are in {}",
            printable(&path.to_string_lossy())
        ),
        None => Ok(()),
    }
}
