//! Axes: where values fall, and which are labelled.

use crate::Colour;
use crate::canvas::{Area, Canvas};
use crate::text::{NORMAL, SMALL, Text};

/// How values are spaced along a chart's axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// Evenly.
    #[default]
    Linear,
    /// By their logarithms. Values that are not positive are skipped.
    Log,
}

/// Labels that would need more significant digits than this are given from an offset.
const MOST_DIGITS: i32 = 7;

/// The least distance between ticks, and the least gap between labels side by side, in pixels.
const TICK_SPACING: f64 = 44.0;
const LABEL_GAP: f64 = 28.0;

const TICK_LENGTH: f64 = 4.0;

/// The heights of the row of tick labels, and of an axis's name, in pixels.
pub(crate) const TICK_ROW: f64 = 26.0;
pub(crate) const NAME_ROW: f64 = 26.0;

/// An interval with ticks. On a logarithmic axis the ends are logarithms.
pub(crate) struct Axis {
    low: f64,
    high: f64,
    /// Each tick's share of the way along, with its label.
    ticks: Vec<(f64, String)>,
    /// What was subtracted from the labels, as in "− 4500000", or nothing.
    offset: String,
}

impl Axis {
    /// An axis with as many ticks as fit into `pixels`. The ends are finite and differ.
    pub fn new([low, high]: [f64; 2], scale: Scale, pixels: f64, horizontal: bool) -> Self {
        let mut axis = Self {
            low,
            high,
            ticks: Vec::new(),
            offset: String::new(),
        };
        let fits = |axis: &Self| {
            let width = |label: &str| Text::new(label, SMALL).width();
            axis.ticks.windows(2).all(|pair| {
                let labels = (width(&pair[0].1) + width(&pair[1].1)) / 2.0 + LABEL_GAP;
                let needed = if horizontal { labels } else { 0.0 };
                (pair[1].0 - pair[0].0) * pixels >= needed.max(TICK_SPACING)
            })
        };
        if scale == Scale::Log && high - low >= 0.9 {
            let choices = [(1, &[1, 2, 5][..]), (1, &[1, 3])].into_iter();
            for (stride, digits) in
                choices.chain([1, 2, 3, 5, 10, 20, 50, 100, 200].map(|stride| (stride, &[1][..])))
            {
                axis.set_log_ticks(stride, digits);
                if fits(&axis) {
                    break;
                }
            }
            return axis;
        }
        // A logarithmic axis shorter than a decade is best labelled with round numbers too.
        let value = |x: f64| {
            if scale == Scale::Log {
                10.0_f64.powf(x).min(f64::MAX)
            } else {
                x
            }
        };
        let ends = [value(low), value(high)];
        let magnitude = (ends[1] - ends[0]).max(1e-300).log10().floor() as i32;
        for exponent in magnitude - 1..=magnitude + 1 {
            for step in [1, 2, 5] {
                axis.set_round_ticks(ends, scale, step, exponent);
                if fits(&axis) {
                    return axis;
                }
            }
        }
        axis
    }

    fn set_log_ticks(&mut self, stride: i32, digits: &[i64]) {
        let decades = self.low.floor() as i32..=self.high.ceil() as i32;
        let plain = self.low > -4.0 && self.high < 5.0;
        self.ticks.clear();
        for decade in decades.filter(|decade| decade % stride == 0) {
            for &digit in digits {
                let at = self.fraction(f64::from(decade) + (digit as f64).log10());
                if (0.0..=1.0).contains(&at) {
                    self.ticks.push((at, spell(digit, decade, plain)));
                }
            }
        }
    }

    /// Ticks at the multiples of `step` × 10^`exponent`, counted in integers so that labels are exact.
    fn set_round_ticks(&mut self, ends: [f64; 2], scale: Scale, step: i64, exponent: i32) {
        /// Keeps a tick that only rounding has pushed off an end.
        const SLACK: f64 = 1e-6;
        let unit = 10.0_f64.powf(f64::from(exponent));
        let first = (ends[0] / unit / step as f64 - SLACK).ceil() as i64 * step;
        let last = (ends[1] / unit / step as f64 + SLACK).floor() as i64 * step;
        let mut origin = 0;
        self.offset.clear();
        if first.abs().max(last.abs()) >= 10_i64.pow(MOST_DIGITS as u32) {
            let round = 10_i64.pow((last - first).max(1).ilog10() + 1);
            origin = first.div_euclid(round) * round;
            let sign = if origin < 0 { '+' } else { '−' };
            let plain = (-3.0..9.0).contains(&ends[0].abs().log10());
            self.offset = format!(" {sign} {}", spell(origin.abs(), exponent, plain));
        }
        let largest = (first - origin).abs().max((last - origin).abs()).max(1);
        let plain = (-3..MOST_DIGITS).contains(&(largest.ilog10() as i32 + exponent));
        let tick = |count: i64| {
            let value = count as f64 * unit;
            let at = self.fraction(if scale == Scale::Log {
                value.log10()
            } else {
                value
            });
            (at, spell(count - origin, exponent, plain))
        };
        self.ticks = (first..=last).step_by(step as usize).map(tick).collect();
        self.ticks
            .retain(|tick| (-SLACK..=1.0 + SLACK).contains(&tick.0));
    }

