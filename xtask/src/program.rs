//! Timed runs of the release program and of its peers, each in a process of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

use crate::Outcome;
use crate::output::{folder, root};

#[derive(clap::Args)]
#[group(id = "timing")]
pub struct Options {
    /// Time this program, and not the one that `cargo build --release` gives.
    #[arg(long, value_name = "PATH")]
    program: Option<PathBuf>,
    /// Take the best of this many runs.
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    repeats: u16,
}

impl Options {
    pub fn repeats(&self) -> usize {
        self.repeats.into()
    }
}

/// The `multimesh` program.
pub struct Program {
    path: PathBuf,
    pub repeats: usize,
}

impl Program {
    pub fn new(options: &Options) -> Outcome<Self> {
        let path = match &options.program {
            Some(path) => path.clone(),
            None => {
                let mut build = Command::new(env!("CARGO"));
                if !build
                    .args(["build", "--release"])
                    .current_dir(root())
                    .status()?
                    .success()
                {
                    return Err("`cargo build --release` failed".into());
                }
                // `cargo xtask` is built with the same profile, so the two lie side by side.
                std::env::current_exe()?.with_file_name("multimesh")
            }
        };
        Ok(Self {
            path,
            repeats: options.repeats(),
        })
    }

    pub fn solve(&self, case: &Path, options: &[&str]) -> Outcome<Run> {
        self.run("solve", case, options)
    }

    pub fn run(&self, command: &str, case: &Path, options: &[&str]) -> Outcome<Run> {
        Run::of(
            Command::new(&self.path)
                .arg(command)
                .arg(case)
                .arg("--json")
                .args(options),
        )
    }

    pub fn best(&self, case: &Path, options: &[&str]) -> Outcome<Run> {
        let runs = (0..self.repeats).map(|_| self.solve(case, options));
        Ok(fastest(&runs.collect::<Outcome<Vec<_>>>()?).clone())
    }
}

/// The report of one run.
#[derive(Clone)]
pub struct Run(pub Value);

impl Run {
    pub fn of(command: &mut Command) -> Outcome<Self> {
        let start = Instant::now();
        let output = command
            .output()
            .map_err(|error| format!("{command:?}: {error}"))?;
        let clock = start.elapsed().as_secs_f64();
        if !output.status.success() {
            let message = String::from_utf8_lossy(&output.stderr);
            return Err(format!("{command:?} failed:\n{message}").into());
        }
        // A form compiler's messages may come first.
        let start = output.stdout.iter().position(|&byte| byte == b'{');
        let report = &output.stdout[start.unwrap_or(0)..];
        let mut report: Value = serde_json::from_slice(report)?;
        report["clock"] = clock.into();
        Ok(Self(report))
    }

    /// The number at a path such as `/seconds/total`. One that is missing is NaN, and meets no bound.
    pub fn number(&self, path: &str) -> f64 {
        self.0
            .pointer(path)
            .and_then(Value::as_f64)
            .unwrap_or(f64::NAN)
    }

    pub fn unknowns(&self) -> f64 {
        self.number("/unknowns")
    }

    pub fn iterations(&self) -> f64 {
        self.number("/solver/iterations")
    }

    pub fn total(&self) -> f64 {
        self.number("/seconds/total")
    }

    /// The seconds from the start of the process to its end.
    pub fn clock(&self) -> f64 {
        self.number("/clock")
    }

    /// Geometry, space and assembly.
    pub fn before_solve(&self) -> f64 {
        self.total() - self.number("/seconds/solve")
    }

    pub fn megabytes(&self) -> f64 {
        self.number("/peak_megabytes")
    }

    /// The headings of [`Self::cells`].
    pub const HEADINGS: [&str; 7] = [
        "Unknowns", "Geometry", "Space", "Assembly", "Solve", "Total", "MB",
    ];

    pub fn cells(&self) -> Vec<String> {
        let stages = ["geometry", "space", "assembly", "solve", "total"];
        let seconds = stages.map(|stage| figure(self.number(&format!("/seconds/{stage}"))));
        let whole = |x: f64| vec![format!("{x:.0}")];
        [
            whole(self.unknowns()),
            seconds.into(),
            whole(self.megabytes()),
        ]
        .concat()
    }
}

