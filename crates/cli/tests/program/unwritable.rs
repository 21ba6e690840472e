//! Files that cannot be written cost nothing else.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Folder, Ran, SQUARE, same};

fn steady() -> String {
    format!("{SQUARE}boundary.xmin = {{ pressure = 12 }}\nboundary.xmax = \"outflow\"\n")
}

fn moving(steps: usize) -> String {
    let patch = "[[mesh]]\nbox = { min = [0.3, 0.3], max = [0.6, 0.6], cells = [2, 2] }";
    format!(
        "time = {{ end = 1, steps = {steps} }}\n{}{patch}\nmotion = {{ spin = 1 }}",
        steady()
    )
}

/// The report without its warnings, from a run that names a file as its failure.
#[track_caller]
fn report_despite(ran: &Ran, name: &str) -> Value {
    assert_eq!(ran.status, Some(1), "{name}: {}", ran.err);
    let error = ran.err.lines().last().unwrap();
    assert!(
        error.starts_with("error: ") && error.contains(name),
        "{}",
        ran.err
    );
    let mut report: Value = serde_json::from_str(&ran.out).unwrap();
    assert!(report["warnings"].to_string().contains(name));
    report["warnings"] = json!([]);
    report
}

#[test]
fn each_file_can_fail_alone() {
    let folder = Folder::new("unwritable");
    for (command, case) in [
        ("check", steady()),
        ("solve", steady()),
        ("solve", moving(2)),
    ] {
        folder.write("case.toml", case);
        let run = |options: &str| folder.run(&format!("{command} case.toml --out out {options}"));
        let (whole, names) = (run("--json").report(), folder.list("out"));
        let out = folder.0.join("out");
        for name in &names {
            fs::remove_dir_all(&out).unwrap();
            fs::create_dir(&out).unwrap();
            match name.as_str() {
                "fields" => fs::write(out.join(name), "").unwrap(),
                _ => fs::create_dir(out.join(name)).unwrap(),
            }
            let ran = run("--json");
            same(&report_despite(&ran, name), &whole);
            assert_eq!((&folder.list("out"), ran.err.lines().count()), (&names, 2));
            if out.join("report.json").is_file() {
                assert_eq!(ran.out, folder.read("out/report.json"));
            }
            let summary = run("");
            assert!(summary.status == Some(1) && summary.out.contains("mesh0.xmax"));
        }
        fs::remove_dir_all(out).unwrap();
    }
}

#[test]
fn a_series_lists_only_the_fields_that_it_has() {
    let folder = Folder::new("unwritable-step");
    folder.write("case.toml", moving(2));
    fs::create_dir_all(folder.0.join("out/fields/flow_000001.vtu")).unwrap();
    let ran = folder.run("solve case.toml --out out --json");
    report_despite(&ran, "flow_000001.vtu");
    let list = folder.read("out/flow.pvd");
    assert!(list.contains("000002") && !list.contains("000001"));
    folder
        .run("solve case.toml --out out --json --resume")
        .report();
    assert_eq!(folder.read("out/flow.pvd"), list);
}

/// A limit on the size of files stands for a disk that fills up.
#[test]
#[cfg(target_os = "linux")]
fn files_that_fill_up_in_mid_run_lose_no_step_and_can_be_resumed() {
    let folder = Folder::new("unwritable-full");
    folder.write("case.toml", moving(60));
    let whole = folder.run("solve case.toml --json").report();
    let ran = folder.run_after(
        "trap '' XFSZ; ulimit -f 8",
        "solve case.toml --json --out out",
    );
    same(&report_despite(&ran, "bodies.csv"), &whole);
    assert!(ran.err.contains("steps.jsonl") && ran.err.contains("61 of this kind"));
    assert!(ran.err.lines().count() < 10, "{}", ran.err);
    assert!(folder.read("out/bodies.csv").ends_with('\n'));
    let resumed = folder.run("solve case.toml --json --out out --resume");
    same(&resumed.report(), &whole);
    assert_eq!(resumed.err, "");
}
