//! Errors against a known solution.

use multimesh_form::{Expr, Form, Function, NORMAL, dX, dot, grad, inner, test};
use multimesh_space::Field;

use crate::system::boundary::{Data, Segment, shaped};
use crate::{Error, Flow, Warning};

/// A known solution satisfies an open boundary if it misses by less than this share of the stress.
/// Formulas that cancel exactly leave some 1e-16, times the size of their arguments.
const SATISFIED: f64 = 1e-9;

/// A known solution.
#[derive(Clone, Debug)]
pub struct Exact {
    velocity: Function,
    gradient: Function,
    pressure: Function,
}

impl Exact {
    /// The velocity, its gradient (row `i` is that of component `i`), and the pressure.
    pub fn new(velocity: Function, gradient: Function, pressure: Function) -> Self {
        Self {
            velocity,
            gradient,
            pressure,
        }
    }

    /// |μ ∇u|² + p².
    fn squared_stress(&self, mu: f64) -> Expr {
        let viscous = mu * Expr::from(&self.gradient);
        inner(&viscous, &viscous) + inner(&self.pressure, &self.pressure)
    }
}

/// The norms, over the fluid, of the difference from a known solution.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ErrorNorms {
    /// Of the velocity, in L².
    pub velocity_l2: f64,
    /// Of the velocity, in the H¹ seminorm.
    pub velocity_h1: f64,
    /// Of the pressure, in L², up to a constant wherever the pressure itself is.
    pub pressure_l2: f64,
}

impl<const D: usize> Flow<D> {
    /// The errors against a known solution.
    pub fn errors(&self, exact: &Exact) -> Result<ErrorNorms, Error> {
        let velocity = shaped(exact.velocity.clone(), 1, "the exact velocity")?;
        let gradient = shaped(
            exact.gradient.clone(),
            2,
            "the gradient of the exact velocity",
        )?;
        let pressure = shaped(exact.pressure.clone(), 0, "the exact pressure")?;
        // The constants come off first: a variance from two large sums would lose the small error.
        let measure = dX.degree(2 * self.problem.degrees[0] + 4);
        let (mut shifted, excess) = (
            self.pressure().values().to_vec(),
            Expr::from(self.pressure()) - &pressure,
        );
        self.setting.null_space.subtract_means(
            &self.setting.space,
            &(excess * test(1) * measure.clone()),
            &mut shifted,
        )?;
        let shifted = Field::new(self.pressure().space(), shifted)?;

        let errors = [
            Expr::from(self.velocity()) - velocity,
            grad(self.velocity()) - gradient,
            Expr::from(&shifted) - pressure,
        ];
        let squares = Form::values(
            &errors.map(|error| inner(&error, &error) * measure.clone()),
            self.overlay(),
        )?;
        Ok(ErrorNorms {
            velocity_l2: squares[0].sqrt(),
            velocity_h1: squares[1].sqrt(),
            pressure_l2: squares[2].sqrt(),
        })
    }

    /// What is doubtful about a known solution as the measure of this flow's [errors](Self::errors):
    /// each open boundary on which it has another traction than is given, μ ∂u/∂n − p n ≠ −P n.
    ///
    /// A boundary on which it cannot be evaluated, as at a singularity, is passed over.
    pub fn warnings_against(&self, exact: &Exact) -> Vec<Warning> {
        let (mut warnings, mut in_fluid) = (Vec::new(), None);
        for segment in &self.setting.boundary.segments {
            let outside = match &segment.data {
                Data::Neumann(outside) => outside.clone().unwrap_or_else(|| 0.0.into()),
                Data::Dirichlet(_) | Data::Slip { .. } | Data::Periodic => continue,
            };
            let Some([missed, stress]) = self.traction_missed(exact, segment, outside) else {
                continue;
            };
            if missed <= SATISFIED * stress {
                continue;
            }
            // The stress may vanish on the boundary, and is then as much round-off as what is missed.
            let stress = stress.max(*in_fluid.get_or_insert_with(|| self.stress_in_fluid(exact)));
            if missed > SATISFIED * stress {
                warnings.push(Warning::ExactMissesOpenBoundary {
                    boundary: self.problem.bodies[segment.mesh.0].label(segment.condition),
                    share: missed / stress,
                });
            }
        }
        warnings
    }

    /// The root mean squares on an open boundary of μ ∂u/∂n − (p − P) n, and of its terms.
    fn traction_missed(
        &self,
        exact: &Exact,
        segment: &Segment<D>,
        outside: Function,
    ) -> Option<[f64; 2]> {
        let (mu, outside) = (self.problem.terms.mu, Expr::from(outside));
        let excess = Expr::from(&exact.pressure) - &outside;
        let missed = mu * dot(&exact.gradient, NORMAL) - excess * NORMAL;
        let squares = [
            inner(&missed, &missed),
            exact.squared_stress(mu) + inner(&outside, &outside),
            Expr::from(1.0),
        ];
        let measure = segment.ds().degree(2 * self.problem.degrees[0]);
        let forms = squares.map(|square| square * measure.clone());
        let sums = Form::values(&forms, self.overlay()).ok()?;
        (sums[2] > 0.0).then(|| [sums[0], sums[1]].map(|sum| (sum / sums[2]).sqrt()))
    }

    /// The root mean square of a known solution's stress, or 0 if it cannot be evaluated.
    fn stress_in_fluid(&self, exact: &Exact) -> f64 {
        let form = exact.squared_stress(self.problem.terms.mu) * dX.degree(2);
        let sum = form.value(self.overlay()).unwrap_or(0.0);
        (sum / self.overlay().volume()).sqrt()
    }
}
