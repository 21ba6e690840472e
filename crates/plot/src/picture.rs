//! Pictures of a two-dimensional region.

use std::fmt;
use std::ops::RangeInclusive;

use crate::axis::{Axis, NAME_ROW, TICK_ROW};
use crate::canvas::{Area, Canvas, Point};
use crate::field::{Field, Flow};
use crate::text::{LARGE, NORMAL, Text};
use crate::{Colour, Error, Scale, streamlines};

/// The lengths that the region's longer side may have, in pixels.
pub(crate) const SIZES: RangeInclusive<u32> = 100..=4096;
pub(crate) const WIDEST_LINE: f64 = 50.0;

/// The side of a square region, and the longest side of any, when no size is given.
const SQUARE_SIDE: f64 = 720.0;
const LONGEST_SIDE: f64 = 1200.0;

/// A thinner region is stretched across by a whole factor, or nothing in it could be seen.
const THINNEST: f64 = 10.0;

/// The narrowest image, which leaves room for a title and a colour bar.
const NARROWEST: f64 = 400.0;
const MARGIN: f64 = 20.0;
const BAR: [f64; 2] = [320.0, 12.0];

const LEGEND_ROW: f64 = 24.0;
const LEGEND_ROWS: usize = 4;
const SWATCH: f64 = 14.0;

/// A picture of a rectangular region: a flow, with polygons and segments over it in the order given.
///
/// What neither flow nor polygons cover is grey. A region more than ten times as long as it is wide
/// is stretched across, and the axis says by how much. Bad input is reported when it is drawn.
#[must_use]
pub struct Picture<'a> {
    bounds: [Point; 2],
    size: Option<u32>,
    title: String,
    names: [String; 2],
    flow: Option<Box<Flow<'a>>>,
    speed_range: Option<[f64; 2]>,
    streamlines: bool,
    layers: Vec<Layer>,
    legend: Vec<(Colour, String)>,
}

struct Layer {
    colour: Colour,
    width: f64,
    filled: bool,
    shapes: Vec<Vec<Point>>,
}

impl fmt::Debug for Picture<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Picture")
            .field("bounds", &self.bounds)
            .field("title", &self.title)
            .finish_non_exhaustive()
    }
}

impl<'a> Picture<'a> {
    /// An empty picture of the region between a lower left and an upper right corner.
    pub fn new(low: [f64; 2], high: [f64; 2]) -> Self {
        Self {
            bounds: [low, high],
            size: None,
            title: String::new(),
            names: ["x".into(), "y".into()],
            flow: None,
            speed_range: None,
            streamlines: true,
            layers: Vec::new(),
            legend: Vec::new(),
        }
    }

    /// Sets the length of the region's longer side, from 100 to 4096 pixels. The margins are extra.
    /// By default it is 720 for a square, and up to 1200 for a channel.
    pub fn size(mut self, pixels: u32) -> Self {
        self.size = Some(pixels);
        self
    }

    /// Sets the title.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Names the horizontal and the vertical axis, which are "x" and "y" by default.
    pub fn axis_labels(mut self, x: impl Into<String>, y: impl Into<String>) -> Self {
        self.names = [x.into(), y.into()];
        self
    }

    /// Paints a flow. `flow` gives the in-plane velocity and the speed at a point, or `None` outside
    /// the fluid, and values that are not finite count as `None`. It is called in parallel, once for
    /// each pixel and nine more times for those on the edge of the fluid.
    pub fn flow(mut self, flow: impl Fn([f64; 2]) -> Option<([f64; 2], f64)> + Sync + 'a) -> Self {
        self.flow = Some(Box::new(flow));
        self
    }

    /// Fixes the ends of the colour map, which by default are 0 and the top speed, rounded up.
    pub fn speed_range(mut self, low: f64, high: f64) -> Self {
        self.speed_range = Some([low, high]);
        self
    }

    /// Sets whether the flow has streamlines, as it has by default.
    pub fn streamlines(mut self, shown: bool) -> Self {
        self.streamlines = shown;
        self
    }

    /// Adds polygons, outlined in a colour and filled with a pale tint of it.
    pub fn polygons(
        mut self,
        colour: Colour,
        polygons: impl IntoIterator<Item = impl AsRef<[[f64; 2]]>>,
    ) -> Self {
        let shapes = polygons.into_iter().map(|p| p.as_ref().to_vec()).collect();
        self.layers.push(Layer {
            colour,
            width: 0.7,
            filled: true,
            shapes,
        });
        self
    }

