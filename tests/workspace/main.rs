//! The workspace's own rules: its layers, its dependencies' licences, and its manual's links.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Licences that ask only for attribution.
const PERMISSIVE: [&str; 8] = [
    "MIT",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "ISC",
    "Zlib",
    "Unicode-3.0",
    "Bitstream-Vera",
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn folder(name: &str) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(root().join(name))
        .unwrap()
        .map(|entry| entry.unwrap().path())
}

fn package(name: &str) -> String {
    if name == "multimesh" {
        name.into()
    } else {
        format!("multimesh-{name}")
    }
}

/// The name and licence of each package that a user of this one has to build, itself included.
fn dependencies(package: &str, options: &[&str]) -> Vec<(String, String)> {
    let arguments = [
        "tree",
        "--edges",
        "normal,build",
        "--prefix",
        "none",
        "--format",
        "{p}|{l}|",
        "--package",
        package,
    ];
    let output = Command::new(env!("CARGO"))
        .args(arguments)
        .args(options)
        .current_dir(root())
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let entry = |line: &str| {
        (
            line.split(' ').next().unwrap().into(),
            line.split('|').nth(1).unwrap().into(),
        )
    };
    String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(entry)
        .collect()
}

#[test]
fn crates_depend_on_each_other_as_the_architecture_page_says() {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let mut listed = BTreeSet::new();
    for row in page
        .lines()
        .skip_while(|line| !line.starts_with("| `"))
        .take_while(|line| !line.is_empty())
    {
        let names = |column: usize| {
            row.split('|')
                .nth(column)
                .unwrap()
                .split('`')
                .skip(1)
                .step_by(2)
                .map(package)
        };
        let (name, said): (_, BTreeSet<_>) = (names(1).next().unwrap(), names(3).collect());
        let used = dependencies(&name, &["--depth", "1", "--all-features"])
            .into_iter()
            .skip(1)
            .map(|(name, _)| name);
        assert_eq!(
            used.filter(|name| name.starts_with("multimesh"))
                .collect::<BTreeSet<_>>(),
            said,
            "{name}"
        );
        assert!(
            said.is_subset(&listed),
            "{name} uses a crate that comes after it"
        );
        listed.insert(name);
    }
    assert_eq!(
        listed,
        folder("crates")
            .map(|path| package(path.file_name().unwrap().to_str().unwrap()))
            .collect()
    );
}

#[test]
fn crates_that_solve_nothing_do_not_build_faer() {
    let builds_faer = |name| {
        dependencies(&package(name), &["--all-features"])
            .iter()
            .any(|(name, _)| name == "faer")
    };
    assert!(builds_faer("solver"));
    for name in [
        "geometry",
        "quadrature",
        "element",
        "mesh",
        "overlay",
        "space",
        "io",
        "plot",
        "formula",
    ] {
        assert!(!builds_faer(name), "{name}");
    }
}

#[test]
fn every_crate_forbids_unsafe_code() {
    assert!(
        fs::read_to_string(root().join("Cargo.toml"))
            .unwrap()
            .contains("unsafe_code = \"forbid\"")
    );
    for path in folder("crates") {
        let manifest = fs::read_to_string(path.join("Cargo.toml")).unwrap();
        assert!(
            manifest
                .lines()
                .collect::<Vec<_>>()
                .windows(2)
                .any(|lines| lines == ["[lints]", "workspace = true"]),
            "{path:?}"
        );
    }
}

#[test]
fn all_dependencies_have_permissive_licences() {
    for (name, licence) in [package("cli"), package("geometry")]
        .iter()
        .flat_map(|name| dependencies(name, &["--all-features"]))
    {
        let allowed = |choices: &str| {
            choices
                .split([' ', '/', '(', ')'])
                .any(|choice| PERMISSIVE.contains(&choice))
        };
        assert!(licence.split(" AND ").all(allowed), "{name}: {licence}");
    }
}

#[test]
fn the_manuals_links_lead_somewhere() {
    for page in folder("docs")
        .filter(|path| path.is_file())
        .chain(["README.md", "CONTRIBUTING.md", "CHANGELOG.md"].map(|name| root().join(name)))
    {
        for rest in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = rest.split([')', '#']).next().unwrap();
            assert!(
                target.starts_with("https://") || page.parent().unwrap().join(target).exists(),
                "{page:?}: {target}"
            );
        }
    }
}

/// The README's first command names no binary, and the workspace has two.
#[test]
fn cargo_run_starts_the_program() {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--no-deps", "--format-version", "1"])
        .current_dir(root())
        .output()
        .unwrap();
    let metadata = String::from_utf8(output.stdout).unwrap();
    assert_eq!(metadata.matches(r#""default_run":""#).count(), 1);
    assert!(metadata.contains(r#""default_run":"multimesh""#));
}

/// `cargo-semver-checks` does not follow a name from one crate into another, so this fails to
/// compile if the facade drops one of the first release's.
#[allow(unused_imports)]
mod the_facade_keeps_its_names {
    use multimesh::prelude::{
        Body, Condition, Constraints, Exact, Field, Flow, Formulation, Function, Layer, Mesh,
        MeshId, Motion, Overlay, Placement, Pose, Rotation, Simulation, Solver, Space, Stokes,
        Timed,
    };
    use multimesh::{
        element, form, geometry, io, mesh, overlay, plot, quadrature, solver, space, stokes,
    };
}
