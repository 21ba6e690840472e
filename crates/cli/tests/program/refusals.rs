//! Bad input that shows only once the meshes are read or the problem is built.

use crate::support::{CHANNEL, Folder, SQUARE};

/// Two triangles, with the groups `floor` (1) on the boundary and `diagonal` (2) between them.
const TWO_TRIANGLES: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n1 1 \"floor\"\n1 2 \"diagonal\"\n$EndPhysicalNames\n\
    $Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n\
    $Elements\n4\n1 1 2 1 1 1 2\n2 1 2 2 2 1 3\n31 2 2 9 1 1 2 3\n47 2 2 9 1 1 3 4\n$EndElements\n";

#[test]
fn faults_of_the_problem_come_with_their_line() {
    let folder = Folder::new("problem");
    let changes: [(&str, &str, &[&str]); 11] = [
        (
            "boundary.body",
            "boundary.bdoy",
            &["case.toml:10:", "no boundary `bdoy`", "did you mean `body`"],
        ),
        (
            "boundary.body",
            "boundary.rim",
            &["case.toml:10:", "do not close round a solid"],
        ),
        ("collar.msh", "colar.msh", &["case.toml:9:", "cannot read"]),
        (
            "collar.msh",
            "collar.geo",
            &["case.toml:9:", "collar.geo", "not a Gmsh mesh"],
        ),
        (
            "collar.msh",
            "shell.msh",
            &["case.toml:9:", "mixed dimensions"],
        ),
        (
            "1 - y^2/4",
            "sqrt(y)",
            &["case.toml:4:", "gives NaN at (-4, "],
        ),
        (
            "\"outflow\"",
            "\"wall\"",
            &["case.toml:4:", "sealed off", "add an outflow"],
        ),
        (
            "boundary.body",
            "motion = { spin = \"1/t\" }\nboundary.body",
            &["case.toml:10:", "gives inf when t = 0"],
        ),
        (
            "boundary.body",
            "scale = 9\nboundary.body",
            &["case.toml:11:", "no fluid is left"],
        ),
        (
            "boundary.body",
            "scale = 1e-200\nboundary.body",
            &["case.toml:9:", "scaled by 1e-200"],
        ),
        (
            "boundary.body = \"wall\"",
            "boundary.body = \"outflow\"\nmotion = \"free\"",
            &["case.toml:11:", "free body"],
        ),
    ];
    for (old, new, words) in changes {
        folder.solve(CHANNEL.replace(old, new)).refused(words);
    }
    let upper = "[[mesh]]\nbox = { min = [0.3, 0.3], max = [0.6, 0.6], cells = [2, 2] }\nboundary.xmin = \"wall\"";
    let cases: [(String, &[&str]); 7] = [
        ([SQUARE, upper].concat(), &["case.toml:5:", "do not close round a solid"]),
        ("[[mesh]]\nfile = \"meshes/disc.msh\"\nboundary.wall = \"outflow\"".into(), &["case.toml:3:", "no wall holds the fluid"]),
        (format!("flow.force = [0, \"log(x - 2)\"]\n{SQUARE}"), &["case.toml:1:18", "gives NaN"]),
        (format!("flow.viscocity = 1\n{SQUARE}"), &["case.toml:1:", "did you mean `viscosity`"]),
        (format!("[method]\npressure_degree = 2\ndelta = 0\n{SQUARE}"), &["case.toml:3:", "delta"]),
        ("flow.degree = 10\n[[mesh]]\nbox = { min = [0, 0, 0], max = [1, 1, 1], cells = [200, 200, 200] }".into(), &["case.toml:3:", "GB of memory"]),
        ("output.slice = { axis = \"x\", at = 5 }\n[[mesh]]\nfile = \"meshes/ball.msh\"".into(), &["case.toml:1:", "misses the background"]),
    ];
    for (case, words) in cases {
        folder.solve(case).refused(words);
    }
}

#[test]
fn cells_of_files_count_against_the_limit() {
    let case = "[[mesh]]\nfile = \"meshes/disc.msh\"\n".repeat(5000);
    Folder::new("limit")
        .solve(case)
        .refused(&["more cells than the limit"]);
}

#[test]
fn groups_go_by_name_or_number_and_only_on_the_boundary() {
    let folder = Folder::new("groups");
    let check = |boundary: &str| {
        folder.write(
            "case.toml",
            format!("[[mesh]]\nfile = \"two.msh\"\nboundary.{boundary} = \"outflow\""),
        );
        folder.run("check case.toml --json")
    };
    folder.write("two.msh", TWO_TRIANGLES);
    for name in ["floor", "1"] {
        assert_eq!(check(name).report()["volume"], 1.0);
    }
    for name in ["diagonal", "2"] {
        check(name).refused(&[
            "case.toml:3:",
            "inside mesh `mesh0`, so it cannot take a condition",
        ]);
    }
    folder.write("two.msh", TWO_TRIANGLES.replace("4 0 1 0", "4 2 2 0"));
    check("floor").refused(&["two.msh", "element 47 is flat"]);
}

