//! Solids and containers of the built-in shapes, and unbounded fluid.

use std::f64::consts::PI;

use serde_json::json;

use crate::support::{CHANNEL, Folder, SQUARE, example, near, numbers};

/// More keys of the rotor may follow.
const JOURNAL: &str = r#"[[mesh]]
name = "shell"
container = { shape = "disc", radius = 4 }

[[mesh]]
name = "rotor"
solid = { shape = "disc", radius = 1 }
"#;

const SHEAR: &str = r#"[[mesh]]
name = "fluid"
container = { shape = "plane" }
boundary.far = { velocity = ["y", 0] }

[[mesh]]
name = "grain"
solid = { shape = "ellipse", radii = [2, 1] }
motion = "free"
"#;

#[test]
fn a_solid_is_a_wall_and_is_reported_with_no_boundary_line() {
    let folder = Folder::new("journal");
    let report = folder
        .solve(format!("flow.degree = 3\n{JOURNAL}motion = {{ spin = 1 }}"))
        .report();
    let (rotor, load) = (&report["meshes"][1], &report["boundaries"]["rotor.body"]);
    near(&load["torque"], &[-64.0 * PI / 15.0], 1e-5);
    assert_eq!(&rotor["load"], load);
    near(&rotor["solid_volume"], &[PI], 1e-14);
    near(&report["volume"], &[15.0 * PI], 1e-7);
    let visible = json!(numbers(&report["meshes"][0]["volume"])[0] + numbers(&rotor["volume"])[0]);
    near(&visible, &numbers(&report["volume"]), 1e-12);
    assert!(report["meshes"][0].get("solid_volume").is_none() && report.get("unbounded").is_none());
    let listed = folder.run("check case.toml").out;
    for words in ["rotor.body", "wall of a solid", "3.14159"] {
        assert!(listed.contains(words), "{listed}");
    }
}

