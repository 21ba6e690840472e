//! Jobs that are timed whole, with their loads and estimates: suspensions, and resistance matrices.

use super::jobs::Job;
use crate::Outcome;
use crate::output::{row, table};
use crate::program::{Bounds, Program, Run, case, figure, in_turns, least_by};

fn headings(last: &str) -> Vec<String> {
    [
        row(["Problem"]),
        row(Run::HEADINGS),
        row(["Iterations", "Whole", last]),
    ]
    .concat()
}

fn cells(name: &str, run: &Run, last: f64) -> Vec<String> {
    let figures = [run.clock(), last].map(figure);
    [
        row([name]),
        run.cells(),
        row([run.iterations()]),
        row(figures),
    ]
    .concat()
}

/// The larger takes minutes, and is run once.
pub fn suspensions(repeats: usize, bounds: &mut Bounds) -> Outcome<String> {
    let [few] = in_turns(repeats, [Job::FiftySpheres], |job| job.measure(0))?;
    let (few, many) = (
        least_by(&few, "/clock"),
        Job::FiveHundredSpheres.measure(0)?,
    );
    let each = [few.clock() / 50.0, many.clock() / 500.0];
    bounds.at_most("Time for a sphere, 500 over 50", each[1] / each[0], 1.4);
    Ok(table(&[
        headings("For each sphere"),
        cells(Job::FiftySpheres.name(), few, each[0]),
        cells(Job::FiveHundredSpheres.name(), &many, each[1]),
    ]))
}

pub fn resistance(program: &Program, bounds: &mut Bounds) -> Outcome<String> {
    let mut rows = vec![headings("Over one solve")];
    for (name, file) in [
        ("A spheroid in space", "shapes/spheroid"),
        ("The same at k = 3", "shapes/spheroid_p3"),
    ] {
        let run = |command: &&str| program.run(command, &case(file), &[]);
        let runs = in_turns(program.repeats, ["solve", "resistance"], run)?;
        let [one, all] = runs.each_ref().map(|runs| least_by(runs, "/clock"));
        let ratio = all.clock() / one.clock();
        bounds.at_most(&format!("{name}: 6 × 6 matrix over one solve"), ratio, 3.0);
        rows.extend([
            cells(name, one, f64::NAN),
            cells("Its 6 × 6 matrix", all, ratio),
        ]);
    }
    Ok(table(&rows))
}
