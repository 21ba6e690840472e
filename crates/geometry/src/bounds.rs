//! Axis-aligned boxes.

use std::array::from_fn;

/// A closed axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "AABB", alias = "bounding box")]
pub struct Bounds<const D: usize> {
    /// The lowest corner.
    pub min: [f64; D],
    /// The highest corner.
    pub max: [f64; D],
}

impl<const D: usize> Bounds<D> {
    /// The box that holds no point.
    pub const EMPTY: Self = Self {
        min: [f64::INFINITY; D],
        max: [f64::NEG_INFINITY; D],
    };

    /// The smallest box that holds the points.
    #[inline]
    pub fn around(points: &[[f64; D]]) -> Self {
        points
            .iter()
            .fold(Self::EMPTY, |all, &x| all.union(&Self { min: x, max: x }))
    }

    /// The smallest box that holds both.
    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        let pick = |first: bool, a, b| if first { a } else { b };
        Self {
            min: from_fn(|i| pick(self.min[i] < other.min[i], self.min[i], other.min[i])),
            max: from_fn(|i| pick(self.max[i] > other.max[i], self.max[i], other.max[i])),
        }
    }

    /// The box with each side moved out by `margin`.
    #[inline]
    pub fn grown(&self, margin: f64) -> Self {
        Self {
            min: self.min.map(|x| x - margin),
            max: self.max.map(|x| x + margin),
        }
    }

    /// The box in another place.
    #[inline]
    pub fn translated(&self, shift: [f64; D]) -> Self {
        Self {
            min: from_fn(|i| self.min[i] + shift[i]),
            max: from_fn(|i| self.max[i] + shift[i]),
        }
    }

    /// Whether the boxes share a point.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (0..D).fold(true, |all, i| {
            all & (self.min[i] <= other.max[i]) & (other.min[i] <= self.max[i])
        })
    }

    /// Whether each box reaches past the other's sides, so that they do more than touch.
    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..D).fold(true, |all, i| {
            all & (self.min[i] < other.max[i]) & (other.min[i] < self.max[i])
        })
    }

    /// The middle of the box.
    #[inline]
    pub fn centre(&self) -> [f64; D] {
        from_fn(|i| 0.5 * self.min[i] + 0.5 * self.max[i])
    }

    /// The length of the longest side.
    #[inline]
    pub fn size(&self) -> f64 {
        let axis = self.longest_axis();
        self.max[axis] - self.min[axis]
    }

    /// The largest absolute coordinate, which sets the size of rounding errors in the box.
    pub fn magnitude(&self) -> f64 {
        self.min
            .iter()
            .chain(&self.max)
            .fold(0.0, |most, x| x.abs().max(most))
    }

    #[inline]
    pub(crate) fn longest_axis(&self) -> usize {
        let side = |i: usize| self.max[i] - self.min[i];
        (1..D).fold(0, |best, i| if side(i) > side(best) { i } else { best })
    }
}
