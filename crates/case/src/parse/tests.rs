use std::path::Path;

use multimesh_formula::Tape;

use crate::{description::*, error::Error, observer::Silent, overrides::Overrides};

pub(super) const SQUARE: &str = "[[mesh]]\nbox = { min = [0, 0], max = [1, 1], cells = [4, 4] }\n";
pub(super) const CUBE: &str =
    "[[mesh]]\nbox = { min = [0, 0, 0], max = [1, 1, 1], cells = [4, 4, 4] }\n";
const BODY: &str = "[[mesh]]\nfile = \"collar.msh\"\nboundary.body = \"wall\"\n";

fn parse(bytes: impl AsRef<[u8]>) -> Result<Description, Error> {
    let case = super::parse(
        Path::new("cases/a.toml"),
        bytes.as_ref(),
        &Overrides::default(),
    )?;
    super::check_dimension(&case, case.meshes[0].shape.value.dimension().unwrap_or(2))?;
    Ok(case)
}

pub(super) fn read(bytes: impl AsRef<[u8]>) -> Description {
    parse(bytes).unwrap_or_else(|error| panic!("{error}"))
}

fn path(mesh: &Mesh) -> &Path {
    match &mesh.shape.value {
        Shape::File(path) => path.find(),
        _ => panic!("the mesh has no file"),
    }
}

pub(super) fn values<const D: usize>(vector: &Vector, point: &[f64; D], t: f64) -> Vec<f64> {
    Tape::new(vector.value.iter().map(|component| &component.value)).evaluate(&[*point], t)
}

/// Checks that `head` and then `tail` are refused on the last line, with `expected` in the message.
pub(super) fn refused(head: &str, tail: &str, expected: &str) {
    let text = format!("{head}{tail}");
    let Err(error) = parse(&text) else {
        panic!("accepted: {text}")
    };
    let message = error.to_string();
    let place = format!("cases/a.toml:{}:", text.lines().count());
    let own_words: Vec<_> = message
        .lines()
        .filter(|line| !line.starts_with(' '))
        .collect();
    assert!(
        message.contains(&place) && own_words.concat().contains(expected),
        "{message}"
    );
    assert!(own_words[1].starts_with("help: "), "{message}");
}

#[test]
fn every_key_is_read() {
    let case = read(
        r#"version = 1
        flow = { degree = 3, viscosity = 1e-3, force = [0, "-t"] }
        solver = { kind = "iterative", tolerance = 1e-9 }
        time = { end = 2, steps = 1_000, contact_gap = 0.01 }
        output = { probes = [[-1, 0x10]], every = 5 }
        [method]
        formulation = "paper"
        pressure_degree = 3
        beta0 = 10
        beta1 = 1
        beta2 = 2
        beta3 = 0
        delta = 0.5
        ghost = 0.25
        cell_size = "diameter"
        average = 1
        symmetric = false
        refine = false
        [[mesh]]
        name = "<a & b/'c'>"
        box = { min = [-15, -2], max = [15, 2], cells = [150, 20.0] }
        boundary.xmin = { velocity = ["1.5*(1 - y^2/4)", 0] }
        boundary.xmax = "outflow"
        boundary.ymax.pressure = "x"
        [[mesh]]
        file = "../collar.msh"
        scale = 2
        rotate = 30
        translate = [0, 0.5]
        centre = [1, 2]
        boundary."the body" = "wall"
        boundary.7 = { swim = ["y^2", "-x*y"] }
        motion = { velocity = [1, 0], torque = "2*t" }"#,
    );
    assert_eq!((case.flow.degree, case.flow.viscosity), (3, 1e-3));
    assert_eq!(values(&case.force().unwrap(), &[0.0; 2], 2.0), [0.0, -2.0]);
    assert_eq!(
        case.solver,
        Solver {
            kind: SolverKind::Iterative,
            tolerance: Some(1e-9)
        }
    );
    let Time {
        end,
        steps,
        contact_gap,
        ..
    } = case.time.clone().unwrap();
    assert_eq!((end, steps, contact_gap), (2.0, 1000, Some(0.01)));
    assert_eq!(
        (&case.output.probes[0].value[..], case.output.every),
        (&[-1.0, 16.0][..], 5)
    );
    let method = Method {
        formulation: Formulation::Paper,
        pressure_degree: 3,
        beta: [10.0, 1.0, 2.0, 0.0].map(Some),
        delta: Some(0.5),
        ghost: Some(0.25),
        cell_size: Some(CellSize::Diameter),
        average: Some(Average::Upper(1.0)),
        symmetric: Some(false),
        refine: Some(false),
    };
    assert_eq!(case.method, method);

    let [channel, body] = &case.meshes[..] else {
        panic!()
    };
    assert_eq!(
        [&channel.name.value, &body.name.value],
        ["<a & b/'c'>", "mesh1"]
    );
    assert_eq!(
        channel.shape.value,
        Shape::Box {
            min: vec![-15.0, -2.0],
            max: vec![15.0, 2.0],
            cells: vec![150, 20]
        }
    );
    let conditions: Vec<_> = case
        .meshes
        .iter()
        .flat_map(|mesh| &mesh.boundaries)
        .map(|b| &b.condition)
        .collect();
    use Condition::*;
    let [Velocity(inflow), Outflow, Pressure(_), Wall, Swim(_)] = conditions[..] else {
        panic!()
    };
    assert_eq!(values(inflow, &[0.0, 1.0], 0.0), [1.125, 0.0]);
    assert_eq!(path(body), Path::new("cases/../collar.msh"));
    assert_eq!(
        (body.scale, body.rotate.as_ref().unwrap().value.degrees),
        (Some(2.0), 30.0)
    );
    assert_eq!(
        [&body.translate, &body.centre].map(|point| point.as_ref().unwrap().value[1]),
        [0.5, 2.0]
    );
    let motion = &body.motion.as_ref().unwrap().value;
    assert!(!motion.translation.is_free() && motion.rotation.is_free());
    assert_eq!(
        values(motion.rotation.vector().unwrap(), &[0.0], 3.0),
        [6.0]
    );
    let later = case
        .refuse(body.boundaries[1].name.span, "no such group", "")
        .to_string();
    assert!(later.contains("a.toml:32:18"), "{later}");
}

