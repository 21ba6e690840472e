//! Closed surfaces, made from facets as other programs save them.
//!
//! A `soup` of facets is closed if an even number of them meet at each of its `ridges`. Welding,
//! closing `gaps` and removing `slivers` bring it there and keep it there, whichever way the facets
//! face. The `tree` then finds the pairs that `crossing` tests exactly. A closed surface that does
//! not cross itself bounds the points from which a ray meets it an odd number of times, and
//! `orientation` turns each facet away from those.

mod crossing;
mod error;
mod gaps;
mod orientation;
mod ridges;
mod slivers;
mod soup;
#[cfg(test)]
mod tests;
mod tolerance;
mod tree;

use std::{fmt, sync::Arc};

use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_geometry::{Bounds, Simplex};

pub use error::{MAX_FACETS, SurfaceError};
use orientation::Turns;
use ridges::Ridges;
use soup::Soup;
use tolerance::Tolerances;
use tree::FacetTree;

/// The boundary of a solid or a container: segments in 2D, and triangles in 3D. It is closed, does
/// not cross itself, has no flat facet, and faces outwards. It is cheap to clone.
///
/// It may have several shells. A shell inside another bounds a cavity, one inside that a solid
/// again, and so on. Shells may touch in points and along edges.
///
/// ```
/// use multimesh_mesh::ClosedSurface;
///
/// let corners = vec![[0., 0., 0.], [3., 0., 0.], [0., 2., 0.], [0., 0., 1.]];
/// let surface = ClosedSurface::new(corners, vec![[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]])?;
/// assert!((surface.volume() - 1.0).abs() < 1e-15);
/// assert_eq!(surface.facet(0).normal(), [0.0, 0.0, -1.0]);
/// # Ok::<(), multimesh_mesh::SurfaceError>(())
/// ```
///
/// # What is mended
///
/// - Equal vertices are welded. Facets that weld to nothing are dropped, and so are copies of a
///   facet; but two copies that lie back to back cancel, if the surface is closed only without them.
/// - If the surface is then open, the vertices of its open edges are welded to each other, or into
///   open edges that pass by them (T-junctions). The tolerance is the first that closes it, of
///   10⁻¹⁰ of the surface's size, 3·10⁻⁷ of its largest coordinate (single precision) and
///   2·10⁻⁵ of that (six digits). The last two are cut to 10⁻³ of the size.
/// - Facets thinner than the first tolerance are removed where that can be done, by collapsing or
///   flipping an edge. None is left thinner than 10⁻¹² of the size, so none becomes flat by rounding
///   when the surface is rotated, or moved by up to a thousand times its size. If the surface crosses
///   itself, the same is tried with the other two tolerances.
#[derive(Clone)]
#[doc(alias = "STL", alias = "watertight", alias = "polyhedron")]
pub struct ClosedSurface<const D: usize>(Arc<Data<D>>);

struct Data<const D: usize> {
    vertices: Vec<[f64; D]>,
    facets: Vec<[u32; D]>,
    parts: Vec<(String, Vec<usize>)>,
    bounds: Bounds<D>,
    volume: f64,
    centroid: [f64; D],
}

impl<const D: usize> ClosedSurface<D> {
    /// The surface of at most [`MAX_FACETS`] facets, which may face either way and need not share
    /// their vertices.
    pub fn new(vertices: Vec<[f64; D]>, facets: Vec<[u32; D]>) -> Result<Self, SurfaceError> {
        Self::with_parts(vertices, facets, Vec::new())
    }

    /// As [`ClosedSurface::new`], with named parts that list indices into `facets`. Parts may
    /// overlap, and need not cover the surface. Parts of one name are joined.
    pub fn with_parts(
        vertices: Vec<[f64; D]>,
        facets: Vec<[u32; D]>,
        parts: Vec<(String, Vec<usize>)>,
    ) -> Result<Self, SurfaceError> {
        for (name, members) in &parts {
            if let Some(&facet) = members.iter().find(|&&facet| facet >= facets.len()) {
                return Err(SurfaceError::PartOutOfRange {
                    name: name.clone(),
                    facet,
                    facets: facets.len(),
                });
            }
        }
        let (soup, turns) = mend(Soup::new(vertices, facets)?)?;
        Ok(Self::facing_out(soup, &turns, parts))
    }

    /// The vertices. Each is a corner of some facet.
    pub fn vertices(&self) -> &[[f64; D]] {
        &self.0.vertices
    }

    /// The facets, as indices into [`ClosedSurface::vertices`].
    pub fn facets(&self) -> &[[u32; D]] {
        &self.0.facets
    }

    /// A facet, whose [normal](Simplex::normal) points out of the enclosed volume.
    ///
    /// # Panics
    ///
    /// If there is no such facet.
    pub fn facet(&self, facet: usize) -> Simplex<D> {
        Simplex::new(self.0.facets[facet].map(|vertex| self.0.vertices[vertex as usize]))
    }

    /// The named parts in the order given, each with ascending indices into
    /// [`ClosedSurface::facets`]. A part of which no facet is left is not among them.
    pub fn parts(&self) -> &[(String, Vec<usize>)] {
        &self.0.parts
    }

    /// The enclosed volume, or area in 2D, without the cavities.
    pub fn volume(&self) -> f64 {
        self.0.volume
    }

    /// The centroid of the enclosed volume.
    pub fn centroid(&self) -> [f64; D] {
        self.0.centroid
    }

    /// The smallest box that holds the surface.
    pub fn bounds(&self) -> &Bounds<D> {
        &self.0.bounds
    }

