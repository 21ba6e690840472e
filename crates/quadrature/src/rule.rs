//! Rules on unions of simplices.

use std::borrow::Borrow;

use multimesh_geometry::Simplex;

use crate::compress::compress;
use crate::{Error, MAX_DEGREE, SimplexRule};

/// Points in `D` dimensions with positive, finite weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule<const D: usize> {
    points: Vec<[f64; D]>,
    weights: Vec<f64>,
    degree: usize,
}

impl<const D: usize> Rule<D> {
    /// The rule that is exact up to `degree` on each of the simplices, which may be of any
    /// dimension. Those of zero measure are skipped.
    pub fn on(
        simplices: impl IntoIterator<Item = impl Borrow<Simplex<D>>>,
        degree: usize,
    ) -> Result<Self, Error> {
        if degree > MAX_DEGREE {
            return Err(Error::Degree(degree));
        }
        let (mut points, mut weights) = (Vec::new(), Vec::new());
        let mut total = 0.0;
        for (index, simplex) in simplices.into_iter().enumerate() {
            let simplex = simplex.borrow();
            let measure = simplex.measure();
            total += measure;
            let mut coordinates = simplex.corners().as_flattened().iter();
            if !(total.is_finite() && coordinates.all(|x| x.is_finite())) {
                return Err(Error::NotFinite(index));
            }
            if simplex.dimension() == 0 {
                points.push(simplex.corners()[0]);
                weights.push(measure);
                continue;
            }
            let reference = SimplexRule::new(simplex.dimension(), degree)?;
            for (point, weight) in reference.points().iter().zip(reference.weights()) {
                // Testing the product also catches underflow.
                if weight * measure > 0.0 {
                    points.push(simplex.point(point));
                    weights.push(weight * measure);
                }
            }
        }
        Ok(Self {
            points,
            weights,
            degree,
        })
    }

    /// The points.
    #[inline]
    pub fn points(&self) -> &[[f64; D]] {
        &self.points
    }

    /// The weights, which sum to the measure of the region.
    #[inline]
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The weighted sum of `f` over the points.
    pub fn integrate(&self, mut f: impl FnMut([f64; D]) -> f64) -> f64 {
        let terms = self.points.iter().zip(&self.weights);
        terms.fold(0.0, |sum, (&x, weight)| sum + weight * f(x))
    }

    /// A positive rule on a subset of the points, exact to the same degree, with no more points
    /// than a polynomial of that degree in `D` variables has coefficients.
    ///
    /// With M coefficients the work grows as M³, which is slow in 3D beyond degree 12.
    #[must_use]
    pub fn compressed(&self) -> Self {
        let kept = compress(self.points.as_flattened(), &self.weights, self.degree);
        let (points, weights) = kept.into_iter().map(|(i, w)| (self.points[i], w)).unzip();
        Self {
            points,
            weights,
            degree: self.degree,
        }
    }
}
