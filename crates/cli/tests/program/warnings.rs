//! What is warned of, and how often.

use serde_json::Value;

use crate::support::{CHANNEL, Folder, SQUARE, same};

fn warnings(report: &Value) -> Vec<String> {
    serde_json::from_value(report["warnings"].clone()).unwrap()
}

#[test]
fn eighty_of_a_kind_are_one() {
    let away = "[[mesh]]\nbox = { min = [9, 9], max = [10, 10], cells = [1, 1] }\n";
    let ran = Folder::new("eighty").solve(format!("{SQUARE}{}", away.repeat(80)));
    let [warning] = &warnings(&ran.report())[..] else {
        panic!("{}", ran.err)
    };
    assert!(warning.contains("(80 of this kind, also: `mesh2`; ") && warning.contains("74 more"));
    assert_eq!(ran.err, format!("warning: {warning}\n"));
}

#[test]
fn a_kind_is_counted_over_the_steps_and_after_resuming() {
    let folder = Folder::new("counted");
    let mut case = format!("time = {{ end = 3, steps = 3 }}\n{SQUARE}");
    for speed in [1.0, 0.5, 0.3] {
        case += "[[mesh]]\nbox = { min = [0.3, 0.3], max = [0.4, 0.4], cells = [1, 1] }\n";
        case += &format!("motion.velocity = [{speed}, 0]\n");
    }
    folder.write("case.toml", case);
    let ran = folder.run("solve case.toml --json --out out");
    let (whole, lines) = (ran.report(), ran.err.lines().collect::<Vec<_>>());
    assert!(matches!(&warnings(&whole)[..], [one] if one.contains("3 of this kind")));
    assert!(matches!(lines[..], [_, last] if last.starts_with("note:") && last.contains("3 of")));
    let journal = folder.read("out/steps.jsonl");
    folder.write("out/steps.jsonl", &journal[..journal.len() - 9]);
    same(
        &folder
            .run("solve case.toml --json --out out --resume")
            .report(),
        &whole,
    );
}

#[test]
fn figures_that_change_make_no_new_warning() {
    let case = format!(
        "time = {{ end = 1, steps = 3 }}\nmethod.refine = false\n{CHANNEL}scale = 0.05\nmotion.spin = 0.5"
    );
    let warnings = warnings(&Folder::new("figures").solve(case).report());
    assert!(
        matches!(&warnings[..], [one, other] if one.contains("across") && other.contains("estimated") && !warnings.concat().contains("of this kind")),
        "{warnings:?}"
    );
}

#[test]
fn a_high_degree_is_warned_of_only_where_a_wall_runs_through_cells() {
    let folder = Folder::new("degree");
    // The box lies across the floor, clear of it, or flush with it.
    for (degree, bottom, count) in [(5, -0.1, 1), (4, -0.1, 0), (5, 0.1, 0), (5, 0.0, 0)] {
        let upper = format!("box = {{ min = [0.3, {bottom}], max = [0.7, 0.4], cells = [2, 2] }}");
        let ran = folder.solve(format!("flow.degree = {degree}\n{SQUARE}[[mesh]]\n{upper}"));
        assert_eq!(warnings(&ran.report()).len(), count, "{degree}, {bottom}");
        assert_eq!(
            ran.err.matches("`mesh1`, where degree 5 loses").count(),
            count
        );
    }
}

#[test]
fn an_exact_solution_must_satisfy_the_open_boundaries() {
    let folder = Folder::new("exact-open");
    let (poiseuille, outflow) = (r#""y*(1 - y)", 0"#, r#""outflow""#);
    let cube = "[[mesh]]\nbox = { min = [0, 0, 0], max = [1, 1, 1], cells = [2, 2, 2] }\n";
    for (mesh, velocity, pressure, condition, count) in [
        (SQUARE, poiseuille, "1 - x", outflow, 0),
        (SQUARE, poiseuille, "1.0001 - x", outflow, 1),
        (SQUARE, poiseuille, "3 - x", "{ pressure = 2 }", 0),
        (SQUARE, poiseuille, "3 - x", "{ pressure = -2 }", 1),
        (SQUARE, r#""x", "-y""#, "3", outflow, 0),
        (SQUARE, r#""x", "-y""#, "0", outflow, 1),
        (SQUARE, r#"0, "x""#, "0", outflow, 1),
        // All the stress vanishes there, but for round-off.
        (SQUARE, "0, 0", "sin(pi*x)", outflow, 0),
        // It cannot be evaluated there.
        (SQUARE, "0, 0", "(1 - x)*log(1 - x)", outflow, 0),
        (cube, r#""z", 0, 0"#, "0", outflow, 0),
        (cube, r#"0, 0, "x""#, "0", outflow, 1),
    ] {
        let ran = folder.solve(format!(
            "flow.viscosity = 3\nexact = {{ velocity = [{velocity}], pressure = \"{pressure}\" }}\n{mesh}boundary.xmax = {condition}"
        ));
        assert_eq!(
            warnings(&ran.report())
                .iter()
                .filter(|warning| !warning.starts_with("the estimated error"))
                .count(),
            count,
            "{velocity}, {pressure}"
        );
        assert_eq!(ran.err.matches("open boundary `mesh0.xmax`").count(), count);
    }
}
