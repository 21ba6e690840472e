//! The tables of one comparison.

use crate::output::{row, table};
use crate::program::{Run, fastest, figure};

/// The best run of each solver on each problem, and the ratios between them.
#[derive(Default)]
pub struct Results {
    ratios: Vec<Vec<String>>,
    times: Vec<Vec<String>>,
    errors: Vec<Vec<String>>,
}

/// A peer's figures over ours. Each program has its best run for each figure.
pub struct Ratios {
    pub before_solve: f64,
    pub total: f64,
    /// Its total over our whole process, with loads, errors and estimates.
    pub whole: f64,
    pub memory: f64,
}

impl Results {
    /// Records the fastest of some runs.
    pub fn add(&mut self, problem: &str, solver: &str, runs: &[Run]) {
        let (best, names) = (fastest(runs), row([problem, solver]));
        eprintln!("{problem}, {solver}: {}", best.cells().join(" "));
        self.times.push([names.clone(), best.cells()].concat());
        let errors = ["velocity_l2", "velocity_h1", "pressure_l2"]
            .map(|norm| best.number(&format!("/errors/{norm}")));
        if errors.iter().all(|error| error.is_finite()) {
            let errors = row(errors.map(|error| format!("{error:.2e}")));
            self.errors.push([names, errors].concat());
        }
    }

    /// Records how a peer's runs compare with ours.
    pub fn compare(&mut self, problem: &str, peer: &[Run], ours: &[Run]) -> Ratios {
        let least =
            |runs: &[Run], of: fn(&Run) -> f64| runs.iter().map(of).fold(f64::NAN, f64::min);
        let ratio = |of| least(peer, of) / least(ours, of);
        let ratios = Ratios {
            before_solve: ratio(Run::before_solve),
            total: ratio(Run::total),
            whole: least(peer, Run::total) / least(ours, Run::clock),
            memory: ratio(Run::megabytes),
        };
        let figures = [
            ratios.before_solve,
            ratios.total,
            ratios.whole,
            ratios.memory,
        ]
        .map(figure);
        self.ratios.push([row([problem]), row(figures)].concat());
        ratios
    }

    pub fn tables(&self) -> String {
        let titled =
            |headings: &[&str], rows: &[Vec<String>]| table(&[&[row(headings)], rows].concat());
        let ratios = titled(
            &[
                "The peer over ours",
                "Before the solve",
                "Total",
                "Our whole process",
                "Memory",
            ],
            &self.ratios,
        );
        let times = titled(
            &[&["Problem", "Solver"], &Run::HEADINGS[..]].concat(),
            &self.times,
        );
        let mut text = format!("{ratios}\n{times}");
        // Our errors alone compare with nothing.
        if self.errors.len() == self.times.len() {
            let norms = [
                "Problem",
                "Solver",
                "Velocity, L²",
                "Velocity, H¹",
                "Pressure, L²",
            ];
            text += &format!("\n{}", titled(&norms, &self.errors));
        }
        text
    }
}
