//! Unbounded fluid, and its undisturbed flow.
//!
//! The background is a huge box with a wall that is at rest, and it follows the bodies. In a far flow
//! (U, P) the unknowns are the disturbance (u − U, p − P), which is a Stokes flow too and dies out. The
//! flow itself would be a million times larger at the box's wall, and swallow the digits.

use std::array::from_fn;

use multimesh_form::Function;
use multimesh_geometry::Bounds;
use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_quadrature::SimplexRule;

use crate::system::boundary::vectors_at;
use crate::{Error, Pose, Timed};

/// Derivatives of the far flow are taken by differences over this share of the distance that counts.
/// They are exact up to degree 4. Ten times less would leave 1e-7 of rounding in the third derivatives.
const STEP: f64 = 0.02;

/// The far flow is no Stokes flow if it misses an equation by this share of its size. The differences
/// above miss by about 1e-6 on a wave as long as the bodies.
const MISSED: f64 = 1e-4;

/// The degree of the rule that integrates the pressure's gradient along a line.
const LINE_DEGREE: usize = 7;

/// Bodies must stay within this share of the box's size from its middle.
pub(crate) const ROOM: f64 = 0.05;

#[derive(Debug)]
pub(crate) struct Unbounded {
    pub(crate) has_floor: bool,
    /// Whether it has a floor that bears the bodies' forces, as all do but one with free slip.
    pub(crate) is_gripped: bool,
    /// U, unless it is zero.
    pub(crate) velocity: Option<Timed<Function>>,
}

impl Unbounded {
    /// The background's pose when the bodies have these centres: as near to them as the floor allows.
    /// `origin` is where `start` puts the middle of the fluid or of its floor.
    pub(crate) fn following<const D: usize>(
        &self,
        start: &Pose<D>,
        origin: [f64; D],
        centres: &[[f64; D]],
    ) -> Pose<D> {
        let mut way = sub(Bounds::around(centres).centre(), origin);
        if self.has_floor {
            let up = start
                .rotation
                .apply(from_fn(|axis| f64::from(axis == D - 1)));
            way = sub(way, scale(dot(way, up), up));
        }
        Pose::new(start.rotation, add(start.translation, way))
    }
}

/// The undisturbed flow at one time.
pub(crate) struct FarFlow<'a> {
    pub(crate) velocity: &'a Function,
    pub(crate) mu: f64,
    /// The size of all the bodies together.
    pub(crate) length: f64,
}

impl FarFlow<'_> {
    /// Refuses a velocity with a divergence, or whose Laplacian is no gradient, near a point.
    pub(crate) fn require_stokes<const D: usize>(&self, near: [f64; D]) -> Result<(), Error> {
        let step = STEP * self.length;
        // Points in no special place.
        for turn in 1..=4 {
            let x = add(
                near,
                from_fn(|i| 0.5 * self.length * ((turn * (2 * i + 3)) as f64).sin()),
            );
            let gradient = derivatives(|x| self.at(x), x, step)?;
            let of_laplacian = derivatives(|x| self.laplacian(x, step), x, step)?;
            let divergence: f64 = (0..D).map(|i| gradient[i][i]).sum();
            let curl: [f64; D] =
                from_fn(|i| of_laplacian[i][(i + 1) % D] - of_laplacian[(i + 1) % D][i]);
            let size = norm(gradient.map(norm)) + STEP * norm(self.at(x)?) / self.length;
            let fault = match divergence.abs() > MISSED * size {
                true => "has a divergence",
                false if norm(curl) * self.length.powi(2) > MISSED * size => {
                    "has a viscous force that no pressure balances"
                }
                false => continue,
            };
            return Err(Error::FarFlow {
                fault,
                near: x.to_vec(),
            });
        }
        Ok(())
    }

    /// P(x) = ∫ μΔU · dx along the line from the origin, where it is zero.
    pub(crate) fn pressure<const D: usize>(&self, x: [f64; D]) -> Result<f64, Error> {
        let rule = SimplexRule::new(1, LINE_DEGREE).expect("the degree is low");
        let mut sum = 0.0;
        for (share, weight) in rule.points().iter().zip(rule.weights()) {
            let point = scale(share[0], x);
            let step = STEP * self.length.max(norm(point));
            sum += weight * dot(self.laplacian(point, step)?, x);
        }
        Ok(self.mu * sum)
    }

    fn at<const D: usize>(&self, x: [f64; D]) -> Result<[f64; D], Error> {
        Ok(vectors_at(self.velocity, &[x])?[0])
    }

    /// By central differences of the fourth order.
    fn laplacian<const D: usize>(&self, x: [f64; D], step: f64) -> Result<[f64; D], Error> {
        let mut points = vec![x];
        points.extend((0..D).flat_map(|axis| stencil(x, axis, step)));
        let values = vectors_at(self.velocity, &points)?;
        let weights = [-1.0, 16.0, 16.0, -1.0].into_iter().cycle();
        let terms = values[1..].iter().zip(weights);
        let sum = terms.fold([0.0; D], |sum, (&value, weight)| {
            add(sum, scale(weight, sub(value, values[0])))
        });
        Ok(scale(1.0 / (12.0 * step * step), sum))
    }
}

fn stencil<const D: usize>(x: [f64; D], axis: usize, step: f64) -> [[f64; D]; 4] {
    [-2.0, -1.0, 1.0, 2.0]
        .map(|steps| from_fn(|i| x[i] + if i == axis { steps * step } else { 0.0 }))
}

/// The derivative of a vector along each axis, by central differences of the fourth order.
fn derivatives<const D: usize>(
    function: impl Fn([f64; D]) -> Result<[f64; D], Error>,
    x: [f64; D],
    step: f64,
) -> Result<[[f64; D]; D], Error> {
    let mut rows = [[0.0; D]; D];
    for axis in 0..D {
        for (point, weight) in stencil(x, axis, step)
            .into_iter()
            .zip([1.0, -8.0, 8.0, -1.0])
        {
            rows[axis] = add(rows[axis], scale(weight / (12.0 * step), function(point)?));
        }
    }
    Ok(rows)
}
