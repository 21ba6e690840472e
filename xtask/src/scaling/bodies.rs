//! Time and memory with many meshes, with many bodies, and in time steps.

use super::jobs::Job;
use crate::Outcome;
use crate::output::{row, table};
use crate::program::{Bounds, Run, fastest, figure, in_turns};

/// A step's time is the mean over this many, in each of which a body crosses a quarter of a cell.
const STEPS: usize = 10;

pub fn one_solve(repeats: usize, bounds: &mut Bounds) -> Outcome<String> {
    let jobs = [
        Job::TenMeshes,
        Job::ThousandMeshes,
        Job::FixedDiscs,
        Job::FreeDiscs,
    ];
    let runs = in_turns(repeats, jobs, |job| job.measure(0))?;
    let runs = runs.each_ref().map(|runs| fastest(runs));
    let mut rows = vec![
        [
            row(["Problem", "Cut cells"]),
            row(Run::HEADINGS),
            row(["Iterations"]),
        ]
        .concat(),
    ];
    for (job, run) in jobs.into_iter().zip(runs) {
        let (cut_cells, iterations) = (row([run.number("/cut_cells")]), row([run.iterations()]));
        rows.push([row([job.name()]), cut_cells, run.cells(), iterations].concat());
    }

    let [ten, thousand, fixed, free] = runs;
    let cells = thousand.number("/cut_cells") / ten.number("/cut_cells");
    let what = "per cut cell, 1,000 meshes over 10";
    let growth = thousand.before_solve() / ten.before_solve() / cells;
    bounds.at_most(&format!("Geometry + space + assembly {what}"), growth, 1.5);
    let growth = thousand.total() / ten.total() / cells;
    bounds.at_most(&format!("Total time {what}"), growth, 1.5);
    let freeing = free.total() / fixed.total();
    bounds.at_most("One solve, 100 free discs over 100 fixed", freeing, 1.4);
    Ok(table(&rows))
}

pub fn steps(repeats: usize) -> Outcome<String> {
    let jobs = [
        Job::TowedDisc,
        Job::FreeDisc,
        Job::TowedBall,
        Job::FreeBall,
        Job::FreeDiscs,
    ];
    let runs = in_turns(repeats, jobs, |job| job.measure(STEPS))?;
    let headings = [
        "Problem",
        "Unknowns",
        "First solve",
        "Later step",
        "Step over first solve",
        "MB",
    ];
    let mut rows = vec![row(headings)];
    for (job, runs) in jobs.into_iter().zip(runs) {
        let least = |path| {
            runs.iter()
                .map(|run| run.number(path))
                .fold(f64::NAN, f64::min)
        };
        let (first, step) = (least("/seconds/total"), least("/seconds/step"));
        rows.push(row([
            job.name().into(),
            runs[0].unknowns().to_string(),
            figure(first),
            figure(step),
            format!("{:.2}", step / first),
            format!("{:.0}", least("/peak_megabytes")),
        ]));
    }
    Ok(table(&rows))
}
