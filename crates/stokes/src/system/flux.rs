//! The flux ∫ g·n of a given velocity through the boundary.
//!
//! It is that of g itself. The flux of its interpolant differs by the error of interpolation, which
//! is no fault of the problem. Likewise it is that through the curved wall, and not through its facets.

use std::ops::AddAssign;

use multimesh_form::{Error, Function};
use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_geometry::{CurvedFacet, Simplex};
use multimesh_overlay::{BoundaryPatch, Overlay};
use multimesh_quadrature::Rule;

use super::boundary::vectors_at;

/// The finer of two rules is this many degrees above the cruder, so that on smooth data their
/// difference is nearly all the cruder one's error.
const EXTRA_DEGREES: usize = 3;

#[derive(Clone, Copy, Default)]
pub(crate) struct Flux {
    /// ∫ g·n.
    pub(crate) net: f64,
    /// A bound on the error of quadrature in `net`: how far a cruder rule differs.
    pub(super) doubt: f64,
    /// ∫ |g|, the scale that `net` is judged by.
    pub(super) speed: f64,
}

impl Flux {
    /// The flux through a patch whose facets have been bisected some times.
    pub(super) fn through<const D: usize>(
        overlay: &Overlay<D>,
        patch: &BoundaryPatch<D>,
        velocity: &Function,
        degree: usize,
        bisections: usize,
    ) -> Result<Self, Error> {
        let mut pieces = patch.simplices().to_vec();
        for _ in 0..bisections {
            pieces = pieces.iter().flat_map(halves).collect();
        }
        let curve = overlay.mesh(patch.mesh()).curve(patch.facet());
        let by_rule_of = |degree| {
            let rule = WallRule::new(&Rule::on(&pieces, degree)?, patch.normal(), curve);
            vectors_at(velocity, &rule.points).map(|values| rule.flux(values))
        };
        let (crude, fine) = (by_rule_of(degree)?, by_rule_of(degree + EXTRA_DEGREES)?);
        Ok(Self {
            doubt: (fine.net - crude.net).abs(),
            ..fine
        })
    }
}

/// A rule on the true wall.
pub(crate) struct WallRule<const D: usize> {
    pub(crate) points: Vec<[f64; D]>,
    /// The weights, times the normals.
    areas: Vec<[f64; D]>,
}

impl<const D: usize> WallRule<D> {
    /// The rule over one on a facet, which has this normal.
    pub(crate) fn new(flat: &Rule<D>, normal: [f64; D], curve: Option<&CurvedFacet<D>>) -> Self {
        let over = |(&x, &weight): (&[f64; D], &f64)| match curve.map(|curve| curve.over(x)) {
            Some(at) => (at.point, scale(weight * at.stretch, at.normal)),
            None => (x, scale(weight, normal)),
        };
        let (points, areas) = flat.points().iter().zip(flat.weights()).map(over).unzip();
        Self { points, areas }
    }

    /// The flux of the velocity that has these values at the points.
    pub(crate) fn flux(&self, velocities: impl IntoIterator<Item = [f64; D]>) -> Flux {
        let mut flux = Flux::default();
        for (&area, g) in self.areas.iter().zip(velocities) {
            flux.net += dot(g, area);
            flux.speed += norm(g) * norm(area);
        }
        flux
    }
}

impl AddAssign for Flux {
    fn add_assign(&mut self, other: Self) {
        self.net += other.net;
        self.doubt += other.doubt;
        self.speed += other.speed;
    }
}

/// A facet, cut across its longest edge.
pub(crate) fn halves<const D: usize>(facet: &Simplex<D>) -> [Simplex<D>; 2] {
    let edge = |i: usize| [facet.corners()[i], facet.corners()[(i + 1) % D]];
    let length = |[a, b]: [[f64; D]; 2]| norm(sub(a, b));
    let mut longest = edge(0);
    for i in 1..D {
        if length(edge(i)) > length(longest) {
            longest = edge(i);
        }
    }
    let middle = scale(0.5, add(longest[0], longest[1]));
    longest.map(|end| facet.map(|corner| if corner == end { middle } else { corner }))
}
