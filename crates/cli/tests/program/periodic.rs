//! Periodic cells and slip, through case files.

use std::f64::consts::PI;

use crate::support::{Folder, examples, near, numbers};

const CHANNEL: &str = r#"
[flow]
pressure_gradient = [-12, 0]

[[mesh]]
name = "cell"
box = { min = [0, 0], max = [1, 1], cells = [6, 6] }
boundary = { xmin = "periodic", xmax = "periodic" }
"#;

#[test]
fn a_channel_with_slip_has_its_mean_velocity() {
    let case = CHANNEL.replace(
        "xmax = \"periodic\"",
        "xmax = \"periodic\", ymin = \"slip\", ymax = { slip_length = 0.25 }",
    );
    let report = Folder::new("slipping").solve(case).report();
    near(&report["mean_velocity"], &[7.0, 0.0], 1e-10);
    near(&report["pressure_gradient"], &[-12.0, 0.0], 1e-14);
    near(&report["boundaries"]["cell.xmax"]["flux"], &[7.0], 1e-10);
}

#[test]
fn a_body_across_a_seam_is_one_mesh_of_the_report_and_its_run_resumes() {
    let folder = Folder::new("seam");
    let case = |end: f64, steps: usize| {
        let body = "[[mesh]]\nsolid = { shape = \"disc\", radius = 0.2 }\ncell_size = 0.06";
        format!(
            "{CHANNEL}\n{body}\ntranslate = [0.9, 0.4]\nmotion = \"free\"\n[time]\nend = {end}\nsteps = {steps}"
        )
    };
    let whole = folder.solve(case(0.4, 2)).report();
    let [cell, disc] = &whole["meshes"].as_array().unwrap()[..] else {
        panic!("{whole}")
    };
    let volume = numbers(&cell["volume"])[0] + numbers(&disc["volume"])[0];
    assert!((volume + 0.04 * PI - 1.0).abs() < 1e-9 && numbers(&disc["centre"])[0] > 1.3);

    folder.write("case.toml", case(0.2, 1));
    folder.run("solve case.toml --json --out out").report();
    folder.write("case.toml", case(0.4, 2));
    let resumed = folder
        .run("solve case.toml --json --out out --resume")
        .report();
    near(
        &resumed["meshes"][1]["centre"],
        &numbers(&disc["centre"]),
        1e-5,
    );
    assert!(folder.list("out").contains(&"paths.png".to_owned()));
}

#[test]
fn faults_come_with_their_line() {
    let folder = Folder::new("aperiodic");
    let changes: [(&str, &str, &[&str]); 5] = [
        ("xmax", "ymax", &["case.toml:8:", "`xmin` has no other"]),
        ("-12, 0", "0, 1", &["case.toml:3:", "is not periodic"]),
        ("-12, 0", "\"x\", 0", &["case.toml:3:", "in t only"]),
        ("-12, 0", "\"1/t\", 0", &["case.toml:3:", "gives inf"]),
        (
            "xmin",
            "ymin = \"slip\", ymax = \"slip\", xmin",
            &["case.toml:3:", "nothing resists"],
        ),
    ];
    for (old, new, words) in changes {
        folder.solve(CHANNEL.replace(old, new)).refused(words);
    }
}

#[test]
fn the_long_examples_are_read() {
    for (name, meshes) in [("packing.toml", 201), ("sorting.toml", 6)] {
        let path = examples().join(name);
        let case = multimesh_case::Case::parse(&path, std::fs::read(&path).unwrap()).unwrap();
        assert_eq!(case.outline().len(), meshes);
    }
}
