//! Solids and containers from STL and OBJ files.

use crate::support::{Folder, example, near};

/// A duct of 2 by 1 by 1, with its ends named.
const DUCT: &str = "v 0 0 0\nv 2 0 0\nv 0 1 0\nv 2 1 0\nv 0 0 1\nv 2 0 1\nv 0 1 1\nv 2 1 1\n\
    g sides\nf 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\ng inlet\nf 1 5 7 3\ng outlet\nf 2 4 8 6\n";

const IN_BOX: &str = r#"[[mesh]]
box = { min = [-3, -3, -3], max = [4, 4, 4], cells = [5, 5, 5] }

[[mesh]]
solid = { file = "meshes\cube.stl" }
cell_size = 0.5
"#;

const STEP: &str = "ISO-10303-21;\nHEADER;\nENDSEC;\nEND-ISO-10303-21;\n";

fn with_cube(name: &str) -> Folder {
    let folder = Folder::new(name);
    folder.write("meshes/cube.stl", example("surfaces/cube.stl"));
    folder
}

#[test]
fn a_surface_is_scaled_about_the_origin_and_turned_about_its_centroid() {
    let folder = with_cube("cube");
    let place = "scale = 2\nrotate = { axis = [1, 2, 3], angle = 40 }\ntranslate = [-0.5, 0, 0]";
    folder.write("case.toml", format!("{IN_BOX}{place}"));
    let report = folder.run("check case.toml --json").report();
    near(&report["meshes"][1]["solid_volume"], &[8.0], 1e-13);
    near(&report["meshes"][1]["centre"], &[0.5, 1.0, 1.0], 1e-13);
    near(&report["volume"], &[335.0], 1e-10);
}

#[test]
fn the_parts_of_a_container_take_conditions() {
    let folder = Folder::new("duct");
    folder.write("duct.obj", DUCT);
    let case = "[[mesh]]\nname = \"duct\"\ncontainer = { file = \"duct.obj\" }\ncell_size = 0.3\n\
        boundary.inlet = { pressure = 2 }\nboundary.outlet = \"outflow\"";
    // Boussinesq's series for a square duct, under a unit gradient of the pressure.
    near(
        &folder.solve(case).report()["boundaries"]["duct.outlet"]["flux"],
        &[0.035144],
        2e-2,
    );
    folder
        .solve(case.replace("y.inlet", "y.inelt"))
        .refused(&[":5:", "did you mean `inlet`"]);
}

#[test]
fn a_run_is_not_resumed_with_another_surface() {
    let folder = Folder::new("surface-resume");
    let case = "time = { end = 1, steps = 1 }\n[[mesh]]\ncontainer = { file = \"duct.obj\" }\ncell_size = 1";
    folder.write("case.toml", case);
    folder.write("duct.obj", DUCT);
    for _ in 0..2 {
        folder
            .run("solve case.toml --out out --resume --json")
            .report();
    }
    folder.write("duct.obj", DUCT.replace("v 2", "v 3"));
    folder
        .run("solve case.toml --out out --resume")
        .refused(&["steps.jsonl"]);
}

#[test]
fn unsound_surfaces_are_refused_with_their_line() {
    let folder = Folder::new("unsound-surfaces");
    let case = IN_BOX.replace("meshes\\cube.stl", "part.obj");
    folder
        .solve(&case)
        .refused(&[":5:", "cannot read", "STL or OBJ"]);
    for (contents, words) in [
        (DUCT.replace("f 2 4 8 6\n", ""), "not closed"),
        (DUCT.replace("v 2 1 1", "v 1 0.5 -1"), "crosses itself"),
        (STEP.to_owned(), "a STEP model"),
        (example("meshes/collar.msh"), "a Gmsh mesh"),
    ] {
        folder.write("part.obj", contents);
        folder.solve(&case).refused(&[":5:", "part.obj", words]);
    }
    folder.write("part.obj", DUCT);
    let flat =
        "[[mesh]]\ncontainer = { shape = \"plane\" }\n[[mesh]]\nsolid = { file = \"part.obj\" }";
    folder.solve(flat).refused(&[":4:", "is 3D"]);
}

#[test]
fn a_surface_in_the_wrong_place_gets_advice_that_works() {
    let folder = with_cube("advice");
    folder.write("part.stl", example("surfaces/cube.stl"));
    folder.write("part.step", STEP);
    let (background, _) = IN_BOX.split_once("solid").unwrap();
    for (ran, words) in [
        (
            folder.solve(format!("{background}file = \"part.stl\"")),
            "an STL surface",
        ),
        (
            folder.solve(format!("{background}file = \"part.step\"")),
            "gmsh",
        ),
        (
            folder.run("solve part.stl"),
            "`multimesh resistance part.stl`",
        ),
        (folder.run("resistance part.step"), "gmsh"),
    ] {
        ran.refused(&[words]);
        let advised = ran
            .err
            .split('`')
            .find(|quoted| quoted.starts_with("solid = "));
        folder.write(
            "case.toml",
            format!("{background}{}\ncell_size = 1", advised.unwrap()),
        );
        near(
            &folder.run("check case.toml --json").report()["volume"],
            &[342.0],
            1e-10,
        );
    }
}
