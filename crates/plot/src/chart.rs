//! Line charts.

use std::f64::consts::TAU;

use crate::axis::{Axis, NAME_ROW, TICK_ROW};
use crate::canvas::{Area, Canvas, Point};
use crate::text::{LARGE, NORMAL, Text};
use crate::{Colour, Error, Scale};

/// The width and height inside the axes, in pixels.
const PLOT: [f64; 2] = [640.0, 460.0];
const MARGIN: f64 = 20.0;

/// A legend with more entries would be taller than the plot, and is dropped.
const LONGEST_LEGEND: usize = 18;
const LEGEND_ROW: f64 = 25.0;
const LEGEND_SAMPLE: f64 = 30.0;
const WIDEST_LABEL: f64 = 300.0;

/// With more points the markers would hide the line, so only the last has one.
const MOST_MARKERS: usize = 40;

/// Larger values are skipped like infinite ones, as their differences would overflow.
const LARGEST: f64 = 1e300;

/// Labelled series on two axes. Points that are not finite are skipped.
///
/// The legend leaves out empty labels, and is dropped if it has more than 18 entries.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Chart {
    title: String,
    names: [String; 2],
    scales: [Scale; 2],
    equal_axes: bool,
    lines: Vec<Line>,
}

#[derive(Clone, Debug)]
struct Line {
    label: String,
    points: Vec<Point>,
    dashed: bool,
    /// Whether it is only its markers.
    is_scatter: bool,
    /// The line's number among those of its kind, dashed or not.
    index: usize,
}

impl Chart {
    /// An empty chart with linear axes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the title.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Sets the label and scale of the horizontal axis.
    pub fn x_axis(mut self, label: impl Into<String>, scale: Scale) -> Self {
        (self.names[0], self.scales[0]) = (label.into(), scale);
        self
    }

    /// Sets the label and scale of the vertical axis.
    pub fn y_axis(mut self, label: impl Into<String>, scale: Scale) -> Self {
        (self.names[1], self.scales[1]) = (label.into(), scale);
        self
    }

    /// Makes a unit, or a decade, equally long on both axes. It has no effect if only one axis
    /// is logarithmic.
    pub fn equal_axes(mut self) -> Self {
        self.equal_axes = true;
        self
    }

    /// Adds a line in the next colour of the palette, with a marker at every point, or only at the
    /// last if there are more than 40.
    pub fn series(
        self,
        label: impl Into<String>,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        self.line(label.into(), points.into_iter().collect(), false)
    }

    /// Adds markers with no line, in the next colour of the palette.
    #[doc(alias = "scatter")]
    pub fn points(
        self,
        label: impl Into<String>,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        let mut chart = self.series(label, points);
        if let Some(line) = chart.lines.last_mut() {
            line.is_scatter = true;
        }
        chart
    }

    /// Adds a dashed line without markers. A single one is grey. Of several, each has the
    /// colour of the series with the same number.
    pub fn reference(
        self,
        label: impl Into<String>,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        self.line(label.into(), points.into_iter().collect(), true)
    }

    fn line(mut self, label: String, points: Vec<Point>, dashed: bool) -> Self {
        let previous = self.lines.iter().rfind(|line| line.dashed == dashed);
        let index = previous.map_or(0, |line| line.index + 1);
        self.lines.push(Line {
            label,
            points,
            dashed,
            is_scatter: false,
            index,
        });
        self
    }

