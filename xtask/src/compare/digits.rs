//! The time from a shape to its drag, at equal error.

use super::peers::Peers;
use crate::Outcome;
use crate::output::{row, table};
use crate::program::{Bounds, Program, case, figure, least_by};

/// A case of `benches/cases/shapes`, which the peer's script knows by the same name.
struct Problem {
    name: &'static str,
    accuracy: f64,
    /// The force along x.
    exact: f64,
    /// The least ratio of the peer's time to ours.
    gain: f64,
}

const PROBLEMS: [Problem; 2] = [
    Problem {
        name: "cylinder",
        accuracy: 1e-6,
        exact: 132.357451,
        gain: 0.25,
    },
    Problem {
        name: "sphere",
        accuracy: 1e-4,
        exact: -39.6771517,
        gain: 1.5,
    },
];

pub fn table_of_times(program: &Program, peers: &Peers, bounds: &mut Bounds) -> Outcome<String> {
    let headings = [
        "Problem",
        "Asked",
        "Solver",
        "k",
        "Unknowns",
        "Error",
        "Seconds",
        "The peer over ours",
    ];
    let mut rows = vec![row(headings)];
    for Problem {
        name,
        accuracy,
        exact,
        gain,
    } in PROBLEMS
    {
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for _ in 0..program.repeats {
            ours.push(program.solve(&case(&format!("shapes/{name}")), &[])?);
            theirs.push(peers.ngsolve_curved(name, accuracy)?);
        }
        let (ours, theirs) = (least_by(&ours, "/clock"), least_by(&theirs, "/seconds"));
        let error = (ours.number("/meshes/1/load/force/0") / exact - 1.0).abs();
        let ratio = theirs.number("/seconds") / ours.clock();
        bounds.at_most(
            &format!("{name}: error over accuracy"),
            error / accuracy,
            1.0,
        );
        bounds.at_least(&format!("{name}: time, NGSolve over ours"), ratio, gain);
        for (solver, run, error, seconds, ratio) in [
            ("multimesh", ours, error, ours.clock(), f64::NAN),
            (
                "NGSolve",
                theirs,
                theirs.number("/error"),
                theirs.number("/seconds"),
                ratio,
            ),
        ] {
            rows.push(row([
                format!("`{name}`"),
                format!("{accuracy:.0e}"),
                solver.into(),
                run.number("/degree").to_string(),
                run.unknowns().to_string(),
                format!("{error:.0e}"),
                figure(seconds),
                figure(ratio),
            ]));
        }
    }
    Ok(table(&rows))
}
