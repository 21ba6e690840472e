//! `cargo xtask clipping`: the ratios between the benchmarks of `benches/geometry.rs`.

use std::array::from_fn;
use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::Outcome;
use crate::output::{folder, publish, root, row, table, verdict};
use crate::program::{Bounds, figure};

/// The group and name of each benchmark, and its unit with the nanoseconds in that.
const BENCHMARKS: [(&str, &str, (&str, f64)); 7] = [
    ("pair", "triangles", ("ns", 1.0)),
    ("pair", "triangles in geo", ("ns", 1.0)),
    ("pair", "tetrahedra", ("ns", 1.0)),
    ("overlay", "aligned in 2D", ("ms", 1e6)),
    ("overlay", "general in 2D", ("ms", 1e6)),
    ("overlay", "aligned in 3D", ("ms", 1e6)),
    ("overlay", "general in 3D", ("ms", 1e6)),
];

/// A machine's speed drifts, so each figure is the median over this many short rounds, and each
/// ratio is taken within a round.
const ROUNDS: usize = 9;

/// The nanoseconds of each benchmark.
type Round = [f64; BENCHMARKS.len()];

fn round() -> Outcome<Round> {
    let (home, mut bench) = (folder("clipping")?, Command::new(env!("CARGO")));
    bench.args("bench --quiet --workspace --all-features --bench geometry --".split(' '));
    bench.args("--warm-up-time 0.2 --measurement-time 0.5 pair|aligned|general".split(' '));
    if !bench
        .env("CRITERION_HOME", &home)
        .current_dir(root())
        .status()?
        .success()
    {
        return Err("the benchmarks failed".into());
    }
    let mut times = Round::default();
    for ((group, name, _), time) in BENCHMARKS.iter().zip(&mut times) {
        let path = home.join(group).join(name).join("new/estimates.json");
        let estimates: Value = serde_json::from_slice(&fs::read(path)?)?;
        let median = estimates["median"]["point_estimate"].as_f64();
        *time = median.ok_or("criterion gave no median")?;
    }
    Ok(times)
}

pub fn run() -> Outcome {
    let rounds = (0..ROUNDS).map(|_| round()).collect::<Outcome<Vec<_>>>()?;
    let median = |of: &dyn Fn(&Round) -> f64| {
        let mut values: Vec<_> = rounds.iter().map(of).collect();
        *values.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1
    };
    let [
        triangles,
        geo,
        tetrahedra,
        aligned_2d,
        general_2d,
        aligned_3d,
        general_3d,
    ] = from_fn(|i| i);
    let ratio = |a: usize, b: usize| median(&|round| round[a] / round[b]);
    let mut bounds = Bounds::default();
    bounds.at_least(
        "A triangle pair, `geo` over ours",
        ratio(geo, triangles),
        10.0,
    );
    bounds.at_most(
        "A tetrahedron pair, in µs",
        median(&|round| round[tetrahedra] / 1e3),
        2.0,
    );
    bounds.at_most(
        "An overlay in 2D, aligned over general",
        ratio(aligned_2d, general_2d),
        1.0,
    );
    bounds.at_most(
        "An overlay in 3D, aligned over general",
        ratio(aligned_3d, general_3d),
        1.0,
    );
    let mut rows = vec![row(["Benchmark", "Time"])];
    for (i, (group, name, (unit, size))) in BENCHMARKS.into_iter().enumerate() {
        let time = figure(median(&|round| round[i] / size));
        rows.push(row([format!("`{group}/{name}`"), format!("{time} {unit}")]));
    }
    publish("clipping", &table(&rows))?;
    verdict(&bounds.failures)
}
