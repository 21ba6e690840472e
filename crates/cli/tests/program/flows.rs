//! The examples give the values in their first lines, which come from closed forms or from NGSolve.

use std::{f64::consts::PI, fs};

use serde_json::{Value, json};

use crate::support::{Folder, SQUARE, example, in_repository, near, numbers, solve_once};

fn solve(name: &str) -> Value {
    solve_once(&example(&format!("{name}.toml")))
}

#[test]
fn poiseuille() {
    let report = solve("poiseuille");
    near(&report["probes"][0]["velocity"], &[0.72, 0.0], 1e-9);
    near(&report["probes"][0]["pressure"], &[13.2], 1e-9);
    near(&report["boundaries"]["channel.xmax"]["flux"], &[0.5], 1e-9);
    near(
        &report["boundaries"]["channel.ymin"]["force"],
        &[12.0, -24.0],
        1e-9,
    );
    near(&report["volume"], &[2.0], 1e-14);
    near(&report["interface"], &[2.2], 1e-14);
    let stages = ["geometry", "space", "assembly", "solve"]
        .map(|stage| numbers(&report["seconds"][stage])[0]);
    near(&report["seconds"]["total"], &[stages.iter().sum()], 1e-12);
    assert_eq!(
        report["peak_megabytes"].is_number(),
        cfg!(target_os = "linux")
    );
}

#[test]
fn cavity() {
    near(
        &solve("cavity")["probes"][0]["velocity"],
        &[-0.20519, 0.0],
        1e-3,
    );
}

#[test]
fn cylinder_in_channel_in_any_units_and_place() {
    let drag = solve("cylinder_in_channel")["boundaries"]["cylinder.body"]["force"].clone();
    near(&drag, &[132.357, 0.0], 2e-3);
    let folder = Folder::new("units");
    for (length, speed, viscosity, [x, y]) in [
        (1e-6, 1e-4, 1e-3, [0.0, 0.0]),
        (1.0, 1.0, 1.0, [512_345.0, 6_581_234.0]),
    ] {
        let case = format!(
            r#"flow.viscosity = {viscosity:e}
            [[mesh]]
            box = {{ min = {:?}, max = {:?}, cells = [150, 20] }}
            boundary.xmin = {{ velocity = ["{speed}*1.5*(1 - ((y - {y})/{length})^2/4)", 0] }}
            boundary.xmax = "outflow"
            [[mesh]]
            file = "meshes/collar.msh"
            scale = {length:e}
            translate = [{x}, {y}]
            boundary.body = "wall""#,
            [x - 15.0 * length, y - 2.0 * length],
            [x + 15.0 * length, y + 2.0 * length],
        );
        let expected: Vec<_> = numbers(&drag)
            .iter()
            .map(|force| force * viscosity * speed)
            .collect();
        near(
            &folder.solve(case).report()["boundaries"]["mesh1.body"]["force"],
            &expected,
            1e-6,
        );
    }
}

#[test]
fn couette() {
    near(
        &solve("couette")["boundaries"]["cylinder.body"]["torque"],
        &[-64.0 * PI / 15.0],
        2e-3,
    );
}

#[test]
fn sphere_in_sphere() {
    let report = solve("sphere_in_sphere");
    near(
        &report["boundaries"]["sphere.body"]["force"],
        &[-39.677, 0.0, 0.0],
        0.015,
    );
    assert_eq!(
        report["meshes"][1]["orientation"],
        json!([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])
    );
}

#[test]
fn near_wall() {
    let load = &solve("near_wall")["boundaries"]["cylinder.body"];
    near(&load["force"], &[62.888, 0.0], 3e-3);
    near(&load["torque"], &[-16.283], 3e-3);
}

#[test]
fn bump() {
    let probes = &solve("bump")["probes"];
    near(&probes[0]["pressure"], &[23.443], 3e-3);
    near(&probes[1]["velocity"], &[2.1482, 0.0], 3e-3);
    near(&probes[1]["pressure"], &[13.5965], 3e-3);
}

#[test]
fn bearing() {
    let load = &solve("bearing")["boundaries"]["cylinder.body"];
    near(&load["force"], &[0.0, 7.6724], 5e-3);
    near(&load["torque"], &[-25.546], 5e-3);
}

