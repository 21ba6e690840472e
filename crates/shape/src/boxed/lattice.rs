//! The coordinates in which the cells at the wall come from unit cubes.
//!
//! Bisection is exact there, has no ties, and keeps the cube's symmetry. Each axis is stretched a
//! little, so that the sides of the box round the surface are planes of the lattice. The outermost
//! faces and edges of a machined part then lie along its cells, and are as good as fitted.

use std::array::from_fn;

use multimesh_geometry::Bounds;
use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_mesh::{ClosedSurface, Mesh};

use super::axes::own_axes;
use super::plan::Role;
use crate::{Error, orthant};

/// Those planes are this share of a cell behind the wall, so that rounding leaves no slivers of fluid
/// beyond them. It is a hundred times the error of a file with six digits.
const SETBACK: f64 = 1e-3;

/// Half a side is a whole number of cells, or of their halves or quarters, and at least this many. So no
/// axis is stretched by more than a quarter.
const LEAST_STEPS: f64 = 1.6;

/// One orthant of the coarse box has at most this many bricks, however much of it is empty.
const MOST_BRICKS: f64 = 256.0;

pub(super) struct Lattice<const D: usize> {
    origin: [f64; D],
    axes: [[f64; D]; D],
    /// The length of a unit along each axis.
    steps: [f64; D],
    /// Half the sides of the box round the surface, in units.
    pub(super) halves: [f64; D],
}

impl<const D: usize> Lattice<D> {
    /// The lattice whose units are about `size` long.
    pub(super) fn new(surface: &ClosedSurface<D>, role: Role, size: f64) -> Self {
        let (axes, centroid) = (own_axes(surface), surface.centroid());
        let turned = surface.vertices().iter();
        let turned: Vec<_> = turned
            .map(|&x| axes.map(|axis| dot(axis, sub(x, centroid))))
            .collect();
        let bounds = Bounds::around(&turned);
        let halves = scale(0.5, sub(bounds.max, bounds.min));
        let steps = halves.map(|half| {
            let setback = SETBACK * size.min(half);
            let half = match role {
                Role::Solid => half - setback,
                Role::Container => half + setback,
            };
            let parts = (LEAST_STEPS * size / half).log2().ceil().max(0.0).exp2();
            parts * half / (parts * half / size).round()
        });
        Self {
            origin: add(centroid, combined(&axes, bounds.centre())),
            axes,
            steps,
            halves: from_fn(|i| halves[i] / steps[i]),
        }
    }

    pub(super) fn coordinates(&self, point: [f64; D]) -> [f64; D] {
        from_fn(|i| dot(self.axes[i], sub(point, self.origin)) / self.steps[i])
    }

    pub(super) fn point(&self, coordinates: [f64; D]) -> [f64; D] {
        let lengths = from_fn(|i| coordinates[i] * self.steps[i]);
        add(self.origin, combined(&self.axes, lengths))
    }

    /// A box that reaches at least `margin` beyond the surface, of cubes whose side is a power of two,
    /// and at least `least_side`. Its diagonals are mirrored in its middle planes.
    pub(super) fn coarse_box(&self, margin: f64, least_side: f64) -> Result<Mesh<D>, Error> {
        let counts = |side: f64| self.halves.map(|half| ((half + margin) / side).ceil());
        let mut side = least_side.log2().ceil().exp2();
        while counts(side).iter().product::<f64>() > MOST_BRICKS {
            side *= 2.0;
        }
        let mut cells = orthant::grid(counts(side).map(|count| count as usize))?;
        for cell in &mut cells {
            *cell = cell.map(|x| scale(side, x));
        }
        orthant::mirrored(&cells, D)
    }
}

fn combined<const D: usize>(axes: &[[f64; D]; D], lengths: [f64; D]) -> [f64; D] {
    (0..D).fold([0.0; D], |sum, i| add(sum, scale(lengths[i], axes[i])))
}
