//! Gmsh meshes of higher order.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{Folder, near};

const SECTORS: usize = 16;

/// More keys of the mesh may follow.
const DISC: &str = "[[mesh]]\nfile = \"fan.msh\"\n";

/// A fan of quadratic triangles with corners on the unit circle, and the rim's middle nodes at this radius.
fn fan(radius: f64) -> String {
    let (mut nodes, mut cells) = ("1 0 0 0\n".to_owned(), String::new());
    let tag = |sector: usize, node: usize| 2 + 3 * (sector % SECTORS) + node;
    for i in 0..SECTORS {
        for (node, (r, half)) in [(1.0, 0), (0.5, 0), (radius, 1)].into_iter().enumerate() {
            let (sin, cos) = (PI * (2 * i + half) as f64 / SECTORS as f64).sin_cos();
            nodes += &format!("{} {} {} 0\n", tag(i, node), r * cos, r * sin);
        }
        let [a, b] = [i, i + 1].map(|sector| tag(sector, 0));
        let [to_a, rim, to_b] = [tag(i, 1), tag(i, 2), tag(i + 1, 1)];
        cells += &format!("{} 9 2 0 1 1 {a} {b} {to_a} {rim} {to_b}\n", i + 1);
    }
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n{nodes}$EndNodes\n\
         $Elements\n{SECTORS}\n{cells}$EndElements\n",
        1 + 3 * SECTORS
    )
}

fn polygon_area() -> f64 {
    0.5 * SECTORS as f64 * (2.0 * PI / SECTORS as f64).sin()
}

#[test]
fn walls_are_curved_unless_the_case_says_not() {
    let folder = Folder::new("curved");
    folder.write("fan.msh", fan(1.0));
    // Archimedes: a parabola's segment is two thirds of its chord times its height.
    let (sin, cos) = (PI / SECTORS as f64).sin_cos();
    let segments = SECTORS as f64 * 2.0 / 3.0 * 2.0 * sin * (1.0 - cos);
    for (keys, area) in [
        ("", polygon_area() + segments),
        ("scale = 2", 4.0 * (polygon_area() + segments)),
        ("curved = false", polygon_area()),
    ] {
        folder.write("case.toml", format!("{DISC}{keys}"));
        let ran = folder.run("check case.toml --json");
        near(&ran.report()["volume"], &[area], 1e-12);
        assert_eq!(ran.err, "");
    }
}

#[test]
fn a_folded_wall_is_kept_straight_with_a_warning() {
    let folder = Folder::new("folded");
    folder.write("fan.msh", fan(3.0));
    let ran = folder.solve(DISC);
    assert!(ran.err.contains("folds over"), "{}", ran.err);
    near(&ran.report()["volume"], &[polygon_area()], 1e-12);
}

#[test]
fn a_run_is_not_resumed_with_other_curves_unless_it_stored_none() {
    let folder = Folder::new("curved-resume");
    let case = format!("time = {{ end = 1, steps = 1 }}\n{DISC}");
    folder.write("case.toml", case);
    let resume = |radius| {
        folder.write("fan.msh", fan(radius));
        folder.run("solve case.toml --json --out out --resume")
    };
    resume(1.0).report();
    assert_eq!(resume(1.0).err, "");
    resume(0.99).refused(&["different case"]);

    // The header as release 0.1.0 wrote it.
    let journal = folder.read("out/steps.jsonl");
    let (header, steps) = journal.split_once('\n').unwrap();
    let mut header: Value = serde_json::from_str(header).unwrap();
    header.as_object_mut().unwrap().remove("curves").unwrap();
    folder.write("out/steps.jsonl", format!("{header}\n{steps}"));
    let ran = resume(0.99);
    assert_eq!((ran.status, ran.err.as_str()), (Some(0), ""));
}
