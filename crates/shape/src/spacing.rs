//! Dividing a curve into segments of the sizes that are asked along it.

use std::f64::consts::FRAC_PI_2;

/// The steps in which a segment is measured. The ends then lie within a per cent of a segment.
const STEPS: f64 = 16.0;

/// A count within this of a whole number is that number, and not the next.
const SLACK: f64 = 0.02;

/// A curve with the parameter t from 0 to 1, measured in segments.
pub(crate) struct Spacing {
    /// The parameter after each step, of which the last may be beyond 1.
    steps: Vec<f64>,
}

impl Spacing {
    /// `length(t)` is the part of the parameter that a segment should take there.
    pub(crate) fn new(length: impl Fn(f64) -> f64) -> Self {
        let mut steps = vec![0.0];
        while let Some(&t) = steps.last().filter(|&&t| t < 1.0) {
            let middle = t + 0.5 * length(t) / STEPS;
            steps.push(t + length(middle.min(1.0)) / STEPS);
        }
        Self { steps }
    }

    /// The number of segments that the curve asks for, which need not be whole.
    pub(crate) fn count(&self) -> f64 {
        let [before, last] = [2, 1].map(|back| self.steps[self.steps.len() - back]);
        ((self.steps.len() - 2) as f64 + (1.0 - before) / (last - before)) / STEPS
    }

    /// The parameters of the ends of `factor` times that many segments, or of the next whole number.
    pub(crate) fn ends(&self, factor: f64) -> Vec<f64> {
        let count = whole(factor * self.count());
        let end = |i: usize| {
            let place = STEPS * self.count() * i as f64 / count as f64;
            let [before, after] = [0, 1].map(|next| self.steps[place as usize + next]);
            before + place.fract() * (after - before)
        };
        (0..count).map(end).chain([1.0]).collect()
    }
}

/// The number of segments for a count that need not be whole.
pub(crate) fn whole(count: f64) -> usize {
    ((count - SLACK).ceil() as usize).max(1)
}

/// A quarter of an ellipse, from (a, 0) at t = 0 to (0, b) at t = 1.
#[derive(Clone, Copy)]
pub(crate) struct Quarter {
    pub(crate) radii: [f64; 2],
}

impl Quarter {
    /// The cosine and sine of the parameter's angle, which are exact at the ends.
    pub(crate) fn direction(t: f64) -> [f64; 2] {
        [(FRAC_PI_2 * (1.0 - t)).sin(), (FRAC_PI_2 * t).sin()]
    }

    pub(crate) fn point(&self, t: f64) -> [f64; 2] {
        let [cos, sin] = Self::direction(t);
        [self.radii[0] * cos, self.radii[1] * sin]
    }

    /// The length for each radian of the parameter's angle.
    pub(crate) fn speed(&self, t: f64) -> f64 {
        let [cos, sin] = Self::direction(t);
        (self.radii[0] * sin).hypot(self.radii[1] * cos)
    }

    /// The length over which the flow changes there: the radius of curvature at the tip, which grows
    /// with the distance from it.
    pub(crate) fn scale(&self, t: f64) -> f64 {
        let [a, b] = self.radii;
        let (here, tip) = (self.point(t), self.point(f64::from(b > a)));
        let from_tip = (here[0] - tip[0]).hypot(here[1] - tip[1]);
        let curvature_radius = self.speed(t).powi(3) / (a * b);
        let graded = a.min(b).powi(2) / a.max(b) + from_tip;
        curvature_radius.min(graded).min(0.5 * (a + b))
    }

    /// Segments of `turn` times the scale, or times `longest` if that is less.
    pub(crate) fn spacing(&self, turn: f64, longest: f64) -> Spacing {
        Spacing::new(|t| turn * self.scale(t).min(longest) / (FRAC_PI_2 * self.speed(t)))
    }
}
