//! Lines of plain text in the embedded font.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, GlyphId, ScaleFont};

use crate::Colour;
use crate::canvas::{Canvas, Point};

static FONT: LazyLock<FontRef<'static>> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid")
});

/// The heights of a line, in pixels.
pub(crate) const SMALL: f64 = 14.0;
pub(crate) const NORMAL: f64 = 16.0;
pub(crate) const LARGE: f64 = 20.0;

/// No image is wide enough for more characters, so the rest are never laid out.
const LONGEST: usize = 1000;

/// The part of a line's height by which the baseline lies below the middle of a digit.
const BASELINE: f64 = 0.31;

/// A line that has been laid out.
pub(crate) struct Text {
    /// Each glyph with its distance from the start.
    glyphs: Vec<(GlyphId, f64)>,
    size: f64,
    width: f64,
}

impl Text {
    /// Control characters, such as line breaks, become spaces.
    pub fn new(text: &str, size: f64) -> Self {
        let mut line = Self {
            glyphs: Vec::new(),
            size,
            width: 0.0,
        };
        for c in text.chars().take(LONGEST) {
            line.push(if c.is_control() { ' ' } else { c });
        }
        line
    }

    /// The text made to fit a width: first smaller, then cut short with an ellipsis.
    pub fn fitted(text: &str, size: f64, width: f64) -> Self {
        let line = Self::new(text, size);
        if line.width <= width {
            return line;
        }
        let mut line = Self::new(text, (size * width / line.width).floor().max(SMALL));
        if line.width > width {
            let room = width - Self::new("…", line.size).width;
            while line.width > room
                && let Some((_, start)) = line.glyphs.pop()
            {
                line.width = start;
            }
            line.push('…');
        }
        line
    }

    fn push(&mut self, character: char) {
        let font = FONT.as_scaled(self.size as f32);
        let glyph = font.glyph_id(character);
        if let Some(&(previous, _)) = self.glyphs.last() {
            self.width += f64::from(font.kern(previous, glyph));
        }
        self.glyphs.push((glyph, self.width));
        self.width += f64::from(font.h_advance(glyph));
    }

    pub fn width(&self) -> f64 {
        self.width
    }

    /// Draws the line with its middle height at `y`, and the share `anchor` of its width left of `x`.
    pub fn draw(&self, canvas: &mut Canvas, [x, y]: Point, anchor: f64) {
        let start = (x - anchor * self.width).round();
        let baseline = (y + BASELINE * self.size).round();
        self.rasterise(canvas, |[along, down]| [start + along, baseline + down]);
    }

    /// Draws the line centred on a point, reading upwards.
    pub fn draw_upwards(&self, canvas: &mut Canvas, [x, y]: Point) {
        let start = (y + self.width / 2.0).round();
        let baseline = (x + BASELINE * self.size).round();
        self.rasterise(canvas, |[along, down]| [baseline + down, start - along]);
    }

    fn rasterise(&self, canvas: &mut Canvas, place: impl Fn(Point) -> Point) {
        for &(glyph, along) in &self.glyphs {
            let glyph = glyph.with_scale_and_position(self.size as f32, (along as f32, 0.0));
            if let Some(outline) = FONT.outline_glyph(glyph) {
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, coverage| {
                    let pixel = [corner.x + x as f32, corner.y + y as f32].map(f64::from);
                    canvas.blend(place(pixel), Colour::INK, f64::from(coverage).min(1.0));
                });
            }
        }
    }
}
