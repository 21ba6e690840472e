//! The promise to users: each release's cases still give its reports, and its runs still resume.

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde_json::{Value, json};

use crate::support::{Folder, numbers, solve_once};

/// The cases that `solve` is held to, each with the tolerance that its first lines state. Those
/// that state none have that of a case with like meshes.
const TOLERANCES: [(&str, f64); 16] = [
    ("bearing", 5e-3),
    ("block", 1.5e-2),
    ("bump", 3e-3),
    ("cavity", 1e-3),
    ("couette", 2e-3),
    ("cylinder", 3e-3),
    ("cylinder_in_channel", 2e-3),
    ("ellipse_in_shear", 5e-3),
    ("exact", 1e-2),
    ("interrupted", 5e-3),
    ("near_wall", 3e-3),
    ("pair", 1e-2),
    ("poiseuille", 1e-9),
    ("settling", 2e-3),
    ("sphere_in_sphere", 1.5e-2),
    ("swimmer", 3e-3),
];

/// `check` solves nothing, and its geometry is exact but for the rounding of sums.
const GEOMETRY_TOLERANCE: f64 = 1e-11;

/// Under these keys the types are kept, and the values are free.
const FREE: [&str; 4] = ["seconds", "peak_megabytes", "solver", "warnings"];

/// The cases' lengths, speeds and viscosities are near 1. A value below this is small by symmetry,
/// and is compared as if it were of this size.
const SMALL: f64 = 0.1;

/// A path is kept to its tolerance only, so at some steps a rim is on the other side of a vertex. The counts
/// of cells then differ by this share.
const ON_PATH: f64 = 0.02;

fn releases() -> Vec<PathBuf> {
    let all = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases");
    let paths = fs::read_dir(all)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let folders: Vec<_> = paths.filter(|path| path.is_dir()).collect();
    assert!(!folders.is_empty());
    folders
}

/// A case of one release.
struct Frozen {
    release: PathBuf,
    name: String,
}

impl Frozen {
    fn all() -> Vec<Self> {
        let mut cases = Vec::new();
        for release in releases() {
            for entry in fs::read_dir(&release).unwrap() {
                let file = entry.unwrap().file_name().into_string().unwrap();
                cases.extend(file.strip_suffix(".toml").map(|name| Self {
                    release: release.clone(),
                    name: name.to_owned(),
                }));
            }
        }
        assert!(cases.len() >= TOLERANCES.len());
        cases
    }

    fn path(&self, ending: &str) -> PathBuf {
        self.release.join(format!("{}.{ending}", self.name))
    }

    fn read(&self, ending: &str) -> String {
        fs::read_to_string(self.path(ending)).unwrap()
    }

    fn report(&self, ending: &str) -> Value {
        serde_json::from_str(&self.read(ending)).unwrap()
    }

    fn tolerance(&self) -> f64 {
        let listed = TOLERANCES.iter().find(|(name, _)| *name == self.name);
        listed.expect("each case has a tolerance").1
    }

    #[track_caller]
    fn assert_kept(&self, ending: &str, now: &Value, tolerance: f64) {
        let broken = breaches(&self.report(ending), now, tolerance);
        let file = self.path(ending);
        assert!(broken.is_empty(), "{file:?}:\n{}", broken.join("\n"));
    }
}

/// Each way in which a report of now fails to keep one of then.
fn breaches(then: &Value, now: &Value, tolerance: f64) -> Vec<String> {
    let mut comparison = Comparison {
        tolerance,
        keys: Vec::new(),
        breaches: Vec::new(),
    };
    comparison.compare(then, now);
    comparison.breaches
}

struct Comparison {
    tolerance: f64,
    /// The keys and indices that lead to the values at hand.
    keys: Vec<String>,
    breaches: Vec<String>,
}

impl Comparison {
    fn is_under(&self, key: &str) -> bool {
        self.keys.iter().any(|outer| outer == key)
    }

    fn is_count_on_path(&self) -> bool {
        self.tolerance > 0.0
            && self.is_under("steps")
            && ["cut", "hidden", "unknowns"]
                .iter()
                .any(|key| self.is_under(key))
    }

    fn descend(&mut self, key: String, then: &Value, now: Option<&Value>) {
        self.keys.push(key);
        match now {
            Some(now) => self.compare(then, now),
            None => self.breach("is missing"),
        }
        self.keys.pop();
    }

    fn breach(&mut self, how: &str) {
        self.breaches.push(format!("{} {how}", self.keys.join("/")));
    }

