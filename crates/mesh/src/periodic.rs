//! Boundaries of which one is another translated.

use std::collections::BTreeMap;
use std::sync::Arc;

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_geometry::{Bounds, BoxTree, Lattice};

use crate::{Error, FacetId, Mesh};

/// Two vertices are twins if they miss the period by less than this share of it, as those in single
/// precision do, and by less than the second share of the smallest facet.
const MATCH: [f64; 2] = [1e-6, 0.01];

/// Twins that miss it by less than this share of their coordinates are left where they are.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The periodic sides of a mesh.
#[derive(Debug, Default)]
pub(crate) struct Periodic {
    pub(crate) pairs: Vec<Sides>,
    /// All their facets, in ascending order.
    facets: Vec<FacetId>,
}

/// Two sides. Each entry has the first one's, and then the second's.
#[derive(Debug)]
pub(crate) struct Sides {
    pub(crate) facets: Vec<[FacetId; 2]>,
    pub(crate) vertices: BTreeMap<u32, u32>,
}

impl<const D: usize> Mesh<D> {
    /// The mesh in which each of these boundaries is joined to another of them, of which it is a translation.
    /// They replace any that were joined before.
    ///
    /// The facets of the two must match, and their vertices are then made to do so to rounding.
    /// [Refinement](Self::refined) keeps them alike.
    ///
    /// ```
    /// use multimesh_mesh::Mesh;
    ///
    /// let channel = Mesh::cuboid([0.0, 0.0], [3.0, 1.0], [6, 2])?.with_periodic(&["xmin", "xmax"])?;
    /// assert_eq!(channel.lattice().periods(), [[3.0, 0.0]]);
    /// # Ok::<(), multimesh_mesh::Error>(())
    /// ```
    pub fn with_periodic(&self, names: &[&str]) -> Result<Self, Error> {
        let (mut left, mut pairs) = (Vec::new(), Vec::new());
        for &name in names {
            let facets = self.boundary(name)?;
            if facets.is_empty() || facets.iter().any(|&facet| self.is_immersed(facet)) {
                return Err(Error::NoPeriodicPartner { name: name.into() });
            }
            left.push((name, facets));
        }
        while !left.is_empty() {
            let (name, own) = left.remove(0);
            let (place, sides) = self.partner_of(name, own, &left)?;
            left.remove(place);
            pairs.push(sides);
        }
        self.snapped(&pairs)?.with_sides(pairs).with_sound_lattice()
    }

    /// The mesh with the periodic sides of another of the same domain, given its own facets on each of
    /// that one's. `None` if they do not match.
    #[doc(hidden)]
    pub fn with_periodic_of(&self, other: &Self, parts: &[Vec<FacetId>]) -> Option<Self> {
        let mut pairs = Vec::new();
        for sides in &other.periodic.pairs {
            let [first, second] = [0, 1].map(|side| {
                let parts = sides.facets.iter().flat_map(|pair| &parts[pair[side].0]);
                parts.copied().collect::<Vec<_>>()
            });
            pairs.push(self.matched(&first, &second).ok()?);
        }
        Some(self.with_sides(pairs))
    }

    /// The shifts under which the mesh repeats.
    pub fn lattice(&self) -> Lattice<D> {
        let periods = self.periodic.pairs.iter().map(|sides| self.period(sides));
        periods.fold(Lattice::default(), |lattice, period| {
            lattice.with(period).unwrap_or(lattice)
        })
    }

    /// Whether a facet is on a periodic side.
    #[inline]
    pub fn is_periodic(&self, facet: FacetId) -> bool {
        self.periodic.facets.binary_search(&facet).is_ok()
    }

    /// Each pair of periodic facets, with the shift from the first to the second.
    pub fn periodic_facets(&self) -> impl Iterator<Item = ([FacetId; 2], [f64; D])> {
        self.periodic.pairs.iter().flat_map(|sides| {
            let period = self.period(sides);
            sides.facets.iter().map(move |&pair| (pair, period))
        })
    }

    pub(crate) fn with_sides(&self, pairs: Vec<Sides>) -> Self {
        let all = pairs.iter().flat_map(|sides| sides.facets.as_flattened());
        let mut facets: Vec<_> = all.copied().collect();
        facets.sort_unstable();
        let mut mesh = self.clone();
        mesh.periodic = Arc::new(Periodic { pairs, facets });
        mesh
    }

    fn period(&self, sides: &Sides) -> [f64; D] {
        let (&from, &to) = sides.vertices.first_key_value().expect("a side has facets");
        sub(self.vertices()[to as usize], self.vertices()[from as usize])
    }

    fn with_sound_lattice(self) -> Result<Self, Error> {
        let mut lattice = Lattice::default();
        for period in self.periodic.pairs.iter().map(|sides| self.period(sides)) {
            lattice = lattice.with(period).ok_or_else(|| Error::NoLattice {
                period: period.to_vec(),
            })?;
        }
        Ok(self)
    }

