//! Which facets meet at each ridge: an edge in 3D, and a vertex in 2D.

use rayon::prelude::*;

use super::soup::Soup;

/// One facet at one ridge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Incidence {
    /// The ridge's vertices, in ascending order. In 2D they are the same.
    pub(super) ends: [u32; 2],
    pub(super) facet: u32,
    /// The facet's corner that is not on the ridge.
    opposite: u8,
    /// Two facets face the same way if they differ in this.
    forward: bool,
}

/// The one other facet at a ridge.
#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub(super) facet: u32,
    /// Its corner that is not on the ridge.
    pub(super) opposite: u8,
    /// Whether the two face the same way.
    pub(super) agrees: bool,
}

/// A facet's neighbour opposite each corner, unless more than two facets meet there.
pub(super) type Across<const D: usize> = [Option<Neighbour>; D];

pub(super) struct Ridges(Vec<Incidence>);

impl Ridges {
    pub(super) fn of<const D: usize>(soup: &Soup<D>) -> Self {
        let mut all = Vec::with_capacity(D * soup.facets.len());
        for (facet, index) in soup.facets.iter().zip(0..) {
            for opposite in 0..D {
                let [a, b] = [1, D - 1].map(|step| facet.corners[(opposite + step) % D]);
                all.push(Incidence {
                    ends: [a.min(b), a.max(b)],
                    facet: index,
                    opposite: opposite as u8,
                    forward: if D == 2 { opposite == 0 } else { a < b },
                });
            }
        }
        all.par_sort_unstable();
        Self(all)
    }

    /// The facets at each ridge.
    pub(super) fn all(&self) -> impl Iterator<Item = &[Incidence]> {
        self.0.chunk_by(|a, b| a.ends == b.ends)
    }

    /// The ridges with an odd number of facets.
    pub(super) fn open(&self) -> impl Iterator<Item = &[Incidence]> {
        self.all().filter(|ridge| ridge.len() % 2 == 1)
    }

    pub(super) fn across<const D: usize>(&self, soup: &Soup<D>) -> Vec<Across<D>> {
        let mut across = vec![[None; D]; soup.facets.len()];
        for ridge in self.all() {
            if let [a, b] = ridge {
                for (from, to) in [(a, b), (b, a)] {
                    across[from.facet as usize][from.opposite as usize] = Some(Neighbour {
                        facet: to.facet,
                        opposite: to.opposite,
                        agrees: from.forward != to.forward,
                    });
                }
            }
        }
        across
    }
}
