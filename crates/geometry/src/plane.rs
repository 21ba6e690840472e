//! Oriented planes through input points, and the side of them on which a point lies.

use std::array::from_fn;

use crate::exact::{self, Span};
use crate::vector::{dot, perpendicular, sub};
use crate::{Bounds, Error, Simplex};

/// A height is a sum of products, each of which has been through at most eight roundings of half
/// an `EPSILON`. The rest is margin for the rounding of the bound itself.
const ROUNDING: f64 = 5.0 * f64::EPSILON;

/// Added to both factors of an error bound, it covers any product that underflows.
const UNDERFLOW: f64 = 1e-150;

/// Where a point lies relative to a [`Plane`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// On the side that the normal points away from.
    Below,
    /// Exactly on the plane.
    On,
    /// On the side that the normal points to.
    Above,
}

impl Side {
    #[inline]
    pub(crate) fn of_sign(sign: i8) -> Self {
        match sign {
            ..0 => Self::Below,
            0 => Self::On,
            _ => Self::Above,
        }
    }

    /// `Above` for `Below`, and the other way round.
    #[inline]
    pub fn opposite(self) -> Self {
        match self {
            Self::Below => Self::Above,
            Self::On => Self::On,
            Self::Above => Self::Below,
        }
    }
}

/// An oriented line in 2D, or plane in 3D, through `D` points.
///
/// ```
/// use multimesh_geometry::{Plane, Side};
///
/// let diagonal = Plane::through([[0.0, 0.0], [0.1, 0.1]])?;
/// assert_eq!(diagonal.side([0.3, 0.3]), Side::On);
/// assert_eq!(diagonal.side([0.3, 0.1 + 0.2]), Side::Above);
/// # Ok::<(), multimesh_geometry::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[doc(alias = "half-space")]
pub struct Plane<const D: usize> {
    pub(crate) span: Span<D>,
    /// Rounded, of any length, and with `sign` applied.
    normal: [f64; D],
    /// Each component of the normal over absolute values, which bounds its rounding error.
    magnitude: [f64; D],
    /// −1 if the plane faces against the order of its points.
    pub(crate) sign: i8,
    /// The axis to which the plane is exactly perpendicular, if any.
    axis: Option<u8>,
}

/// A rounded height over a plane, in units of the plane's own, and a bound on its error.
#[derive(Clone, Copy)]
pub(crate) struct Height {
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl Height {
    /// The side, if rounding leaves no doubt. After an overflow the comparisons are false.
    #[inline]
    pub(crate) fn side(self) -> Option<Side> {
        let certain = self.value.abs() > self.error && self.value.is_finite();
        certain.then_some(if self.value > 0.0 {
            Side::Above
        } else {
            Side::Below
        })
    }
}

impl<const D: usize> Plane<D> {
    /// The plane through the points, with the normal of [`Simplex::normal`].
    pub fn through(points: [[f64; D]; D]) -> Result<Self, Error> {
        if !points.iter().flatten().all(|x| x.is_finite()) {
            return Err(Error::NotFinite);
        }
        let plane = Self::spanned(points);
        plane.point_off().map(|_| plane).ok_or(Error::Flat)
    }

    /// The plane of a facet, which has `D` corners.
    pub fn of(facet: &Simplex<D>) -> Result<Self, Error> {
        let corners = facet.corners();
        let points = corners.try_into();
        Self::through(points.map_err(|_| Error::CornerCount {
            corners: corners.len(),
            needed: D,
        })?)
    }

    /// The plane through finite points. If they do not span one, every point is on it.
    #[inline]
    pub(crate) fn spanned(span: Span<D>) -> Self {
        let (u, v) = (sub(span[1], span[0]), sub(span[D - 1], span[0]));
        let normal = perpendicular(|i| if i == 0 { u } else { v });
        let magnitude: [f64; D] = from_fn(|i| {
            let (j, k) = ((i + 1) % D, (i + 2) % D);
            UNDERFLOW
                + if D == 2 {
                    normal[i].abs()
                } else {
                    (u[j] * v[k]).abs() + (u[k] * v[j]).abs()
                }
        });
        let axis = (0..D)
            .find(|&i| u[i] == 0.0 && v[i] == 0.0 && normal[i].abs() > ROUNDING * magnitude[i]);
        Self {
            span,
            normal,
            magnitude,
            sign: 1,
            axis: axis.map(|i| i as u8),
        }
    }

