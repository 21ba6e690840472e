//! `cargo xtask scaling`: how the cost grows with unknowns, meshes, bodies and threads.

mod bandwidth;
mod iterations;

use std::time::Instant;

use multimesh::prelude::*;
use multimesh::stokes::Seconds;
use multimesh_benches::{many_meshes, small_body, suspension};

use crate::Outcome;
use crate::output::{row, table, update_page, verdict};
use crate::program::{Bounds, Options, Program, Run, fastest, figure, variant};

pub fn run(options: &Options) -> Outcome {
    let (program, mut bounds) = (Program::new(options)?, Bounds::default());
    let publish = |name: &str, text: String| {
        println!("{text}");
        update_page("performance.md", name, &text)
    };
    publish("bodies", bodies(program.repeats, &mut bounds)?)?;
    publish("iterations", iterations::table_of_counts(&mut bounds)?)?;
    publish("bandwidth", bandwidth::table_of_rates()?)?;
    publish("growth", growth(&program, &mut bounds)?)?;
    publish("scaling", bounds.table())?;
    verdict(&bounds.failures)
}

fn growth(program: &Program, bounds: &mut Bounds) -> Outcome<String> {
    let mut rows = vec![row(["Problem", "Threads"]
        .iter()
        .chain(&Run::HEADINGS)
        .chain(&["Iterations"]))];
    let mut record = |name: String, threads: &str, run: Run| {
        let iterations = run.number("/solver/iterations");
        rows.push([row([&name, threads]), run.cells(), row([iterations])].concat());
        run
    };
    let mut square = |n: usize| -> Outcome<Run> {
        let run = program.best(
            &variant("square_p2_9_meshes", 9, n, 2)?,
            &["--threads", "2"],
        )?;
        Ok(record(format!("8 boxes on {n}²"), "2", run))
    };
    let squares = [square(102)?, square(330)?];
    let small = program.best(&variant("cube_p2_5_meshes", 5, 14, 2)?, &["--threads", "2"])?;
    // In turns, so that both meet the machine in the same state.
    let (large, mut runs) = (
        variant("cube_p2_5_meshes", 5, 33, 2)?,
        [Vec::new(), Vec::new()],
    );
    for _ in 0..program.repeats {
        for (runs, threads) in runs.iter_mut().zip(["2", "1"]) {
            runs.push(program.solve(&large, &["--threads", threads])?);
        }
    }
    let [both, alone] = runs.map(|runs| fastest(&runs).clone());
    let cubes =
        [(14, small), (33, both)].map(|(n, run)| record(format!("4 boxes on {n}³"), "2", run));
    let alone = record("4 boxes on 33³".into(), "1", alone);
    let largest = program.solve(&variant("cube_p2_5_meshes", 5, 48, 2)?, &["--threads", "2"])?;
    let largest = record("4 boxes on 48³ (one run)".into(), "2", largest);

    for (space, [small, large]) in [("2D", &squares), ("3D", &cubes)] {
        let size = large.number("/unknowns") / small.number("/unknowns");
        let mut check = |what: &str, of: fn(&Run) -> f64| {
            let name = format!("{what} per unknown, 10⁶ over 10⁵ unknowns, {space}");
            bounds.at_most(&name, of(large) / of(small) / size, 1.4);
        };
        check("Time", Run::total);
        check("Memory", Run::megabytes);
    }
    bounds.at_least(
        "Time on one thread over two, 3D",
        alone.total() / cubes[1].total(),
        1.5,
    );
    bounds.at_least(
        "Millions of unknowns solved in 3D",
        largest.number("/unknowns") / 1e6,
        3.0,
    );
    Ok(table(&rows))
}

/// One solve.
#[derive(Clone, Copy)]
struct Timing {
    /// Unknowns, cut cells and iterations.
    counts: [usize; 3],
    seconds: Seconds,
}

impl Timing {
    fn of<const D: usize>(flow: &Flow<D>) -> Self {
        let overlay = flow.overlay();
        let cut = overlay.meshes().map(|mesh| overlay.cut_count(mesh)).sum();
        Self {
            counts: [flow.unknown_count(), cut, flow.report().iterations],
            seconds: flow.seconds(),
        }
    }

