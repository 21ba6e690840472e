//! What can be wrong with a surface.

/// The most facets that a [`ClosedSurface`](super::ClosedSurface) is made from. Checking that many
/// takes seconds, and most of a gigabyte.
pub const MAX_FACETS: usize = 2_000_000;

/// Why a surface was refused. Facets and vertices are counted from 0, as they were given.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[error("{}{}", self.reason(), self.hint().map_or(String::new(), |hint| format!("; {hint}")))]
#[allow(missing_docs)] // The messages say what the fields are.
pub enum SurfaceError {
    /// There are no facets.
    Empty,
    /// There are more than [`MAX_FACETS`] facets.
    TooLarge,
    /// A facet names a vertex that does not exist.
    #[non_exhaustive]
    IndexOutOfRange {
        facet: usize,
        vertex: usize,
        vertices: usize,
    },
    /// A part names a facet that does not exist.
    #[non_exhaustive]
    PartOutOfRange {
        name: String,
        facet: usize,
        facets: usize,
    },
    /// A coordinate is NaN or infinite.
    #[non_exhaustive]
    NotFinite { facet: usize, point: Vec<f64> },
    /// The coordinates are so large or so small that products of them are out of range.
    #[non_exhaustive]
    OutOfRange { magnitude: f64 },
    /// A scale is not positive and finite.
    #[non_exhaustive]
    Scale { factor: f64 },
    /// An odd number of facets meet at `count` edges, or points in 2D. One of those has `corners`,
    /// and `facets` meet there.
    #[non_exhaustive]
    Open {
        count: usize,
        corners: Vec<Vec<f64>>,
        facets: usize,
    },
    /// Facets pass through each other, or lie on each other, near `point`.
    #[non_exhaustive]
    Crossing { point: Vec<f64> },
    /// Facets of next to no area could not be removed near `point`.
    #[non_exhaustive]
    Slivers { point: Vec<f64> },
    /// The surface is flat, or its facets cancel.
    NoVolume,
}

impl SurfaceError {
    pub(super) fn crossing<const D: usize>(point: [f64; D]) -> Self {
        Self::Crossing {
            point: point.to_vec(),
        }
    }

    /// What is wrong. The message is this, and then the [hint](Self::hint).
    pub fn reason(&self) -> String {
        match self {
            Self::Empty => "the surface has no facets".into(),
            Self::TooLarge => {
                format!("the surface has more than {MAX_FACETS} facets, which is the limit")
            }
            Self::IndexOutOfRange {
                facet,
                vertex,
                vertices,
            } => format!(
                "facet {facet} uses vertex {vertex}, but there are only {vertices} vertices"
            ),
            Self::PartOutOfRange {
                name,
                facet,
                facets,
            } => format!("the part {name:?} has facet {facet}, but there are only {facets} facets"),
            Self::NotFinite { facet, point } => format!(
                "facet {facet} has the corner {}, which is not finite",
                tuple(point)
            ),
            Self::OutOfRange { magnitude } => format!(
                "the surface's largest coordinate is {magnitude:e}, which is out of the range \
                 that can be computed with"
            ),
            Self::Scale { factor } => {
                format!("the scale must be positive and finite, but is {factor}")
            }
            Self::Open {
                count,
                corners,
                facets,
            } => open(*count, corners, *facets),
            Self::Crossing { point } if point.len() == 2 => format!(
                "the outline crosses itself, or runs along itself, near {}",
                tuple(point)
            ),
            Self::Crossing { point } => format!(
                "the surface crosses itself, or lies on itself, near {}",
                tuple(point)
            ),
            Self::Slivers { point } => format!(
                "the surface has a tangle of facets with next to no area near {}",
                tuple(point)
            ),
            Self::NoVolume => "the surface is flat, and encloses nothing".into(),
        }
    }

    /// What to do about it, if that is known.
    pub fn hint(&self) -> Option<&str> {
        match self {
            Self::TooLarge => Some("export it with a coarser tolerance, or decimate it"),
            Self::NotFinite { .. } => Some("export it again"),
            Self::OutOfRange { .. } => Some("use other units"),
            Self::Open { corners, .. } if corners.len() == 1 => {
                Some("join each end of a segment to the end of one other")
            }
            Self::Open { facets: 1, .. } => {
                Some("export the part as a solid, or fill its holes in a mesh editor")
            }
            Self::Open { .. } => Some(
                "delete inner walls and loose sheets, or unite the bodies before you export them",
            ),
            Self::Crossing { point } if point.len() == 2 => {
                Some("list the points in their order along the outline")
            }
            Self::Crossing { .. } => Some(
                "unite bodies that overlap or share a face (a Boolean union) before you export \
                 them, or repair the surface in a mesh editor",
            ),
            Self::Slivers { .. } => Some("export it with another tolerance, or remesh it"),
            Self::NoVolume => Some("give the body a thickness"),
            Self::Empty
            | Self::IndexOutOfRange { .. }
            | Self::PartOutOfRange { .. }
            | Self::Scale { .. } => None,
        }
    }
}

fn open(count: usize, corners: &[Vec<f64>], facets: usize) -> String {
    let corners: Vec<_> = corners.iter().map(|corner| tuple(corner)).collect();
    let (place, kind) = match corners.as_slice() {
        [from, to] => (format!("the edge from {from} to {to}"), "edges"),
        _ => (format!("the point {}", corners.concat()), "points"),
    };
    let fault = match facets {
        1 => format!("it ends at {place}"),
        _ => format!("{facets} facets meet at {place}"),
    };
    format!("the surface is not closed: {fault}, one of {count} open {kind}")
}

/// A point in round brackets, to six significant digits.
fn tuple(point: &[f64]) -> String {
    let rounded = |x: &f64| format!("{:?}", format!("{x:.5e}").parse().unwrap_or(*x));
    let parts: Vec<_> = point.iter().map(rounded).collect();
    format!("({})", parts.join(", "))
}
