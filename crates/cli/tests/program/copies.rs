//! Parameters, `--set`, and copies of a mesh.

use std::{f64::consts::PI, fs};

use serde_json::{Value, json};

use crate::support::{Folder, SQUARE, near, same};

/// Poiseuille's flow, whose flux is `drop`·`width`³/(12·`mu`·`length`).
const SLIT: &str = r#"
[parameters]
width = 1
length = "2*width"
mu = 0.5
drop = 12

[flow]
viscosity = "mu"

[[mesh]]
name = "slit"
box = { min = [0, 0], max = ["length", "width"], cells = ["2*length", 2] }
boundary.xmin = { pressure = "drop" }
boundary.xmax = "outflow"
"#;

const TANK: &str = "[[mesh]]\nbox = { min = [0, 0], max = [8, 4], cells = [8, 4] }\n";
const POST: &str = "[[mesh]]\nname = \"post\"\nsolid = { shape = \"disc\", radius = 0.25 }\n";
const PATCH: &str = "[[mesh]]\nbox = { min = [0, 0], max = [0.2, 0.2], cells = [1, 1] }\n";

fn check(folder: &Folder, case: &str) -> Value {
    folder.write("case.toml", case);
    folder.run("check case.toml --json").report()
}

#[test]
fn set_changes_the_flow_and_the_report_has_the_values() {
    let folder = Folder::new("set");
    let report = folder.solve(SLIT).report();
    near(&report["boundaries"]["slit.xmax"]["flux"], &[1.0], 1e-9);
    let report = folder
        .run("solve case.toml --json --set width=2 --set drop=-3*mu")
        .report();
    near(&report["boundaries"]["slit.xmax"]["flux"], &[-0.5], 1e-9);
    assert_eq!(
        report["parameters"].to_string(),
        json!({ "width": 2.0, "length": 4.0, "mu": 0.5, "drop": -1.5 }).to_string()
    );
    let summary = folder.run("check case.toml --set width=1.5").out;
    assert!(summary.contains("\nlength     3\n"), "{summary}");
    assert_eq!(check(&folder, SQUARE).get("parameters"), None);
}

#[test]
fn a_bad_set_is_refused_by_every_command() {
    let folder = Folder::new("bad-set");
    folder.write("case.toml", SLIT);
    for command in ["solve", "check", "resistance"] {
        let run = |set: &str| folder.run(&format!("{command} case.toml --set {set}"));
        run("widht=2").refused(&["`widht`", "did you mean `width`?"]);
        run("width=2mm").refused(&["cannot set `width`", "units"]);
        run("mu=0").refused(&["case.toml:9:13", "\"mu\" is 0"]);
        let bare = run("width");
        assert!(bare.status == Some(2) && bare.err.contains("NAME=VALUE"));
    }
    folder
        .run("resistance part.stl --set a=1")
        .refused(&["no parameters"]);
}

#[test]
fn copies_are_the_meshes_written_out() {
    let folder = Folder::new("written-out");
    let collar = "[[mesh]]\nfile = \"meshes/collar.msh\"\nboundary.body = \"wall\"\nscale = 0.5\nrotate = 10\n";
    let written = format!(
        "{TANK}{collar}name = \"a-0\"\ntranslate = [2, 2]\n{collar}name = \"a-1\"\ntranslate = [5.5, 2]\n"
    );
    let expected = check(&folder, &written);
    folder.write("meshes/new.csv", "y,x\n0,0\n0,3.5\n");
    for copies in [
        "[[0, 0], [3.5, 0]]",
        "{ count = [2, 1], step = [3.5, 0] }",
        r#""meshes\new.csv""#,
    ] {
        let case = format!("{TANK}{collar}name = \"a\"\ntranslate = [2, 2]\ncopies = {copies}\n");
        same(&check(&folder, &case), &expected);
    }
}

