//! The program's time and memory by the number of unknowns, and by the degree.

use std::path::PathBuf;

use crate::Outcome;
use crate::output::{row, table};
use crate::program::{Bounds, Program, Run, fastest, in_turns, variant};

/// The paper's vortex under some turned boxes.
#[derive(Clone, Copy)]
struct Problem {
    dimension: usize,
    /// Along a side of the background.
    cells: usize,
    degree: usize,
}

impl Problem {
    fn new(dimension: usize, cells: usize) -> Self {
        Self {
            dimension,
            cells,
            degree: 2,
        }
    }

    fn name(self) -> String {
        match self.dimension {
            2 => format!("8 boxes on {}²", self.cells),
            _ => format!("4 boxes on {}³", self.cells),
        }
    }

    fn case(self) -> Outcome<PathBuf> {
        match self.dimension {
            2 => variant("square_p2_9_meshes", 9, self.cells, self.degree),
            _ => variant("cube_p2_5_meshes", 5, self.cells, self.degree),
        }
    }

    fn solve(self, program: &Program, threads: usize) -> Outcome<Run> {
        program.solve(&self.case()?, &["--threads", &threads.to_string()])
    }

    fn best(self, program: &Program) -> Outcome<Run> {
        program.best(&self.case()?, &["--threads", "2"])
    }

    /// The row of a table whose second column is some setting.
    fn row(self, setting: usize, run: &Run) -> Vec<String> {
        let names = row([self.name(), setting.to_string()]);
        [names, run.cells(), row([run.iterations()])].concat()
    }
}

fn headings(setting: &str) -> Vec<String> {
    [
        row(["Problem", setting]),
        row(Run::HEADINGS),
        row(["Iterations"]),
    ]
    .concat()
}

pub fn by_size(program: &Program, bounds: &mut Bounds) -> Outcome<String> {
    let mut rows = vec![headings("Threads")];
    // About 10⁴, 10⁵ and 10⁶ unknowns.
    for (dimension, cells) in [(2, [32, 102, 330]), (3, [6, 14, 33])] {
        let [small, medium, large] = cells.map(|cells| Problem::new(dimension, cells));
        rows.push(small.row(2, &small.best(program)?));
        let middle = medium.best(program)?;
        rows.push(medium.row(2, &middle));
        let runs = in_turns(program.repeats, [2, 1], |&n| large.solve(program, n))?;
        let [both, alone] = runs.each_ref().map(|runs| fastest(runs));
        rows.extend([large.row(2, both), large.row(1, alone)]);

        let size = both.unknowns() / middle.unknowns();
        let what = format!("per unknown, 10⁶ over 10⁵ unknowns, {dimension}D");
        let time = both.total() / middle.total() / size;
        bounds.at_most(&format!("Time {what}"), time, 1.4);
        let memory = both.megabytes() / middle.megabytes() / size;
        bounds.at_most(&format!("Memory {what}"), memory, 1.1);
        if dimension == 3 {
            let gain = alone.total() / both.total();
            bounds.at_least("Time on one thread over two, 3D", gain, 1.5);
        }
    }
    let largest = Problem::new(3, 48);
    rows.push(largest.row(2, &largest.solve(program, 2)?));
    Ok(table(&rows))
}

/// The cells grow with the degree, so that the unknowns stay about the same.
pub fn by_degree(program: &Program) -> Outcome<String> {
    let mut rows = vec![[headings("k"), row(["Velocity's error, L²"])].concat()];
    for (dimension, cells) in [(2, [102, 64, 48]), (3, [17, 11, 8])] {
        for (degree, cells) in (2..).zip(cells) {
            let problem = Problem {
                dimension,
                cells,
                degree,
            };
            let run = problem.best(program)?;
            let error = format!("{:.1e}", run.number("/errors/velocity_l2"));
            rows.push([problem.row(degree, &run), vec![error]].concat());
        }
    }
    Ok(table(&rows))
}
