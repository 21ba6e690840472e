//! A search tree over boxes that repeat with a lattice.

use multimesh_geometry::vector::{add, scale, sub};
use multimesh_geometry::{Bounds, BoxTree, Lattice};

/// The boxes may lie any number of periods apart, as the paths of bodies are not wrapped.
#[derive(Debug)]
pub(crate) struct Tiled<const D: usize> {
    lattice: Lattice<D>,
    /// The shift that brings each near the first.
    wraps: Vec<[f64; D]>,
    tree: BoxTree<D>,
}

impl<const D: usize> Tiled<D> {
    pub(crate) fn new(
        lattice: Lattice<D>,
        count: usize,
        bounds: impl Fn(usize) -> Bounds<D>,
    ) -> Self {
        let wrap = |i: usize| lattice.nearest(sub(bounds(0).centre(), bounds(i).centre()));
        let wraps: Vec<_> = (0..count).map(wrap).collect();
        Self {
            lattice,
            tree: BoxTree::new(count, |i| bounds(i).translated(wraps[i])),
            wraps,
        }
    }

    /// Whether `test` holds for some item, and a shift that makes its box meet `near`.
    #[inline]
    pub(crate) fn any_meeting(
        &self,
        near: &Bounds<D>,
        mut test: impl FnMut(usize, [f64; D]) -> bool,
    ) -> bool {
        if !self.lattice.is_periodic() {
            return self.tree.any_meeting(near, |item| test(item, [0.0; D]));
        }
        let mut shifts = self.lattice.shifts(self.tree.root().bounds(), near);
        !self.wraps.is_empty()
            && shifts.any(|shift| {
                let back = near.translated(scale(-1.0, shift));
                let total = |item: usize| self.lattice.nearest(add(self.wraps[item], shift));
                self.tree.any_meeting(&back, |item| test(item, total(item)))
            })
    }

    /// Visits each of those.
    #[inline]
    pub(crate) fn for_each_meeting(
        &self,
        near: &Bounds<D>,
        mut visit: impl FnMut(usize, [f64; D]),
    ) {
        self.any_meeting(near, |item, shift| {
            visit(item, shift);
            false
        });
    }
}
