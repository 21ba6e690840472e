//! Asking for digits, and for samples of the flow.

use serde_json::Value;

use crate::support::{Folder, SQUARE, near, numbers, same};

const JOURNAL: &str = r#"
[[mesh]]
container = { shape = "disc", radius = 4 }
[[mesh]]
name = "rotor"
solid = { shape = "disc", radius = 1 }
motion = { spin = 1 }
"#;

const POISEUILLE: &str = r#"
[[mesh]]
box = { min = [0, -1], max = [4, 1], cells = [4, 2] }
boundary.xmin = { pressure = 8 }
boundary.xmax = "outflow"
"#;

#[test]
fn the_summary_has_the_digits_that_were_asked_and_no_noise() {
    let folder = Folder::new("digits");
    folder.write("case.toml", JOURNAL);
    let plain = folder.run("solve case.toml");
    assert!(
        plain.out.contains("(0, 0)  -13.40") && !plain.out.contains("e-17"),
        "{}",
        plain.out
    );
    let fine = folder.run("solve case.toml --accuracy 1e-8 --out out");
    assert!(
        fine.out.contains("-13.404128") && fine.err.starts_with("round 1: "),
        "{}",
        fine.out
    );

    let solved: Value = serde_json::from_str(&folder.read("out/report.json")).unwrap();
    let checked = folder
        .run("check case.toml --accuracy 1e-8 --json")
        .report();
    assert_eq!(solved["accuracy_met"], true);
    assert_eq!(solved["meshes"][1]["cells"], checked["meshes"][1]["cells"]);
    assert!(folder.list("out").contains(&"meshes.png".to_owned()));

    let resistance = folder
        .run("resistance case.toml --accuracy 1e-6 --json")
        .report();
    near(
        &resistance["resistance"][2][2],
        &[64.0 * std::f64::consts::PI / 15.0],
        1e-6,
    );
    folder
        .run("solve case.toml --accuracy 2")
        .refused(&["above 0 and below 1"]);
}

#[test]
fn an_accuracy_that_is_not_met_fails_after_writing() {
    let folder = Folder::new("missed");
    folder.write(
        "case.toml",
        format!("flow.accuracy = 1e-3\n{SQUARE}boundary.ymax.velocity = [1, 0]"),
    );
    let ran = folder.run("solve case.toml --out out");
    assert!(
        ran.status == Some(1) && ran.err.contains("has no limit"),
        "{}",
        ran.err
    );
    let report: Value = serde_json::from_str(&folder.read("out/report.json")).unwrap();
    assert_eq!(report["accuracy_met"], false);
}

#[test]
fn lines_and_sections_sample_poiseuille_flow() {
    let folder = Folder::new("samples");
    let output = "[output]\nlines = [{ from = [1, 0], to = [1, 1.5], points = 4 }]\n\
        sections = [{ at = [1, 0], normal = [-2, 0] }, { at = [9, 0], normal = [1, 0] }]\n\
        view = { min = [0, 0], max = [1, 1] }";
    folder.write("case.toml", format!("{POISEUILLE}{output}"));
    let report = folder.run("solve case.toml --json --out out").report();
    near(&report["lines"][0][1]["velocity"], &[0.75, 0.0], 1e-10);
    near(&report["sections"][0]["flux"], &[-4.0 / 3.0], 1e-10);
    near(&report["sections"][0]["pressure"], &[6.0], 1e-10);
    assert!(
        report["sections"][1]["pressure"].is_null()
            && numbers(&report["estimated_error"])[0] < 1e-10
    );
    let table = folder.read("out/lines.csv");
    let rows: Vec<_> = table.lines().collect();
    assert_eq!(
        [rows[0], rows[4]],
        [
            "line,distance,x,y,velocity_x,velocity_y,pressure",
            "0,1.5,1.0,1.5,,,"
        ]
    );
}

#[test]
fn a_run_goes_on_when_its_end_and_steps_grow_together() {
    let folder = Folder::new("longer");
    let write = |time: &str| folder.write("case.toml", format!("time = {{ {time} }}{JOURNAL}"));
    write("end = 0.3, steps = 3");
    let whole = folder.run("solve case.toml --json").report();
    write("end = 0.2, steps = 2");
    folder.run("solve case.toml --json --out out").report();
    write("end = 0.3, steps = 4");
    folder
        .run("solve case.toml --out out --resume")
        .refused(&["different case"]);
    write("end = 0.3, steps = 3");
    folder
        .run("solve case.toml --out out --resume --accuracy 0.01")
        .refused(&["different case"]);
    same(
        &folder
            .run("solve case.toml --json --out out --resume")
            .report(),
        &whole,
    );
}