    /// The plane through `point` that is perpendicular to an axis.
    pub(crate) fn across(axis: usize, point: [f64; D], step: f64) -> Self {
        Self::spanned(from_fn(|i| {
            if i == 0 {
                point
            } else {
                shifted(point, (axis + i) % D, step)
            }
        }))
    }

    /// The same plane with its sides exchanged.
    #[inline]
    pub fn flipped(&self) -> Self {
        Self {
            normal: self.normal.map(|x| -x),
            sign: -self.sign,
            ..*self
        }
    }

    /// The side on which a point lies, exactly. A point that is not finite is `On`.
    #[inline]
    pub fn side(&self, point: [f64; D]) -> Side {
        self.height(point, 0.0)
            .side()
            .unwrap_or_else(|| self.exact_side(point))
    }

    pub(crate) fn exact_side(&self, point: [f64; D]) -> Side {
        match self.axis() {
            _ if !point.iter().all(|x| x.is_finite()) => Side::On,
            Some(axis) => self.side_along(axis, point[axis]),
            None => Side::of_sign(self.sign * exact::side_of_point(&self.span, point)),
        }
    }

    #[inline]
    pub(crate) fn axis(&self) -> Option<usize> {
        self.axis.map(usize::from)
    }

    /// The side of a point by its coordinate along the plane's own axis.
    #[inline]
    pub(crate) fn side_along(&self, axis: usize, coordinate: f64) -> Side {
        let level = self.span[0][axis];
        let sign = i8::from(coordinate > level) - i8::from(coordinate < level);
        Side::of_sign(if self.normal[axis] > 0.0 { sign } else { -sign })
    }

    /// The height of a point whose coordinates are each within `uncertainty` of `point`.
    #[inline]
    pub(crate) fn height(&self, point: [f64; D], uncertainty: f64) -> Height {
        let offset = sub(point, self.span[0]);
        let least = (1.0 + 2.0 * ROUNDING) * uncertainty + UNDERFLOW;
        let slack = offset.map(|x| ROUNDING * x.abs() + least);
        Height {
            value: dot(self.normal, offset),
            error: dot(self.magnitude, slack),
        }
    }

    /// Whether the whole box is certainly on one side.
    #[inline]
    pub(crate) fn misses(&self, bounds: &Bounds<D>) -> bool {
        // The rounded normal may pick another corner than the exact one, so allow for its error.
        let slack = ROUNDING * bounds.size();
        let corner = |up: bool| {
            from_fn(|i| {
                if (self.normal[i] > 0.0) == up {
                    bounds.max[i]
                } else {
                    bounds.min[i]
                }
            })
        };
        self.height(corner(false), slack).side() == Some(Side::Above)
            || self.height(corner(true), slack).side() == Some(Side::Below)
    }

    /// A point off the plane, unless its points do not span one.
    #[inline]
    pub(crate) fn point_off(&self) -> Option<[f64; D]> {
        let best = (1..D).fold(0, |best, i| {
            if self.normal[i].abs() > self.normal[best].abs() {
                i
            } else {
                best
            }
        });
        let step = Bounds::around(&self.span).size();
        (0..D)
            .map(|i| shifted(self.span[0], (best + i) % D, step))
            .find(|&x| self.side(x) != Side::On)
    }

    /// For two planes that coincide, whether their normals agree.
    pub(crate) fn faces_like(&self, other: &Self) -> bool {
        self.point_off()
            .is_some_and(|x| self.side(x) == other.side(x))
    }

    /// Which of this plane's points are also points of `other`, as bits.
    #[inline]
    pub(crate) fn shared_points(&self, other: &Self) -> u32 {
        (0..D)
            .map(|i| u32::from(other.span.contains(&self.span[i])) << i)
            .sum()
    }

    /// Whether both planes were made from the same points.
    #[inline]
    pub(crate) fn same_points(&self, other: &Self) -> bool {
        self.span.iter().all(|x| other.span.contains(x))
    }
}

/// A finite point that differs from `point` along `axis` only, by about `step` towards zero.
#[inline]
pub(crate) fn shifted<const D: usize>(mut point: [f64; D], axis: usize, step: f64) -> [f64; D] {
    let least = (4.0 * f64::EPSILON * point[axis].abs()).max(f64::MIN_POSITIVE);
    point[axis] -= step.clamp(least, f64::MAX).copysign(point[axis]);
    point
}
