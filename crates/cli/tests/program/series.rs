//! Runs in time: their files, and going on after an interruption.

use std::{fs, process::Stdio, thread, time::Duration};

use serde_json::Value;

use crate::support::{CHANNEL, Folder, near, numbers, same};

fn drifting() -> String {
    format!(
        "time = {{ end = 1, steps = 9 }}\noutput.every = 2\n{CHANNEL}translate = [-1, 0.3]\nrotate = 10\nmotion = \"free\"\n"
    )
}

fn table(text: &str) -> Value {
    let cell = |cell: &str| {
        cell.parse::<f64>()
            .map_or_else(|_| Value::from(cell), Value::from)
    };
    text.lines()
        .map(|line| line.split(',').map(cell).collect::<Value>())
        .collect()
}

#[test]
fn a_resumed_run_equals_an_unbroken_one() {
    let folder = Folder::new("resume");
    folder.write("case.toml", drifting());
    let whole = folder.run("solve case.toml --json --out whole").report();
    same(&folder.run("solve case.toml --json").report(), &whole);
    assert_eq!(
        folder.list("whole/fields"),
        [0, 2, 4, 6, 8, 9].map(|step| format!("flow_{step:06}.vtu"))
    );
    let (rows, body) = (table(&folder.read("whole/bodies.csv")), &whole["meshes"][1]);
    let columns = [
        &body["centre"],
        &body["orientation"],
        &body["velocity"],
        &body["spin"],
        &body["load"]["force"],
        &body["load"]["torque"],
    ];
    assert_eq!(
        rows[10].as_array().unwrap()[4..],
        columns.map(numbers).concat()[..]
    );

    let resume = || {
        same(
            &folder
                .run("solve case.toml --json --out broken --resume")
                .report(),
            &whole,
        );
        same(
            &serde_json::from_str(&folder.read("broken/report.json")).unwrap(),
            &whole,
        );
        same(&table(&folder.read("broken/bodies.csv")), &rows);
        assert_eq!(
            folder.read("broken/flow.pvd"),
            folder.read("whole/flow.pvd")
        );
        assert!(
            folder
                .list("whole/fields")
                .iter()
                .all(|name| folder.list("broken/fields").contains(name))
        );
    };
    let mut child = folder
        .command("solve case.toml --out broken")
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let rows_written = || {
        fs::read_to_string(folder.0.join("broken/bodies.csv"))
            .map_or(0, |text| text.lines().count())
    };
    while rows_written() < 4 && child.try_wait().unwrap().is_none() {
        thread::sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let list = folder.read("broken/flow.pvd");
    assert!(list.ends_with("</VTKFile>\n") && list.contains("flow_000000.vtu"));
    resume();

    // Once more when all is done, and then after a cut in the middle of a line.
    resume();
    let journal = folder.read("broken/steps.jsonl");
    folder.write("broken/steps.jsonl", &journal[..journal.len() / 2]);
    folder.write("broken/bodies.csv", "step,ti");
    resume();
}

#[test]
fn only_the_same_case_is_resumed() {
    let folder = Folder::new("fingerprint");
    let case = drifting().replace("steps = 9", "steps = 1");
    let resume = |case: &str| {
        folder.write("case.toml", case);
        folder.run("solve case.toml --json --out out --resume")
    };
    assert!(resume(&case).err.contains("starts at t = 0"));
    assert_eq!(resume(&format!("# A remark.\n{case}")).err, "");
    resume(&case.replace("rotate = 10", "rotate = 11")).refused(&["different case"]);
    let (journal, rows) = (
        folder.read("out/steps.jsonl"),
        folder.read("out/bodies.csv"),
    );
    for (old, new, cause) in [
        ("\"format\":1", "\"format\":2", "format 2"),
        ("\"step\":1", "\"step\":", "line 3 is damaged"),
    ] {
        folder.write("out/steps.jsonl", journal.replace(old, new));
        resume(&case).refused(&[cause]);
    }
    folder.write("out/steps.jsonl", journal);
    folder.write("meshes/collar.msh", folder.read("meshes/ellipse.msh"));
    resume(&case).refused(&["different case"]);
    assert_eq!(folder.read("out/bodies.csv"), rows);
}

#[test]
fn a_run_that_fails_keeps_its_finished_steps_and_none_of_an_earlier_run() {
    let folder = Folder::new("partial");
    folder.write(
        "case.toml",
        format!("time = {{ end = 4, steps = 4 }}\n{CHANNEL}"),
    );
    folder.run("solve case.toml --json --out out").report();
    folder.write(
        "case.toml",
        folder
            .read("case.toml")
            .replace("1 - y^2/4", "sqrt(1.5 - t)"),
    );
    folder
        .run("solve case.toml --json --out out")
        .refused(&["case.toml:5:", "NaN when t = 2"]);
    assert_eq!(
        folder.list("out"),
        ["bodies.csv", "fields", "flow.pvd", "steps.jsonl"]
    );
    assert_eq!(
        folder.list("out/fields"),
        ["flow_000000.vtu", "flow_000001.vtu"]
    );
    assert_eq!(folder.read("out/flow.pvd").matches("<DataSet").count(), 2);
    assert_eq!(folder.read("out/bodies.csv").lines().count(), 3);
}

#[test]
fn a_refusal_in_mid_run_names_its_time() {
    let folder = Folder::new("mid-run");
    let case = CHANNEL
        .replace("1 - y^2/4", "step(t - 1.5)")
        .replace("\"outflow\"", "\"wall\"");
    folder.write(
        "case.toml",
        format!("time = {{ end = 4, steps = 4 }}\n{case}"),
    );
    folder
        .run("solve case.toml")
        .refused(&["in the step to t = 2", "sealed off"]);
}

#[test]
fn a_body_that_reaches_the_outlet_leaves() {
    let folder = Folder::new("leaves");
    folder.write("case.toml", format!("time = {{ end = 2, steps = 4, contact_gap = 0.1 }}\n{CHANNEL}translate = [2.2, 0]\nmotion = \"free\""));
    let report = folder.run("solve case.toml --json --out out").report();
    let (left, steps) = (
        numbers(&report["meshes"][1]["left"])[0],
        report["steps"].as_array().unwrap(),
    );
    assert!(0.5 < left && left < 1.5, "{left}");
    assert_eq!(report["volume"], 32.0);
    let present = steps
        .iter()
        .filter(|step| step["meshes"][1].get("left").is_none())
        .count();
    assert_eq!(folder.read("out/bodies.csv").lines().count(), 1 + present);
    same(
        &folder
            .run("solve case.toml --json --out out --resume")
            .report(),
        &report,
    );
}

#[test]
fn contacts_are_reported_and_their_first_time_outlasts_a_resumption() {
    let folder = Folder::new("contacts");
    let time = "time = { end = 40, steps = 4, contact_gap = 0.05 }";
    let falling = "translate = [0, -0.8]\nmotion = { force = [0, -100] }";
    folder.write(
        "case.toml",
        format!("{time}\n{CHANNEL}{falling}\n").replace("1 - y^2/4", "0"),
    );
    let report = folder.run("solve case.toml --json --out out").report();
    let steps = report["steps"].as_array().unwrap();
    assert!(
        steps[0]["contacts"] == Value::Array(Vec::new()) && steps[0].get("first_contact").is_none()
    );
    let [contact] = &report["contacts"].as_array().unwrap()[..] else {
        panic!("{report}");
    };
    assert_eq!(contact["meshes"][0], report["meshes"][1]["name"]);
    assert_eq!(contact["meshes"][1], report["meshes"][0]["name"]);
    near(&contact["force"], &[0.0, 100.0], 1e-8);
    near(&contact["point"], &[0.0, -1.975], 1e-3);
    let first = report["first_contact"].as_f64().unwrap();
    assert!(0.0 < first && first < 10.0, "{first}");

    let journal = folder.read("out/steps.jsonl");
    folder.write(
        "out/steps.jsonl",
        journal.split_inclusive('\n').take(4).collect::<String>(),
    );
    let summary = folder.run("solve case.toml --out out --resume").out;
    assert!(
        summary.contains("Contact first changed a path at t = "),
        "{summary}"
    );
    let resumed: Value = serde_json::from_str(&folder.read("out/report.json")).unwrap();
    assert_eq!(resumed["first_contact"], first);
}
