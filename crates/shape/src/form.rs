//! The geometry of the built-in shapes. Each is convex, and is its own image in the mirrors across
//! the axes.

use std::array::from_fn;
use std::f64::consts::PI;

use multimesh_geometry::vector::{add, norm, scale, sub};
use multimesh_geometry::{CurvedFacet, Simplex};
use multimesh_mesh::{FacetId, Mesh};

use crate::Error;

/// The order of the patches that stand for curved walls, in 2D and in 3D. At the default cells they
/// miss a circle by 1e-14 of its radius, and a sphere by 1e-7.
const ORDER: [usize; 2] = [10, 6];

/// A point within this share of a shape's size from an edge or a face is meant to be on it.
const ON: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form<const D: usize> {
    Ellipsoid {
        radii: [f64; D],
    },
    /// Its caps start at x = ±`half`.
    Capsule {
        radius: f64,
        half: f64,
    },
    /// Its ends are at x = ±`half`.
    Cylinder {
        radius: f64,
        half: f64,
    },
    Block {
        halves: [f64; D],
    },
}

impl<const D: usize> Form<D> {
    /// Half the sides of the box round it.
    pub(crate) fn halves(&self) -> [f64; D] {
        let rod = |radius, half| from_fn(|axis| if axis == 0 { half } else { radius });
        match *self {
            Self::Ellipsoid { radii: halves } | Self::Block { halves } => halves,
            Self::Capsule { radius, half } => rod(radius, half + radius),
            Self::Cylinder { radius, half } => rod(radius, half),
        }
    }

    /// The least and the greatest of its [halves](Self::halves).
    pub(crate) fn extremes(&self) -> [f64; 2] {
        let halves = self.halves().into_iter();
        [
            halves.clone().fold(f64::INFINITY, f64::min),
            halves.fold(0.0, f64::max),
        ]
    }

    /// The second greatest of its halves, which is the least unless it is a plate.
    pub(crate) fn breadth(&self) -> f64 {
        let mut halves = self.halves();
        halves.sort_by(f64::total_cmp);
        halves[D - 2]
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        let mut form = *self;
        match &mut form {
            Self::Ellipsoid { radii: halves } | Self::Block { halves } => {
                *halves = scale(factor, *halves);
            }
            Self::Capsule { radius, half } | Self::Cylinder { radius, half } => {
                (*radius, *half) = (factor * *radius, factor * *half);
            }
        }
        form
    }

    pub(crate) fn volume(&self) -> f64 {
        let (unit_ball, unit_section) = [(PI, 2.0), (4.0 / 3.0 * PI, PI)][D - 2];
        let shaft = |radius: f64, half: f64| 2.0 * half * unit_section * radius.powi(D as i32 - 1);
        match *self {
            Self::Ellipsoid { radii } => unit_ball * radii.iter().product::<f64>(),
            Self::Capsule { radius, half } => {
                shaft(radius, half) + unit_ball * radius.powi(D as i32)
            }
            Self::Cylinder { radius, half } => shaft(radius, half),
            Self::Block { halves } => halves.iter().map(|half| 2.0 * half).product(),
        }
    }

    /// The way that a point of the surface goes for each unit of a collar's thickness: the normal or,
    /// if there are edges, towards the same point of a larger shape.
    pub(crate) fn outwards(&self, x: [f64; D]) -> [f64; D] {
        let unit = |way: [f64; D]| scale(1.0 / norm(way), way);
        let halves = self.halves();
        match *self {
            Self::Ellipsoid { radii } => unit(from_fn(|i| x[i] / radii[i] / radii[i])),
            Self::Capsule { half, .. } => unit(sub(x, on_axis(x[0].clamp(-half, half)))),
            Self::Cylinder { .. } | Self::Block { .. } => from_fn(|i| x[i] / halves[i]),
        }
    }

    /// The distance to the nearest sharp edge or, in 2D, corner.
    pub(crate) fn edge_distance(&self, x: [f64; D]) -> f64 {
        match *self {
            Self::Ellipsoid { .. } | Self::Capsule { .. } => f64::INFINITY,
            Self::Cylinder { radius, half } => (x[0].abs() - half).hypot(off_axis(x) - radius),
            Self::Block { halves } => {
                let beyond: [f64; D] = from_fn(|i| x[i].abs() - halves[i]);
                let to_edge_along = |axis: usize| {
                    let is_free = |i: usize| D == 3 && i == axis && beyond[i] < 0.0;
                    norm::<D>(from_fn(|i| if is_free(i) { 0.0 } else { beyond[i] }))
                };
                (0..D).map(to_edge_along).fold(f64::INFINITY, f64::min)
            }
        }
    }

    /// The mesh with curves on the facets of these boundaries, whose corners are on the surface.
    pub(crate) fn curve(
        &self,
        mesh: Mesh<D>,
        is_wall: impl Fn(FacetId) -> bool,
    ) -> Result<Mesh<D>, Error> {
        let order = ORDER[D - 2];
        let curve = |facet: FacetId| {
            let flat = mesh.facet(facet);
            let weights = |shares: [usize; D]| shares.map(|share| share as f64 / order as f64);
            let node = |shares| self.over(&flat, weights(shares));
            let middle = [1.0 / D as f64; D];
            let bulge = norm(sub(self.over(&flat, middle), combination(&flat, middle)));
            (is_wall(facet) && bulge > ON * flat.diameter())
                .then(|| CurvedFacet::new(flat, order, node))?
        };
        Ok(mesh.with_curves(curve)?)
    }

    /// The point of the surface that belongs to a point of one of its facets.
    fn over(&self, facet: &Simplex<D>, weights: [f64; D]) -> [f64; D] {
        let x = combination(facet, weights);
        let at_distance = |from: [f64; D], distance: f64, x: [f64; D]| {
            add(from, scale(distance / norm(sub(x, from)), sub(x, from)))
        };
        let corners = facet.corners();
        match *self {
            Self::Ellipsoid { radii } => scale(1.0 / norm::<D>(from_fn(|i| x[i] / radii[i])), x),
            Self::Capsule { radius, half } => {
                at_distance(on_axis(x[0].clamp(-half, half)), radius, x)
            }
            // An end is flat, but its edge is not. The edge's bulge fades towards the third corner.
            Self::Cylinder { radius, .. } if corners.iter().all(|x| x[0] == corners[0][0]) => {
                let is_on_edge = |i: usize| off_axis(corners[i]) > (1.0 - ON) * radius;
                let on_edge: [f64; D] = from_fn(|i| if is_on_edge(i) { weights[i] } else { 0.0 });
                let share: f64 = on_edge.iter().sum();
                if share == 0.0 {
                    return x;
                }
                let on_chord = combination(facet, scale(1.0 / share, on_edge));
                let bulge = sub(at_distance(on_axis(x[0]), radius, on_chord), on_chord);
                add(x, scale(share * share, bulge))
            }
            Self::Cylinder { radius, .. } => at_distance(on_axis(x[0]), radius, x),
            Self::Block { .. } => x,
        }
    }
}

fn on_axis<const D: usize>(x: f64) -> [f64; D] {
    from_fn(|axis| if axis == 0 { x } else { 0.0 })
}

fn off_axis<const D: usize>(x: [f64; D]) -> f64 {
    norm(sub(x, on_axis(x[0])))
}

fn combination<const D: usize>(facet: &Simplex<D>, weights: [f64; D]) -> [f64; D] {
    facet.point(&weights[1..])
}
