//! Common mistakes in Gmsh files: each is refused or warned of.

use serde_json::Value;

use crate::support::{Folder, near};

/// A box of unit height and depth, from one x to another, with so many cells along each axis.
#[derive(Clone, Copy)]
struct Block(f64, f64, usize);

/// Blocks of quadrilaterals or hexahedra that share no nodes. Of their ends, those at x = 0 are in
/// `inlet`, those at x = 2 in `outlet`, and the others in `slit`; all are in `ends` too.
fn msh(dimension: usize, blocks: &[Block]) -> String {
    let (mut nodes, mut elements) = (Vec::new(), Vec::new());
    for &Block(from, to, n) in blocks {
        let (first, layers) = (nodes.len() + 1, if dimension == 3 { n } else { 0 });
        let node = |i, j, k| first + i + (n + 1) * (j + (n + 1) * k);
        for index in 0..(n + 1) * (n + 1) * (layers + 1) {
            let [x, y, z] =
                [0, 1, 2].map(|axis| (index / (n + 1).pow(axis) % (n + 1)) as f64 / n as f64);
            nodes.push(format!(
                "{} {} {y} {z}",
                first + index,
                from + (to - from) * x
            ));
        }
        let mut add = |kind: usize, group: usize, corners: &[usize]| {
            let corners: Vec<_> = corners.iter().map(usize::to_string).collect();
            let tag = elements.len() + 1;
            elements.push(format!("{tag} {kind} 1 {group} {}", corners.join(" ")));
        };
        for (j, k) in (0..n * layers.max(1)).map(|index| (index % n, index / n)) {
            let face =
                |i| [(j, k), (j + 1, k), (j + 1, k + 1), (j, k + 1)].map(|(j, k)| node(i, j, k));
            for i in 0..n {
                let (left, right) = (face(i), face(i + 1));
                match dimension {
                    2 => add(3, 0, &[left[0], left[1], right[1], right[0]]),
                    _ => add(5, 0, &[left, right].concat()),
                }
            }
            for (i, x) in [(0, from), (n, to)] {
                let group = [0.0, 2.0].iter().position(|&end| end == x).unwrap_or(2);
                for group in [group + 1, 4] {
                    add(2 * dimension - 3, group, &face(i)[..2 * dimension - 2]);
                }
            }
        }
    }
    let names = ["inlet", "outlet", "slit", "ends"].iter().zip(1..);
    let names = names.map(|(name, number)| format!("{} {number} \"{name}\"", dimension - 1));
    let section = |name: &str, lines: Vec<String>| {
        format!(
            "${name}\n{}\n{}\n$End{name}\n",
            lines.len(),
            lines.join("\n")
        )
    };
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n".to_owned()
        + &section("PhysicalNames", names.collect())
        + &section("Nodes", nodes)
        + &section("Elements", elements)
}

const DRIVEN: &str = r#"[[mesh]]
name = "pipe"
file = "pipe.msh"
boundary.inlet = { pressure = 24 }
boundary.outlet = "outflow"
"#;

#[track_caller]
fn warns(report: &Value, words: &[&str]) {
    // These meshes have a few cells each.
    let mut warnings = report["warnings"].as_array().unwrap().clone();
    warnings.retain(|warning| !warning.as_str().unwrap().starts_with("the estimated error"));
    assert_eq!(
        warnings.len(),
        usize::from(!words.is_empty()),
        "{warnings:?}"
    );
    for word in words {
        assert!(warnings[0].as_str().unwrap().contains(word), "{warnings:?}");
    }
}

#[test]
fn a_sound_channel_has_its_flux_and_no_warning() {
    let folder = Folder::new("sound");
    // Poiseuille flow between plates, and in a square duct.
    for (dimension, flux, share) in [(2, 1.0, 1e-9), (3, 12.0 * 0.035144, 0.02)] {
        folder.write("pipe.msh", msh(dimension, &[Block(0.0, 2.0, 4)]));
        let report = folder.solve(DRIVEN).report();
        near(&report["boundaries"]["pipe.outlet"]["flux"], &[flux], share);
        warns(&report, &[]);
    }
}

#[test]
fn an_overlap_is_refused() {
    let folder = Folder::new("overlap");
    for dimension in [2, 3] {
        let blocks = [Block(0.0, 1.1, 2), Block(1.0, 2.0, 3)];
        folder.write("pipe.msh", msh(dimension, &blocks));
        let words = [
            "overlaps itself",
            "the point (1.0",
            "BooleanDifference",
            "curved seam",
        ];
        folder.solve(DRIVEN).refused(&words);
    }
}

#[test]
fn a_seam_is_warned_of_unless_it_is_listed() {
    let folder = Folder::new("seam");
    for (dimension, cells) in [(2, 2), (2, 3), (3, 2), (3, 4)] {
        let blocks = [Block(0.0, 1.0 + 1e-9, 2), Block(1.0, 2.0, cells)];
        folder.write("pipe.msh", msh(dimension, &blocks));
        let words = ["pipe.msh", "seam", "at (1, ", "acts as a wall", "Coherence"];
        warns(&folder.solve(DRIVEN).report(), &words);
        for condition in ["\"wall\"", "\"outflow\""] {
            let listed = format!("{DRIVEN}boundary.slit = {condition}\n");
            warns(&folder.solve(listed).report(), &[]);
        }
    }
}

#[test]
fn a_seam_of_upper_meshes_is_warned_of_once() {
    let folder = Folder::new("upper-seam");
    folder.write(
        "pipe.msh",
        msh(2, &[Block(0.0, 1.0, 4), Block(1.0, 2.0, 4)]),
    );
    let case = r#"[[mesh]]
box = { min = [-1, -1], max = [3, 4], cells = [15, 17] }
[[mesh]]
file = "pipe.msh"
[[mesh]]
name = "copy"
file = "pipe.msh"
translate = [0, 2]
"#;
    warns(&folder.solve(case).report(), &["seam", "not joined"]);
}

#[test]
fn of_two_listed_groups_the_one_that_is_said_to_win_does() {
    let folder = Folder::new("two-groups");
    folder.write("pipe.msh", msh(2, &[Block(0.0, 2.0, 4)]));
    let (pushed, pulled) = ("{ pressure = 24 }", "{ pressure = -24 }");
    let fed = r#"{ velocity = ["y*(1-y)", 0] }"#;
    for (first, second, winner, flux) in [
        (("inlet", fed), ("ends", "\"outflow\""), "inlet", 1.0 / 6.0),
        (("ends", pulled), ("inlet", pushed), "inlet", 2.0),
        (("inlet", pushed), ("ends", pulled), "ends", 0.0),
        (("ends", "\"wall\""), ("inlet", fed), "ends", 0.0),
    ] {
        let listed =
            [first, second].map(|(name, condition)| format!("boundary.{name} = {condition}\n"));
        let case = format!(
            "[[mesh]]\nfile = \"pipe.msh\"\n{}[output]\nprobes = [[1, 0.5]]\n",
            listed.concat()
        );
        let report = folder.solve(case).report();
        let wins = format!("share 4 facets, where `{winner}` wins");
        warns(&report, &["`inlet`", "`ends`", &wins]);
        let speed = report["probes"][0]["velocity"][0].as_f64().unwrap();
        assert!((speed - 1.5 * flux).abs() < 1e-9, "{speed}");
    }
}
