//! The case files that the documentation shows.

use std::fs;

use crate::support::{Folder, example, in_repository, near, numbers};

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.strip_prefix(language))
        .map(str::trim)
        .collect()
}

fn page(name: &str) -> Option<String> {
    in_repository("docs").map(|docs| fs::read_to_string(docs.join(name)).unwrap())
}

#[test]
fn cases_of_the_reference_solve() {
    let (folder, page) = (
        Folder::new("reference"),
        page("case-file.md").unwrap_or_default(),
    );
    let cases = [
        blocks(&page, "toml"),
        blocks(include_str!("../../README.md"), "toml"),
    ]
    .concat();
    assert!(!cases.is_empty());
    for case in cases {
        assert!(numbers(&folder.solve(case).report()["solver"]["residual"])[0] < 1e-9);
    }
}

#[test]
fn the_tutorial_gives_what_it_says() {
    let Some(page) = page("tutorial.md") else {
        return;
    };
    let folder = Folder::new("tutorial");
    assert_eq!(blocks(&page, "geo"), [example("meshes/ellipse.geo").trim()]);
    // This is the script's mesh of order 1, whose facets are short enough for the digits shown.
    folder.write("ellipse.msh", example("meshes/ellipse.msh"));
    let reports: Vec<_> = blocks(&page, "toml")
        .iter()
        .map(|case| folder.solve(case).report())
        .collect();
    let [held, free, meshed] = &reports[..] else {
        panic!("the tutorial has three cases")
    };
    let shown = |row: &str| -> Vec<f64> {
        let line = page.lines().rfind(|line| line.starts_with(row)).unwrap();
        line.split([' ', '(', ')', ','])
            .filter_map(|word| word.parse().ok())
            .collect()
    };
    for report in [held, meshed] {
        let load = &report["boundaries"]["ellipse.body"];
        near(&load["force"], &shown("ellipse.body")[..2], 1e-3);
        near(&load["torque"], &shown("ellipse.body")[2..3], 1e-3);
    }
    let body = &free["meshes"][1];
    near(&body["velocity"], &shown("ellipse  (")[..2], 1e-3);
    near(&body["spin"], &shown("ellipse  (")[2..], 1e-3);
}
