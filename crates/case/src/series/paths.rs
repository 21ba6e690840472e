//! The chart of the paths that the bodies' centres take.

use multimesh::plot::{self, Chart, Scale};

use crate::{description::Description, report::Snapshot, text::printable};

pub const NAME: &str = "paths.png";

/// A path keeps about this many points at most, which is more than a chart can show.
const MOST_POINTS: usize = 2000;

pub struct Paths {
    steps: usize,
    /// One for each mesh with a motion.
    paths: Vec<Path>,
}

struct Path {
    mesh: usize,
    name: String,
    /// With z = 0 in 2D.
    centres: Vec<[f64; 3]>,
}

impl Paths {
    pub fn new(case: &Description, steps: usize) -> Self {
        let mut paths = Vec::new();
        for (mesh, given) in case.meshes.iter().enumerate() {
            if given.motion.is_some() {
                paths.push(Path {
                    mesh,
                    name: printable(&given.name.value),
                    centres: Vec::new(),
                });
            }
        }
        Self { steps, paths }
    }

    pub fn is_empty(&self) -> bool {
        self.paths.is_empty()
    }

    pub fn add(&mut self, step: usize, report: &Snapshot) {
        if step.is_multiple_of(self.steps.div_ceil(MOST_POINTS)) || step == self.steps {
            for path in &mut self.paths {
                let centre = &report.geometry.meshes[path.mesh].centre;
                path.centres.push(std::array::from_fn(|axis| {
                    centre.get(axis).copied().unwrap_or(0.0)
                }));
            }
        }
    }

    /// The chart. In 3D it is seen along the axis of least travel.
    pub fn png(&self, dimension: usize) -> Result<Vec<u8>, plot::Error> {
        let along = (0..3)
            .rev()
            .filter(|&axis| dimension == 3 || axis == 2)
            .min_by(|&a, &b| self.travel(a).total_cmp(&self.travel(b)));
        let [across, up] = [[1, 2], [0, 2], [0, 1]][along.unwrap_or(2)];
        let names = ["x", "y", "z"];
        let mut chart = Chart::new()
            .title("Paths of the centres")
            .x_axis(names[across], Scale::Linear)
            .y_axis(names[up], Scale::Linear)
            .equal_axes();
        for path in &self.paths {
            let points = path
                .centres
                .iter()
                .map(|centre| [centre[across], centre[up]]);
            chart = chart.series(path.name.clone(), points);
        }
        chart.png()
    }

    /// How far all the centres together have moved along an axis, to and fro.
    fn travel(&self, axis: usize) -> f64 {
        let moves = self.paths.iter().flat_map(|path| path.centres.windows(2));
        moves
            .map(|pair| (pair[1][axis] - pair[0][axis]).abs())
            .sum()
    }
}
