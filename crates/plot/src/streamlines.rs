//! Evenly spaced streamlines, by the method of Jobard and Lefer.
//!
//! Each line is seeded one spacing beside an earlier one, and stops when it comes within half a
//! spacing of any. The lines thus have bounded length in all, whatever the flow.

use crate::Colour;
use crate::canvas::{Canvas, Point};
use crate::field::Field;

/// The distance between a line's points, in pixels.
const STEP: f64 = 1.5;

/// The distance between arrowheads, and the length of the shortest line, in spacings.
const ARROW_SPACINGS: f64 = 9.0;
const SHORTEST: f64 = 1.5;

/// Draws the streamlines of a field on a canvas of its size.
pub(crate) fn draw(field: &Field, canvas: &mut Canvas) {
    let [width, height] = field.size().map(|pixels| pixels as f64);
    let spacing = (width.max(height) / 36.0)
        .max(18.0)
        .min(width.min(height) / 7.0)
        .max(8.0);
    for line in trace(field, spacing) {
        canvas.line(&line, Colour::WHITE, 0.8);
        let arrows = (line.len() as f64 * STEP / (ARROW_SPACINGS * spacing)).ceil() as usize;
        for arrow in 0..arrows {
            let [x, y] = line[(2 * arrow + 1) * line.len() / (2 * arrows)];
            if let Some([u, v]) = field.direction([x, y]) {
                let corner =
                    |[ahead, aside]: Point| [x + ahead * u - aside * v, y + ahead * v + aside * u];
                canvas.fill(
                    &[[4.5, 0.0], [-3.5, 3.0], [-1.8, 0.0], [-3.5, -3.0]].map(corner),
                    Colour::WHITE,
                    true,
                );
            }
        }
    }
}

/// The lines, in pixels, each in the direction of the flow.
pub(crate) fn trace(field: &Field, spacing: f64) -> Vec<Vec<Point>> {
    let [columns, rows] = field
        .size()
        .map(|pixels| (pixels as f64 / spacing) as usize + 1);
    let mut tracer = Tracer {
        field,
        spacing,
        columns,
        buckets: vec![Vec::new(); columns * rows],
        lines: Vec::new(),
    };
    // The lattice finds the parts of the fluid that no earlier line runs beside.
    let centre = field.size().map(|pixels| pixels as f64 / 2.0);
    let lattice = (0..4 * columns * rows)
        .map(|i| [i % (2 * columns), i / (2 * columns)].map(|i| (i as f64 + 0.5) * spacing / 2.0));
    let mut done = 0;
    for seed in [centre].into_iter().chain(lattice) {
        tracer.start(seed);
        while let Some(line) = tracer.lines.get(done).cloned() {
            for pair in line.windows(2).step_by(4) {
                let [u, v] = [0, 1].map(|i| (pair[1][i] - pair[0][i]) / STEP);
                for side in [spacing, -spacing] {
                    tracer.start([pair[0][0] - side * v, pair[0][1] + side * u]);
                }
            }
            done += 1;
        }
    }
    tracer.lines
}

/// A point of a line, with the line's number and its signed count of steps from the seed.
#[derive(Clone, Copy)]
struct Mark {
    at: Point,
    line: usize,
    step: i32,
}

struct Tracer<'a> {
    field: &'a Field,
    spacing: f64,
    columns: usize,
    /// The marks in each square of one spacing.
    buckets: Vec<Vec<Mark>>,
    lines: Vec<Vec<Point>>,
}

impl Tracer<'_> {
    /// Adds the line through a seed, if there is room for one.
    fn start(&mut self, seed: Point) {
        let mark = Mark {
            at: seed,
            line: self.lines.len(),
            step: 0,
        };
        if self.field.direction(seed).is_none() || self.crowded(mark, 0.95 * self.spacing) {
            return;
        }
        self.bucket(seed).push(mark);
        let ahead = self.follow(mark, 1);
        let closing = ahead.last().and_then(|&end| self.closing(end, seed));
        let mut line = if closing.is_some() {
            Vec::new()
        } else {
            self.follow(mark, -1)
        };
        line.reverse();
        line.push(seed);
        line.extend(ahead);
        if line.len() as f64 * STEP >= SHORTEST * self.spacing {
            line.extend(closing.into_iter().flatten());
            self.lines.push(line);
        } else {
            for at in line {
                self.bucket(at).pop();
            }
        }
    }

    /// Follows the flow, or goes against it, while there is room, and marks the way.
    fn follow(&mut self, mut mark: Mark, sense: i32) -> Vec<Point> {
        let mut points = Vec::new();
        while let Some(at) = self.advance(mark.at, f64::from(sense) * STEP) {
            mark = Mark {
                at,
                step: mark.step + sense,
                ..mark
            };
            if self.crowded(mark, self.spacing / 2.0) {
                break;
            }
            self.bucket(at).push(mark);
            points.push(at);
        }
        points
    }

    /// The rest of a closed line, which stopped short because its own start was in the way.
    fn closing(&self, end: Point, seed: Point) -> Option<Vec<Point>> {
        let mut points = vec![self.advance(end, STEP)?];
        while points.len() as f64 * STEP < self.spacing {
            let last = *points.last()?;
            if squared_distance(last, seed) < STEP * STEP {
                points.push(seed);
                return Some(points);
            }
            points.push(self.advance(last, STEP)?);
        }
        None
    }

    /// One step of the midpoint rule. There is none out of the fluid or across a stagnation point.
    fn advance(&self, from: Point, step: f64) -> Option<Point> {
        let first = self.field.direction(from)?;
        let middle = self
            .field
            .direction([0, 1].map(|i| from[i] + step / 2.0 * first[i]))?;
        let to = [0, 1].map(|i| from[i] + step * middle[i]);
        let last = self.field.direction(to)?;
        (first[0] * last[0] + first[1] * last[1] > 0.5).then_some(to)
    }

    /// Whether any mark is within a distance, other than those just before on the same line.
    fn crowded(&self, mark: Mark, distance: f64) -> bool {
        let [column, row] = mark.at.map(|x| (x / self.spacing) as usize);
        let around = |i: usize, count: usize| i.saturating_sub(1)..count.min(i + 2);
        let rows = around(row, self.buckets.len() / self.columns);
        let buckets =
            rows.flat_map(|row| &self.buckets[row * self.columns..][around(column, self.columns)]);
        buckets.flatten().any(|other| {
            let recent = other.line == mark.line
                && f64::from((other.step - mark.step).abs()) * STEP < self.spacing;
            !recent && squared_distance(other.at, mark.at) < distance * distance
        })
    }

    fn bucket(&mut self, at: Point) -> &mut Vec<Mark> {
        let [column, row] = at.map(|x| (x / self.spacing) as usize);
        &mut self.buckets[row * self.columns + column]
    }
}

fn squared_distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)
}