    /// 0 at the low end and 1 at the high.
    pub fn fraction(&self, x: f64) -> f64 {
        (x - self.low) / (self.high - self.low)
    }

    /// The name to print, which shows any offset.
    pub fn name(&self, name: &str) -> String {
        format!("{name}{}", self.offset)
    }

    /// The room that the ticks and the name take left of a vertical axis.
    pub fn margin(&self) -> f64 {
        let widths = self
            .ticks
            .iter()
            .map(|(_, label)| Text::new(label, SMALL).width());
        widths.fold(0.0, f64::max).ceil() + 4.0 * TICK_LENGTH + NAME_ROW
    }

    /// The middle of the pixel that each tick falls in, between two edges of an area.
    fn places(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, Text)> {
        let place = move |at: f64| (from + at * (to - from) - 0.5).round() + 0.5;
        self.ticks
            .iter()
            .map(move |(at, label)| (place(*at), Text::new(label, SMALL)))
    }

    /// Draws the ticks and the name below an area.
    pub fn draw_below(&self, canvas: &mut Canvas, area: Area, name: &str) {
        let (y, width) = (area.bottom(), f64::from(canvas.size()[0]));
        for (x, label) in self.places(area.left, area.right()) {
            canvas.line(&[[x, y + 1.0], [x, y + TICK_LENGTH]], Colour::MUTED, 1.0);
            let half = label.width() / 2.0 + 1.0;
            label.draw(
                canvas,
                [x.min(width - half).max(half), y + TICK_ROW - 10.0],
                0.5,
            );
        }
        let centre = area.centre()[0];
        let name = Text::fitted(&self.name(name), NORMAL, 2.0 * centre.min(width - centre));
        name.draw(canvas, [centre, y + TICK_ROW + NAME_ROW / 2.0], 0.5);
    }

    /// Draws the ticks and the name left of an area.
    pub fn draw_left(&self, canvas: &mut Canvas, area: Area, name: &str) {
        let (x, height) = (area.left, f64::from(canvas.size()[1]));
        for (y, label) in self.places(area.bottom(), area.top) {
            canvas.line(&[[x - 1.0, y], [x - TICK_LENGTH, y]], Colour::MUTED, 1.0);
            label.draw(canvas, [x - 2.0 * TICK_LENGTH, y], 1.0);
        }
        let centre = area.centre()[1];
        let name = Text::fitted(&self.name(name), NORMAL, 2.0 * centre.min(height - centre));
        name.draw_upwards(canvas, [x - self.margin() + NAME_ROW / 2.0 + 2.0, centre]);
    }

    /// Draws a line across an area at every tick of two axes.
    pub fn draw_grid([horizontal, vertical]: &[Self; 2], canvas: &mut Canvas, area: Area) {
        for (x, _) in horizontal.places(area.left, area.right()) {
            canvas.line(&[[x, area.top], [x, area.bottom()]], Colour::GRID, 1.0);
        }
        for (y, _) in vertical.places(area.bottom(), area.top) {
            canvas.line(&[[area.left, y], [area.right(), y]], Colour::GRID, 1.0);
        }
    }
}

/// `count` × 10^`exponent`, as a `plain` decimal or with a power of ten.
fn spell(count: i64, exponent: i32, plain: bool) -> String {
    if count == 0 {
        return "0".into();
    }
    // Parsing rounds once, so the shortest digits that print are those of `count`.
    let value: f64 = format!("{count}e{exponent}").parse().unwrap_or(f64::NAN);
    let scientific = format!("{value:e}");
    let text = match scientific.split_once('e') {
        Some((mantissa, power)) if !plain => {
            let raised = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
            let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| raised[digit as usize]);
            let power: String = power.chars().map(raise).collect();
            match mantissa {
                "1" => format!("10{power}"),
                _ => format!("{mantissa}×10{power}"),
            }
        }
        _ => value.to_string(),
    };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::{Axis, Scale};

    fn labels(ends: [f64; 2], scale: Scale) -> String {
        let axis = Axis::new(ends, scale, 240.0, false);
        let labels: Vec<_> = axis.ticks.iter().map(|tick| tick.1.as_str()).collect();
        axis.name(&labels.join(" "))
    }

    #[test]
    fn linear_labels_are_round_at_any_size_and_place() {
        let linear = |low, high| labels([low, high], Scale::Linear);
        assert_eq!(linear(-0.1, 0.3), "−0.1 0 0.1 0.2 0.3");
        assert_eq!(linear(0.0, 6e-6), "0 2×10⁻⁶ 4×10⁻⁶ 6×10⁻⁶");
        assert_eq!(
            linear(6.4e6, 6.4e6 + 60.0),
            "6400000 6400020 6400040 6400060"
        );
        assert_eq!(linear(6.4e6, 6.4e6 + 0.75), "0 0.2 0.4 0.6 − 6400000");
    }

    #[test]
    fn log_labels_suit_the_number_of_decades() {
        let log = |low: f64, high: f64| labels([low.log10(), high.log10()], Scale::Log);
        assert_eq!(log(5e-13, 2e-3), "10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴");
        assert_eq!(log(0.015, 0.3), "0.02 0.05 0.1 0.2");
        assert_eq!(log(19.0, 41.0), "20 30 40");
    }
}
