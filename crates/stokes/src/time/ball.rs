//! Solids that are discs or spheres, with curved walls or but for their facets.
//!
//! A polygon that is pressed on a wall tips onto a side and locks there, like a cog, where a disc
//! would turn freely. So contact takes such a solid as round: it pushes towards the centre.
//!
//! The pressure on straight facets still leaves a torque of about the force times their sagitta, which a
//! disc would not feel. To bear that and no more, a contact is a patch of that size, and not a point.

use std::array::from_fn;

use multimesh_geometry::Simplex;
use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_mesh::Placement;

use crate::problem::prepared::PreparedBody;
use crate::problem::state::{cross, narrow, widen};
use crate::triangle::Triangle;

/// The vertices lie on the sphere to this share of its radius, as those in single precision do.
const ON_SPHERE: f64 = 1e-5;

/// Curved walls lie on it to this share, as those of order 2 do with eight facets round.
const ON_CURVED_SPHERE: f64 = 2e-3;

/// A solid whose sagitta is above this share of its radius is meant to have corners: in 2D it has
/// fewer than twelve.
const COARSEST: f64 = 0.035;

/// The vertices stand out of the ball by up to the sagitta. Above this share of the least gap they
/// would come too near, and the solid is taken with its facets.
const MOST_OF_GAP: f64 = 0.25;

/// The least size of the patch, in radii. The rows of nearer points are too alike to solve for.
const LEAST_PATCH: f64 = 3e-4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Ball<const D: usize> {
    pub(super) centre: [f64; D],
    /// The mean distance of the facets, so that the mean gap is what the fluid sees.
    pub(super) radius: f64,
    /// How far the true wall strays from the sphere.
    sagitta: f64,
    is_curved: bool,
}

impl<const D: usize> Ball<D> {
    /// The ball of a body's solid, if that is one.
    pub(super) fn of(body: &PreparedBody<D>) -> Option<Self> {
        let layer = &body.layer;
        if !layer.has_closed_solid() {
            return None;
        }
        let facets = layer.wall().iter().map(|&facet| layer.mesh().facet(facet));
        let facets: Vec<_> = facets.collect();
        let corners: Vec<_> = facets
            .iter()
            .flat_map(|facet| facet.corners())
            .copied()
            .collect();
        let centre = fitted_centre(&corners)?;
        let distance = |point: [f64; D]| norm(sub(point, centre));
        let outer = distance(corners[0]);
        if !corners
            .iter()
            .all(|&x| (distance(x) - outer).abs() < ON_SPHERE * outer)
        {
            return None;
        }
        let stray = |(&facet, flat): (_, &Simplex<D>)| {
            let nearest = flat.nearest(centre);
            let curve = layer.mesh().curve(facet);
            (outer - distance(curve.map_or(nearest, |curve| curve.over(nearest).point))).abs()
        };
        let strays = layer.wall().iter().zip(&facets).map(stray);
        let sagitta = strays.fold(0.0, f64::max);
        let is_curved = body.greatest_sagitta > 0.0;
        // The corners of a cylinder with few facets may lie on a sphere too.
        let most = if is_curved {
            ON_CURVED_SPHERE
        } else {
            COARSEST
        };
        let unit_volume = std::f64::consts::PI * [1.0, 4.0 / 3.0][D - 2];
        (sagitta < most * outer).then_some(Self {
            centre,
            radius: (body.solid_volume? / unit_volume).powf(1.0 / D as f64),
            sagitta,
            is_curved,
        })
    }

    /// Whether it may stand in for its solid, at this least gap.
    pub(super) fn suits(&self, least_gap: f64) -> bool {
        self.sagitta < MOST_OF_GAP * least_gap
    }

    pub(super) fn placed(&self, placement: &Placement<D>) -> Self {
        Self {
            centre: placement.apply(self.centre),
            ..*self
        }
    }

    /// The corners of the patch of a contact with this normal, from its middle.
    pub(super) fn patch(&self, normal: [f64; D]) -> Vec<[f64; D]> {
        if self.is_curved {
            return vec![[0.0; D]];
        }
        let size = self.sagitta.max(LEAST_PATCH * self.radius);
        let normal = widen(normal);
        let across = (0..3).min_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs()));
        let axis = if D == 2 { Some(2) } else { across };
        let first = cross(normal, from_fn(|i| f64::from(Some(i) == axis)));
        let first = scale(1.0 / norm(first), first);
        let corners = (0..D).map(|corner| {
            let (sin, cos) = (std::f64::consts::TAU * corner as f64 / D as f64).sin_cos();
            // A triangle's sides are half as far from its middle as its corners.
            let way = add(scale(cos, first), scale(sin, cross(normal, first)));
            narrow(scale((D - 1) as f64 * size, way))
        });
        corners.collect()
    }
}

/// The c of the least-squares fit |x|² = 2 c·x + k, with x taken from the points' mean.
fn fitted_centre<const D: usize>(points: &[[f64; D]]) -> Option<[f64; D]> {
    let offsets = points.iter().map(|&x| sub(x, points[0]));
    let mean = add(
        points[0],
        scale(1.0 / points.len() as f64, offsets.fold([0.0; D], add)),
    );
    let (mut matrix, mut rhs) = ([[0.0; D]; D], [0.0; D]);
    for x in points.iter().map(|&x| sub(x, mean)) {
        for i in 0..D {
            matrix[i] = add(matrix[i], scale(x[i], x));
        }
        rhs = add(rhs, scale(0.5 * dot(x, x), x));
    }
    let mut factor = Triangle::default();
    for i in 0..D {
        let below = factor.solve_lower(matrix[i][..i].to_vec());
        let rest = matrix[i][i] - below.iter().map(|x| x * x).sum::<f64>();
        factor.append(below, rest.sqrt());
    }
    let shift = factor.solve_upper(factor.solve_lower(rhs.to_vec()));
    let is_sound = shift.iter().all(|x| x.is_finite());
    is_sound.then(|| add(mean, from_fn(|i| shift[i])))
}
