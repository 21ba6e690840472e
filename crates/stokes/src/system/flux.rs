//! The flux ∫ g·n of a given velocity through the boundary.
//!
//! It is that of g itself. The flux of its interpolant differs by the error of interpolation, which
//! is no fault of the problem.

use std::ops::AddAssign;

use multimesh_form::{Error, Function};
use multimesh_geometry::Simplex;
use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_overlay::BoundaryPatch;
use multimesh_quadrature::Rule;

use super::boundary::vectors_at;

/// The finer of two rules is this many degrees above the cruder, so that on smooth data their
/// difference is nearly all the cruder one's error.
const EXTRA_DEGREES: usize = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Flux {
    /// ∫ g·n.
    pub(super) net: f64,
    /// A bound on the error of quadrature in `net`: how far a cruder rule differs.
    pub(super) doubt: f64,
    /// ∫ |g|, the scale that `net` is judged by.
    pub(super) speed: f64,
}

impl Flux {
    /// The flux through a patch whose facets have been bisected some times.
    pub(super) fn through<const D: usize>(
        patch: &BoundaryPatch<D>,
        velocity: &Function,
        degree: usize,
        bisections: usize,
    ) -> Result<Self, Error> {
        let mut pieces = patch.simplices().to_vec();
        for _ in 0..bisections {
            pieces = pieces.iter().flat_map(halves).collect();
        }
        let by_rule_of = |degree| Self::by_rule(&Rule::on(&pieces, degree)?, patch, velocity);
        let (crude, fine) = (by_rule_of(degree)?, by_rule_of(degree + EXTRA_DEGREES)?);
        Ok(Self {
            doubt: (fine.net - crude.net).abs(),
            ..fine
        })
    }

    fn by_rule<const D: usize>(
        rule: &Rule<D>,
        patch: &BoundaryPatch<D>,
        velocity: &Function,
    ) -> Result<Self, Error> {
        let mut flux = Self::default();
        for (weight, g) in rule
            .weights()
            .iter()
            .zip(vectors_at(velocity, rule.points())?)
        {
            flux.net += weight * dot(g, patch.normal());
            flux.speed += weight * norm(g);
        }
        Ok(flux)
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
fn halves<const D: usize>(facet: &Simplex<D>) -> [Simplex<D>; 2] {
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
