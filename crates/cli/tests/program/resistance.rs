//! `multimesh resistance`.

use std::f64::consts::PI;

use serde_json::json;

use crate::support::{Folder, SQUARE, example, near, numbers, same};

#[test]
fn disc_above_floor() {
    let folder = Folder::new("resistance");
    folder.write("case.toml", example("disc_above_floor.toml"));
    let ran = folder.run("resistance case.toml --json --out out --threads 1");
    let (report, a) = (ran.report(), 1.5_f64.acosh());
    let [along, towards, turning] = [a, a - a.tanh(), a.tanh()].map(|x| 4.0 * PI / x);
    let diagonal = |[a, b, c]: [f64; 3]| [a, 0.0, 0.0, 0.0, b, 0.0, 0.0, 0.0, c];
    near(
        &report["resistance"],
        &diagonal([along, towards, turning]),
        1e-3,
    );
    near(
        &report["mobility"],
        &diagonal([along, towards, turning].map(f64::recip)),
        1e-3,
    );
    assert_eq!(report["bodies"], json!(["disc"]));
    near(&report["meshes"][1]["centre"], &[0.0, 1.5], 1e-14);
    near(&report["meshes"][1]["solid_volume"], &[PI], 1e-14);
    for key in [
        "dimension",
        "unknowns",
        "solver",
        "seconds",
        "peak_megabytes",
        "warnings",
    ] {
        assert!(report.get(key).is_some(), "{key}");
    }
    assert_eq!(folder.list("out"), ["meshes.png", "resistance.json"]);
    assert_eq!(ran.out, folder.read("out/resistance.json"));
    let summary = folder.run("resistance case.toml").out;
    let (resistance, mobility) = summary.split_once("Mobility").unwrap();
    for (table, row, value) in [
        (resistance, "force y", towards),
        (mobility, "velocity y", towards.recip()),
    ] {
        let line = table.lines().find_map(|line| line.strip_prefix(row));
        let words = line.unwrap().split_whitespace();
        let shown: Vec<f64> = words.map(|word| word.parse().unwrap()).collect();
        near(&json!(shown), &[0.0, value, 0.0], 1e-3);
    }
}

#[test]
fn a_column_is_the_load_of_a_solve_and_what_drives_the_case_is_left_out() {
    let folder = Folder::new("columns");
    let still = r#"[[mesh]]
        box = { min = [-6, -3], max = [6, 3], cells = [12, 6] }
        [[mesh]]
        name = "meshed"
        file = "meshes/collar.msh"
        translate = [-2, 0.5]
        boundary.body = "wall"
        [[mesh]]
        name = "shaped"
        solid = { shape = "ellipse", radii = [1, 0.5] }
        rotate = 30
        translate = [2, 0]
        "#;
    folder.write("still.toml", still);
    let report = folder.run("resistance still.toml --json").report();
    assert_eq!(report["bodies"], json!(["meshed", "shaped"]));
    let moved = folder
        .solve(format!("{still}motion = {{ velocity = [-1, 0] }}"))
        .report();
    let loads = ["meshed.body", "shaped.body"].map(|name| &moved["boundaries"][name]);
    let column = json!(loads.map(|load| [&load["force"], &load["torque"]]));
    near(&report["resistance"][3], &numbers(&column), 1e-3);
    same(&folder.run("resistance case.toml --json").report(), &report);
}

#[test]
fn a_surface_alone_is_in_unbounded_fluid() {
    let folder = Folder::new("surface-alone");
    folder.write("my.cube.STL", example("surfaces/cube.stl"));
    let report = folder
        .run("resistance my.cube.STL --json --degree 2")
        .report();
    assert_eq!(report["bodies"], json!(["my_cube"]));
    near(&report["meshes"][1]["centre"], &[0.5; 3], 1e-14);
    // A body's drag is between those of the spheres inside it and round it (Hill and Power 1956).
    for axis in 0..3 {
        let radius = numbers(&report["resistance"][axis][axis])[0] / (6.0 * PI);
        assert!(0.5 < radius && radius < 0.75_f64.sqrt(), "{radius}");
        near(
            &report["resistance"][axis][axis],
            &numbers(&report["resistance"][0][0]),
            1e-2,
        );
    }
}

#[test]
fn what_has_no_resistance_is_refused() {
    let folder = Folder::new("no-resistance");
    let disc = example("disc_above_floor.toml");
    let cases: [(String, &[&str]); 4] = [
        (
            disc.replace("half-plane", "plane"),
            &["case.toml:10:", "Stokes's paradox"],
        ),
        (
            disc.replace("[0, 1.5]", "[0, 0.5]"),
            &["case.toml:14:", "move it clear"],
        ),
        (example("block.toml"), &["do not close round a solid"]),
        (SQUARE.to_owned(), &["no solid"]),
    ];
    for (case, words) in cases {
        folder.write("case.toml", case);
        folder.run("resistance case.toml").refused(words);
    }
    folder
        .run("resistance case.toml --degree 3")
        .refused(&["under [flow]"]);
    folder
        .run("resistance a.stl --degree 1")
        .refused(&["from 2 to 10"]);
    folder
        .run("resistance a.stl")
        .refused(&["cannot read a.stl", "check its path"]);
    folder.write(
        "a.obj",
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\nf 1 2 4\n",
    );
    folder
        .run("resistance a.obj")
        .refused(&["not closed", "--> a.obj\n"]);
}
