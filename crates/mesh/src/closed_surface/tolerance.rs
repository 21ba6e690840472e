//! The distances that are put down to rounding.

use std::ops::Range;

use multimesh_geometry::Bounds;

use super::SurfaceError;

/// Facets thinner than this share of the surface's size are removed. That moves the surface by as
/// much, so ten times this could change a volume in its ninth digit.
const OF_SIZE: f64 = 1e-10;

/// No facet is left thinner than this share of the size. A rigid motion rounds by about 10⁻¹⁶ of
/// the distance moved, so it survives a move of a thousand sizes.
const LEAST_OF_SIZE: f64 = 1e-12;

/// Nor thinner than this share of the largest coordinate, which matters far from the origin. A
/// sixteenth of it is still well above rounding, as the probes of `orientation` need.
const DOUBLE_PRECISION: f64 = 256.0 * f64::EPSILON;

/// Two copies of a point in single precision, each coordinate off by one in its last place, are
/// this share of the largest coordinate apart: √3 × 1.2·10⁻⁷, rounded up.
const SINGLE_PRECISION: f64 = 3e-7;

/// The same for six digits, as C's `%g` prints: √3 × 10⁻⁵, rounded up.
const SIX_DIGITS: f64 = 2e-5;

/// No more than this share of the size is put down to a file's rounding, or else a small body far
/// from the origin would be all rounding. Ten times this would close holes that one can see.
const AT_MOST: f64 = 1e-3;

/// The largest coordinate is in this range, so that the square of a sliver's area is a normal number.
const MAGNITUDES: Range<f64> = 1e-50..1e50;

pub(super) struct Tolerances {
    /// How far points may be off in double precision, in single precision and with six digits.
    pub(super) ascending: [f64; 3],
    pub(super) least_height: f64,
}

impl Tolerances {
    pub(super) fn new<const D: usize>(bounds: &Bounds<D>) -> Result<Self, SurfaceError> {
        let (size, magnitude) = (bounds.size(), bounds.magnitude());
        if size == 0.0 {
            return Err(SurfaceError::NoVolume);
        }
        check_range(bounds)?;
        let least_height = (LEAST_OF_SIZE * size).max(DOUBLE_PRECISION * magnitude);
        let finest = (OF_SIZE * size).max(least_height);
        let [single, text] = [SINGLE_PRECISION, SIX_DIGITS]
            .map(|share| (share * magnitude).min(AT_MOST * size).max(finest));
        Ok(Self {
            ascending: [finest, single, text],
            least_height,
        })
    }
}

pub(super) fn check_range<const D: usize>(bounds: &Bounds<D>) -> Result<(), SurfaceError> {
    let magnitude = bounds.magnitude();
    if MAGNITUDES.contains(&magnitude) {
        Ok(())
    } else {
        Err(SurfaceError::OutOfRange { magnitude })
    }
}
