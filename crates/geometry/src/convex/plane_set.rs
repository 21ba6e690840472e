//! Sets of a piece's planes.

/// A set of indices: bits for the first 64, which nearly always suffice, and a list for the rest.
#[derive(Clone, Debug, Default)]
pub(super) struct PlaneSet {
    bits: u64,
    #[allow(clippy::box_collection)] // A thin pointer keeps a vertex small.
    rest: Option<Box<Vec<usize>>>,
}

const BITS: usize = u64::BITS as usize;

impl PlaneSet {
    #[inline]
    pub(super) fn of_bits(bits: u64) -> Self {
        Self { bits, rest: None }
    }

    #[inline]
    fn rest(&self) -> &[usize] {
        self.rest.as_deref().map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub(super) fn contains(&self, index: usize) -> bool {
        if index < BITS {
            self.bits >> index & 1 == 1
        } else {
            self.rest().contains(&index)
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, index: usize) {
        if index < BITS {
            self.bits |= 1 << index;
        } else {
            self.insert_in_rest(index);
        }
    }

    #[cold]
    fn insert_in_rest(&mut self, index: usize) {
        if !self.contains(index) {
            self.rest.get_or_insert_default().push(index);
        }
    }

    /// Removes `index`, and says whether it was there.
    #[cold]
    fn take(&mut self, index: usize) -> bool {
        let found = self.contains(index);
        if index < BITS {
            self.bits &= !(1 << index);
        } else if let Some(rest) = &mut self.rest {
            rest.retain(|&other| other != index);
        }
        found
    }

    /// Follows `Vec::swap_remove(index)` on a list whose last index is `last`.
    #[inline]
    pub(super) fn swap_remove(&mut self, index: usize, last: usize) {
        if last < BITS {
            let kept = self.bits & !(1 << index);
            self.bits = kept & !(1 << last) | (kept >> last & 1) << index;
        } else {
            self.take(index);
            if self.take(last) {
                self.insert(index);
            }
        }
    }

    #[inline]
    pub(super) fn extend(&mut self, other: &Self) {
        self.bits |= other.bits;
        if other.rest.is_some() {
            self.add_rest(other, other);
        }
    }

    /// Adds what two sets share beyond their bits.
    #[cold]
    fn add_rest(&mut self, a: &Self, b: &Self) {
        let common = a.rest().iter().filter(|&&index| b.contains(index));
        common.for_each(|&index| self.insert(index));
    }

    /// Whether the sets share at least `count` planes, for a `count` of 1 or 2.
    #[inline]
    pub(super) fn shares(&self, other: &Self, count: usize) -> bool {
        let common = self.bits & other.bits;
        if self.rest.is_some() && other.rest.is_some() {
            return self.common(other).iter().count() >= count;
        }
        0 != if count == 1 {
            common
        } else {
            common & common.wrapping_sub(1)
        }
    }

    #[inline]
    pub(super) fn common(&self, other: &Self) -> Self {
        let mut common = Self::of_bits(self.bits & other.bits);
        if self.rest.is_some() {
            common.add_rest(self, other);
        }
        common
    }

    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = usize> {
        let mut bits = self.bits;
        let low = std::iter::from_fn(move || {
            let index = (bits != 0).then(|| bits.trailing_zeros() as usize);
            bits &= bits.wrapping_sub(1);
            index
        });
        low.chain(self.rest().iter().copied())
    }
}
