//! The cell size and the interface average that a formulation chooses.

/// Which h the forms use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellSize {
    /// The smallest height. Nitsche's method stays coercive with it on needles.
    Height,
    /// The diameter, as in the paper.
    Diameter,
}

/// How fluxes and pressures are averaged on an interface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Average {
    /// Each side in proportion to its cell size, so that the penalty can go by the larger cell.
    Weighted,
    /// The upper mesh with this weight, and the lower with the rest.
    Upper(f64),
}
