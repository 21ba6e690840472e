//! An opaque image to draw on, in pixels from its top left corner.

use tiny_skia::{
    FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform,
};

use crate::{Colour, Error};

pub(crate) type Point = [f64; 2];

/// Shapes are clipped this many pixels outside the image, beyond the reach of the widest line.
const CLIP_MARGIN: f64 = 64.0;

/// Long lines are stroked in runs of this many points, as the cost of one path grows faster than
/// its length.
const RUN: usize = 1024;

/// A rectangle of whole pixels.
#[derive(Clone, Copy)]
pub(crate) struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub fn centre(&self) -> Point {
        [self.left + self.width / 2.0, self.top + self.height / 2.0]
    }
}

pub(crate) struct Canvas(Pixmap);

impl Canvas {
    pub fn new(width: f64, height: f64, background: Colour) -> Self {
        let pixmap = Pixmap::new(width as u32, height as u32);
        let mut pixmap = pixmap.expect("every layout has a positive, bounded size");
        let [red, green, blue] = background.0;
        pixmap.fill(tiny_skia::Color::from_rgba8(red, green, blue, 255));
        Self(pixmap)
    }

    pub fn size(&self) -> [u32; 2] {
        [self.0.width(), self.0.height()]
    }

    /// Row by row from the top.
    pub fn pixels(&self) -> impl Iterator<Item = Colour> {
        self.0
            .data()
            .chunks_exact(4)
            .map(|p| Colour([p[0], p[1], p[2]]))
    }

    /// Covers a share of one pixel, if it is in the image.
    pub fn blend(&mut self, [x, y]: Point, colour: Colour, share: f64) {
        let [width, height] = self.size().map(f64::from);
        if (0.0..width).contains(&x) && (0.0..height).contains(&y) {
            let at = 4 * (y as usize * width as usize + x as usize);
            let p = &mut self.0.data_mut()[at..at + 3];
            let mixed = Colour([p[0], p[1], p[2]]).mix(colour, share);
            p.copy_from_slice(&mixed.0);
        }
    }

    /// Sets the pixels of an area, row by row.
    pub fn paste(&mut self, area: Area, pixels: impl IntoIterator<Item = Colour>) {
        let width = area.width as usize;
        for (i, colour) in pixels.into_iter().enumerate() {
            self.blend(
                [
                    area.left + (i % width) as f64,
                    area.top + (i / width) as f64,
                ],
                colour,
                1.0,
            );
        }
    }

    /// A crisp line just outside an area.
    pub fn frame(&mut self, area: Area) {
        let (left, top) = (area.left - 0.5, area.top - 0.5);
        let (right, bottom) = (area.right() + 0.5, area.bottom() + 0.5);
        self.outline(
            &[[left, top], [right, top], [right, bottom], [left, bottom]],
            Colour::MUTED,
            1.0,
        );
    }

    /// Fills a polygon. Without `smooth` edges, neighbours leave no seam between them.
    pub fn fill(&mut self, corners: &[Point], colour: Colour, smooth: bool) {
        if let Some(path) = path(&self.clipped(corners), true) {
            let paint = Paint {
                anti_alias: smooth,
                ..paint(colour)
            };
            self.0.fill_path(
                &path,
                &paint,
                FillRule::Winding,
                Transform::identity(),
                None,
            );
        }
    }

    /// Strokes a polygon, or a segment, that may reach far outside the image.
    pub fn outline(&mut self, corners: &[Point], colour: Colour, width: f64) {
        let corners = self.clipped(corners);
        self.stroke(path(&corners, corners.len() > 2), colour, width, None);
    }

    /// Strokes an open line that lies in the image.
    pub fn line(&mut self, points: &[Point], colour: Colour, width: f64) {
        for start in (0..points.len()).step_by(RUN) {
            let run = &points[start..points.len().min(start + RUN + 1)];
            self.stroke(path(run, false), colour, width, None);
        }
    }

    pub fn dashed(&mut self, points: &[Point], colour: Colour, width: f64) {
        self.stroke(
            path(points, false),
            colour,
            width,
            StrokeDash::new(vec![6.0, 6.0], 0.0),
        );
    }

    fn stroke(
        &mut self,
        path: Option<tiny_skia::Path>,
        colour: Colour,
        width: f64,
        dash: Option<StrokeDash>,
    ) {
        let stroke = Stroke {
            width: width as f32,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            dash,
            ..Stroke::default()
        };
        if let Some(path) = path {
            self.0
                .stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
        }
    }

    /// Sutherland–Hodgman clipping. The rasteriser works in `f32`, and drops very large shapes.
    fn clipped(&self, corners: &[Point]) -> Vec<Point> {
        let mut corners = corners.to_vec();
        for (axis, size) in self.size().into_iter().enumerate() {
            for (limit, sign) in [(-CLIP_MARGIN, 1.0), (f64::from(size) + CLIP_MARGIN, -1.0)] {
                let depth = |p: &Point| sign * (p[axis] - limit);
                if corners.iter().all(|p| depth(p) >= 0.0) {
                    continue;
                }
                let mut kept = Vec::new();
                for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                    kept.extend((depth(a) >= 0.0).then_some(*a));
                    if (depth(a) >= 0.0) != (depth(b) >= 0.0) {
                        let t = depth(a) / (depth(a) - depth(b));
                        let mut crossing = [0, 1].map(|i| a[i] + t * (b[i] - a[i]));
                        crossing[axis] = limit;
                        kept.push(crossing);
                    }
                }
                corners = kept;
            }
        }
        corners
    }

    pub fn png(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.0.width(), self.0.height());
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header().map_err(Error::encoding)?;
        let data: Vec<u8> = self.pixels().flat_map(|colour| colour.0).collect();
        writer.write_image_data(&data).map_err(Error::encoding)?;
        writer.finish().map_err(Error::encoding)?;
        Ok(bytes)
    }
}

fn paint(Colour([red, green, blue]): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

fn path(points: &[Point], closed: bool) -> Option<tiny_skia::Path> {
    let (first, rest) = points.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(first[0] as f32, first[1] as f32);
    for point in rest {
        path.line_to(point[0] as f32, point[1] as f32);
    }
    if closed {
        path.close();
    }
    path.finish()
}
