//! The vertices and edges that are one on a periodic mesh, while it is being refined.

use std::collections::BTreeMap;

use crate::periodic::Sides;
use crate::refine::Edge;
use crate::{FacetId, Mesh};

/// For each pair of periodic sides, the twin of each vertex on the first, and of each on the second.
pub(crate) struct Twins(Vec<[BTreeMap<u32, u32>; 2]>);

impl Twins {
    pub(crate) fn of<const D: usize>(mesh: &Mesh<D>) -> Self {
        let maps = |sides: &Sides| {
            let back = sides.vertices.iter().map(|(&from, &to)| (to, from));
            [sides.vertices.clone(), back.collect()]
        };
        Self(mesh.periodic.pairs.iter().map(maps).collect())
    }

    fn across(map: &BTreeMap<u32, u32>, [a, b]: Edge) -> Option<Edge> {
        let (a, b) = (*map.get(&a)?, *map.get(&b)?);
        Some([a.min(b), a.max(b)])
    }

    /// An edge, and all that are one with it.
    pub(crate) fn all_of(&self, edge: Edge) -> Vec<Edge> {
        let (mut edges, mut next) = (vec![edge], 0);
        while let Some(&edge) = edges.get(next) {
            for map in self.0.iter().flatten() {
                edges.extend(Self::across(map, edge).filter(|twin| !edges.contains(twin)));
            }
            next += 1;
        }
        edges
    }

    /// The least of those, which stands for them all.
    #[inline]
    pub(crate) fn first_of(&self, edge: Edge) -> Edge {
        let mut maps = self.0.iter().flatten();
        if maps.all(|map| Self::across(map, edge).is_none()) {
            return edge;
        }
        self.all_of(edge).into_iter().fold(edge, Edge::min)
    }

    /// Makes twins of the new vertices in the middles of some edges.
    pub(crate) fn add(&mut self, middles: &[(Edge, u32)]) {
        for [forth, back] in &mut self.0 {
            for &(edge, from) in middles {
                let twin = Self::across(forth, edge);
                if let Some(&(_, to)) = middles.iter().find(|other| Some(other.0) == twin) {
                    forth.insert(from, to);
                    back.insert(to, from);
                }
            }
        }
    }

    /// The sides of the refined mesh, given its facets on each of the original's.
    pub(crate) fn into_sides<const D: usize>(
        self,
        [original, mesh]: [&Mesh<D>; 2],
        parts: &[Vec<FacetId>],
    ) -> Vec<Sides> {
        let refined = |(before, [vertices, _]): (&Sides, [BTreeMap<u32, u32>; 2])| {
            let pair = |&facet: &FacetId| {
                let twin = mesh.find_facet(mesh.facet_vertices(facet).map(|own| vertices[&own]));
                [facet, twin.expect("twin edges are split together")]
            };
            let first = before.facets.iter().flat_map(|pair| &parts[pair[0].0]);
            Sides {
                facets: first.map(pair).collect(),
                vertices,
            }
        };
        let pairs = original.periodic.pairs.iter().zip(self.0);
        pairs.map(refined).collect()
    }
}
