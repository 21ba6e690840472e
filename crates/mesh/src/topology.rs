//! Which cells are neighbours, and which facets are on the boundary.

use std::array::from_fn;
use std::collections::HashMap;
use std::sync::OnceLock;

use crate::Error;

/// In place of a neighbour, a boundary facet's number with this bit set.
pub(crate) const BOUNDARY: u32 = 1 << 31;

/// What a mesh keeps when it moves.
#[derive(Debug)]
pub(crate) struct Topology<const D: usize> {
    /// `D + 1` vertices for each cell.
    pub(crate) cells: Vec<u32>,
    /// For each corner of each cell, what lies across the opposite facet.
    pub(crate) across: Vec<u32>,
    /// For each boundary facet, the position in `cells` of the corner opposite it.
    pub(crate) boundary: Vec<u32>,
    /// Each boundary facet's number, by its vertices in ascending order.
    numbers: OnceLock<HashMap<[u32; D], u32>>,
}

impl<const D: usize> Topology<D> {
    /// Matches facets by sorting them into a bucket for each lowest vertex.
    pub(crate) fn new(cells: Vec<u32>, vertex_count: usize) -> Result<Self, Error> {
        let mut topology = Self {
            across: vec![BOUNDARY; cells.len()],
            cells,
            boundary: Vec::new(),
            numbers: OnceLock::new(),
        };
        let slots = 0..topology.cells.len();
        let mut ends = vec![0u32; vertex_count + 1];
        slots
            .clone()
            .for_each(|slot| ends[topology.sorted_facet(slot).0[0] as usize + 1] += 1);
        (0..vertex_count).for_each(|vertex| ends[vertex + 1] += ends[vertex]);
        // A facet's other vertices, and then its slot.
        let mut buckets = vec![[0; D]; slots.len()];
        for slot in slots.clone() {
            let (facet, _) = topology.sorted_facet(slot);
            let end = &mut ends[facet[0] as usize];
            buckets[*end as usize] =
                from_fn(|i| facet.get(i + 1).map_or(slot as u32, |&vertex| vertex));
            *end += 1;
        }
        let key = |entry: &[u32; D]| u64::from(entry[0]) << 32 | u64::from(entry[D - 2]);
        let cell = |slot: u32| slot / (D as u32 + 1);
        let mut start = 0;
        for &end in &ends[..vertex_count] {
            let bucket = &mut buckets[start..end as usize];
            bucket.sort_unstable_by_key(|entry| (key(entry), entry[D - 1]));
            for copies in bucket.chunk_by(|a, b| key(a) == key(b)) {
                match *copies {
                    [a, b] => {
                        let (a, b) = (a[D - 1], b[D - 1]);
                        topology.across[a as usize] = cell(b);
                        topology.across[b as usize] = cell(a);
                    }
                    [a, b, c, ..] => {
                        return Err(Error::SharedFacet {
                            cells: [a, b, c].map(|x| cell(x[D - 1]) as usize),
                        });
                    }
                    _ => {}
                }
            }
            start = end as usize;
        }
        for slot in slots {
            if topology.across[slot] == BOUNDARY {
                topology.across[slot] |= topology.boundary.len() as u32;
                topology.boundary.push(slot as u32);
            }
        }
        Ok(topology)
    }

    /// The number of the boundary facet that has these vertices.
    pub(crate) fn find_boundary(&self, mut vertices: [u32; D]) -> Option<usize> {
        let numbers = self.numbers.get_or_init(|| {
            let key = |&slot: &u32| self.sorted_facet(slot as usize).0;
            self.boundary.iter().map(key).zip(0..).collect()
        });
        vertices.sort_unstable();
        numbers.get(&vertices).map(|&number| number as usize)
    }

    /// The vertices of the facet opposite a corner, in the cell's order.
    #[inline]
    pub(crate) fn facet(&self, slot: usize) -> [u32; D] {
        let (first, opposite) = (slot - slot % (D + 1), slot % (D + 1));
        from_fn(|i| self.cells[first + i + usize::from(i >= opposite)])
    }

    /// The facet's vertices in ascending order, and whether they followed by the opposite corner
    /// are an odd permutation of the cell's corners.
    #[inline]
    pub(crate) fn sorted_facet(&self, slot: usize) -> ([u32; D], bool) {
        let mut facet = self.facet(slot);
        let mut odd = (D - slot % (D + 1)) % 2 == 1;
        for i in [0, D - 2, 0] {
            let (a, b) = (facet[i], facet[i + 1]);
            (facet[i], facet[i + 1]) = (a.min(b), a.max(b));
            odd ^= a > b;
        }
        (facet, odd)
    }

    /// Checks that neighbours lie on opposite sides of their facet, given each cell's orientation.
    pub(crate) fn check_folds(&self, positive: &[bool]) -> Result<(), Error> {
        let side = |slot: usize| self.sorted_facet(slot).1 == positive[slot / (D + 1)];
        for (slot, &other) in self.across.iter().enumerate() {
            let (cell, other) = (slot / (D + 1), other as usize);
            if other < cell {
                let theirs = other * (D + 1)..(other + 1) * (D + 1);
                if theirs
                    .filter(|&s| self.across[s] as usize == cell)
                    .any(|s| side(s) == side(slot))
                {
                    return Err(Error::Folded {
                        cells: [other, cell],
                    });
                }
            }
        }
        Ok(())
    }
}
