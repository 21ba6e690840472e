#![doc = include_str!("../README.md")]

mod animation;
mod axis;
mod canvas;
mod chart;
mod colour;
mod field;
mod overlay;
mod picture;
mod slice;
mod streamlines;
#[cfg(test)]
mod tests;
mod text;
mod view;

pub use animation::Animation;
pub use axis::Scale;
pub use chart::Chart;
pub use colour::Colour;
pub use picture::Picture;
pub use slice::Slice;

/// Why something could not be drawn.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A picture's bounds are empty or not finite.
    #[error(
        "cannot draw the region from {0:?} to {1:?}: give finite corners, the first below the second on both axes"
    )]
    Bounds([f64; 2], [f64; 2]),
    /// A picture's size is out of range.
    #[error("cannot draw a region {0} pixels long: choose from {min} to {max}", min = picture::SIZES.start(), max = picture::SIZES.end())]
    Size(u32),
    /// A fixed colour range is empty or not finite.
    #[error("cannot colour speeds from {0} to {1}: give finite limits, the first below the second")]
    SpeedRange(f64, f64),
    /// A polygon or segment has a corner that is not finite.
    #[error("cannot draw a polygon or segment with the corner {0:?}: give finite coordinates")]
    Corner([f64; 2]),
    /// A line's width is out of range.
    #[error("cannot draw a line {0} pixels wide: choose a width above 0 and up to {max}", max = picture::WIDEST_LINE)]
    LineWidth(f64),
    /// A field that is not a velocity was given as one.
    #[error("cannot draw this field as a flow: its first part must be a vector")]
    NotVector,
    /// An animation's rate is out of range.
    #[error("a GIF cannot show {0} frames a second: choose from {min} to {max}", min = animation::RATES.start(), max = animation::RATES.end())]
    FrameRate(f64),
    /// A frame differs in size from the first.
    #[error(
        "a frame has {found:?} pixels but the first has {expected:?}: give all frames the same bounds, size and legend, and a title and a flow to all or none"
    )]
    #[non_exhaustive]
    FrameSize {
        /// The width and height of the first frame.
        expected: [u32; 2],
        /// The width and height of this one.
        found: [u32; 2],
    },
    /// An animation is empty.
    #[error("the animation has no frames: push at least one picture")]
    NoFrames,
    /// The PNG or GIF encoder failed.
    #[error("could not encode the image: {0}")]
    Encoding(String),
}

impl Error {
    fn encoding(cause: impl ToString) -> Self {
        Self::Encoding(cause.to_string())
    }
}