    /// The surface with every coordinate multiplied by a positive factor.
    pub fn scaled(&self, factor: f64) -> Result<Self, SurfaceError> {
        if !(factor > 0.0 && factor.is_finite()) {
            return Err(SurfaceError::Scale { factor });
        }
        let vertices: Vec<_> = self.vertices().iter().map(|&x| scale(factor, x)).collect();
        tolerance::check_range(&Bounds::around(&vertices))?;
        let (facets, parts) = (self.facets().to_vec(), self.parts().to_vec());
        Ok(Self::measured(vertices, facets, parts))
    }

    fn facing_out(mut soup: Soup<D>, turns: &Turns, parts: Vec<(String, Vec<usize>)>) -> Self {
        let parts = soup.renumbered(parts);
        soup.drop_unused_vertices();
        let mut facets: Vec<_> = soup.facets.iter().map(|facet| facet.corners).collect();
        for (facet, &turn) in facets.iter_mut().zip(turns) {
            if turn {
                facet.swap(0, 1);
            }
        }
        Self::measured(soup.vertices, facets, parts)
    }

    /// Sums the signed cones from the middle of the box to the facets.
    fn measured(
        vertices: Vec<[f64; D]>,
        facets: Vec<[u32; D]>,
        parts: Vec<(String, Vec<usize>)>,
    ) -> Self {
        let bounds = Bounds::around(&vertices);
        let apex = bounds.centre();
        let (mut volume, mut moment) = (0.0, [0.0; D]);
        for facet in &facets {
            let base = Simplex::new(facet.map(|vertex| sub(vertices[vertex as usize], apex)));
            let cone = base.measure() * dot(base.normal(), base.corners()[0]) / D as f64;
            volume += cone;
            moment = add(moment, scale(cone, base.centroid()));
        }
        let centroid = add(apex, scale(D as f64 / (D + 1) as f64 / volume, moment));
        Self(Arc::new(Data {
            vertices,
            facets,
            parts,
            bounds,
            volume,
            centroid,
        }))
    }
}

impl ClosedSurface<2> {
    /// The outline through the points, in either order. The last may repeat the first.
    ///
    /// ```
    /// use multimesh_mesh::ClosedSurface;
    ///
    /// let triangle = ClosedSurface::polygon(vec![[0.0, 0.0], [2.0, 0.0], [0.0, 1.0]])?;
    /// assert!((triangle.volume() - 1.0).abs() < 1e-15);
    /// # Ok::<(), multimesh_mesh::SurfaceError>(())
    /// ```
    pub fn polygon(points: Vec<[f64; 2]>) -> Result<Self, SurfaceError> {
        let count = u32::try_from(points.len()).map_err(|_| SurfaceError::TooLarge)?;
        let sides = (0..count).map(|i| [i, (i + 1) % count]).collect();
        let (soup, turns) = mend(Soup::new(points, sides)?)?;
        // An outline that crosses itself at one of its points has a loop that runs the other way.
        if let Some(side) = turns.iter().position(|&turn| turn != turns[0]) {
            return Err(SurfaceError::crossing(soup.corners(side)[0]));
        }
        Ok(Self::facing_out(soup, &turns, Vec::new()))
    }
}

impl<const D: usize> fmt::Debug for ClosedSurface<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<_> = self.parts().iter().map(|(name, _)| name).collect();
        f.debug_struct("ClosedSurface")
            .field("facets", &self.facets().len())
            .field("parts", &parts)
            .field("bounds", self.bounds())
            .field("volume", &self.volume())
            .finish()
    }
}

/// Makes the soup closed and free of slivers, and finds which of its facets face inwards.
fn mend<const D: usize>(soup: Soup<D>) -> Result<(Soup<D>, Turns), SurfaceError> {
    let tolerances = Tolerances::new(&Bounds::around(&soup.vertices))?;
    let (mut soup, mut ridges) = gaps::close(soup, &tolerances)?;
    let [finest, coarser @ ..] = tolerances.ascending;
    if slivers::remove(&mut soup, finest, tolerances.least_height)? {
        ridges = Ridges::of(&soup);
    }
    let refusal = match check(&soup, &ridges, &tolerances) {
        Ok(turns) => return Ok((soup, turns)),
        Err(refusal) => refusal,
    };
    // Rounding in the file may have folded a sliver over its neighbours.
    for tolerance in coarser {
        match slivers::remove(&mut soup, tolerance, tolerances.least_height) {
            Ok(false) => {}
            Ok(true) => {
                if let Ok(turns) = check(&soup, &Ridges::of(&soup), &tolerances) {
                    return Ok((soup, turns));
                }
            }
            Err(_) => break,
        }
    }
    Err(refusal)
}

/// Refuses a closed soup that has no volume or crosses itself.
fn check<const D: usize>(
    soup: &Soup<D>,
    ridges: &Ridges,
    tolerances: &Tolerances,
) -> Result<Turns, SurfaceError> {
    if soup.is_flat(tolerances.ascending[0]) {
        return Err(SurfaceError::NoVolume);
    }
    let tree = FacetTree::new(soup);
    let across = ridges.across(soup);
    if let Some([a, b]) = tree.find_pair(&|a, b| crossing::cross(soup, &across, a, b)) {
        let place = crossing::place(soup.corners(a), soup.corners(b));
        return Err(SurfaceError::crossing(place));
    }
    orientation::turns(soup, ridges, &across, &tree, tolerances.least_height)
}
