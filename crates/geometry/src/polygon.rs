//! Simple polygons with holes.

use crate::{Bounds, BoxTree, Convex, Error, Plane, Region, Side, Simplex, Surface};

/// A simple polygon, convex or not, with any number of holes. As a [`Region`] it is intersected
/// with and subtracted from other shapes.
///
/// ```
/// use multimesh_geometry::{Polygon, Region};
///
/// let ell = Polygon::new(vec![[0., 0.], [2., 0.], [2., 1.], [1., 1.], [1., 2.], [0., 2.]])?;
/// let square = Polygon::new(vec![[0.5, 0.5], [1.5, 0.5], [1.5, 1.5], [0.5, 1.5]])?;
/// assert_eq!(Region::from(&ell).intersection(&Region::from(&square)).measure(), 0.75);
/// # Ok::<(), multimesh_geometry::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    /// The outline, anticlockwise, and then the holes, clockwise.
    rings: Vec<Vec<[f64; 2]>>,
}

impl Polygon {
    /// The polygon inside an outline, which runs either way and need not repeat its first point.
    pub fn new(outline: Vec<[f64; 2]>) -> Result<Self, Error> {
        let polygon = Self {
            rings: vec![ring(outline)?],
        };
        polygon.check_edges()?;
        // An outline that passes through one of its own corners has a loop that runs the wrong way.
        let (rim, wrong) = (
            polygon.rim(),
            Error::EdgesCross {
                first: 0,
                second: 0,
            },
        );
        let mut simple = true;
        rim.partition(Convex::from_bounds(rim.bounds())?, |piece, side| {
            simple &= rim.winding(&piece) == i32::from(side != Some(Side::Above));
        });
        if simple {
            Ok(polygon)
        } else {
            Err(polygon.touching_edges().unwrap_or(wrong))
        }
    }

    /// The polygon with one more hole, which may touch the other rings at points.
    pub fn with_hole(mut self, outline: Vec<[f64; 2]>) -> Result<Self, Error> {
        let mut hole = Self::new(outline)?;
        let (region, rim) = (Region::from(&hole), self.rim());
        let mut inside = true;
        for piece in region {
            rim.partition(piece, |piece, side| {
                inside &= side.is_none() && rim.winding(&piece) == 1
            });
        }
        if !inside {
            return Err(Error::HoleOutside {
                hole: self.rings.len() - 1,
            });
        }
        hole.rings[0].reverse();
        self.rings.append(&mut hole.rings);
        self.check_edges()?;
        Ok(self)
    }

    /// The outline, anticlockwise, without its first point repeated.
    pub fn outline(&self) -> &[[f64; 2]] {
        &self.rings[0]
    }

    /// The holes, each clockwise.
    pub fn holes(&self) -> impl Iterator<Item = &[[f64; 2]]> {
        self.rings[1..].iter().map(Vec::as_slice)
    }

    /// The edges, facing outwards. To cut many small cells by one polygon, partition them by this.
    pub fn rim(&self) -> Surface<2> {
        Surface::new(self.edges().map(|[a, b]| Simplex::new([b, a])))
            .expect("the rings were checked")
    }

    fn edges(&self) -> impl Iterator<Item = [[f64; 2]; 2]> {
        self.rings
            .iter()
            .flat_map(|ring| (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]]))
    }

    fn check_edges(&self) -> Result<(), Error> {
        let crossing = self.find_edges(|_, sides, a, b| match sides {
            [[Side::On, Side::On], _] => {
                let starts_first = |a: Edge, b: Edge| a.iter().any(|x| b.iter().any(|y| x < y));
                starts_first(a, b) && starts_first(b, a)
            }
            [[p, q], [r, s]] => {
                p != Side::On && p == q.opposite() && r != Side::On && r == s.opposite()
            }
        });
        crossing.map_or(Ok(()), Err)
    }

    /// Two edges of the outline that touch, and do not follow each other.
    fn touching_edges(&self) -> Option<Error> {
        let last = self.rings[0].len() - 1;
        self.find_edges(|[i, j], [[p, q], [r, s]], _, _| {
            j > i + 1 && j - i < last && p != q && r != s
        })
    }

    /// The first pair of nearby edges that passes `test`, given the sides of each one's ends.
    fn find_edges(
        &self,
        test: impl Fn([usize; 2], [[Side; 2]; 2], Edge, Edge) -> bool,
    ) -> Option<Error> {
        let edges: Vec<Edge> = self.edges().collect();
        let tree = BoxTree::new(edges.len(), |i| Bounds::around(&edges[i]));
        let sides = |a: Edge, b: Edge| b.map(|x| Plane::spanned(a).side(x));
        edges.iter().enumerate().find_map(|(first, &a)| {
            let mut found = None;
            tree.any_meeting(&Bounds::around(&a), |second| {
                let b = edges[second];
                if first < second && test([first, second], [sides(a, b), sides(b, a)], a, b) {
                    found = Some(Error::EdgesCross { first, second });
                }
                found.is_some()
            });
            found
        })
    }
}

type Edge = [[f64; 2]; 2];

/// The ring without repeated points, running anticlockwise.
fn ring(mut points: Vec<[f64; 2]>) -> Result<Vec<[f64; 2]>, Error> {
    if !points.iter().flatten().all(|x| x.is_finite()) {
        return Err(Error::NotFinite);
    }
    points.dedup();
    if points.len() > 1 && points.first() == points.last() {
        points.pop();
    }
    let count = points.len();
    if count < 3 {
        return Err(Error::Flat);
    }
    // The lowest point is a convex corner, so the turn there gives the orientation.
    let lowest = (1..count).fold(0, |best, i| if points[i] < points[best] { i } else { best });
    let corner = |step: usize| points[(lowest + step) % count];
    match Plane::spanned([corner(count - 1), corner(0)]).side(corner(1)) {
        Side::On => return Err(Error::Flat),
        Side::Below => points.reverse(),
        Side::Above => {}
    }
    Ok(points)
}

impl From<&Polygon> for Region<2> {
    fn from(polygon: &Polygon) -> Self {
        let rim = polygon.rim();
        let mut pieces = Vec::new();
        let all = Convex::from_bounds(rim.bounds()).expect("the outline has an area");
        rim.partition(all, |piece, side| {
            pieces.extend((side != Some(Side::Above)).then_some(piece))
        });
        pieces.into_iter().collect()
    }
}
