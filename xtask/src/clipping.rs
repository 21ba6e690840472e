//! `cargo xtask clipping`: the ratios between the benchmarks of `benches/geometry.rs`.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::Outcome;
use crate::output::{folder, root, row, table, update_page, verdict};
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

/// The benchmarks take turns this often, since a machine's speed drifts.
const ROUNDS: usize = 3;

pub fn run() -> Outcome {
    let (home, mut least) = (folder("clipping")?, [f64::INFINITY; BENCHMARKS.len()]);
    for _ in 0..ROUNDS {
        let mut bench = Command::new(env!("CARGO"));
        bench.args([
            "bench",
            "--quiet",
            "--workspace",
            "--all-features",
            "--bench",
            "geometry",
            "--",
        ]);
        bench.args([
            "--warm-up-time",
            "0.5",
            "--measurement-time",
            "2",
            "pair|aligned|general",
        ]);
        if !bench
            .env("CRITERION_HOME", &home)
            .current_dir(root())
            .status()?
            .success()
        {
            return Err("the benchmarks failed".into());
        }
        for ((group, name, _), least) in BENCHMARKS.iter().zip(&mut least) {
            let path = home.join(group).join(name).join("new/estimates.json");
            let estimates: Value = serde_json::from_slice(&fs::read(path)?)?;
            let median = estimates["median"]["point_estimate"].as_f64();
            *least = least.min(median.ok_or("criterion gave no median")?);
        }
    }
    let [
        triangles,
        geo,
        tetrahedra,
        aligned_2d,
        general_2d,
        aligned_3d,
        general_3d,
    ] = least;
    let mut bounds = Bounds::default();
    bounds.at_least("A triangle pair, `geo` over ours", geo / triangles, 10.0);
    bounds.at_most("A tetrahedron pair, in µs", tetrahedra / 1e3, 2.0);
    bounds.at_most(
        "An overlay in 2D, aligned over general",
        aligned_2d / general_2d,
        5.0,
    );
    bounds.at_most(
        "An overlay in 3D, aligned over general",
        aligned_3d / general_3d,
        5.0,
    );
    let mut rows = vec![row(["Benchmark", "Time"])];
    for ((group, name, (unit, size)), time) in BENCHMARKS.into_iter().zip(least) {
        rows.push(row([
            format!("`{group}/{name}`"),
            format!("{} {unit}", figure(time / size)),
        ]));
    }
    let text = format!("{}\n{}", bounds.table(), table(&rows));
    println!("{text}");
    update_page("performance.md", "clipping", &text)?;
    verdict(&bounds.failures)
}
