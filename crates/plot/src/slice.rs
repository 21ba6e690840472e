//! The plane in which a region of space is drawn.

use std::array::from_fn;

use multimesh_geometry::Simplex;

use crate::canvas::Point;
use crate::view::{Velocity, View};

/// The plane that a picture of a 3D overlay shows. In 2D it has no effect.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Slice {
    /// The plane of constant z through the centre of the first solid that is in the fluid, or
    /// through the middle of the background if there is none. In a close-up, as of unbounded fluid,
    /// it is whichever plane of constant x, y or z through that centre shows the most.
    #[default]
    Auto,
    /// The plane on which x has this value.
    X(f64),
    /// The plane on which y has this value.
    Y(f64),
    /// The plane on which z has this value.
    Z(f64),
}

/// A slice through one overlay. In 2D it is the whole plane.
#[derive(Clone, Copy)]
pub(crate) struct Section<const D: usize> {
    /// The picture's horizontal and vertical axes, and the one across it.
    pub axes: [usize; 3],
    pub at: f64,
    /// Which side a corner in the plane counts as being on, so that a facet there is drawn once.
    ties_above: bool,
}

impl<const D: usize> Section<D> {
    /// The flow, where there is one, helps to choose an automatic plane.
    pub fn new(view: &View<D>, slice: Slice, velocity: &Velocity<D>) -> Self {
        let (axes, at) = match view.resolve(slice, velocity) {
            Slice::X(at) if D == 3 => ([1, 2, 0], at),
            Slice::Y(at) if D == 3 => ([0, 2, 1], at),
            Slice::Z(at) if D == 3 => ([0, 1, 2], at),
            _ => ([0, 1, 2], 0.0),
        };
        Self {
            axes,
            at,
            ties_above: view.lowest.get(axes[2]).is_some_and(|&low| at > low),
        }
    }

    /// The components that lie in the plane.
    pub fn project(&self, vector: &[f64]) -> Point {
        [vector[self.axes[0]], vector[self.axes[1]]]
    }

    pub fn lift(&self, point: Point) -> [f64; D] {
        from_fn(|axis| {
            self.axes[..2]
                .iter()
                .position(|&a| a == axis)
                .map_or(self.at, |i| point[i])
        })
    }

    /// The corners, in turn, of the polygon that a cell shows, or the ends of a facet's segment.
    pub fn cut(&self, simplex: &Simplex<D>) -> Vec<Point> {
        let corners = simplex.corners().iter();
        if D == 2 {
            return corners.map(|corner| self.project(corner)).collect();
        }
        let height = |corner: &[f64; D]| corner[self.axes[2]] - self.at;
        let (above, below): (Vec<_>, Vec<_>) = corners
            .partition(|corner| height(corner) > 0.0 || (self.ties_above && height(corner) == 0.0));
        let mut crossings = Vec::new();
        for a in above {
            for &b in &below {
                let share = height(a) / (height(a) - height(b));
                let (a, b) = (self.project(a), self.project(b));
                crossings.push(from_fn(|i| a[i] + share * (b[i] - a[i])));
            }
        }
        // With two corners on each side, the crossings came in the order of a bow tie.
        if crossings.len() == 4 {
            crossings.swap(2, 3);
        }
        crossings
    }

    /// The segments that facets show.
    pub fn segments<'a>(
        self,
        facets: impl Iterator<Item = &'a Simplex<D>>,
    ) -> impl Iterator<Item = [Point; 2]> {
        facets.filter_map(move |facet| self.cut(facet).try_into().ok())
    }
}

#[cfg(test)]
mod tests {
    use multimesh_mesh::Mesh;
    use multimesh_overlay::Overlay;
    use multimesh_space::{Field, Space};

    use super::*;
    use crate::{Error, Picture};

    #[test]
    fn a_slice_covers_the_section_once_also_through_vertices() {
        let overlay =
            Overlay::new([Mesh::cuboid([0.0; 3], [1.0, 2.0, 3.0], [2; 3]).unwrap()]).unwrap();
        for (slice, area, perimeter) in [
            (Slice::Auto, 2.0, 6.0),
            (Slice::X(0.0), 6.0, 10.0),
            (Slice::X(1.0), 6.0, 10.0),
            (Slice::Y(0.3), 3.0, 8.0),
        ] {
            let section = Section::new(&View::new(&overlay), slice, &|_| None);
            let shoelace = |p: Vec<Point>| {
                let edges = p.iter().zip(p.iter().cycle().skip(1));
                edges
                    .map(|(a, b)| a[0] * b[1] - a[1] * b[0])
                    .sum::<f64>()
                    .abs()
                    / 2.0
            };
            let covered: f64 = overlay
                .active_cells()
                .map(|cell| shoelace(section.cut(&cell.simplex())))
                .sum();
            let walls = section.segments(
                overlay
                    .boundary()
                    .iter()
                    .flat_map(|patch| patch.simplices()),
            );
            let length: f64 = walls.map(|ends| Simplex::new(ends).measure()).sum();
            assert!(
                (covered - area).abs() + (length - perimeter).abs() < 1e-13,
                "{slice:?}: {covered}, {length}"
            );
        }
        let scalar = Field::interpolate(&Space::scalar(&overlay, 1).unwrap(), |_| [0.0]).unwrap();
        assert_eq!(
            Picture::of_flow(&scalar, Slice::Auto).err(),
            Some(Error::NotVector)
        );
    }
}
