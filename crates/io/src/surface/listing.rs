//! The vertices, triangles and names of a text file, as they are read.

use multimesh_mesh::{ClosedSurface, MAX_FACETS, SurfaceError};

use super::polygon;

/// No more vertices than loose triangles have can be of use.
const MAX_VERTICES: usize = 3 * MAX_FACETS;

#[derive(Default)]
pub(super) struct Listing {
    vertices: Vec<[f64; 3]>,
    facets: Vec<[u32; 3]>,
    /// A part for each run of faces that have one name.
    parts: Vec<(String, Vec<usize>)>,
    in_part: bool,
}

impl Listing {
    pub(super) fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    /// Adds a vertex, and returns its index.
    pub(super) fn vertex(&mut self, point: [f64; 3]) -> Result<u32, SurfaceError> {
        if self.vertices.len() == MAX_VERTICES {
            return Err(SurfaceError::TooLarge);
        }
        self.vertices.push(point);
        Ok(self.vertices.len() as u32 - 1)
    }

    /// Names the faces that follow.
    pub(super) fn name(&mut self, name: Option<String>) {
        self.parts.pop_if(|(_, facets)| facets.is_empty());
        self.in_part = name.is_some();
        self.parts.extend(name.map(|name| (name, Vec::new())));
    }

    /// Adds a polygon through three or more of the vertices.
    pub(super) fn face(&mut self, corners: &[u32]) -> Result<(), SurfaceError> {
        let start = self.facets.len();
        if start + corners.len() - 2 > MAX_FACETS {
            return Err(SurfaceError::TooLarge);
        }
        match *corners {
            [a, b, c] => self.facets.push([a, b, c]),
            _ => polygon::triangulate(&self.vertices, corners, &mut self.facets),
        }
        if let Some((_, part)) = self.parts.last_mut().filter(|_| self.in_part) {
            part.extend(start..self.facets.len());
        }
        Ok(())
    }

    pub(super) fn surface(self) -> Result<ClosedSurface<3>, SurfaceError> {
        ClosedSurface::with_parts(self.vertices, self.facets, self.parts)
    }
}
