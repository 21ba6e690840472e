//! The distances that are put down to rounding.

use std::ops::Range;

use multimesh_geometry::Bounds;

use super::SurfaceError;

/// No facet stays thinner than this share of the surface's size. A rigid motion rounds by a few
/// 10⁻¹⁶ of the distance moved, so this survives a move of 10⁴ sizes with room to spare. Removing a
/// facet moves the surface by as much, so ten times this could change a volume in its ninth digit.
const OF_SIZE: f64 = 1e-10;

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

/// How far points may be off in double precision, in single precision and with six digits.
pub(super) struct Tolerances([f64; 3]);

impl Tolerances {
    pub(super) fn new<const D: usize>(bounds: &Bounds<D>) -> Result<Self, SurfaceError> {
        let (size, magnitude) = (bounds.size(), bounds.magnitude());
        if size == 0.0 {
            return Err(SurfaceError::NoVolume);
        }
        check_range(bounds)?;
        let finest = (OF_SIZE * size).max(DOUBLE_PRECISION * magnitude);
        let [single, text] = [SINGLE_PRECISION, SIX_DIGITS]
            .map(|share| (share * magnitude).min(AT_MOST * size).max(finest));
        Ok(Self([finest, single, text]))
    }

    pub(super) fn finest(&self) -> f64 {
        self.0[0]
    }

    pub(super) fn ascending(&self) -> [f64; 3] {
        self.0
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