    /// Adds segments, `width` pixels wide.
    pub fn segments(
        mut self,
        colour: Colour,
        width: f64,
        segments: impl IntoIterator<Item = [[f64; 2]; 2]>,
    ) -> Self {
        let shapes = segments.into_iter().map(Vec::from).collect();
        self.layers.push(Layer {
            colour,
            width,
            filled: false,
            shapes,
        });
        self
    }

    /// Adds an entry to the legend: a patch if there are polygons of that colour, or else a line.
    /// The legend is dropped if it needs more than four rows.
    pub fn legend(mut self, colour: Colour, label: impl Into<String>) -> Self {
        self.legend.push((colour, label.into()));
        self
    }

    /// The picture as a PNG file.
    pub fn png(&self) -> Result<Vec<u8>, Error> {
        self.render()?.png()
    }

    fn check(&self) -> Result<(), Error> {
        let spans = |low: f64, high: f64| low < high && (high - low).is_normal();
        let [low, high] = self.bounds;
        if !(0..2).all(|i| spans(low[i], high[i])) {
            return Err(Error::Bounds(low, high));
        }
        if let Some(size) = self.size.filter(|size| !SIZES.contains(size)) {
            return Err(Error::Size(size));
        }
        if let Some([low, high]) = self.speed_range.filter(|&[low, high]| !spans(low, high)) {
            return Err(Error::SpeedRange(low, high));
        }
        for layer in &self.layers {
            if !(layer.width > 0.0 && layer.width <= WIDEST_LINE) {
                return Err(Error::LineWidth(layer.width));
            }
            if let Some(&corner) = layer
                .shapes
                .iter()
                .flatten()
                .find(|p| !p.iter().all(|x| x.is_finite()))
            {
                return Err(Error::Corner(corner));
            }
        }
        Ok(())
    }

    /// The region's size in pixels, and the names of its axes with any stretch noted.
    fn shape(&self) -> ([f64; 2], [String; 2]) {
        let [low, high] = self.bounds;
        let sides = [0, 1].map(|i| high[i] - low[i]);
        let short = usize::from(sides[1] < sides[0]);
        let mut aspect = (sides[1 - short] / sides[short]).min(f64::MAX);
        let mut names = self.names.clone();
        // The allowance keeps rounding from stretching a region of exactly the thinnest shape.
        if aspect > 1.001 * THINNEST {
            let least = aspect / (THINNEST / 2.0);
            let power = 10.0_f64.powf(least.log10().floor());
            let digit = [5.0, 2.0]
                .into_iter()
                .find(|digit| digit * power <= least)
                .unwrap_or(1.0);
            let stretch = digit * power;
            aspect /= stretch;
            names[short] += &if stretch < 1e6 {
                format!(" (stretched {stretch}×)")
            } else {
                format!(" (stretched {stretch:.0e}×)")
            };
        }
        let long = self
            .size
            .map_or((SQUARE_SIDE * aspect.sqrt()).min(LONGEST_SIDE), f64::from);
        let mut pixels = [long.round(); 2];
        pixels[short] = (long / aspect).round();
        (pixels, names)
    }