    /// The nearest of some sides that matches one. If none does, the error is about that which faces it best.
    fn partner_of(
        &self,
        name: &str,
        own: &[FacetId],
        others: &[(&str, &[FacetId])],
    ) -> Result<(usize, Sides), Error> {
        let (mut matches, mut misses) = (Vec::new(), Vec::new());
        for (place, &(other, facets)) in others.iter().enumerate() {
            let areas = [own, facets].map(|side| self.area_vector(side));
            match self.matched(own, facets) {
                Ok(sides) => matches.push((norm(self.period(&sides)), place, sides)),
                Err(near) => {
                    let cosine = dot(areas[0], areas[1]) / (norm(areas[0]) * norm(areas[1]));
                    misses.extend((cosine < -0.5).then_some((cosine, other, near)));
                }
            }
        }
        if let Some((_, place, sides)) = matches.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
            return Ok((place, sides));
        }
        Err(
            match misses.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, other, near)) => Error::PeriodicMismatch {
                    names: [name.into(), other.into()],
                    near: near.to_vec(),
                },
                None => Error::NoPeriodicPartner { name: name.into() },
            },
        )
    }

    fn area_vector(&self, side: &[FacetId]) -> [f64; D] {
        let shapes = side.iter().map(|&facet| self.facet(facet));
        let areas = shapes.map(|shape| scale(shape.measure(), shape.normal()));
        areas.fold([0.0; D], add)
    }

    /// The twins on two sides, or a place on one that has none.
    fn matched(&self, first: &[FacetId], second: &[FacetId]) -> Result<Sides, [f64; D]> {
        let [from, to] = [first, second].map(|side| {
            let corners = side.iter().flat_map(|&facet| self.facet_vertices(facet));
            let mut vertices: Vec<_> = corners.collect();
            vertices.sort_unstable();
            vertices.dedup();
            vertices
        });
        let at = |vertex: u32| self.vertices()[vertex as usize];
        let [start, end] = [&from, &to].map(|side| {
            Bounds::around(&side.iter().map(|&vertex| at(vertex)).collect::<Vec<_>>()).min
        });
        let period = sub(end, start);
        let sizes = first.iter().map(|&facet| self.facet(facet).diameter());
        let reach = (MATCH[0] * norm(period)).min(MATCH[1] * sizes.fold(f64::MAX, f64::min));

        let tree = BoxTree::new(to.len(), |i| Bounds::around(&[at(to[i])]));
        let mut vertices = BTreeMap::new();
        for &vertex in &from {
            let (near, mut twin) = (Bounds::around(&[add(at(vertex), period)]), None);
            tree.for_each_meeting(&near.grown(reach), |i| twin = Some(to[i]));
            vertices.insert(vertex, twin.ok_or(at(vertex))?);
        }
        let mut unmatched: BTreeMap<_, _> = second.iter().map(|&f| (f, self.facet(f))).collect();
        let mut facets = Vec::new();
        for &facet in first {
            let shape = self.facet(facet);
            let twin = self.find_facet(self.facet_vertices(facet).map(|vertex| vertices[&vertex]));
            match twin.and_then(|twin| unmatched.remove_entry(&twin)) {
                Some((twin, other)) if dot(shape.normal(), other.normal()) < 0.0 => {
                    facets.push([facet, twin]);
                }
                _ => return Err(shape.centroid()),
            }
        }
        match unmatched.first_key_value() {
            Some((_, shape)) => Err(shape.centroid()),
            None => Ok(Sides { facets, vertices }),
        }
    }

    /// The mesh in which each second side is its first one, translated.
    fn snapped(&self, pairs: &[Sides]) -> Result<Self, Error> {
        let (mut shifts, least) = (BTreeMap::new(), ROUNDING * self.bounds().magnitude());
        for sides in pairs {
            let period = self.period(sides);
            for (&from, &to) in &sides.vertices {
                let [start, end] = [from, to].map(|vertex| self.vertices()[vertex as usize]);
                let moved = shifts.get(&from).copied().unwrap_or([0.0; D]);
                shifts.insert(to, add(moved, sub(add(start, period), end)));
            }
        }
        shifts.retain(|_, shift| norm(*shift) > least);
        if shifts.is_empty() {
            return Ok(self.clone());
        }
        self.nudged(shifts)
    }
}

#[cfg(test)]
mod tests {
    use multimesh_geometry::Simplex;

    use super::*;

    const SIDES: [&str; 6] = ["xmin", "ymax", "xmax", "ymin", "zmin", "zmax"];

    fn refined_at_a_corner<const D: usize>(cells: usize) {
        let mesh = Mesh::cuboid([0.1; D], [0.8; D], [cells; D]).unwrap();
        let mesh = mesh.with_periodic(&SIDES[..2 * D]).unwrap();
        let too_large =
            |cell: &Simplex<D>| cell.diameter() > norm(sub(cell.centroid(), [0.11; D])).max(0.02);
        let refined = mesh.refined(mesh.cells(), 100_000, too_large).unwrap();
        let fine = refined.mesh();
        assert!(fine.cell_count() > 10 * mesh.cell_count());
        assert!(fine.boundary_facets().all(|facet| fine.is_periodic(facet)));
        for ([first, second], period) in fine.periodic_facets() {
            let moved = add(fine.facet(first).centroid(), period);
            assert!(norm(sub(moved, fine.facet(second).centroid())) < 1e-14);
        }
    }

    #[test]
    fn refinement_keeps_the_sides_alike() {
        refined_at_a_corner::<2>(1);
        refined_at_a_corner::<3>(1);
        refined_at_a_corner::<3>(2);
    }

    #[test]
    fn sides_that_do_not_match_are_refused_with_the_place() {
        let square = Mesh::cuboid([0.0; 2], [1.0; 2], [2; 2]).unwrap();
        let moved = |by: f64| {
            let map = |[x, y]: [f64; 2]| [x, y + by * x * y * (1.0 - y)];
            square.mapped(map).unwrap().with_periodic(&["xmin", "xmax"])
        };
        assert!(
            matches!(moved(0.1), Err(Error::PeriodicMismatch { near, .. }) if near == [0.0, 0.5])
        );
        assert!(moved(1e-8).unwrap().vertices().contains(&[1.0, 0.5]));
        assert!(matches!(
            square.with_periodic(&["xmin", "ymax"]),
            Err(Error::NoPeriodicPartner { name }) if name == "xmin"
        ));
    }
}
