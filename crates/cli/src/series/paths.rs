//! The chart of the paths that the bodies' centres take.

use multimesh::plot::{self, Chart, Scale};

use super::record::Record;
use crate::{case::Case, diagnostic::printable, report::numbers};

pub const NAME: &str = "paths.png";

/// A path keeps about this many points at most, which is more than a chart can show.
const MOST_POINTS: usize = 2000;

pub struct Paths<'a> {
    case: &'a Case,
    steps: usize,
    /// For each mesh with a motion, its number and its centres.
    centres: Vec<(usize, Vec<[f64; 3]>)>,
}

impl<'a> Paths<'a> {
    pub fn new(case: &'a Case, steps: usize) -> Self {
        let moving = (0..case.meshes.len()).filter(|&mesh| case.meshes[mesh].motion.is_some());
        Self {
            case,
            steps,
            centres: moving.map(|mesh| (mesh, Vec::new())).collect(),
        }
    }

    pub fn add(&mut self, step: usize, record: &Record) {
        if step.is_multiple_of(self.steps.div_ceil(MOST_POINTS)) || step == self.steps {
            for (mesh, centres) in &mut self.centres {
                let centre = numbers(&record.report()["meshes"][*mesh]["centre"]);
                centres.push(std::array::from_fn(|axis| {
                    centre.get(axis).copied().unwrap_or(0.0)
                }));
            }
        }
    }

    /// The chart, if any mesh has a motion. In 3D it is seen along the axis of least travel.
    pub fn png(&self, dimension: usize) -> Result<Option<Vec<u8>>, plot::Error> {
        if self.centres.is_empty() {
            return Ok(None);
        }
        let moves = || {
            self.centres
                .iter()
                .flat_map(|(_, centres)| centres.windows(2))
        };
        let travel = |axis: usize| {
            moves()
                .map(|pair| (pair[1][axis] - pair[0][axis]).abs())
                .sum::<f64>()
        };
        let along = (0..3)
            .rev()
            .filter(|&axis| dimension == 3 || axis == 2)
            .min_by(|&a, &b| travel(a).total_cmp(&travel(b)));
        let [across, up] = [[1, 2], [0, 2], [0, 1]][along.unwrap_or(2)];
        let names = ["x", "y", "z"];
        let chart = Chart::new()
            .title("Paths of the centres")
            .x_axis(names[across], Scale::Linear)
            .y_axis(names[up], Scale::Linear)
            .equal_axes();
        let chart = self.centres.iter().fold(chart, |chart, (mesh, centres)| {
            chart.series(
                printable(&self.case.meshes[*mesh].name.value),
                centres.iter().map(|centre| [centre[across], centre[up]]),
            )
        });
        chart.png().map(Some)
    }
}
