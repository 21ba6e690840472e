//! Conversions to and from the polygons of `geo`.

use crate::{Error, Polygon, Region};

fn points(ring: &geo_types::LineString) -> Vec<[f64; 2]> {
    ring.coords().map(|point| [point.x, point.y]).collect()
}

fn line_string(points: &[[f64; 2]]) -> geo_types::LineString {
    points.iter().copied().collect()
}

impl TryFrom<&geo_types::Polygon> for Polygon {
    type Error = Error;

    fn try_from(polygon: &geo_types::Polygon) -> Result<Self, Error> {
        let outline = Self::new(points(polygon.exterior()))?;
        polygon
            .interiors()
            .iter()
            .try_fold(outline, |so_far, hole| so_far.with_hole(points(hole)))
    }
}

impl From<&Polygon> for geo_types::Polygon {
    fn from(polygon: &Polygon) -> Self {
        Self::new(
            line_string(polygon.outline()),
            polygon.holes().map(line_string).collect(),
        )
    }
}

/// One triangle, with rounded corners, for each of the region's simplices that has an area.
impl From<&Region<2>> for geo_types::MultiPolygon {
    fn from(region: &Region<2>) -> Self {
        let triangles = region.simplices().into_iter();
        let polygons =
            triangles.filter_map(|triangle| Polygon::new(triangle.corners().to_vec()).ok());
        polygons
            .map(|polygon| geo_types::Polygon::from(&polygon))
            .collect()
    }
}