/// The run with the least total time, of one or more.
pub fn fastest(runs: &[Run]) -> &Run {
    least_by(runs, "/seconds/total")
}

/// The run with the least number at a path, of one or more.
pub fn least_by<'a>(runs: &'a [Run], path: &str) -> &'a Run {
    let best = runs
        .iter()
        .min_by(|a, b| a.number(path).total_cmp(&b.number(path)));
    best.expect("there is a run")
}

/// All runs of some jobs. They take turns, so that all meet the machine in the same state.
pub fn in_turns<J, const N: usize>(
    repeats: usize,
    jobs: [J; N],
    run: impl Fn(&J) -> Outcome<Run>,
) -> Outcome<[Vec<Run>; N]> {
    let mut runs = std::array::from_fn(|_| Vec::new());
    for _ in 0..repeats {
        for (job, runs) in jobs.iter().zip(&mut runs) {
            runs.push(run(job)?);
        }
    }
    Ok(runs)
}

/// This process's memory on Linux: `VmRSS` is what is resident, and `VmHWM` the peak of that.
pub fn own_megabytes(key: &str) -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with(key))?;
    let kilobytes: f64 = line.split_whitespace().nth(1)?.parse().ok()?;
    Some(kilobytes / 1024.0)
}

/// A number to about three digits, or nothing for NaN.
pub fn figure(x: f64) -> String {
    let decimals = (2.0 - x.log10().floor()).clamp(0.0, 3.0) as usize;
    if x.is_nan() {
        String::new()
    } else {
        format!("{x:.decimals$}")
    }
}

/// A case of `benches/cases`.
pub fn case(name: &str) -> PathBuf {
    root().join(format!("benches/cases/{name}.toml"))
}

/// Writes a case with the first `meshes` boxes of another, ⌈side × n⌉ cells a side, and a degree.
pub fn variant(name: &str, meshes: usize, n: usize, degree: usize) -> Outcome<PathBuf> {
    let source = fs::read_to_string(case(name))?;
    let kept: Vec<_> = source.split("[[mesh]]").take(meshes + 1).collect();
    let mut text = String::new();
    for line in kept.join("[[mesh]]").lines() {
        let lists: Vec<_> = line.split(['[', ']']).collect();
        text += &match lists[..] {
            ["box = { min = ", min, _, max, _, cells, _] => {
                let numbers = |list| serde_json::from_str::<Vec<f64>>(&format!("[{list}]"));
                let ends = numbers(min)?.into_iter().zip(numbers(max)?);
                let counts: Vec<_> = ends
                    .map(|(a, b)| ((b - a) * n as f64).ceil() as usize)
                    .collect();
                line.replace(
                    &format!("cells = [{cells}]"),
                    &format!("cells = {counts:?}"),
                )
            }
            _ if line.starts_with("degree") => format!("degree = {degree}"),
            _ => line.into(),
        };
        text.push('\n');
    }
    let path = folder("cases")?.join(format!("{name}-{meshes}-{n}-{degree}.toml"));
    fs::write(&path, text)?;
    Ok(path)
}

/// Guards against slowing down. They are printed and decide the exit status, and stay out of the docs.
#[derive(Default)]
pub struct Bounds {
    pub failures: Vec<String>,
}

impl Bounds {
    pub fn at_least(&mut self, what: &str, value: f64, bound: f64) {
        self.add(what, value, format!("≥ {}", figure(bound)), value >= bound);
    }

    pub fn at_most(&mut self, what: &str, value: f64, bound: f64) {
        self.add(what, value, format!("≤ {}", figure(bound)), value <= bound);
    }

    fn add(&mut self, what: &str, value: f64, bound: String, is_met: bool) {
        let line = format!("{what}: {}, and should be {bound}", figure(value));
        eprintln!("{line}");
        self.failures.extend((!is_met).then_some(line));
    }
}