#[test]
fn every_shape_has_its_volume_as_a_solid_and_as_a_container() {
    let folder = Folder::new("volumes");
    let shapes = [
        (2, r#""disc", radius = 1"#, PI),
        (2, r#""ellipse", radii = [2, 1]"#, 2.0 * PI),
        (2, r#""capsule", radius = 1, length = 3"#, PI + 2.0),
        (2, r#""block", size = [2, 3]"#, 6.0),
        (
            2,
            r#""polygon", points = [[0, 0], [0, 2], [1, 1], [2, 2], [2, 0]]"#,
            3.0,
        ),
        (3, r#""sphere", radius = 1"#, 4.0 * PI / 3.0),
        (3, r#""ellipsoid", radii = [1.5, 1, 1]"#, 2.0 * PI),
        (3, r#""cylinder", radius = 1, length = 2"#, 2.0 * PI),
        (3, r#""capsule", radius = 1, length = 3"#, 7.0 * PI / 3.0),
        (3, r#""block", size = [2, 3, 2]"#, 12.0),
    ];
    let check = |case: String| {
        folder.write("case.toml", case);
        folder.run("check case.toml --json").report()
    };
    for (dimension, shape, volume) in shapes {
        let shift = &[1.0, 2.0, 3.0][..dimension];
        let keys =
            format!("{{ shape = {shape} }}\nscale = 2\ncell_size = 1\ntranslate = {shift:?}");
        let volume = [volume * 2_f64.powi(dimension as i32)];
        near(
            &check(format!("[[mesh]]\ncontainer = {keys}"))["volume"],
            &volume,
            1e-3,
        );
        let fluid = if dimension == 2 { "plane" } else { "space" };
        let report = check(format!(
            "method.refine = false\n[[mesh]]\ncontainer = {{ shape = \"{fluid}\" }}\n[[mesh]]\nsolid = {keys}"
        ));
        near(&report["meshes"][1]["solid_volume"], &volume, 1e-13);
        if !shape.contains("polygon") {
            near(&report["meshes"][1]["centre"], shift, 1e-13);
        }
    }
}

#[test]
fn cell_size_is_in_the_units_of_the_scaled_mesh() {
    let folder = Folder::new("cell-size");
    let cells = |radius: &str, keys: &str| {
        folder.write("case.toml", JOURNAL.replace("radius = 1", radius) + keys);
        numbers(&folder.run("check case.toml --json").report()["meshes"][1]["cells"])[0]
    };
    let plain = cells("radius = 1", "cell_size = 0.1");
    assert_eq!(cells("radius = 0.25", "scale = 4\ncell_size = 0.1"), plain);
    assert!(cells("radius = 1", "cell_size = 0.05") > 1.5 * plain);
}

#[test]
fn a_container_has_named_boundaries_and_a_body_may_swim() {
    let folder = Folder::new("named");
    let channel = "[[mesh]]\nname = \"duct\"\ncontainer = { shape = \"block\", size = [2, 1] }\nrotate = 30\n\
        boundary.xmin = { pressure = 24 }\nboundary.xmax = \"outflow\"";
    near(
        &folder.solve(channel).report()["boundaries"]["duct.xmax"]["flux"],
        &[1.0],
        1e-8,
    );
    // The slip sin θ along a circle moves it at the speed 1/2 (Blake 1971).
    let swimmer = JOURNAL.replace("\"disc\", radius = 4", "\"plane\"")
        + "motion = \"free\"\nboundary.body = { swim = [\"-y^2\", \"x*y\"] }";
    near(
        &folder.solve(swimmer).report()["meshes"][1]["velocity"],
        &[0.5, 0.0],
        1e-3,
    );
}

#[test]
fn an_ellipse_in_unbounded_shear_turns_as_jeffery_found() {
    let folder = Folder::new("jeffery");
    let report = folder.solve(SHEAR).report();
    near(&report["meshes"][1]["spin"], &[-0.2], 2e-3);
    assert_eq!(report["unbounded"], true);
    let summary = folder.run("solve case.toml").out;
    assert!(summary.starts_with("2D, unbounded fluid,"), "{summary}");
}

#[test]
fn sphere_in_space() {
    let report = Folder::new("stokes-law")
        .solve(example("sphere_in_space.toml"))
        .report();
    near(&report["meshes"][1]["velocity"], &[0.0, 0.0, -1.0], 5e-3);
}

#[test]
fn wrong_shapes_are_refused_with_their_line() {
    let folder = Folder::new("wrong-shapes");
    let solid = r#"{ shape = "disc", radius = 1 }"#;
    let wrong: [(&str, &[&str]); 17] = [
        (r#""disc""#, &["must be a table"]),
        ("{ radius = 1 }", &["neither a `shape` nor a `file`"]),
        (
            r#"{ shape = "disk", radius = 1 }"#,
            &["did you mean `disc`"],
        ),
        (r#"{ shape = "disc" }"#, &["has no `radius`"]),
        (
            r#"{ shape = "disc", radii = [1, 1] }"#,
            &["takes no `radii`", "`radius`"],
        ),
        (
            r#"{ shape = "disc", radius = 1, cell_size = 1 }"#,
            &["directly under a [[mesh]]"],
        ),
        (r#"{ shape = "disc", radius = 0 }"#, &["positive"]),
        (r#"{ shape = "disc", radius = 1e99 }"#, &["1e30"]),
        (
            r#"{ shape = "disc", file = "a.stl" }"#,
            &["both `shape` and `file`"],
        ),
        (r#"{ file = "a.stl", radius = 1 }"#, &["takes no `radius`"]),
        (
            r#"{ shape = "sphere", radius = 1 }"#,
            &["is 3D", "a \"disc\" is 2D"],
        ),
        (
            r#"{ shape = "ellipse", radii = [1, 1, 1] }"#,
            &["a list of 2"],
        ),
        (
            r#"{ shape = "capsule", radius = 1, length = 1 }"#,
            &["twice the radius"],
        ),
        (r#"{ shape = "plane" }"#, &["cannot be a `solid`"]),
        (
            r#"{ shape = "polygon", points = [[0, 0], [1, 1]] }"#,
            &["3 or more"],
        ),
        (
            r#"{ shape = "polygon", points = [[0, 0, 0], [1, 1], [0, 1]] }"#,
            &["3 coordinates"],
        ),
        (
            r#"{ shape = "polygon", points = [[0, 0], [2, 2], [1, 0], [0, 1]] }"#,
            &["crosses itself"],
        ),
    ];
    for (given, words) in wrong {
        folder
            .solve(JOURNAL.replace(solid, given))
            .refused(&[words, &["case.toml:7:"]].concat());
    }
    let capsule = "[[mesh]]\ncontainer = { shape = \"capsule\", radius = 1, length = 3 }";
    let cases: [(String, &[&str]); 11] = [
        (
            JOURNAL.replace("container", "solid"),
            &[":3:", "cannot be a `solid`"],
        ),
        (
            JOURNAL.replace("solid", "container"),
            &[":7:", "only the background"],
        ),
        (
            format!("{JOURNAL}file = \"a.msh\""),
            &[":8:", "both `solid` and `file`"],
        ),
        (
            format!("{JOURNAL}radius = 2"),
            &[":8:", "in a mesh's `solid` or `container`"],
        ),
        (
            format!("{JOURNAL}boundary.bdoy = \"wall\""),
            &[":8:", "did you mean `body`"],
        ),
        (
            JOURNAL.replace("4 }", "4 }\nboundary.xmin = \"outflow\""),
            &[":4:", "`wall`"],
        ),
        (
            format!("{JOURNAL}cell_size = 1e-9"),
            &[":7:", "larger `cell_size`"],
        ),
        (
            format!("{JOURNAL}curved = false"),
            &[":8:", "only for a mesh from a Gmsh"],
        ),
        (
            format!("{SQUARE}cell_size = 0.1"),
            &[":3:", "the box's `cells`"],
        ),
        (format!("{CHANNEL}cell_size = 0.1"), &[":11:", "in Gmsh"]),
        (capsule.to_owned(), &[":2:", "2D or 3D"]),
    ];
    for (case, words) in cases {
        folder.solve(case).refused(words);
    }
}

#[test]
fn what_unbounded_fluid_cannot_do_is_refused_with_its_line() {
    let folder = Folder::new("wrong-unbounded");
    let far = "{ velocity = [\"y\", 0] }";
    let cases: [(String, &[&str]); 7] = [
        (SHEAR.replace("\"y\"", "\"x\""), &[":4:", "no Stokes flow"]),
        (
            SHEAR.replace(far, "\"outflow\""),
            &[":4:", "no boundary can be open"],
        ),
        (
            SHEAR.replace("boundary.far", "boundary.floor"),
            &[":4:", "no boundary `floor`"],
        ),
        (
            SHEAR.replace("\"free\"", "{ force = [1, 0] }"),
            &[":3:", "Stokes's paradox"],
        ),
        (
            format!("flow.force = [0, -1]\n{SHEAR}"),
            &[":1:", "does not die out"],
        ),
        (
            SHEAR
                .replace("\"plane", "\"half-plane")
                .replace("\"y\"", "1")
                + "translate = [0, 3]",
            &[":4:", "agree on the floor"],
        ),
        (
            "[[mesh]]\ncontainer = { shape = \"space\" }".to_owned(),
            &[":2:", "add a solid"],
        ),
    ];
    for (case, words) in cases {
        folder.solve(case).refused(words);
    }
}