#[test]
fn a_solver_that_fails_reports_no_number() {
    let ran = Folder::new("fails").solve(format!("solver.tolerance = 1e-30\n{CHANNEL}"));
    assert_eq!((ran.status, ran.out.as_str()), (Some(1), ""));
    assert!(ran.err.contains("the solver failed"), "{}", ran.err);
}

#[test]
fn the_direct_solver_is_suggested_unless_it_has_failed() {
    let folder = Folder::new("suggested");
    for kind in ["iterative", "direct", "auto"] {
        let solver = format!("solver = {{ kind = \"{kind}\", tolerance = 1e-30 }}");
        let ran = folder.solve(format!("{solver}\nflow.force = [\"y\", 0]\n{SQUARE}"));
        assert_eq!(ran.status, Some(1));
        assert_eq!(ran.err.contains("`kind = \"direct\"`"), kind == "iterative");
    }
}

#[test]
fn a_nan_that_did_no_harm_hides_no_later_error() {
    let folder = Folder::new("tolerated");
    // The lid is sampled at the point nearest to the body, which is the only one where it is NaN.
    let case = |inflow: &str| {
        format!(
            r#"time = {{ end = 3, steps = 3, contact_gap = 0.2 }}
            {SQUARE}boundary.ymax = {{ velocity = ["1e-30*log(abs(x - 0.517) - 1e-6)", 0] }}
            boundary.xmin = {{ velocity = ["{inflow}", 0] }}
            [[mesh]]
            file = "meshes/collar.msh"
            scale = 0.05
            translate = [0.517, 0.7]
            boundary.body = "wall"
            motion = "free""#
        )
    };
    folder.solve(case("0")).report();
    let sealed = folder.solve(case("step(t - 1.5)"));
    sealed.refused(&["case.toml:5:", "in the step to t = 2", "sealed off"]);
    let unsound = folder.solve(case("1e-30*log(1.5 - t)*sin(2*pi*y)"));
    unsound.refused(&["case.toml:5:", "NaN at (0, ", "in the step to t = 2"]);
}

#[test]
fn formulas_are_blamed_wherever_they_fail_in_a_step() {
    let folder = Folder::new("blamed");
    // It is NaN only between two steps.
    let between = "sqrt((t - 1.1)*(t - 1.3))";
    for line in [
        format!("boundary.body = \"wall\"\nmotion.spin = \"{between}\""),
        format!("boundary.body = \"wall\"\nmotion.velocity = [\"{between}\", 0]"),
        "translate = [0.1, 0]\nboundary.body = { swim = [\"sqrt(1.5 - t + x/9)\", 0] }".into(),
    ] {
        let case = CHANNEL.replace("boundary.body = \"wall\"", &line);
        let ran = folder.solve(format!("time = {{ end = 3, steps = 3 }}\n{case}"));
        ran.refused(&["case.toml:12:", "in the step to t = 2", "formula gives NaN"]);
    }
    let exact = "exact = { velocity = [0, 0], pressure = \"1e200*step(t - 1.5)*x\" }";
    let ran = folder.solve(format!(
        "time = {{ end = 3, steps = 3 }}\n{exact}\n{SQUARE}"
    ));
    assert!(ran.err.contains("in the step to t = 2"), "{}", ran.err);
}

#[test]
fn bad_arguments_exit_with_2() {
    let folder = Folder::new("arguments");
    folder.write("case.toml", SQUARE);
    for arguments in [
        "",
        "solve",
        "slove case.toml",
        "solve case.toml --threads 0",
        "solve case.toml --resume",
    ] {
        assert_eq!(folder.run(arguments).status, Some(2), "{arguments}");
    }
    folder.run("solve missing.toml").refused(&["missing.toml"]);
    folder
        .run("solve case.toml --out case.toml")
        .refused(&["output directory"]);
    folder
        .run("solve case.toml --out out --resume")
        .refused(&["no [time]"]);
    assert!(
        folder
            .run("--help")
            .out
            .contains("multimesh solve demo/case.toml")
    );
    assert_eq!(
        folder.run("--version").out.trim(),
        concat!("multimesh ", env!("CARGO_PKG_VERSION"))
    );
}
