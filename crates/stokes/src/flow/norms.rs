//! Errors against a known solution.

use multimesh_form::{Expr, Form, Function, dX, grad, inner, test};
use multimesh_space::Field;

use crate::system::boundary::shaped;
use crate::{Error, Flow};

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
}
