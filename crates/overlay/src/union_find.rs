//! Connected components.

/// Disjoint sets of the numbers below a count.
pub(crate) struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    pub(crate) fn new(count: usize) -> Self {
        Self {
            parents: (0..count as u32).collect(),
        }
    }

    /// The lowest member of the item's set.
    #[inline]
    pub(crate) fn find(&mut self, mut item: usize) -> usize {
        while self.parents[item] as usize != item {
            self.parents[item] = self.parents[self.parents[item] as usize];
            item = self.parents[item] as usize;
        }
        item
    }

    #[inline]
    pub(crate) fn join(&mut self, a: usize, b: usize) {
        if self.parents[a] == self.parents[b] {
            return;
        }
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b)] = a.min(b) as u32;
    }

    /// The number of each item's set, counted in the order of their lowest members, and their count.
    pub(crate) fn labels(mut self) -> (Vec<usize>, usize) {
        let (mut labels, mut count) = (Vec::with_capacity(self.parents.len()), 0);
        for item in 0..self.parents.len() {
            let root = self.find(item);
            labels.push(if root == item { count } else { labels[root] });
            count += usize::from(root == item);
        }
        (labels, count)
    }
}