#[test]
fn defaults_and_three_dimensions() {
    let case = read(format!(
        "{CUBE}{BODY}rotate = {{ axis = [0, 3e200, 4e200], angle = 5 }}\nmotion = {{ force = [0, 0, 1], spin = 0 }}\n\
         [output]\nslice = {{ axis = \"y\", at = 0.5 }}"
    ));
    assert_eq!(
        case.flow,
        Flow {
            pressure_gradient: None,
            degree: 2,
            has_degree: false,
            accuracy: None,
            viscosity: 1.0,
            force: None
        }
    );
    assert_eq!(
        (case.method.formulation, case.method.pressure_degree),
        (Formulation::Robust, 1)
    );
    assert_eq!(
        case.meshes[1].rotate.as_ref().unwrap().value.axis,
        Some([0.0, 0.6, 0.8])
    );
    assert_eq!(
        case.meshes[1].motion.as_ref().unwrap().value.rotation,
        Drive::Prescribed(None)
    );
    assert_eq!(case.output.slice.unwrap().value, Slice { axis: 1, at: 0.5 });
}

#[test]
fn the_missing_half_of_a_motion_is_of_the_same_kind() {
    for (text, free) in [
        ("\"free\"", true),
        ("{ spin = 1 }", false),
        ("{ force = [0, -1] }", true),
        ("{ torque = 0 }", true),
    ] {
        let motion = read(format!("{SQUARE}{BODY}motion = {text}")).meshes[1]
            .motion
            .clone()
            .unwrap()
            .value;
        assert_eq!(
            [motion.translation.is_free(), motion.rotation.is_free()],
            [free; 2]
        );
    }
}

#[test]
fn the_force_follows_from_the_exact_solution() {
    let exact = "[exact]\nvelocity = [\"x^2 + y^3\", \"-2*x*y\"]\npressure = \"2*x - 3*y^2\"";
    let case = read(format!("flow.viscosity = 5\n{SQUARE}{exact}"));
    assert_eq!(
        values(&case.force().unwrap(), &[0.0, 2.0], 0.0),
        [2.0 - 5.0 * 14.0, -12.0]
    );
}

#[test]
fn every_encoding_gives_the_same_case() {
    let clean = format!("# 5 €\n{SQUARE}name = \"é\"\n");
    let windows = clean.replace('\n', "\r\n");
    let mut files = vec![clean.replace('\n', "\r").into_bytes()];
    files.push(
        windows
            .chars()
            .map(|c| if c == '€' { 0x80 } else { c as u8 })
            .collect(),
    );
    for text in [format!("\u{feff}{windows}"), windows] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        files.push(text.into_bytes());
    }
    for file in files {
        assert_eq!(read(file), read(&clean));
    }
}

