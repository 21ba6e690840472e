//! Using the crates and installing the program from outside the checkout, as a user would.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Outcome, output};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Where a user gets the crates from.
struct Source {
    name: &'static str,
    /// What follows a crate's name and `=` in a manifest.
    dependency: String,
    /// For every cargo command.
    options: Vec<String>,
    /// For `cargo install`.
    program: Vec<String>,
}

fn execute(command: &mut Command) -> Outcome {
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("{command:?} ended with {status}").into()),
        Err(error) => Err(format!("{command:?} did not start: {error}").into()),
    }
}

/// Where all is tried, outside the checkout.
fn scratch() -> PathBuf {
    std::env::temp_dir().join(format!("multimesh-install-{}", std::process::id()))
}

/// Builds start from nothing. In the workspace's own `target/`, cargo would take older builds of
/// the same crates for those of the git checkout.
fn cargo(folder: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", scratch().join("target"));
    command
}

/// The archives of `cargo package`, unpacked, and put in the place of the registry's.
fn packages(scratch: &Path) -> Outcome<Source> {
    let unpublished = ["xtask", "multimesh-tests", "multimesh-benches"]
        .into_iter()
        .flat_map(|name| ["--exclude", name]);
    execute(
        cargo(output::root())
            .args([
                "package",
                "--quiet",
                "--workspace",
                "--no-verify",
                "--allow-dirty",
            ])
            .args(unpublished),
    )?;
    let unpacked = |name: &str| scratch.join(format!("{name}-{VERSION}"));
    let mut patches = String::from("[patch.crates-io]\n");
    for entry in fs::read_dir(output::root().join("crates"))? {
        let name = format!("multimesh-{}", entry?.file_name().display())
            .replace("multimesh-multimesh", "multimesh");
        let archive = scratch.join(format!("target/package/{name}-{VERSION}.crate"));
        execute(
            Command::new("tar")
                .arg("-xzmf")
                .arg(archive)
                .current_dir(scratch),
        )?;
        if name != "multimesh-cli" {
            writeln!(patches, "{name} = {{ path = {:?} }}", unpacked(&name))?;
        }
    }
    let config = scratch.join("patches.toml");
    fs::write(&config, patches)?;
    Ok(Source {
        name: "packages",
        dependency: format!("{VERSION:?}"),
        options: vec!["--config".into(), config.display().to_string()],
        program: vec![
            "--path".into(),
            unpacked("multimesh-cli").display().to_string(),
        ],
    })
}

/// The last commit.
fn git() -> Source {
    let url = format!("file://{}", output::root().display());
    let program = ["--locked", "--git", &url, "multimesh-cli"]
        .map(String::from)
        .to_vec();
    Source {
        name: "git",
        dependency: format!("{{ git = {url:?} }}"),
        options: Vec::new(),
        program,
    }
}

/// Runs one of the examples as a new project that depends on some of the crates.
fn try_project(source: &Source, project: &Path, crates: &[&str], example: &str) -> Outcome {
    fs::create_dir_all(project.join("src"))?;
    let mut manifest =
        String::from("[package]\nname = \"newcomer\"\nedition = \"2024\"\n\n[dependencies]\n");
    for name in crates {
        writeln!(manifest, "{name} = {}", source.dependency)?;
    }
    fs::write(project.join("Cargo.toml"), manifest)?;
    fs::copy(output::root().join(example), project.join("src/main.rs"))?;
    execute(
        cargo(project)
            .args(&source.options)
            .args(["run", "--release", "--quiet"]),
    )
}

fn try_libraries(source: &Source, home: &Path) -> Outcome {
    let small = [
        "multimesh-geometry",
        "multimesh-quadrature",
        "multimesh-element",
    ];
    let example = "crates/quadrature/examples/cut_cell_poisson.rs";
    try_project(source, &home.join("small"), &small, example)?;
    if fs::read_to_string(home.join("small/Cargo.lock"))?.contains("\"faer\"") {
        return Err("geometry, quadrature and element pull in faer".into());
    }
    let example = "crates/multimesh/examples/stokes.rs";
    try_project(source, &home.join("whole"), &["multimesh"], example)
}

fn try_program(source: &Source, home: &Path) -> Outcome {
    execute(
        cargo(home)
            .args(&source.options)
            .args(["install", "--quiet", "--root", "."])
            .args(&source.program),
    )?;
    let run = |arguments: &[&str]| {
        execute(
            Command::new(home.join("bin/multimesh"))
                .args(arguments)
                .current_dir(home),
        )
    };
    run(&["new", "first"])?;
    run(&["solve", "first/case.toml", "--out", "results"])?;
    let report: serde_json::Value =
        serde_json::from_slice(&fs::read(home.join("results/report.json"))?)?;
    match report["solver"]["residual"].as_f64() {
        Some(residual) if residual < 1e-9 => Ok(()),
        _ => Err("the installed program's report has no solution".into()),
    }
}

pub fn run() -> Outcome {
    let scratch = scratch();
    fs::create_dir(&scratch)?;
    for source in [packages(&scratch)?, git()] {
        let folder = scratch.join(source.name);
        eprintln!("New projects, from {}", source.name);
        try_libraries(&source, &folder)?;
        eprintln!("The program, from {}", source.name);
        try_program(&source, &folder)?;
    }
    fs::remove_dir_all(&scratch)?;
    println!("The crates and the program work from packages and from git.");
    Ok(())
}