#[test]
fn pair_in_either_order() {
    let (folder, case) = (Folder::new("pair"), example("pair.toml"));
    let parts: Vec<_> = case.split("[[mesh]]").collect();
    let swapped = [0, 1, 3, 2].map(|part| parts[part]).join("\n[[mesh]]");
    for report in [solve("pair"), folder.solve(swapped).report()] {
        near(
            &report["boundaries"]["left.body"]["force"],
            &[-155.587, 0.0],
            0.01,
        );
        near(
            &report["boundaries"]["right.body"]["force"],
            &[155.587, 0.0],
            0.01,
        );
    }
}

#[test]
fn settling() {
    let body = &solve("settling")["meshes"][1];
    near(&body["velocity"], &[0.0, -0.401024], 2e-3);
    near(&body["load"]["force"], &[0.0, 10.0], 1e-6);
}

#[test]
fn ellipse_in_shear() {
    let report = solve("ellipse_in_shear");
    assert_eq!(report["steps"].as_array().unwrap().len(), 81);
    near(&report["steps"][0]["meshes"][1]["spin"], &[-0.175966], 5e-3);
    near(&report["meshes"][1]["orientation"], &[-PI], 5e-3);
}

#[test]
fn swimmer() {
    near(
        &solve("swimmer")["steps"][0]["meshes"][1]["velocity"],
        &[-15.0 / 34.0, 0.0],
        3e-3,
    );
}

#[test]
fn block_on_the_ground() {
    let report = solve("block");
    near(&report["volume"], &[59.0], 1e-12);
    near(&report["meshes"][1]["centre"], &[0.0, 0.0, 0.5], 1e-12);
    near(&report["boundaries"]["air.xmax"]["flux"], &[12.5], 1e-9);
    assert_eq!(
        report["probes"][0],
        json!({ "at": [0.0, 0.0, 0.5], "velocity": null, "pressure": null })
    );
    // With no inertia, the forces on all the boundaries balance.
    let drags = report["boundaries"]
        .as_object()
        .unwrap()
        .values()
        .map(|load| numbers(&load["force"])[0]);
    let drag = numbers(&report["boundaries"]["block.body"]["force"])[0];
    assert!(drag > 0.0 && drags.sum::<f64>().abs() < 0.02 * drag);
}

#[test]
fn an_exact_solution_in_the_space_is_met_at_each_time() {
    let exact = "[flow]\nviscosity = 3\n[time]\nend = 2\nsteps = 2\n[output]\nprobes = [[0.5, 0.25]]\n\
                 [exact]\nvelocity = [\"(1 + t)*y^2\", \"x^2\"]\npressure = \"t*x - y\"\n";
    let patch = "[[mesh]]\nbox = { min = [0.2, 0.3], max = [0.5, 0.6], cells = [2, 2] }\nrotate = 450\nmotion = { velocity = [\"t/10\", 0], spin = 2 }";
    let report = Folder::new("exact")
        .solve([exact, SQUARE, patch].concat())
        .report();
    for step in report["steps"].as_array().unwrap() {
        assert!(
            step["errors"]
                .as_object()
                .unwrap()
                .values()
                .all(|error| numbers(error)[0] < 1e-9),
            "{}",
            step["errors"]
        );
    }
    near(&report["probes"][0]["velocity"], &[3.0 / 16.0, 0.25], 1e-9);
    near(&report["meshes"][1]["centre"], &[0.55, 0.45], 1e-12);
    near(
        &report["meshes"][1]["orientation"],
        &[2.5 * PI + 4.0],
        1e-12,
    );
}

#[test]
fn speed_cases_run() {
    let Some(cases) = in_repository("benches/cases") else {
        return;
    };
    let folder = Folder::new("speed");
    // Each bound is on the velocity's L² error, whose size follows from the background's cells.
    let solved = [
        ("square_p2_1_mesh", 3e-6),
        ("square_p4_9_meshes", 6e-8),
        ("cube_p2_5_meshes", 4e-3),
    ];
    let paths = fs::read_dir(&cases)
        .unwrap()
        .flatten()
        .map(|entry| entry.path());
    for path in paths.filter(|path| {
        path.extension()
            .is_some_and(|extension| extension == "toml")
    }) {
        folder.write("case.toml", fs::read(path).unwrap());
        near(
            &folder.run("check case.toml --json").report()["volume"],
            &[1.0],
            1e-12,
        );
    }
    for (name, bound) in solved {
        let report = folder
            .solve(fs::read(cases.join(format!("{name}.toml"))).unwrap())
            .report();
        assert!(
            numbers(&report["errors"]["velocity_l2"])[0] < bound,
            "{name}: {}",
            report["errors"]
        );
    }
}