#[test]
fn backslashes_separate_the_parts_of_a_path() {
    for written in [
        r#""users\new\é.msh""#,
        r#""users\\new\\\u00e9.msh""#,
        r"'users\new\é.msh'",
        r#""users/new/é.msh""#,
    ] {
        let case = read(format!("[[mesh]]\nfile = {written}\nname = \"a\\tb\""));
        assert_eq!(path(&case.meshes[0]), Path::new("cases/users/new/é.msh"));
        assert_eq!(case.meshes[0].name.value, "a\tb");
    }
}

#[test]
fn misspellings_get_the_nearest_name() {
    for (tail, name) in [
        ("[flwo]", "flow"),
        ("[flow]\nviscocity = 1", "viscosity"),
        ("center = [0, 0]", "centre"),
        ("boundary.xmn = \"wall\"", "xmin"),
        ("boundary.xmin = \"outflw\"", "outflow"),
        ("boundary.xmin = { velocty = [1, 0] }", "velocity"),
        ("motion = \"Free\"", "free"),
        ("[solver]\nkind = \"direkt\"", "direct"),
        ("[flow]\nforce = [0, \"1 + sinn(x)\"]", "sin"),
    ] {
        refused(SQUARE, tail, &format!("did you mean `{name}`?"));
    }
    refused(SQUARE, "viscosity = 2", "it belongs under [flow]");
}

#[test]
fn a_fault_in_a_formula_is_marked_inside_its_string() {
    let message = parse(format!("{SQUARE}[flow]\nforce = [0, '''x +\n 2*w''']"))
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("a.toml:5:4\n 5 |  2*w''']\n   |    ^\n"),
        "{message}"
    );
}

#[test]
fn bad_values_are_refused_by_their_cause() {
    for (tail, expected) in [
        (
            "[flow]\nviscosity = 0",
            "`viscosity` must be a positive number, not 0",
        ),
        ("[flow]\nviscosity = nan", "finite"),
        ("translate = [0, -inf]", "finite"),
        ("[flow]\nviscosity = \"1 Pa s\"", "leave out units"),
        ("[flow]\ndegree = 2.5", "whole number"),
        ("[flow]\naccuracy = 1", "above 0 and below 1"),
        (
            "[output]\nlines = [{ from = [0, 0], to = [1, 1], points = 1 }]",
            "points",
        ),
        (
            "[output]\nsections = [{ at = [0, 0], normal = [0, 0] }]",
            "is zero",
        ),
        (
            "[output]\nview = { min = [0, 1], max = [1, 1] }",
            "is empty",
        ),
        ("[flow]\ndegree = 11", "limit of 10"),
        ("[flow]\ndegree = 1", "pressure_degree = 1"),
        ("[flow]\nforce = [0, \"sqrt(-1)\"]", "NaN"),
        ("[flow]\nforce = [0, x]", "not valid TOML"),
        ("[method]\npressure_degree = 3", "1 or 2"),
        ("[method]\nbeta0 = 0", "positive"),
        ("[method]\nghost = -1", "zero or a positive"),
        ("[method]\naverage = 2", "from 0 to 1"),
        ("[solver]\ntolerance = 1", "below 1"),
        ("[time]", "`time` has no `end`"),
        ("[time]\nend = 1\nsteps = 1e30", "limit of 1000000"),
        ("[output]\nprobes = [0, 1]", "list of points"),
        ("[[mesh]]", "neither"),
        ("file = \"a.msh\"", "both `box` and `file`"),
        ("name = \"a.b\"", "dot"),
        ("name = “a”", "curly"),
        ("scale = -1", "positive"),
        ("scale = 1\nscale = 2", "once"),
        ("rotate = { axis = [0, 0, 0], angle = 1 }", "is zero"),
        ("boundary.xmin = {}", "exactly one"),
        ("motion = { spin = 1 }", "background"),
        ("[[mesh]]\nfile = \"a\"\nmotion = \"free\"", "no solid"),
        (
            "[[mesh]]\nfile = \"a\"\nname = \"mesh0\"",
            "two meshes are named `mesh0`",
        ),
        (
            "boundary = { xmin = \"outflow\", xmax = \"outflow\", ymin = \"outflow\", ymax.pressure = 1 }",
            "no wall",
        ),
    ] {
        refused(SQUARE, tail, expected);
    }
    for (motion, expected) in [
        ("{}", "empty"),
        ("{ spin = 1, torque = 1 }", "both"),
        ("{ spin = \"x\" }", "t only"),
    ] {
        refused(
            &format!("{SQUARE}{BODY}"),
            &format!("motion = {motion}"),
            expected,
        );
    }
    refused("future = 1\n", "version = 2", "newer");
    refused("", "[mesh]", "double brackets");
}

