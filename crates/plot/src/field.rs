//! A flow sampled at the pixels of a picture.

use rayon::prelude::*;

use crate::Colour;
use crate::canvas::Point;

/// The in-plane velocity and the speed at a point, if it is in the fluid.
pub(crate) type Flow<'a> = dyn Fn(Point) -> Option<(Point, f64)> + Sync + 'a;

/// A pixel on the edge of the fluid is sampled this many times along each axis.
const EDGE_SAMPLES: usize = 3;

/// An in-plane velocity below this fraction of the top speed is solver noise, and has no direction.
const STILL: f64 = 1e-7;

#[derive(Clone, Copy)]
struct Sample {
    velocity: Point,
    speed: f64,
    /// The share of the pixel that is fluid.
    cover: f64,
}

pub(crate) struct Field {
    size: [usize; 2],
    /// Row by row from the top.
    samples: Vec<Option<Sample>>,
    top_speed: f64,
    /// What turns a velocity into a direction in the picture, whose axes may be scaled unequally.
    stretch: Point,
}

impl Field {
    pub fn new(flow: &Flow, [low, high]: [Point; 2], size: [usize; 2]) -> Self {
        let [width, height] = size;
        let pixel = [0, 1].map(|i| (high[i] - low[i]) / size[i] as f64);
        let sample = |index: usize, [dx, dy]: Point| {
            let x = low[0] + ((index % width) as f64 + dx) * pixel[0];
            let y = high[1] - ((index / width) as f64 + dy) * pixel[1];
            let (velocity, speed) = flow([x, y])?;
            let finite = speed.is_finite() && velocity.iter().all(|v| v.is_finite());
            finite.then_some(Sample {
                velocity,
                speed,
                cover: 1.0,
            })
        };
        let all = || (0..width * height).into_par_iter();
        let centres: Vec<_> = all().map(|index| sample(index, [0.5; 2])).collect();
        let refined = |index: usize| {
            let (x, y) = (index % width, index / width);
            let neighbours = [
                (x.saturating_sub(1), y),
                ((x + 1).min(width - 1), y),
                (x, y.saturating_sub(1)),
                (x, (y + 1).min(height - 1)),
            ];
            if neighbours
                .iter()
                .all(|(x, y)| centres[y * width + x].is_some() == centres[index].is_some())
            {
                return centres[index];
            }
            let count = EDGE_SAMPLES * EDGE_SAMPLES;
            let offset = |i| {
                [i % EDGE_SAMPLES, i / EDGE_SAMPLES].map(|i| (i as f64 + 0.5) / EDGE_SAMPLES as f64)
            };
            let mut hits = (0..count).filter_map(|i| sample(index, offset(i)));
            let first = hits.next()?;
            Some(Sample {
                cover: (1 + hits.count()) as f64 / count as f64,
                ..first
            })
        };
        let samples: Vec<_> = all().map(refined).collect();
        let top_speed = samples
            .iter()
            .flatten()
            .fold(0.0, |top, s| s.speed.max(top));
        let finest = pixel[0].min(pixel[1]);
        Self {
            size,
            samples,
            top_speed,
            stretch: [finest / pixel[0], -finest / pixel[1]],
        }
    }

    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    pub fn top_speed(&self) -> f64 {
        self.top_speed
    }

    /// Each pixel's colour, for a map that runs between two speeds.
    pub fn colours(&self, [low, high]: [f64; 2]) -> impl Iterator<Item = Colour> {
        let fluid = move |s: Sample| {
            Colour::SOLID.mix(Colour::map((s.speed - low) / (high - low)), s.cover)
        };
        self.samples
            .iter()
            .map(move |sample| sample.map_or(Colour::SOLID, fluid))
    }

    /// The unit direction of the flow at a place in the picture, if that is moving fluid.
    pub fn direction(&self, at: Point) -> Option<Point> {
        if !(0..2).all(|i| (0.0..=self.size[i] as f64).contains(&at[i])) {
            return None;
        }
        let at = [0, 1].map(|i| (at[i] - 0.5).clamp(0.0, (self.size[i] - 1) as f64));
        let [x, y] = [0, 1].map(|i| (at[i] as usize).min(self.size[i] - 2));
        let (s, t) = (at[0] - x as f64, at[1] - y as f64);
        let mut velocity = [0.0; 2];
        for (row, height) in [(y, 1.0 - t), (y + 1, t)] {
            for (column, width) in [(x, 1.0 - s), (x + 1, s)] {
                let sample = self.samples[row * self.size[0] + column]?;
                velocity = [0, 1].map(|i| velocity[i] + width * height * sample.velocity[i]);
            }
        }
        let [u, v] = [0, 1].map(|i| velocity[i] * self.stretch[i]);
        let length = u.hypot(v);
        let moving = velocity[0].abs() + velocity[1].abs() > STILL * self.top_speed;
        (moving && length.is_normal()).then(|| [u / length, v / length])
    }
}