    /// The layout does not depend on the flow or on the title's words, so that frames agree in size.
    pub(crate) fn render(&self) -> Result<Canvas, Error> {
        self.check()?;
        let [low, high] = self.bounds;
        let (pixels, names) = self.shape();
        let axes = [0, 1].map(|i| Axis::new([low[i], high[i]], Scale::Linear, pixels[i], i == 0));
        let needed = axes[1].margin() + pixels[0] + MARGIN;
        let width = needed.max(NARROWEST);
        let area = Area {
            left: axes[1].margin() + ((width - needed) / 2.0).floor(),
            top: if self.title.is_empty() {
                MARGIN
            } else {
                2.0 * MARGIN + 4.0
            },
            width: pixels[0],
            height: pixels[1],
        };
        // Everything above and below the region is centred on it, as far as there is room.
        let centred = |length: f64| {
            (area.centre()[0] - length / 2.0)
                .min(width - MARGIN - length)
                .max(MARGIN)
                .round()
        };
        let bar = Area {
            left: centred(BAR[0]),
            top: area.bottom() + TICK_ROW + NAME_ROW + 6.0,
            width: BAR[0],
            height: BAR[1],
        };
        let legend_top = if self.flow.is_some() {
            bar.bottom() + TICK_ROW + NAME_ROW
        } else {
            bar.top
        };
        let legend = self.legend_rows(width - 2.0 * MARGIN);
        let mut canvas = Canvas::new(
            width,
            legend_top + legend.len() as f64 * LEGEND_ROW + 6.0,
            Colour::WHITE,
        );

        let mut region = Canvas::new(area.width, area.height, Colour::SOLID);
        if let Some(flow) = &self.flow {
            let field = Field::new(flow, self.bounds, pixels.map(|side| side as usize));
            let top = Some(rounded_up(field.top_speed())).filter(|top| top.is_normal());
            let range = self.speed_range.unwrap_or([0.0, top.unwrap_or(1.0)]);
            region.paste(
                Area {
                    left: 0.0,
                    top: 0.0,
                    ..area
                },
                field.colours(range),
            );
            if self.streamlines {
                streamlines::draw(&field, &mut region);
            }
            let row = (0..bar.width as usize).map(|x| Colour::map((x as f64 + 0.5) / bar.width));
            canvas.paste(bar, row.cycle().take((bar.width * bar.height) as usize));
            canvas.frame(bar);
            Axis::new(range, Scale::Linear, bar.width, true).draw_below(&mut canvas, bar, "speed");
        }
        for layer in &self.layers {
            layer.draw(&mut region, |[x, y]| {
                [
                    axes[0].fraction(x) * area.width,
                    (1.0 - axes[1].fraction(y)) * area.height,
                ]
            });
        }
        canvas.paste(area, region.pixels());
        canvas.frame(area);
        axes[0].draw_below(&mut canvas, area, &names[0]);
        axes[1].draw_left(&mut canvas, area, &names[1]);
        let title = Text::fitted(&self.title, LARGE, width - 2.0 * MARGIN);
        title.draw(&mut canvas, [centred(title.width()), area.top / 2.0], 0.0);
        for (i, row) in legend.iter().enumerate() {
            let y = legend_top + (i as f64 + 0.5) * LEGEND_ROW;
            for (start, colour, label) in &row.entries {
                self.draw_entry(&mut canvas, [centred(row.width) + start, y], *colour, label);
            }
        }
        Ok(canvas)
    }

    fn legend_rows(&self, room: f64) -> Vec<LegendRow> {
        let mut rows: Vec<LegendRow> = Vec::new();
        for (colour, label) in &self.legend {
            let label = Text::fitted(label, NORMAL, room - 1.5 * SWATCH);
            let width = 1.5 * SWATCH + label.width();
            match rows
                .last_mut()
                .filter(|row| row.width + MARGIN + width <= room)
            {
                Some(row) => {
                    row.entries.push((row.width + MARGIN, *colour, label));
                    row.width += MARGIN + width;
                }
                None => rows.push(LegendRow {
                    entries: vec![(0.0, *colour, label)],
                    width,
                }),
            }
            if rows.len() > LEGEND_ROWS {
                return Vec::new();
            }
        }
        rows
    }

    fn draw_entry(&self, canvas: &mut Canvas, [x, y]: Point, colour: Colour, label: &Text) {
        let (left, right) = (x.round(), x.round() + SWATCH);
        if self
            .layers
            .iter()
            .any(|layer| layer.filled && layer.colour == colour)
        {
            let (top, bottom) = (y - SWATCH / 2.0, y + SWATCH / 2.0);
            let square = [[left, top], [right, top], [right, bottom], [left, bottom]];
            canvas.fill(&square, colour.tint(), false);
            canvas.outline(&square, colour, 2.0);
        } else {
            // The halo lets a white line be seen.
            canvas.line(&[[left, y], [right, y]], Colour::SOLID, 5.0);
            canvas.line(&[[left, y], [right, y]], colour, 3.0);
        }
        label.draw(canvas, [x + 1.5 * SWATCH, y], 0.0);
    }
}

/// A speed rounded up to two digits, so that a top speed of 0.9999 gets a tick at 1.
fn rounded_up(speed: f64) -> f64 {
    let unit = 10.0_f64.powf(speed.log10().floor() - 1.0);
    (speed / unit - 1e-6).ceil() * unit
}

struct LegendRow {
    /// Each entry with its distance from the start of the row.
    entries: Vec<(f64, Colour, Text)>,
    width: f64,
}

impl Layer {
    fn draw(&self, canvas: &mut Canvas, place: impl Fn(Point) -> Point) {
        let placed = || {
            self.shapes
                .iter()
                .map(|shape| shape.iter().map(|&p| place(p)).collect::<Vec<_>>())
        };
        if self.filled {
            placed().for_each(|shape| canvas.fill(&shape, self.colour.tint(), false));
        }
        placed().for_each(|shape| canvas.outline(&shape, self.colour, self.width));
    }
}