#[test]
fn bad_boxes_are_refused() {
    for (keys, expected) in [
        ("min = [0, 1], max = [1, 1], cells = [1, 1]", "empty: in y"),
        ("min = [0, 0], max = [1, 1], cells = [0, 1]", "from 1"),
        (
            "min = [0, 0], max = [1, 1, 1], cells = [1, 1]",
            "mixes dimensions",
        ),
        ("min = [0, 0], max = [1, 1]", "no `cells`"),
        (
            "min = [0, -1e308], max = [1, 1e308], cells = [1, 1]",
            "double precision",
        ),
        (
            "min = [0, 1], max = [1, 1.000000000000001], cells = [1, 9]",
            "double precision",
        ),
        ("min = [0, 0], max = [1, 1], cells = [5000, 5000]", "limit"),
        (
            "min = [0, 0, 0], max = [1, 1, 1], cells = [4194304, 4194304, 4194304]",
            "limit",
        ),
    ] {
        refused(SQUARE, &format!("[[mesh]]\nbox = {{ {keys} }}"), expected);
    }
}

#[test]
fn mixed_dimensions_are_refused() {
    refused(SQUARE, CUBE, "mesh `mesh1` is 3D, but the background is 2D");
    refused(SQUARE, "boundary.zmin = \"wall\"", "the box is 2D");
    for tail in [
        "translate = [0, 0, 0]",
        "centre = [0, 0, 0]",
        "rotate = { axis = [0, 0, 1], angle = 1 }",
        "boundary.a.swim = [0, \"z\"]",
        "boundary.a.velocity = [0, 0, 0]",
        "boundary.a.pressure = \"z\"",
        "motion.spin = [0, 0, 1]",
        "motion.force = [0, 0, 1]",
        "[flow]\nforce = [0, 0, 0]",
        "[exact]\nvelocity = [0, 0]\npressure = \"z\"",
        "[output]\nprobes = [[0, 0], [0, 0, 0]]",
        "[output]\nslice = { axis = \"x\", at = 0 }",
    ] {
        refused(&format!("{SQUARE}{BODY}"), tail, "the background is 2D");
    }
    for tail in ["rotate = 30", "motion.torque = 1"] {
        refused(&format!("{CUBE}{BODY}"), tail, "the background is 3D");
    }
}

#[test]
fn limits_and_unreadable_files() {
    refused(
        SQUARE,
        &format!("[output]\nprobes = [{}]", "[0, 0],".repeat(MAX_PROBES + 1)),
        "limit",
    );
    refused(
        &"[[mesh]]\nfile = 'a'\n".repeat(MAX_MESHES),
        "[[mesh]]",
        "limit",
    );
    refused(SQUARE, &format!("centre = {}", "[".repeat(100_000)), "TOML");
    for (result, expected) in [
        (parse(vec![b'#'; MAX_BYTES + 1]), "limit of 4 MiB"),
        (parse(b"\xff\xfea"), "encoding"),
        (parse(""), "no [[mesh]]"),
        (
            super::read(Path::new("no/such.toml"), &Overrides::default(), &Silent),
            "cannot read",
        ),
    ] {
        assert!(
            result.unwrap_err().to_string().contains(expected),
            "{expected}"
        );
    }
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    for key in ["\"\\u001b[2J\\n\"", "\x1b[2J", "\"\u{9b}\u{202e}\""] {
        let message = parse(format!("{key} = 1")).unwrap_err().to_string();
        assert!(
            !message.contains(['\x1b', '\u{9b}', '\u{202e}']) && message.lines().count() == 5,
            "{message}"
        );
    }
}

#[test]
fn the_examples_in_the_reference_are_valid() {
    // The page is not in the published package.
    let Ok(page) = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../docs/case-file.md"
    )) else {
        return;
    };
    let examples: Vec<_> = page
        .split("```toml")
        .skip(1)
        .map(|rest| read(rest.split("```").next().unwrap()))
        .collect();
    assert!(!examples.is_empty());
}
