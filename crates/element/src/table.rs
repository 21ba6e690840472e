//! Storage for tabulated basis functions.

/// How far to differentiate. Each order includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Order {
    /// Values alone.
    Values,
    /// Values and first derivatives.
    Gradients,
    /// Values, first and second derivatives.
    Hessians,
}

impl Order {
    /// How many derivatives there are up to this order, counting the value.
    #[inline]
    pub(crate) const fn derivative_count(self, dimension: usize) -> usize {
        match self {
            Self::Values => 1,
            Self::Gradients => dimension + 1,
            Self::Hessians => (dimension + 1) * (dimension + 2) / 2,
        }
    }
}

/// Basis functions and their derivatives at points, laid out `[derivative][node][point]`.
///
/// Derivative 0 is the value, 1 to `D` are the first derivatives, and the second derivatives
/// ∂ᵢ∂ⱼ with i ≤ j follow row by row.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// It never shrinks, so that a change of shape does not have to write zeros.
    entries: Vec<f64>,
    derivatives: usize,
    nodes: usize,
    points: usize,
}

impl Table {
    /// The number of points last tabulated.
    #[inline]
    pub fn point_count(&self) -> usize {
        self.points
    }

    /// One derivative of every basis function, laid out `[node][point]` with no padding.
    ///
    /// # Panics
    ///
    /// If that derivative was not tabulated.
    #[inline]
    pub fn derivative(&self, derivative: usize) -> &[f64] {
        assert!(
            derivative < self.derivatives,
            "derivative {derivative} was not tabulated"
        );
        let size = self.nodes * self.points;
        &self.entries[derivative * size..][..size]
    }

    /// One derivative of one basis function at every point.
    ///
    /// # Panics
    ///
    /// If that derivative or node was not tabulated.
    #[inline]
    pub fn row(&self, derivative: usize, node: usize) -> &[f64] {
        &self.derivative(derivative)[node * self.points..][..self.points]
    }

    /// Sets the shape and returns the entries, which the caller must all overwrite.
    #[inline]
    pub(crate) fn reshape(
        &mut self,
        derivatives: usize,
        nodes: usize,
        points: usize,
    ) -> &mut [f64] {
        (self.derivatives, self.nodes, self.points) = (derivatives, nodes, points);
        let size = derivatives * nodes * points;
        if self.entries.len() < size {
            self.entries.resize(size, 0.0);
        }
        &mut self.entries[..size]
    }
}
