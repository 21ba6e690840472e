//! The nodes that are one across periodic sides.

use std::collections::BTreeMap;

use multimesh_geometry::vector::{add, norm, sub};

use crate::Nodes;

impl<const D: usize> Nodes<D> {
    /// The sets of nodes on which a periodic function has one value, each in ascending order. There are none
    /// unless the background is [periodic](multimesh_mesh::Mesh::with_periodic).
    ///
    /// Tie the others of each set to its first, by [constraints](crate::AffineConstraint).
    pub fn periodic_sets(&self) -> Vec<Vec<usize>> {
        // Each node that is not the least of its set has a lesser one.
        let mut lesser = BTreeMap::new();
        let least = |lesser: &BTreeMap<usize, usize>, mut node: usize| {
            while let Some(&next) = lesser.get(&node) {
                node = next;
            }
            node
        };
        for &join in self.overlay().joins() {
            for pair in self.twins(join) {
                let [a, b] = pair.map(|node| least(&lesser, node));
                if a != b {
                    lesser.insert(a.max(b), a.min(b));
                }
            }
        }
        let mut sets = BTreeMap::new();
        for &node in lesser.keys() {
            let first = least(&lesser, node);
            sets.entry(first).or_insert_with(|| vec![first]).push(node);
        }
        sets.into_values().collect()
    }

    /// Two images of a cell have all their nodes in common, and two cells of the background those on their facets.
    fn twins(&self, join: [usize; 2]) -> Vec<[usize; 2]> {
        let [first, second] = join.map(|patch| &self.overlay().boundary()[patch]);
        if !first.is_fitted() {
            let pairs = self.of(first.cell()).iter().zip(self.of(second.cell()));
            return pairs.map(|(&a, &b)| [a as usize, b as usize]).collect();
        }
        let background = self.overlay().mesh(first.mesh());
        let [from, to] = [first, second].map(|patch| background.facet(patch.facet()).centroid());
        let others: Vec<_> = self.on(second).map(|b| (b, self.position(b))).collect();
        let twin = |node: usize| {
            let place = add(self.position(node), sub(to, from));
            let distance = |other: &(usize, [f64; D])| norm(sub(other.1, place));
            let nearest = (others.iter()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            nearest.map(|other| [node, other.0])
        };
        self.on(first).filter_map(twin).collect()
    }
}