    fn compare(&mut self, then: &Value, now: &Value) {
        let free = FREE.iter().any(|key| self.is_under(key));
        let kept = match (then, now) {
            (Value::Object(then), Value::Object(now)) => {
                for (key, value) in then {
                    self.descend(key.clone(), value, now.get(key));
                }
                true
            }
            (_, Value::Array(texts)) if self.is_under("warnings") => {
                texts.iter().all(Value::is_string)
            }
            (_, Value::Null) if self.is_under("peak_megabytes") => !cfg!(target_os = "linux"),
            _ if is_real(then) => {
                same_shape(then, now) && (free || self.is_near(&numbers(then), &numbers(now)))
            }
            (Value::Array(then), Value::Array(now)) if then.len() == now.len() => {
                for (index, value) in then.iter().enumerate() {
                    self.descend(index.to_string(), value, now.get(index));
                }
                true
            }
            (Value::Number(_), _) if free => now.is_u64(),
            (Value::Number(_), _) if self.is_count_on_path() => {
                now.is_u64() && (numbers(now)[0] / numbers(then)[0] - 1.0).abs() <= ON_PATH
                    || then == now
            }
            (Value::String(_), _) if free => now.is_string(),
            _ => then == now,
        };
        if !kept {
            self.breach(&format!("was {then}, and is {now}"));
        }
    }

    fn is_near(&self, then: &[f64], now: &[f64]) -> bool {
        let length = then.iter().fold(0.0, |sum: f64, &x| sum.hypot(x));
        let pairs = then.iter().zip(now);
        let distance = pairs.fold(0.0, |sum: f64, (a, b)| sum.hypot(a - b));
        let least = if self.is_under("errors") { 0.0 } else { SMALL };
        distance <= self.tolerance * length.max(least)
    }
}

/// Whether this is a real number, or a vector or matrix of them. A count is not.
fn is_real(value: &Value) -> bool {
    match value {
        Value::Array(items) => !items.is_empty() && items.iter().all(is_real),
        other => other.is_f64(),
    }
}

fn same_shape(real: &Value, other: &Value) -> bool {
    match (real, other) {
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_shape(a, b))
        }
        _ => real.is_f64() && other.is_f64(),
    }
}

#[test]
fn solve_keeps_the_reports_of_each_release() {
    for case in Frozen::all() {
        let report = solve_once(&case.read("toml"));
        case.assert_kept("solve.json", &report, case.tolerance());
    }
}

#[test]
fn check_keeps_the_reports_of_each_release() {
    let folder = Folder::new("release-check");
    for case in Frozen::all() {
        folder.write("case.toml", case.read("toml"));
        let report = folder.run("check case.toml --json").report();
        case.assert_kept("check.json", &report, GEOMETRY_TOLERANCE);
    }
}

#[test]
fn a_run_that_a_release_left_unfinished_resumes() {
    for release in releases() {
        let name = "interrupted".to_owned();
        let case = Frozen { release, name };
        let (folder, journal) = (Folder::new("release-resume"), case.read("steps.jsonl"));
        folder.write("case.toml", case.read("toml"));
        fs::create_dir(folder.0.join("out")).unwrap();
        folder.write("out/steps.jsonl", &journal);
        let report = folder
            .run("solve case.toml --json --out out --resume")
            .report();
        case.assert_kept("solve.json", &report, case.tolerance());

        // The stored steps were taken up as they are, timings and all, and not solved again.
        let stored: Vec<_> = journal.lines().skip(1).collect();
        let steps = report["steps"].as_array().unwrap();
        assert!(1 < stored.len() && stored.len() < steps.len());
        for (line, step) in stored.iter().zip(steps) {
            let record: Value = serde_json::from_str(line).unwrap();
            assert_eq!(breaches(&record["report"], step, 0.0), [""; 0]);
            assert_eq!(
                record["report"]["seconds"]["solve"],
                step["seconds"]["solve"]
            );
        }
        let warnings = report["warnings"].as_array().unwrap().iter();
        let of_away = warnings.filter(|text| text.as_str().unwrap().contains("`away`"));
        assert_eq!(of_away.count(), 1);
    }
}

#[test]
fn a_lost_key_a_changed_type_and_a_wrong_value_are_breaches() {
    let then = json!({
        "cells": 8, "force": [3.0, 4.0], "spin": 1.0, "probes": [{ "pressure": null }],
        "solver": { "iterations": 7 }, "warnings": ["old"],
    });
    let count = |key: &str, value: Value| {
        let mut now = then.clone();
        now[key] = value;
        breaches(&then, &now, 0.01).len()
    };
    for (key, value) in [
        ("new", json!(1)),
        ("force", json!([3.0, 4.04])),
        ("solver", json!({ "iterations": 9 })),
        ("warnings", json!(["new", "newer"])),
    ] {
        assert_eq!(count(key, value), 0, "{key}");
    }
    for (key, value) in [
        ("cells", json!(9)),
        ("cells", json!(8.0)),
        ("force", json!([3.0, 4.06])),
        ("force", json!([3.0, 4.0, 0.0])),
        ("spin", json!([1.0])),
        ("probes", json!([{}])),
        ("probes", json!([])),
        ("solver", json!({ "iterations": "7" })),
        ("warnings", json!([{ "text": "old" }])),
    ] {
        assert_eq!(count(key, value), 1, "{key}");
    }
}
