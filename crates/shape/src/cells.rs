//! How fine a shape's mesh is, and how far it reaches.

use std::f64::consts::FRAC_PI_2;

use crate::Error;
use crate::error::require_length;

/// No mesh is made with more cells. At degree 2 in 3D, this many take some 40 GB to solve.
pub(crate) const MOST_CELLS: usize = 5_000_000;

/// A quarter turn has at least this many facets, and one for each degree. Coarser ones are too far from
/// their walls to be corrected for.
const FEWEST_SEGMENTS: usize = 3;

/// What is asked of a shape's mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Cells {
    pub(crate) degree: usize,
    pub(crate) size: Option<f64>,
    pub(crate) reach: Option<f64>,
    coarsening: f64,
}

impl Cells {
    /// The cells that suit a velocity of this polynomial degree.
    pub fn for_degree(degree: usize) -> Self {
        Self {
            degree,
            size: None,
            reach: None,
            coarsening: 1.0,
        }
    }

    /// Sets the size of the cells at the wall. Those at tips and sharp edges are smaller in
    /// proportion, and those along a slender shape longer.
    pub fn size(self, size: f64) -> Self {
        Self {
            size: Some(size),
            ..self
        }
    }

    /// Makes the default cells this many times as large, as far as their curved walls allow.
    pub fn coarsened(self, factor: f64) -> Self {
        Self {
            coarsening: factor,
            ..self
        }
    }

    /// Sets how thick a solid's collar is, or how far unbounded fluid is meshed.
    pub fn reach(self, reach: f64) -> Self {
        Self {
            reach: Some(reach),
            ..self
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        for (name, length) in [
            ("cell_size", self.size),
            ("reach", self.reach),
            ("coarsening", Some(self.coarsening)),
        ] {
            length
                .map(|length| require_length(name, length))
                .transpose()?;
        }
        Ok(())
    }

    /// The size of a cell over the radius of a wall of this one: the angle by which the wall turns
    /// from facet to facet. The default is multiplied by `coarsening`.
    pub(crate) fn turn<const D: usize>(&self, radius: f64, coarsening: f64) -> f64 {
        let usual = self.coarsening * coarsening * FRAC_PI_2 / segments(D, self.degree) as f64;
        let turn = self.size.map_or(usual, |size| size / radius);
        turn.min(FRAC_PI_2 / self.degree.max(FEWEST_SEGMENTS) as f64)
    }
}

/// The facets in a quarter turn. A higher degree needs fewer cells for the flow, but flatter facets
/// for the correction that curves them.
fn segments(dimension: usize, degree: usize) -> usize {
    match (dimension, degree) {
        (2, 0..=4) => 12,
        (2, _) => degree * degree * 3 / 4,
        (_, 0..=3) => 5,
        _ => degree,
    }
}

/// Refuses a count of cells that is past the limit, or no number.
pub(crate) fn require_few(cells: f64) -> Result<(), Error> {
    match cells <= MOST_CELLS as f64 {
        true => Ok(()),
        false => Err(Error::TooManyCells { most: MOST_CELLS }),
    }
}
