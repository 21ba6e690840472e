//! `cargo xtask compare`: the program beside its peers, on the same problems in one run.

mod peers;

use crate::Outcome;
use crate::output::{row, table, update_page, verdict};
use crate::program::{self, Bounds, Program, Run, case, fastest, variant};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    program: program::Options,
    #[command(flatten)]
    peers: peers::Peers,
}

/// The best run of each solver on each problem.
#[derive(Default)]
struct Results {
    times: Vec<Vec<String>>,
    errors: Vec<Vec<String>>,
    notes: String,
}

impl Results {
    /// Records the fastest of some runs and returns it, or notes that there are none.
    fn add<'a>(&mut self, problem: &str, solver: &str, runs: &'a [Run]) -> Option<&'a Run> {
        if runs.is_empty() {
            self.notes += &format!("\n{solver} could not be run, and is left out for {problem}.\n");
            return None;
        }
        let (best, names) = (fastest(runs), row([problem, solver]));
        let errors = ["velocity_l2", "velocity_h1", "pressure_l2"]
            .map(|norm| format!("{:.2e}", best.number(&format!("/errors/{norm}"))));
        self.times.push([names.clone(), best.cells()].concat());
        self.errors.push([names, errors.into()].concat());
        eprintln!("{problem}, {solver}: {}", best.cells().join(" "));
        Some(best)
    }

    fn tables(&self) -> String {
        let titled = |headings: &[&str], rows: &[Vec<String>]| {
            table(&[&[row(["Problem", "Solver"].iter().chain(headings))], rows].concat())
        };
        let times = titled(&Run::HEADINGS, &self.times);
        let errors = titled(
            &["Velocity, L²", "Velocity, H¹", "Pressure, L²"],
            &self.errors,
        );
        format!(
            "Seconds and peak memory:\n\n{times}\nErrors:\n\n{errors}{}",
            self.notes
        )
    }
}

pub fn run(options: &Options) -> Outcome {
    let (program, peers) = (Program::new(&options.program)?, &options.peers);
    let (mut results, mut bounds) = (Results::default(), Bounds::default());
    // Each problem has its degree, and the least gain in total time if it has cut cells.
    let named = |name: &str, degree, gain| (format!("`{name}`"), case(name), degree, gain);
    let squares = [
        named("square_p2_1_mesh", 2, None),
        named("square_p2_9_meshes", 2, Some(6.0)),
        named("square_p2_33_meshes", 2, Some(12.0)),
        (
            "20 boxes on 64², k = 3".into(),
            variant("square_p2_33_meshes", 21, 64, 3)?,
            3,
            Some(12.0),
        ),
        named("square_p4_9_meshes", 4, Some(25.0)),
    ];
    for (name, path, degree, gain) in squares {
        let mut our_runs = vec![program.solve(&path, &[])?];
        let mut our_turn = || program.solve(&path, &[]).map(|run| our_runs.push(run));
        let runs = peers.multimesh((&path, degree), program.repeats, &mut our_turn)?;
        if runs.is_empty() {
            (1..program.repeats).try_for_each(|_| our_turn())?;
        }
        results.add(&name, "multimesh", &our_runs);
        let ours = fastest(&our_runs);
        if path == case("square_p2_9_meshes")
            && let Some(peer) = results.add(
                "one 128² mesh",
                "NGSolve",
                &peers.ngsolve(128, program.repeats)?,
            )
        {
            bounds.at_least(
                &format!("{name}: total, NGSolve on one mesh"),
                peer.total() / ours.total(),
                1.5,
            );
        }
        if let (Some(_), Some(gain)) = (results.add(&name, "DOLFIN MultiMesh", &runs), gain) {
            // Each has its best run for each figure.
            let mut check = |what: &str, of: fn(&Run) -> f64, bound| {
                let least = |runs: &[Run]| runs.iter().map(of).fold(f64::NAN, f64::min);
                let ratio = least(&runs) / least(&our_runs);
                bounds.at_least(&format!("{name}: {what}, DOLFIN"), ratio, bound);
            };
            check("geometry + space + assembly", Run::before_solve, 20.0);
            check("total", Run::total, gain);
            check("memory", Run::megabytes, 3.0);
        }
    }
    for name in ["cube_p2_2_meshes", "cube_p2_5_meshes"] {
        results.add(
            &format!("`{name}`"),
            "multimesh",
            &[program.best(&case(name), &[])?],
        );
    }
    let (name, ours) = (
        "4 boxes on 32³",
        program.best(&variant("cube_p2_5_meshes", 5, 32, 2)?, &[])?,
    );
    results.add(name, "multimesh", std::slice::from_ref(&ours));
    if let Some(peer) = results.add(
        "one 32³ mesh",
        "DOLFIN with hypre",
        &peers.hypre(32, program.repeats)?,
    ) {
        bounds.at_least(
            &format!("{name}: total, hypre on one mesh"),
            peer.total() / ours.total(),
            5.0,
        );
    }
    bounds.at_most(
        &format!("{name}: our memory in MB"),
        ours.megabytes(),
        2500.0,
    );

    let text = format!("{}\n{}", bounds.table(), results.tables());
    println!("{text}");
    update_page("performance.md", "compare", &text)?;
    verdict(&bounds.failures)
}
