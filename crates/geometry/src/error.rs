//! What can be wrong with a shape.

/// Why a shape was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coordinate is NaN or infinite.
    #[error("a coordinate is not a finite number")]
    NotFinite,
    /// The corners span fewer dimensions than the shape needs.
    #[error("the shape is flat: its corners coincide, or lie on one line or plane")]
    Flat,
    /// A simplex has the wrong number of corners for its use.
    #[error("a simplex of {corners} corners cannot be used here; this needs {needed}")]
    #[non_exhaustive]
    CornerCount {
        /// How many it has.
        corners: usize,
        /// How many it needs.
        needed: usize,
    },
    /// Edges of a polygon cross or run along each other.
    #[error("the polygon is not simple: its edges {first} and {second} cross or overlap")]
    #[non_exhaustive]
    EdgesCross {
        /// One edge, counted from 0 along the outline and then along each hole.
        first: usize,
        /// The other edge.
        second: usize,
    },
    /// A hole is not inside the polygon.
    #[error("hole {hole} is not inside the polygon, or overlaps another hole")]
    #[non_exhaustive]
    HoleOutside {
        /// The hole, counted from 0.
        hole: usize,
    },
}