    fn total(&self) -> f64 {
        self.seconds.total()
    }

    fn before_solve(&self) -> f64 {
        self.seconds.total() - self.seconds.solve
    }

    fn row(&self, name: &str) -> Vec<String> {
        let s = self.seconds;
        let seconds = [s.geometry, s.space, s.assembly, s.solve, s.total()].map(figure);
        [row([name]), row(self.counts), row(seconds)].concat()
    }
}

fn least(timings: impl IntoIterator<Item = Timing>, of: fn(&Timing) -> f64) -> Timing {
    let best = timings.into_iter().min_by(|a, b| of(a).total_cmp(&of(b)));
    best.expect("there is a run")
}

fn best(repeats: usize, problem: impl Fn() -> Stokes<2>) -> Outcome<Timing> {
    let runs = (0..repeats).map(|_| Ok(Timing::of(&problem().solve()?)));
    Ok(least(runs.collect::<Outcome<Vec<_>>>()?, Timing::total))
}

/// The first solve, and the second after the body has moved by a third of a cell along each axis.
/// As in the program's report, the first counts making the meshes, which is also returned.
fn two_steps<const D: usize>(repeats: usize, n: usize) -> Outcome<([Timing; 2], f64)> {
    let (mut steps, mut making) = ([Vec::new(), Vec::new()], f64::MAX);
    for _ in 0..repeats {
        let start = Instant::now();
        let problem = small_body::<D>(n);
        making = making.min(start.elapsed().as_secs_f64());
        let mut solver = Solver::new(&problem)?;
        steps[0].push(Timing::of(&solver.solve()?));
        solver.place(
            MeshId(1),
            Pose::new(Rotation::IDENTITY, [0.4321 + 0.33 / n as f64; D]),
        )?;
        steps[1].push(Timing::of(&solver.solve()?));
    }
    let mut steps = steps.map(|timings| least(timings, Timing::before_solve));
    steps[0].seconds.geometry += making;
    Ok((steps, making))
}

fn bodies(repeats: usize, bounds: &mut Bounds) -> Outcome<String> {
    let headings = ["Problem", "Unknowns", "Cut cells", "Iterations"];
    let mut rows = vec![row(headings.iter().chain(&Run::HEADINGS[1..6]))];

    let ten = best(repeats, || many_meshes([5, 2]))?;
    let thousand = best(repeats, || many_meshes([40, 25]))?;
    rows.extend([
        ten.row("10 small meshes"),
        thousand.row("1,000 small meshes"),
    ]);
    let cells = thousand.counts[1] as f64 / ten.counts[1] as f64;
    let mut check = |what: &str, of: fn(&Timing) -> f64| {
        let name = format!("{what} per cut cell, 1,000 meshes over 10");
        bounds.at_most(&name, of(&thousand) / of(&ten) / cells, 1.5);
    };
    check("Geometry + space + assembly", Timing::before_solve);
    check("Total time", Timing::total);

    let fixed = best(repeats, || suspension([10, 10], &Motion::fixed()))?;
    let free = best(repeats, || suspension([10, 10], &Motion::free()))?;
    rows.extend([fixed.row("100 fixed discs"), free.row("100 free discs")]);
    bounds.at_most(
        "Time of 100 free discs over 100 fixed",
        free.total() / fixed.total(),
        2.0,
    );

    let steps = [
        ("disc on 256²", two_steps::<2>(repeats, 256)?),
        ("ball on 32³", two_steps::<3>(repeats, 32)?),
    ];
    let mut notes = String::new();
    for (name, ([first, second], making)) in steps {
        let share = second.before_solve() / (first.before_solve() - making);
        notes += &format!(
            "\nFor the {name}, the second step takes {share:.2} of the first's geometry, space and assembly if making the meshes is not counted.\n"
        );
        rows.push(first.row(&format!("A {name}, first step")));
        rows.push(second.row(&format!("A {name}, second step")));
        let what = format!("Geometry + space + assembly, second step over first, {name}");
        bounds.at_most(
            &what,
            second.before_solve() / first.before_solve(),
            1.0 / 3.0,
        );
    }
    Ok(table(&rows) + &notes)
}