    /// The chart as a PNG file.
    pub fn png(&self) -> Result<Vec<u8>, Error> {
        let scaled: Vec<_> = self
            .lines
            .iter()
            .map(|line| self.scaled(&line.points))
            .collect();
        let ends = self.ends(&scaled);
        let axes = [0, 1].map(|i| Axis::new(ends[i], self.scales[i], PLOT[i], i == 0));

        let labelled = self.lines.iter().filter(|line| !line.label.is_empty());
        let mut legend: Vec<_> = labelled
            .map(|line| (line, Text::fitted(&line.label, NORMAL, WIDEST_LABEL)))
            .collect();
        if legend.len() > LONGEST_LEGEND {
            legend.clear();
        }
        let widths = legend
            .iter()
            .map(|(_, label)| LEGEND_SAMPLE + MARGIN + label.width());
        let area = Area {
            left: axes[1].margin() + MARGIN / 2.0,
            top: if self.title.is_empty() {
                MARGIN
            } else {
                2.0 * MARGIN + 6.0
            },
            width: PLOT[0],
            height: PLOT[1],
        };
        let width = area.right() + widths.fold(0.0, f64::max) + MARGIN;
        let height = area.bottom() + TICK_ROW + NAME_ROW + MARGIN / 2.0;

        let mut canvas = Canvas::new(width, height, Colour::WHITE);
        Axis::draw_grid(&axes, &mut canvas, area);
        canvas.frame(area);
        axes[0].draw_below(&mut canvas, area, &self.names[0]);
        axes[1].draw_left(&mut canvas, area, &self.names[1]);
        Text::fitted(&self.title, LARGE, area.width + 2.0 * MARGIN).draw(
            &mut canvas,
            [area.centre()[0], area.top / 2.0],
            0.5,
        );

        let references = self.lines.iter().filter(|line| line.dashed).count();
        let colour = |line: &Line| {
            if line.dashed && references == 1 {
                Colour::MUTED
            } else {
                Colour::palette(line.index)
            }
        };
        for (line, points) in self.lines.iter().zip(&scaled) {
            let place = |&[x, y]: &Point| {
                [
                    area.left + axes[0].fraction(x) * area.width,
                    area.bottom() - axes[1].fraction(y) * area.height,
                ]
            };
            let points: Vec<_> = points.iter().map(place).collect();
            let unmarked = if points.len() > MOST_MARKERS && !line.is_scatter {
                points.len() - 1
            } else {
                0
            };
            line.draw(&mut canvas, colour(line), &points, &points[unmarked..]);
        }
        for (row, (line, label)) in legend.iter().enumerate() {
            let (x, y) = (
                area.right() + 14.0,
                area.top + (row as f64 + 0.5) * LEGEND_ROW,
            );
            line.draw(
                &mut canvas,
                colour(line),
                &[[x, y], [x + LEGEND_SAMPLE, y]],
                &[[x + LEGEND_SAMPLE / 2.0, y]],
            );
            label.draw(&mut canvas, [x + LEGEND_SAMPLE + 8.0, y], 0.0);
        }
        canvas.png()
    }

    /// The points that can be drawn, with logarithms taken.
    fn scaled(&self, points: &[Point]) -> Vec<Point> {
        let scale = |p: &Point| {
            [0, 1].map(|i| {
                if self.scales[i] == Scale::Log {
                    p[i].log10()
                } else {
                    p[i]
                }
            })
        };
        points
            .iter()
            .map(scale)
            .filter(|p| p.iter().all(|x| x.abs() <= LARGEST))
            .collect()
    }

    /// The ends of both axes: those of the data, with a little room.
    fn ends(&self, lines: &[Vec<Point>]) -> [[f64; 2]; 2] {
        let [(x, width), (y, height)] = [0, 1].map(|i| {
            let values = || lines.iter().flatten().map(|p| p[i]);
            let low = values().reduce(f64::min).unwrap_or(0.0);
            let high = values().reduce(f64::max).unwrap_or(1.0);
            let centre = (low + high) / 2.0;
            // A spread that is only rounding error counts as none.
            let floor = if self.scales[i] == Scale::Log {
                1.0
            } else {
                1.0 / LARGEST
            };
            let varies = high - low > 1e-12 * centre.abs().max(floor);
            (centre, if varies { 1.1 * (high - low) } else { 0.0 })
        });
        let centres = [x, y];
        let equal = self.equal_axes && self.scales[0] == self.scales[1];
        let mut spans = [width, height];
        for i in 0..2 {
            if spans[i] == 0.0 && !(equal && spans[1 - i] > 0.0) {
                let relative = self.scales[i] == Scale::Linear && centres[i].abs() > 1.0 / LARGEST;
                spans[i] = if relative {
                    0.2 * centres[i].abs()
                } else {
                    2.0
                };
            }
        }
        if equal {
            let needed = |i: usize| spans[i].max(1e-12 * centres[i].abs()) / PLOT[i];
            spans = PLOT.map(|pixels| pixels * needed(0).max(needed(1)));
        }
        [0, 1].map(|i| [centres[i] - spans[i] / 2.0, centres[i] + spans[i] / 2.0])
    }
}

impl Line {
    fn draw(&self, canvas: &mut Canvas, colour: Colour, points: &[Point], marked: &[Point]) {
        let points = if self.is_scatter { &[] } else { points };
        if self.dashed {
            return canvas.dashed(points, colour, 1.5);
        }
        canvas.line(points, colour, 2.0);
        // A disc, a square, a triangle and a diamond tell series apart without colour.
        let (sides, radius, turn) = [
            (20, 4.2, 0.0),
            (4, 5.2, 0.125),
            (3, 5.8, 0.0),
            (4, 5.4, 0.0),
        ][self.index % 4];
        for [x, y] in marked {
            let angles = (0..sides).map(|i| TAU * (f64::from(i) / f64::from(sides) + turn));
            let corners: Vec<_> = angles
                .map(|a| [x + radius * a.sin(), y - radius * a.cos()])
                .collect();
            canvas.fill(&corners, colour, true);
        }
    }
}
