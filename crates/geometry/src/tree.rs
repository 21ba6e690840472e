//! A tree of boxes, for finding what lies near a place.
//!
//! An R-tree would do for queries. This one can also be refitted after a rigid motion, and walked
//! node by node, so that a whole branch is classified at once.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use crate::Bounds;

/// Below this many items, testing each is as quick as descending further.
const LEAF_SIZE: usize = 4;

/// A balanced binary tree over the boxes of numbered items.
///
/// ```
/// use multimesh_geometry::{Bounds, BoxTree};
///
/// let item = |i: usize| Bounds { min: [i as f64, 0.0], max: [i as f64 + 0.5, 1.0] };
/// let tree = BoxTree::new(100, item);
/// let mut found = Vec::new();
/// tree.for_each_meeting(&Bounds::around(&[[7.2, 0.5]]), |i| found.push(i));
/// assert_eq!(found, [7]);
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "BVH", alias = "AABB tree")]
pub struct BoxTree<const D: usize> {
    order: Arc<[u32]>,
    /// The items' boxes, in tree order.
    items: Vec<Bounds<D>>,
    /// The children of node `i` are `2i + 1` and `2i + 2`.
    nodes: Vec<Bounds<D>>,
}

/// A branch of a [`BoxTree`].
#[derive(Clone, Copy, Debug)]
pub struct TreeNode<'a, const D: usize> {
    tree: &'a BoxTree<D>,
    index: usize,
    start: usize,
    end: usize,
}

impl<const D: usize> BoxTree<D> {
    /// The tree over the items `0..count`.
    pub fn new(count: usize, bounds: impl Fn(usize) -> Bounds<D>) -> Self {
        let mut centres: Vec<_> = (0..count).map(|i| (bounds(i).centre(), i as u32)).collect();
        let around = |all: Bounds<D>, (x, _): &([f64; D], u32)| all.union(&Bounds::around(&[*x]));
        let extent = centres.iter().fold(Bounds::EMPTY, around);
        sort_by_halves(&mut centres, extent);
        Self::fitted(centres.iter().map(|&(_, i)| i).collect(), bounds)
    }

    /// The same tree for items that have moved. It is as good as a new one after a rigid motion.
    pub fn refitted(&self, bounds: impl Fn(usize) -> Bounds<D>) -> Self {
        Self::fitted(self.order.clone(), bounds)
    }

    fn fitted(order: Arc<[u32]>, bounds: impl Fn(usize) -> Bounds<D>) -> Self {
        let items = order.iter().map(|&i| bounds(i as usize)).collect();
        let leaves = order.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut tree = Self {
            order,
            items,
            nodes: vec![Bounds::EMPTY; 2 * leaves - 1],
        };
        tree.fit(0, 0..tree.items.len());
        tree
    }

    fn fit(&mut self, index: usize, range: Range<usize>) -> Bounds<D> {
        self.nodes[index] = if range.len() <= LEAF_SIZE {
            self.items[range]
                .iter()
                .fold(Bounds::EMPTY, |all, item| all.union(item))
        } else {
            let middle = range.start + range.len() / 2;
            let first = self.fit(2 * index + 1, range.start..middle);
            first.union(&self.fit(2 * index + 2, middle..range.end))
        };
        self.nodes[index]
    }

    /// The whole tree.
    #[inline]
    pub fn root(&self) -> TreeNode<'_, D> {
        TreeNode {
            tree: self,
            index: 0,
            start: 0,
            end: self.items.len(),
        }
    }

    /// Visits the items whose boxes meet `bounds`.
    #[inline]
    pub fn for_each_meeting(&self, bounds: &Bounds<D>, mut visit: impl FnMut(usize)) {
        self.any_meeting(bounds, |item| {
            visit(item);
            false
        });
    }

    /// Whether `test` holds for some item whose box meets `bounds`.
    #[inline]
    pub fn any_meeting(&self, bounds: &Bounds<D>, mut test: impl FnMut(usize) -> bool) -> bool {
        self.root().bounds().meets(bounds) && self.root().search(bounds, &mut test).is_break()
    }
}

impl<'a, const D: usize> TreeNode<'a, D> {
    /// The box round all items of the branch.
    #[inline]
    pub fn bounds(&self) -> &'a Bounds<D> {
        &self.tree.nodes[self.index]
    }

    /// The items of the branch. Items that follow each other lie close together.
    #[inline]
    pub fn items(&self) -> &'a [u32] {
        &self.tree.order[self.start..self.end]
    }

    /// The two halves of the branch, unless it is a leaf.
    #[inline]
    pub fn children(&self) -> Option<[Self; 2]> {
        let middle = self.start + (self.end - self.start) / 2;
        (self.end - self.start > LEAF_SIZE).then(|| {
            [
                Self {
                    index: 2 * self.index + 1,
                    end: middle,
                    ..*self
                },
                Self {
                    index: 2 * self.index + 2,
                    start: middle,
                    ..*self
                },
            ]
        })
    }

    fn search(self, bounds: &Bounds<D>, test: &mut impl FnMut(usize) -> bool) -> ControlFlow<()> {
        if let Some(children) = self.children() {
            for child in children {
                if child.bounds().meets(bounds) {
                    child.search(bounds, test)?;
                }
            }
        } else {
            for (item, &number) in self.tree.items[self.start..self.end]
                .iter()
                .zip(self.items())
            {
                if item.meets(bounds) && test(number as usize) {
                    return ControlFlow::Break(());
                }
            }
        }
        ControlFlow::Continue(())
    }
}

/// Splits at the median along the longest side of `extent`, again and again.
fn sort_by_halves<const D: usize>(centres: &mut [([f64; D], u32)], extent: Bounds<D>) {
    if centres.len() <= LEAF_SIZE {
        return;
    }
    let (axis, middle) = (extent.longest_axis(), centres.len() / 2);
    centres.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (low, high) = centres.split_at_mut(middle);
    for half in [low, high] {
        let extent = half.iter().fold(Bounds::EMPTY, |all, (x, _)| {
            all.union(&Bounds { min: *x, max: *x })
        });
        sort_by_halves(half, extent);
    }
}
