//! Building the blocks of the preconditioner, for each kind of solve.

use super::Saddle;
use super::inverse::{Inverse, SHIFT, SchurInverse};
use super::joint::Joint;
use super::methods::Blocks;
use super::strategy::WHOLE_LU_ENTRIES;
use crate::factor::{Analysis, Factor};
use crate::lu::Lu;
use crate::multigrid::{Build, Chebyshev, Multigrid};
use crate::{Csr, Error};

/// A smaller pivot of the unit-diagonal velocity matrix is mostly round-off.
const LEAST_PIVOT: f64 = 1e-12;

/// The scalar matrix gets LU factors if Cholesky's has at most so many entries. With pivoting they are several
/// times as large.
const SCALAR_LU_ENTRIES: usize = 80_000_000;

/// A matrix with a unit diagonal is nearly symmetric if no row of A − Aᵀ has a larger norm than this. Curved
/// walls give 0.01 to 0.03. Cholesky's factor of the symmetric part then costs a few iterations more than A's own
/// LU factors, and takes a fraction of their time.
const NEARLY_SYMMETRIC: f64 = 0.05;

pub(super) struct Factors<'a> {
    pub blocks: Result<Blocks<'a>, Error>,
    /// Whether the velocity's are those of A itself, and not of a matrix near it.
    pub is_exact: bool,
    /// The size of Cholesky's factor of A.
    pub entries: usize,
}

impl Saddle {
    /// Multigrid for the velocity. A nearly symmetric A serves as it is, which saves a copy. But slivers
    /// magnify its asymmetry, so a [thorough](Multigrid::thorough) cycle always takes the symmetric part.
    pub(super) fn cycle(&self, is_thorough: bool) -> Result<Inverse, Error> {
        let (build, is_unfit): (Build, _) = match is_thorough {
            true => (Multigrid::thorough, self.asymmetry.is_some()),
            false => (Multigrid::new, self.is_far_from_symmetric()),
        };
        let first = self.prolongation.as_ref().map(|p| (p, fine_smoother(p)));
        if self.is_joint {
            let joint = Joint::cycled(self, first.map(|(_, smoother)| smoother), build)?;
            return Ok(Inverse::Joint(Box::new(joint)));
        }
        let symmetric = is_unfit.then(|| self.a.symmetric_part());
        let matrix = symmetric.as_ref().unwrap_or(&self.a);
        build(matrix, &self.velocity_scales, &self.coupled, first).map(Inverse::Cycle)
    }

    pub(super) fn hierarchy(&self) -> Result<Blocks<'_>, Error> {
        let (velocity, pressure) =
            rayon::join(|| self.cycle(false), || SchurInverse::smoothed(self));
        Ok(Blocks {
            saddle: self,
            velocity: velocity?,
            pressure,
            has_fallback: false,
            is_velocity_sure: false,
        })
    }

    pub(super) fn factors(&self) -> Result<Factors<'_>, Error> {
        let (velocity, pressure) = rayon::join(
            || -> Result<_, Error> {
                if self.is_joint {
                    let (joint, entries) = Joint::factored(self)?;
                    let scalar_entries = entries / self.shape().2.pow(2);
                    return Ok((Ok(Inverse::Joint(Box::new(joint))), false, scalar_entries));
                }
                let symmetric = self.asymmetry.map(|_| self.a.symmetric_part());
                let symmetric = symmetric.as_ref().unwrap_or(&self.a);
                let analysis = Analysis::new(symmetric, self.prolongation.as_ref())?;
                let exact = self.exact_inverse(&analysis);
                let is_exact = exact.is_some();
                let near = || Factor::new(symmetric, &analysis, SHIFT).map(Inverse::Exact);
                Ok((exact.map_or_else(near, Ok), is_exact, analysis.entries()))
            },
            || SchurInverse::exact(self),
        );
        let (velocity, is_exact, entries) = velocity?;
        let blocks = velocity.and_then(|velocity| {
            Ok(Blocks {
                saddle: self,
                velocity,
                pressure: pressure?,
                has_fallback: self.shape().2 == 2 && entries <= WHOLE_LU_ENTRIES,
                is_velocity_sure: true,
            })
        });
        Ok(Factors {
            blocks,
            is_exact,
            entries,
        })
    }

    /// Cholesky's factor of A if that is symmetric and safely positive definite, or its LU factors if
    /// it is far from symmetric.
    fn exact_inverse(&self, analysis: &Analysis) -> Option<Inverse> {
        if self.asymmetry.is_none() {
            let factor = Factor::new(&self.a, analysis, 0.0).ok()?;
            return (factor.least_pivot() > LEAST_PIVOT).then_some(Inverse::Exact(factor));
        } else if !self.is_far_from_symmetric() || analysis.entries() > SCALAR_LU_ENTRIES {
            return None;
        }
        Some(Inverse::Lu(Box::new(Lu::new(&self.a).ok()?)))
    }

    fn is_far_from_symmetric(&self) -> bool {
        self.asymmetry.is_some_and(|most| most > NEARLY_SYMMETRIC)
    }
}

/// The smoother for the finest level. From degree 3 on, more of the spectrum lies beyond the reach of P_1.
/// At degree 2, nearly all nodes that are no vertices lie half way between two.
fn fine_smoother(prolongation: &Csr) -> Chebyshev {
    let between = prolongation.values.iter().filter(|&&weight| weight < 0.9);
    let halves = between.clone().filter(|&&weight| weight == 0.5).count();
    let is_quadratic = 2 * halves >= between.count();
    let (degree, range) = if is_quadratic { (1, 5.0) } else { (2, 8.0) };
    Chebyshev { degree, range }
}
