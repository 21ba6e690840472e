//! The choice of a discretisation, and its parameters.

use multimesh_form::{dC, dK};

use super::choices::{Average, CellSize};
use super::terms::Terms;
use crate::Error;
use crate::error::require_positive;

/// The discretisation: which terms there are, and their parameters. For velocity degree k:
///
/// | | [`robust`](Self::robust) | [`paper`](Self::paper) |
/// | --- | --- | --- |
/// | `beta0`, the interface penalty | 6k² | 12k² |
/// | `beta1`, the gradient's jump on overlaps | 0.5 | 0.5 |
/// | `beta2`, the velocity's jump on overlaps | 1 | 0 |
/// | `beta3`, the pressure's jump on overlaps | 1 | 0 |
/// | `delta`, least squares on cut cells | 0 | 0.05/k⁴ |
/// | `ghost`, the jumps on ghost patches | 0.03 | 0.03 |
/// | `cell_size` | height | diameter |
/// | `average` | weighted | ½ |
/// | `symmetric` least squares | yes | no |
///
/// With a pressure of the velocity's degree, least squares covers every active cell, and `delta`
/// is 0.05/k⁴ with the diameter, and 0.2/k⁴ with the height.
#[derive(Clone, Debug, PartialEq)]
pub struct Formulation {
    paper: bool,
    beta0: Option<f64>,
    beta: [f64; 3],
    delta: Option<f64>,
    ghost: Option<f64>,
    cell_size: CellSize,
    average: Average,
    symmetric: bool,
}

impl Default for Formulation {
    fn default() -> Self {
        Self::robust()
    }
}

impl Formulation {
    /// The default: symmetric, without second derivatives, and as accurate as a single mesh.
    pub fn robust() -> Self {
        Self {
            paper: false,
            beta0: None,
            beta: [0.5, 1.0, 1.0],
            delta: None,
            ghost: None,
            cell_size: CellSize::Height,
            average: Average::Weighted,
            symmetric: true,
        }
    }

    /// The form of Johansson, Larson and Logg.
    pub fn paper() -> Self {
        Self {
            paper: true,
            beta: [0.5, 0.0, 0.0],
            cell_size: CellSize::Diameter,
            average: Average::Upper(0.5),
            symmetric: false,
            ..Self::robust()
        }
    }

    /// Sets β0, of the penalty β0/h on interfaces. Walls that run through cells get four times that.
    pub fn beta0(self, beta0: f64) -> Self {
        Self {
            beta0: Some(beta0),
            ..self
        }
    }

    /// Sets β1, of the velocity gradient's jump on overlaps.
    pub fn beta1(mut self, beta1: f64) -> Self {
        self.beta[0] = beta1;
        self
    }

    /// Sets β2, of the velocity's jump on overlaps.
    pub fn beta2(mut self, beta2: f64) -> Self {
        self.beta[1] = beta2;
        self
    }

    /// Sets β3, of the pressure's jump on overlaps.
    pub fn beta3(mut self, beta3: f64) -> Self {
        self.beta[2] = beta3;
        self
    }

    /// Sets δ, of the least-squares term.
    pub fn delta(self, delta: f64) -> Self {
        Self {
            delta: Some(delta),
            ..self
        }
    }

    /// Sets the weight of the ghost penalty on cells that walls run through.
    pub fn ghost(self, ghost: f64) -> Self {
        Self {
            ghost: Some(ghost),
            ..self
        }
    }

    /// Sets which h the forms use.
    pub fn cell_size(self, cell_size: CellSize) -> Self {
        Self { cell_size, ..self }
    }

    /// Sets the average on interfaces.
    pub fn average(self, average: Average) -> Self {
        Self { average, ..self }
    }

    /// Chooses the symmetric least-squares term, or the paper's, which is not.
    pub fn symmetric(self, symmetric: bool) -> Self {
        Self { symmetric, ..self }
    }

    /// The terms for a viscosity and the degrees of velocity and pressure.
    pub(crate) fn terms(
        &self,
        viscosity: f64,
        [degree, pressure_degree]: [usize; 2],
    ) -> Result<Terms, Error> {
        if pressure_degree == 0 || !(pressure_degree..=pressure_degree + 1).contains(&degree) {
            return Err(Error::Degrees {
                velocity: degree,
                pressure: pressure_degree,
            });
        }
        let (k, equal_order) = (degree as f64, degree == pressure_degree);
        let delta = match (equal_order, self.cell_size) {
            // A height is about half a diameter, and here δh² alone steadies the pressure.
            (true, CellSize::Height) => 0.2,
            _ if equal_order || self.paper => 0.05,
            _ => 0.0,
        };
        let terms = Terms {
            beta: self.beta,
            cell_size: self.cell_size,
            average: self.average,
            symmetric: self.symmetric,
            mu: viscosity,
            degree,
            beta0: self
                .beta0
                .unwrap_or(if self.paper { 12.0 } else { 6.0 } * k * k),
            delta: self.delta.unwrap_or(delta / k.powi(4)),
            ghost: self.ghost.unwrap_or(0.03),
            least_squares: if equal_order { dK } else { dC },
        };
        require_positive("viscosity", viscosity)?;
        require_positive("beta0", terms.beta0)?;
        if equal_order && terms.delta <= 0.0 {
            return Err(Error::Parameter {
                name: "delta",
                needed: "positive for equal degrees",
                value: terms.delta,
            });
        }
        let [beta1, beta2, beta3] = self.beta;
        for (name, value) in [
            ("beta1", beta1),
            ("beta2", beta2),
            ("beta3", beta3),
            ("delta", terms.delta),
            ("ghost", terms.ghost),
        ] {
            if !(value >= 0.0 && value.is_finite()) {
                return Err(Error::Parameter {
                    name,
                    needed: "finite and not negative",
                    value,
                });
            }
        }
        match self.average {
            Average::Upper(value) if !(0.0..=1.0).contains(&value) => Err(Error::Parameter {
                name: "average",
                needed: "from 0 to 1",
                value,
            }),
            _ => Ok(terms),
        }
    }
}
