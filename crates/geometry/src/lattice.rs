//! The shifts under which a periodic domain repeats.

use std::array::from_fn;

use crate::Bounds;
use crate::vector::{add, dot, norm, scale, sub};

/// A period is a combination of the others if it leaves their span by less than this share of its length.
const DEPENDENT: f64 = 1e-6;

/// A search goes no further than this many periods each way, so that a box with no end has one.
const FURTHEST: f64 = 100.0;

/// All sums of whole multiples of up to `D` periods. The default has no period, and only the zero shift.
///
/// ```
/// use multimesh_geometry::{Bounds, Lattice};
///
/// let lattice = Lattice::default().with([2.0, 0.0]).unwrap();
/// let cell = Bounds { min: [0.0, 0.0], max: [2.0, 1.0] };
/// let body = Bounds { min: [5.5, 0.2], max: [6.5, 0.8] };
/// assert_eq!(lattice.shifts(&body, &cell).collect::<Vec<_>>(), [[-6.0, 0.0], [-4.0, 0.0]]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "periodic")]
pub struct Lattice<const D: usize> {
    count: usize,
    periods: [[f64; D]; D],
    /// In the span of the periods. Each has the product 1 with its own period, and 0 with the others.
    duals: [[f64; D]; D],
}

impl<const D: usize> Default for Lattice<D> {
    fn default() -> Self {
        Self {
            count: 0,
            periods: [[0.0; D]; D],
            duals: [[0.0; D]; D],
        }
    }
}

impl<const D: usize> Lattice<D> {
    /// The lattice that also has this period. It is `None` for one that is in the span of the others,
    /// but is no shift of theirs.
    pub fn with(mut self, period: [f64; D]) -> Option<Self> {
        let (across, least) = (self.across(period), DEPENDENT * norm(period));
        if norm(across).partial_cmp(&least)?.is_le() {
            return (norm(sub(period, self.nearest(period))) <= least).then_some(self);
        }
        let dual = scale(1.0 / dot(across, across), across);
        for other in &mut self.duals[..self.count] {
            *other = sub(*other, scale(dot(*other, period), dual));
        }
        (self.periods[self.count], self.duals[self.count]) = (period, dual);
        self.count += 1;
        Some(self)
    }

    /// The independent periods.
    pub fn periods(&self) -> &[[f64; D]] {
        &self.periods[..self.count]
    }

    /// Whether there is any period.
    #[inline]
    pub fn is_periodic(&self) -> bool {
        self.count > 0
    }

    /// The part of a vector that is at right angles to all periods.
    pub fn across(&self, vector: [f64; D]) -> [f64; D] {
        sub(vector, self.sum(self.duals.map(|dual| dot(dual, vector))))
    }

    /// The whole multiple of each period that is nearest to a vector's.
    pub fn steps(&self, vector: [f64; D]) -> [i64; D] {
        self.duals.map(|dual| dot(dual, vector).round() as i64)
    }

    /// The shift with those [steps](Self::steps). The same steps give the same bits.
    #[inline]
    pub fn nearest(&self, vector: [f64; D]) -> [f64; D] {
        if !self.is_periodic() {
            return [0.0; D];
        }
        self.sum(self.steps(vector).map(|step| step as f64))
    }

    /// The shifts that make one box meet another, in ascending order of their [steps](Self::steps). They are
    /// within a hundred periods of the way from one to the other.
    #[inline]
    pub fn shifts(
        &self,
        moved: &Bounds<D>,
        fixed: &Bounds<D>,
    ) -> impl Iterator<Item = [f64; D]> + use<D> {
        let ways = Bounds {
            min: sub(fixed.min, moved.max),
            max: sub(fixed.max, moved.min),
        };
        let (mut first, mut counts) = ([0.0; D], [1; D]);
        for (i, dual) in self.duals[..self.count].iter().enumerate() {
            let middle = dot(*dual, ways.centre());
            let half = 0.5 * dot(dual.map(f64::abs), sub(ways.max, ways.min));
            // A whole number must not be lost to rounding.
            let half = half.min(FURTHEST) + DEPENDENT;
            first[i] = (middle - half).ceil();
            counts[i] = ((middle + half).floor() - first[i] + 1.0) as usize;
        }
        let meets = move |shift: &[f64; D]| ways.meets(&Bounds::around(&[*shift]));
        self.block(first, counts).filter(meets)
    }

    /// The shifts by at most one of each period, zero included.
    pub fn neighbours(&self) -> impl Iterator<Item = [f64; D]> + use<D> {
        self.block([-1.0; D], from_fn(|i| if i < self.count { 3 } else { 1 }))
    }

    #[inline]
    fn block(self, first: [f64; D], counts: [usize; D]) -> impl Iterator<Item = [f64; D]> {
        (0..counts.iter().product()).map(move |mut index: usize| {
            let mut steps = first;
            for i in (0..self.count).rev() {
                steps[i] += (index % counts[i]) as f64;
                index /= counts[i];
            }
            self.sum(steps)
        })
    }

    #[inline]
    fn sum(&self, multiples: [f64; D]) -> [f64; D] {
        let terms = (0..self.count).map(|i| scale(multiples[i], self.periods[i]));
        terms.fold([0.0; D], add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hexagon_has_two_periods_and_all_its_shifts_are_found() {
        let (a, b) = ([2.0, 0.0], [1.0, 3.0_f64.sqrt()]);
        let lattice = Lattice::default().with(a).unwrap().with(b).unwrap();
        assert_eq!(lattice.with(sub(b, a)), Some(lattice));
        assert_eq!(lattice.with([1.0, 0.0]), None);

        let moved = Bounds::around(&[[10.3, -7.0]]).grown(1.7);
        let fixed = Bounds::around(&[[0.0; 2]]).grown(1.0);
        let all = (-20..20).flat_map(|i| (-20..20).map(move |j| [i, j].map(f64::from)));
        let meets = |shift: &[f64; 2]| moved.translated(*shift).meets(&fixed);
        let expected: Vec<_> = all.map(|steps| lattice.sum(steps)).filter(meets).collect();
        assert!(expected.len() > 5);
        assert_eq!(lattice.shifts(&moved, &fixed).collect::<Vec<_>>(), expected);
    }
}