#[test]
fn a_spreadsheet_beside_the_case_places_and_sizes_the_copies() {
    let folder = Folder::new("spreadsheet");
    fs::create_dir(folder.0.join("cases")).unwrap();
    let case = format!("{TANK}{POST}translate = [4, 2]\ncopies = \"posts.csv\"\n");
    folder.write("cases/case.toml", case);
    folder.write(
        "cases/posts.csv",
        "\u{feff}Posts;;;;\r\nId;X (mm);Y (mm);Z (mm);Scale\r\na;−2,5;0;0;1\r\n;;;;\r\nb;1;0,25;0;2\r\n",
    );
    let report = folder.run("check cases/case.toml --json").report();
    for (number, centre, radius) in [(0, [1.5, 2.0], 0.25), (1, [5.0, 2.25], 0.5)] {
        let mesh = &report["meshes"][number + 1];
        assert_eq!(mesh["name"], format!("post-{number}"));
        near(&mesh["centre"], &centre, 1e-12);
        near(&mesh["solid_volume"], &[PI * radius * radius], 1e-12);
    }
    assert!(
        report["warnings"][0]
            .as_str()
            .unwrap()
            .contains("`Id` is ignored")
    );

    folder.write("cases/posts.csv", "x,y,radius\n0,0,0.5\n");
    let ran = folder.run("check cases/case.toml");
    assert!(
        ran.status == Some(0) && ran.err.contains("name the column `scale`"),
        "{}",
        ran.err
    );
}

#[test]
fn errors_name_the_line_of_the_table_and_that_of_the_case() {
    let folder = Folder::new("bad-table");
    folder.write("case.toml", format!("{TANK}{POST}copies = \"posts.csv\"\n"));
    for (table, words) in [
        (
            "x,y\n1,1\n\n1,5,2,5\n",
            "posts.csv, line 4: the row has 4 fields",
        ),
        ("x,y,z\n1,1,0\n2,2,0.5\n", "line 3 of this file has z = 0.5"),
        ("x,y\n1,1\n2,2\n1.0,1\n", "lines 2 and 4"),
    ] {
        folder.write("posts.csv", table);
        folder
            .run("check case.toml")
            .refused(&[words, "case.toml:6:10"]);
    }
    let cube = "[[mesh]]\nbox = { min = [0, 0, 0], max = [1, 1, 1], cells = [1, 1, 1] }\n";
    folder.write("posts.csv", "x,y\n1,1\n");
    for (case, words) in [
        (
            format!("{cube}{cube}copies = \"posts.csv\""),
            ["no column `z`", "case.toml:5:10"],
        ),
        (
            format!("{TANK}{POST}copies = \"meshes\""),
            ["not a file", "case.toml:6:10"],
        ),
        (
            format!("{TANK}{POST}copies = \"posts.csv\"\nboundary.rim = \"wall\""),
            ["`post-0`", "case.toml:7:10"],
        ),
    ] {
        folder.write("case.toml", case);
        folder.run("check case.toml").refused(&words);
    }
}

#[test]
fn resuming_refuses_other_values_and_other_copies() {
    let folder = Folder::new("resume-copies");
    let case = |steps: usize| {
        format!(
            "parameters.lid = 1\ntime = {{ end = {steps}, steps = {steps} }}\n\
             {SQUARE}boundary.ymax.velocity = [\"lid*x*(1 - x)\", 0]\n{PATCH}copies = \"patches.csv\"\n"
        )
    };
    let resume =
        |set: &str| folder.run(&format!("solve case.toml --json --out out --resume {set}"));
    folder.write("case.toml", case(1));
    folder.write("patches.csv", "x,y\n0.1,0.1\n0.6,0.6\n");
    resume("--set lid=2").report();

    folder.write("case.toml", case(2));
    for set in ["", "--set lid=3"] {
        resume(set).refused(&["a parameter or the copies"]);
    }
    for table in [
        "x,y\n0.1,0.1\n0.6,0.5\n",
        "x,y\n0.1,0.1\n",
        "x,y,scale\n0.1,0.1,1\n0.6,0.6,1.5\n",
    ] {
        folder.write("patches.csv", table);
        resume("--set lid=2").refused(&["a parameter or the copies"]);
    }
    folder.write("patches.csv", "x;y\r\n0,1;0,1\r\n0,6;0,6\r\n");
    let report = resume("--set lid=2.0").report();
    assert_eq!(report["steps"].as_array().unwrap().len(), 3);
    assert_eq!(report["steps"][0]["parameters"], json!({ "lid": 2.0 }));
}
