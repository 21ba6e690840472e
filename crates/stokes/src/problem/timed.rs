//! Data that may depend on time.

use std::fmt;
use std::sync::Arc;

use multimesh_form::Function;

/// A value that is steady, or depends on time. A steady one converts from the value itself.
#[derive(Clone)]
pub struct Timed<T>(Arc<dyn Fn(f64) -> T + Send + Sync>);

impl<T> Timed<T> {
    /// The value that `at` gives for each time.
    pub fn new(at: impl Fn(f64) -> T + Send + Sync + 'static) -> Self {
        Self(Arc::new(at))
    }

    /// The value at a time.
    pub fn at(&self, time: f64) -> T {
        self.0(time)
    }
}

impl<T: Clone + Send + Sync + 'static> From<T> for Timed<T> {
    fn from(value: T) -> Self {
        Self::new(move |_| value.clone())
    }
}

impl From<f64> for Timed<Function> {
    fn from(value: f64) -> Self {
        Function::from(value).into()
    }
}

impl<const D: usize> From<[f64; D]> for Timed<Function> {
    fn from(value: [f64; D]) -> Self {
        Function::from(value).into()
    }
}

/// A spin or torque about the z axis, which is the only kind in 2D.
impl From<f64> for Timed<[f64; 3]> {
    fn from(about_z: f64) -> Self {
        [0.0, 0.0, about_z].into()
    }
}

impl<T> fmt::Debug for Timed<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Timed(..)")
    }
}
