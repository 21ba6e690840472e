//! A stable counting sort, for items whose keys are small integers.

/// Items in the order of their keys, and those of one key in the order in which they were put.
#[derive(Default)]
pub(super) struct Buckets<T> {
    items: Vec<T>,
    /// Where the next item of each key goes. Once all are in, that is where its bucket ends.
    ends: Vec<u32>,
}

impl<T: Copy + Default> Buckets<T> {
    /// Makes room for one item for each of the `keys`, which are below `key_count`. Each must be
    /// [`put`](Self::put) before any is read.
    #[inline]
    pub fn prepare(&mut self, key_count: usize, keys: impl Iterator<Item = u32>) {
        let ends = &mut self.ends;
        ends.clear();
        ends.resize(key_count + 1, 0);
        keys.for_each(|key| ends[key as usize + 1] += 1);
        for key in 0..key_count {
            ends[key + 1] += ends[key];
        }
        self.items.resize(ends[key_count] as usize, T::default());
    }

    #[inline]
    pub fn put(&mut self, key: u32, item: T) {
        let end = &mut self.ends[key as usize];
        self.items[*end as usize] = item;
        *end += 1;
    }

    #[inline]
    pub fn all(&self) -> &[T] {
        &self.items
    }

    #[inline]
    pub fn with_key(&self, key: usize) -> &[T] {
        let start = if key == 0 { 0 } else { self.ends[key - 1] };
        &self.items[start as usize..self.ends[key] as usize]
    }
}
