//! The arithmetic that the determinants are written over.

/// Numbers with sums, differences and products.
pub(super) trait Ring: Clone {
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
}
