//! Coefficients that are functions of position.

use std::fmt;
use std::sync::Arc;

use crate::Error;

/// The dimension of a constant scalar, which serves in all.
const ANY: usize = 0;

type Batch = dyn Fn(&[f64], &mut [f64]) + Send + Sync;
type Witness = dyn Fn(usize, &[f64], f64) + Send + Sync;

/// A scalar, vector or tensor function of position.
///
/// Quadrature treats it as a polynomial of the test function's degree or, in a functional, of two
/// more than the fields' degree. [`Function::degree`] says otherwise.
///
/// It must be pure: the same point always gives the same value. It is called from several threads
/// and in no fixed order, and an [`Assembler`](crate::Assembler) that meets a clone of it again uses
/// the sums that it has kept, without calling it. For values that change, make a new `Function`.
#[derive(Clone)]
#[doc(alias = "coefficient")]
pub struct Function {
    pub(crate) rank: usize,
    pub(crate) dimension: usize,
    pub(crate) degree: Option<usize>,
    pub(crate) is_on_curve: bool,
    name: Arc<str>,
    batch: Arc<Batch>,
    witness: Option<Arc<Witness>>,
}

impl Function {
    /// A scalar function.
    pub fn scalar<const D: usize>(
        function: impl Fn([f64; D]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self::pointwise(0, move |x, store| store(&[function(x)]))
    }

    /// A vector function.
    pub fn vector<const D: usize>(
        function: impl Fn([f64; D]) -> [f64; D] + Send + Sync + 'static,
    ) -> Self {
        Self::pointwise(1, move |x, store| store(&function(x)))
    }

    /// A tensor function, row by row. Row `i` of a vector's gradient is that of its component `i`.
    pub fn tensor<const D: usize>(
        function: impl Fn([f64; D]) -> [[f64; D]; D] + Send + Sync + 'static,
    ) -> Self {
        Self::pointwise(2, move |x, store| store(function(x).as_flattened()))
    }

    /// A function of rank 0, 1 or 2 that takes many points at once. It fills in its first component
    /// at all the points, then its second, and so on.
    pub fn batched<const D: usize>(
        rank: usize,
        function: impl Fn(&[[f64; D]], &mut [f64]) + Send + Sync + 'static,
    ) -> Self {
        let batch = Arc::new(move |points: &[f64], values: &mut [f64]| {
            function(points.as_chunks().0, values)
        });
        Self {
            rank,
            dimension: D,
            degree: None,
            is_on_curve: false,
            name: "a function of the form".into(),
            batch,
            witness: None,
        }
    }

    fn pointwise<const D: usize>(
        rank: usize,
        function: impl Fn([f64; D], &mut dyn FnMut(&[f64])) + Send + Sync + 'static,
    ) -> Self {
        Self::batched(rank, move |points, values| {
            for (i, &x) in points.iter().enumerate() {
                function(x, &mut |at| {
                    at.iter()
                        .enumerate()
                        .for_each(|(c, &value)| values[c * points.len() + i] = value)
                });
            }
        })
    }

    /// The function, treated by quadrature as a polynomial of this degree.
    pub fn degree(self, degree: usize) -> Self {
        Self {
            degree: Some(degree),
            ..self
        }
    }

    /// The function, taken under `ds` on the curved wall and not on its facet: at x + δn, where δ is
    /// the [`OFFSET`](crate::OFFSET).
    pub fn on_curve(self) -> Self {
        Self {
            is_on_curve: true,
            ..self
        }
    }

    /// The function, called by this name in errors.
    pub fn named(self, name: &str) -> Self {
        Self {
            name: name.into(),
            ..self
        }
    }

    /// The function, which tells `witness` the component, the point and the value when it is
    /// refused for giving NaN or infinity. Whoever made the function can then say where it came from.
    pub fn on_not_finite(
        self,
        witness: impl Fn(usize, &[f64], f64) + Send + Sync + 'static,
    ) -> Self {
        Self {
            witness: Some(Arc::new(witness)),
            ..self
        }
    }

    /// 0 for a scalar, 1 for a vector, 2 for a tensor.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The first component at all the points, then the second, and so on.
    pub fn at<const D: usize>(&self, points: &[[f64; D]]) -> Result<Vec<f64>, Error> {
        self.check(D)?;
        let mut values = vec![0.0; self.components() * points.len()];
        self.evaluate(points, &mut values).map(|()| values)
    }

    pub(crate) fn check(&self, dimension: usize) -> Result<(), Error> {
        match self.rank {
            _ if self.dimension != dimension && self.dimension != ANY => Err(Error::Dimension {
                given: self.dimension,
                needed: dimension,
            }),
            0..=2 => Ok(()),
            _ => Err(Error::Shape {
                operation: "Function::batched",
                found: vec!["a rank above 2"],
            }),
        }
    }

    pub(crate) fn components(&self) -> usize {
        self.dimension.pow(self.rank as u32)
    }

    pub(crate) fn evaluate<const D: usize>(
        &self,
        points: &[[f64; D]],
        values: &mut [f64],
    ) -> Result<(), Error> {
        (self.batch)(points.as_flattened(), values);
        let Some(index) = first_not_finite(values) else {
            return Ok(());
        };
        let (component, point) = (index / points.len(), points[index % points.len()]);
        if let Some(witness) = &self.witness {
            witness(component, &point, values[index]);
        }
        Err(Error::NotFinite {
            name: self.name.to_string(),
            at: point.to_vec(),
        })
    }
}

#[inline]
pub(crate) fn first_not_finite(values: &[f64]) -> Option<usize> {
    // A fold has no early exit, and so is vectorised.
    let sound = values
        .iter()
        .fold(true, |all, value| all & value.is_finite());
    if sound {
        None
    } else {
        values.iter().position(|value| !value.is_finite())
    }
}

impl From<f64> for Function {
    fn from(value: f64) -> Self {
        Self {
            dimension: ANY,
            ..Self::batched::<1>(0, move |_, values| values.fill(value)).degree(0)
        }
    }
}

impl<const D: usize> From<[f64; D]> for Function {
    fn from(value: [f64; D]) -> Self {
        Self::vector(move |_| value).degree(0)
    }
}

/// Functions are equal if one is a clone of the other.
impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.batch, &other.batch)
            && (self.degree, self.is_on_curve) == (other.degree, other.is_on_curve)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Function({})", self.name)
    }
}
