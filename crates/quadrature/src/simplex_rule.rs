//! Rules on the reference simplices.

use std::sync::OnceLock;

use crate::{Error, gauss, symmetric};

/// The highest degree of a rule.
pub const MAX_DEGREE: usize = 40;

/// A rule on the reference segment, triangle or tetrahedron, whose corners are the origin and the
/// unit points of the axes.
///
/// ```
/// let rule = multimesh_quadrature::SimplexRule::new(2, 5)?;
/// assert_eq!(rule.points().len(), 7);
/// # Ok::<(), multimesh_quadrature::Error>(())
/// ```
#[derive(Debug)]
pub struct SimplexRule {
    points: Vec<[f64; 3]>,
    weights: Vec<f64>,
}

impl SimplexRule {
    /// The rule in dimension 1, 2 or 3 that is exact for polynomials up to `degree`. It is built
    /// on first use and then kept.
    #[inline]
    pub fn new(dimension: usize, degree: usize) -> Result<&'static Self, Error> {
        static RULES: [[OnceLock<SimplexRule>; MAX_DEGREE + 1]; 3] =
            [const { [const { OnceLock::new() }; MAX_DEGREE + 1] }; 3];
        if !(1..=3).contains(&dimension) {
            return Err(Error::Dimension(dimension));
        }
        let rule = RULES[dimension - 1]
            .get(degree)
            .ok_or(Error::Degree(degree))?;
        Ok(rule.get_or_init(|| Self::build(dimension, degree)))
    }

    fn build(dimension: usize, degree: usize) -> Self {
        let nodes = symmetric::rule(dimension, degree)
            .unwrap_or_else(|| gauss::collapsed(dimension, degree));
        let (points, weights) = nodes.into_iter().unzip();
        Self { points, weights }
    }

    /// The reference coordinates of the points, all inside. Entries beyond the dimension are 0.
    #[inline]
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The weights, which are positive and sum to 1.
    #[inline]
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }
}
