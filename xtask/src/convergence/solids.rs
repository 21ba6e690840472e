//! Convergence on curved walls, and the classical flows round smooth bodies.

use multimesh_tests::concentric::{Layout, errors};
use multimesh_tests::known::Asked;
use multimesh_tests::smooth::flows;

use super::{Options, rate};
use crate::Outcome;
use crate::output::{self, row};

const NAMES: [&str; 4] = ["velocity L²", "velocity H¹", "pressure L²", "load"];

/// A fitted rate may be this far below its order, as three or four coarse sizes scatter.
const SCATTER: f64 = 0.3;

/// The unbounded sphere must have this error at degree 3, in fewer than these unknowns.
const SPHERE: (f64, usize) = (1e-4, 400_000);

/// The facets in a quarter turn. In 3D at degree 4, a cut wall with eight takes more than 18 GB.
fn segments(dimension: u8, degree: usize, layout: Layout) -> &'static [usize] {
    match (dimension, degree) {
        (2, 2) => &[8, 12, 16, 24, 32, 48],
        (2, _) => &[6, 8, 12, 16, 24],
        (_, 2) => &[6, 8, 11, 14],
        (_, 3) => &[4, 5, 6, 8],
        _ if layout == Layout::Fitted => &[4, 5, 6, 8],
        _ => &[4, 5, 6],
    }
}

pub(super) fn run(options: &Options) -> Outcome {
    let mut failures = Vec::new();
    let dimensions = options.dim.map_or(vec![2, 3], |dimension| vec![dimension]);
    let degrees = match &options.degrees[..] {
        [] => &[2, 3, 4],
        given => given,
    };
    for &dimension in &dimensions {
        let table = rates(dimension, degrees, &options.sizes, &mut failures)?;
        println!("{table}");
        if options.docs {
            output::update_page("verification.md", &format!("solids {dimension}D"), &table)?;
        }
    }
    output::verdict(&failures)
}

pub(super) fn run_smooth(options: &Options) -> Outcome {
    let mut failures = Vec::new();
    let table = smooth_bodies(&mut failures)?;
    println!("{table}");
    if options.docs {
        output::update_page("verification.md", "smooth bodies", &table)?;
    }
    output::verdict(&failures)
}

fn rates(
    dimension: u8,
    degrees: &[usize],
    sizes: &[usize],
    failures: &mut Vec<String>,
) -> Outcome<String> {
    let mut rows = vec![row(["k", "wall", "facets in a quarter turn"]
        .into_iter()
        .chain(NAMES))];
    let mut csv = String::from("degree,wall,segments,velocity_l2,velocity_h1,pressure_l2,load\n");
    for (&degree, layout) in degrees
        .iter()
        .flat_map(|k| Layout::ALL.map(|layout| (k, layout)))
    {
        let sizes = if sizes.is_empty() {
            segments(dimension, degree, layout)
        } else {
            sizes
        };
        if sizes.len() < 2 || !sizes.is_sorted_by(|a, b| a < b) || sizes[0] < degree.max(3) {
            return Err(
                "a rate needs two or more ascending --sizes, none below 3 or the degree".into(),
            );
        }
        let wall = format!("{layout:?}").to_lowercase();
        let mut found = Vec::new();
        for &n in sizes {
            let solve = if dimension == 2 {
                errors::<2>
            } else {
                errors::<3>
            };
            let [a, b, c, d] = solve(layout, degree, n)?;
            eprintln!(
                "{dimension}D, k = {degree}, {wall}, n = {n}: {a:.2e} {b:.2e} {c:.2e} {d:.2e}"
            );
            csv += &format!("{degree},{wall},{n},{a:.6e},{b:.6e},{c:.6e},{d:.6e}\n");
            found.push((n, [a, b, c, d]));
        }
        let mut cells = row([
            degree.to_string(),
            wall.clone(),
            format!("{} to {}", sizes[0], sizes[sizes.len() - 1]),
        ]);
        let orders = [degree + 1, degree, degree, (degree + 2).min(5)];
        for (which, name) in NAMES.iter().enumerate() {
            let rate = rate(found.iter().map(|(n, errors)| (*n, errors[which])));
            cells.push(format!(
                "{rate:.1} ({:.0e})",
                found[found.len() - 1].1[which]
            ));
            if rate.is_nan() || rate < orders[which] as f64 - SCATTER {
                failures.push(format!(
                    "{dimension}D, k = {degree}, {wall}: the {name} error has the rate {rate:.2}"
                ));
            }
        }
        rows.push(cells);
    }
    std::fs::write(
        output::folder("convergence")?.join(format!("solids_{dimension}d.csv")),
        csv,
    )?;
    Ok(output::table(&rows))
}

fn smooth_bodies(failures: &mut Vec<String>) -> Outcome<String> {
    let mut rows = vec![row(["Flow", "k = 2", "k = 3", "k = 4"])];
    for flow in flows() {
        let mut cells = row([&flow.name]);
        for degree in 2..=4 {
            if flow.dimension == 3 && degree == 4 {
                cells.push(String::new());
                continue;
            }
            let found = (flow.solve)(Asked::Degree(degree))?;
            let error = flow.error(&found);
            cells.push(format!("{error:.1e} ({}k)", found.unknowns.div_ceil(1000)));
            let is_met = error < SPHERE.0 && found.unknowns < SPHERE.1;
            if flow.name.starts_with("Sphere, unbounded") && degree == 3 && !is_met {
                failures.push(format!(
                    "{}: {error:.1e} in {} unknowns",
                    flow.name, found.unknowns
                ));
            }
        }
        rows.push(cells);
    }
    Ok(output::table(&rows))
}
