//! Binary STL: 80 bytes of anything, a count, and 50 bytes for each facet, all little-endian.

use std::array::from_fn;

use multimesh_mesh::{ClosedSurface, MAX_FACETS, SurfaceError};

use crate::{Error, Location, format::Format};

const HEADER: usize = 80;
const START: usize = HEADER + 4;

/// A facet has a normal and three corners, of three `f32`s each, and two spare bytes.
const POINT: usize = 12;
const SPARE: usize = 2;
const RECORD: usize = 4 * POINT + SPARE;

/// How many facets a file says that it has, and how many it has room for.
pub(crate) struct Layout {
    stated: usize,
    present: usize,
    /// Whether it ends where a facet does, or that facet's spare bytes.
    whole: bool,
}

impl Layout {
    pub(crate) fn of(bytes: &[u8]) -> Option<Self> {
        let stated = u32::from_le_bytes(*bytes.get(HEADER..)?.first_chunk()?) as usize;
        let length = bytes.len() - START + SPARE;
        Some(Self {
            stated,
            present: length / RECORD,
            whole: length % RECORD <= SPARE,
        })
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.whole && self.stated == self.present
    }
}

/// Writers that cannot go back leave the count at 0, and others add bytes at the end. Neither a
/// file that was cut short nor such bytes make a closed surface, so all that is there is tried first.
pub(super) fn read(bytes: &[u8]) -> Result<ClosedSurface<3>, Error> {
    let unknown = || Format::OtherBinary.refusal_as_surface();
    let layout = Layout::of(bytes).ok_or_else(unknown)?;
    let (stated, present) = (layout.stated, layout.present);
    if stated == present {
        return surface(bytes, stated);
    }
    if (layout.whole || stated < present)
        && let Ok(surface) = surface(bytes, present)
    {
        return Ok(surface);
    }
    if (1..present).contains(&stated) {
        surface(bytes, stated)
    } else if (1..=MAX_FACETS).contains(&stated) {
        Err(Error::MalformedSurface {
            location: Location::Byte(bytes.len()),
            problem: format!(
                "the file ends early: as a binary STL it states {stated} facets, but has {present}"
            ),
        })
    } else if stated == 0 && layout.whole {
        surface(bytes, present)
    } else {
        Err(unknown())
    }
}

fn surface(bytes: &[u8], count: usize) -> Result<ClosedSurface<3>, Error> {
    if count > MAX_FACETS {
        return Err(SurfaceError::TooLarge.into());
    }
    let mut vertices = Vec::with_capacity(3 * count);
    for facet in 0..count {
        for corner in 1..=3 {
            let at = START + facet * RECORD + corner * POINT;
            let numbers = bytes[at..at + POINT].as_chunks().0;
            let point: [f64; 3] = from_fn(|i| f32::from_le_bytes(numbers[i]).into());
            if !point.iter().all(|x| x.is_finite()) {
                return Err(Error::MalformedSurface {
                    location: Location::Byte(at),
                    problem: format!("a corner of facet {} is not finite", facet + 1),
                });
            }
            vertices.push(point);
        }
    }
    let facets = (0..count as u32).map(|facet| [0, 1, 2].map(|corner| 3 * facet + corner));
    Ok(ClosedSurface::new(vertices, facets.collect())?)
}
