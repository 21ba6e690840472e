//! A run of cells or patches, summed into small sparse matrices over the run's own nodes.

use std::sync::Arc;

use super::entities::Entity;
use super::kernel::{Kernel, Scratch};
use crate::Error;

/// Compressed rows over a run's own numbers.
#[derive(Default)]
pub(super) struct Fragment {
    pub(super) offsets: Vec<u32>,
    pub(super) columns: Vec<u32>,
    pub(super) values: Vec<f64>,
}

/// What a run adds to each output.
#[derive(Clone)]
pub(super) struct Contribution {
    /// For each part of the space, the nodes that the run has, in ascending order.
    pub(super) nodes: Vec<Vec<u32>>,
    pub(super) sums: Arc<Sums>,
}

/// The share of a [`Contribution`] that stays when other meshes move, and the nodes are renumbered.
pub(super) struct Sums {
    /// For each part and each of the run's nodes, one place of it in the entities' lists of nodes.
    places: Vec<Vec<u32>>,
    pub(super) fragments: Vec<Fragment>,
}

impl Contribution {
    /// The nodes behind the rows or columns of a fragment.
    #[inline]
    pub(super) fn nodes_of(&self, part: Option<usize>) -> &[u32] {
        part.map_or(&[0], |part| &self.nodes[part])
    }

    /// The contribution of the same whole cells in a new numbering, if that keeps their order.
    pub(super) fn renumbered<const D: usize>(
        sums: &Arc<Sums>,
        kernel: &Kernel<D>,
        run: &[Entity<D>],
    ) -> Option<Self> {
        let nodes = sums
            .places
            .iter()
            .zip(&kernel.plan.bases)
            .map(|(places, basis)| {
                let size = basis.element().node_count() as u32;
                let node = |&place: &u32| {
                    basis.of(run[(place / size) as usize].cells[0])[(place % size) as usize]
                };
                Some(places.iter().map(node).collect::<Vec<_>>()).filter(|nodes| nodes.is_sorted())
            });
        Some(Self {
            nodes: nodes.collect::<Option<_>>()?,
            sums: sums.clone(),
        })
    }
}

/// One thread's memory.
pub(super) struct Workspace<const D: usize> {
    scratch: Scratch<D>,
    /// The local matrices of all entities of the run.
    locals: Vec<f64>,
    /// For each node of a part, zero, or one more than its number in the run.
    numbers: Vec<u32>,
    /// For each part, the entities' lists of nodes in the run's numbers.
    lists: Vec<Vec<u32>>,
    rows: Rows,
}

impl<const D: usize> Workspace<D> {
    pub(super) fn new(kernel: &Kernel<D>) -> Self {
        let most = kernel
            .plan
            .bases
            .iter()
            .map(|basis| basis.count())
            .max()
            .unwrap_or(0);
        let lists = vec![Vec::new(); kernel.plan.bases.len()];
        Self {
            scratch: kernel.scratch(),
            locals: Vec::new(),
            numbers: vec![0; most],
            lists,
            rows: Rows::default(),
        }
    }

    pub(super) fn assemble(
        &mut self,
        kernel: &Kernel<D>,
        run: &[Entity<D>],
    ) -> Result<Contribution, Error> {
        let (plan, size) = (&kernel.plan, kernel.size());
        self.locals.clear();
        for entity in run {
            let start = self.locals.len();
            self.locals.resize(start + size, 0.0);
            kernel.compute(entity, &mut self.scratch, &mut self.locals[start..])?;
        }
        let used = |basis| {
            plan.outputs
                .iter()
                .flatten()
                .any(|(bases, _)| bases.contains(&Some(basis)))
        };
        let numbered = (0..plan.bases.len())
            .map(|basis| self.number(kernel, basis, if used(basis) { run } else { &[] }));
        let (nodes, places): (Vec<_>, Vec<_>) = numbered.unzip();

        let zeros = vec![0; run.len()];
        let fragment = |output: usize| {
            let Some((bases, _)) = plan.outputs[output] else {
                return Fragment::default();
            };
            let lists = bases.map(|basis| {
                basis.map_or((&zeros[..], 1), |basis| {
                    (&self.lists[basis][..], nodes[basis].len())
                })
            });
            let locals = (&self.locals[kernel.starts[output]..], size);
            // With a constant width, the loops over an entry's values are unrolled.
            match plan.shape(output) {
                [1, rows, columns] => self.rows.sum(lists, [1, rows, columns], locals),
                [2, rows, columns] => self.rows.sum(lists, [2, rows, columns], locals),
                [3, rows, columns] => self.rows.sum(lists, [3, rows, columns], locals),
                shape => self.rows.sum(lists, shape, locals),
            }
        };
        let fragments = (0..plan.outputs.len()).map(fragment).collect();
        Ok(Contribution {
            nodes,
            sums: Arc::new(Sums { places, fragments }),
        })
    }

    /// Numbers the nodes that a run has of one basis, and returns them with a place of each.
    fn number(
        &mut self,
        kernel: &Kernel<D>,
        basis: usize,
        run: &[Entity<D>],
    ) -> (Vec<u32>, Vec<u32>) {
        let (list, mut found) = (&mut self.lists[basis], Vec::new());
        list.clear();
        for &cell in run
            .iter()
            .flat_map(|entity| &entity.cells[..kernel.plan.sides])
        {
            list.extend_from_slice(kernel.plan.bases[basis].of(cell));
        }
        for (place, &node) in list.iter().enumerate() {
            if std::mem::replace(&mut self.numbers[node as usize], 1) == 0 {
                found.push(u64::from(node) << 32 | place as u64);
            }
        }
        found.sort_unstable();
        let (nodes, places): (Vec<_>, _) = found
            .iter()
            .map(|&both| ((both >> 32) as u32, both as u32))
            .unzip();
        (1..)
            .zip(&nodes)
            .for_each(|(number, &node)| self.numbers[node as usize] = number);
        list.iter_mut()
            .for_each(|node| *node = self.numbers[*node as usize] - 1);
        nodes
            .iter()
            .for_each(|&node| self.numbers[node as usize] = 0);
        (nodes, places)
    }
}

/// Memory for summing local matrices row by row.
#[derive(Default)]
struct Rows {
    ends: Vec<u32>,
    /// For each row in turn, the entities and local rows that go into it.
    sources: Vec<(u32, u32)>,
    /// One row in full, column by column.
    dense: Vec<f64>,
    /// The columns that the row has, as bits. Reading them back sorts them.
    present: Vec<u64>,
    /// Each entity's columns as words of `present` with their places, and where each one's end.
    masks: Vec<(usize, u64)>,
    mask_ends: Vec<usize>,
    /// Grows to the largest fragment so far, so that each one is allocated once, at its true size.
    built: Fragment,
}

impl Rows {
    /// Takes the entities' row and column lists, each with the count of its nodes, the shape of a
    /// local matrix, and the local matrices with the distance from one to the next.
    #[inline(always)]
    fn sum(
        &mut self,
        [(row_list, row_count), (column_list, column_count)]: [(&[u32], usize); 2],
        [width, rows, columns]: [usize; 3],
        (locals, stride): (&[f64], usize),
    ) -> Fragment {
        let Self {
            ends,
            sources,
            dense,
            present,
            masks,
            mask_ends,
            built,
        } = self;
        ends.clear();
        ends.resize(row_count + 1, 0);
        row_list.iter().for_each(|&row| ends[row as usize + 1] += 1);
        (0..row_count).for_each(|row| ends[row + 1] += ends[row]);
        sources.resize(row_list.len(), (0, 0));
        for (entity, list) in (0..).zip(row_list.chunks_exact(rows)) {
            for (local, &row) in (0..).zip(list) {
                sources[ends[row as usize] as usize] = (entity, local);
                ends[row as usize] += 1;
            }
        }
        dense.resize(dense.len().max(width * column_count), 0.0);
        present.resize(present.len().max(column_count.div_ceil(64)), 0);
        let (dense, present) = (&mut dense[..], &mut present[..]);
        masks.clear();
        mask_ends.clear();
        mask_ends.push(0);
        for list in column_list.chunks_exact(columns) {
            for &column in list {
                present[column as usize / 64] |= 1 << (column % 64);
            }
            for word in list.iter().map(|&column| column as usize / 64) {
                if present[word] != 0 {
                    masks.push((word, std::mem::take(&mut present[word])));
                }
            }
            mask_ends.push(masks.len());
        }
        built.columns.clear();
        built.values.clear();
        let (mut offsets, mut start) = (Vec::with_capacity(row_count + 1), 0);
        offsets.push(0);
        for &end in &ends[..row_count] {
            let (mut lowest, mut highest) = (usize::MAX, 0);
            for &(entity, local) in &sources[start..end as usize] {
                let (entity, local) = (entity as usize, local as usize);
                for &(word, mask) in &masks[mask_ends[entity]..mask_ends[entity + 1]] {
                    present[word] |= mask;
                    (lowest, highest) = (lowest.min(word), highest.max(word));
                }
                let list = &column_list[entity * columns..][..columns];
                for value in 0..width {
                    let row =
                        &locals[entity * stride + (value * rows + local) * columns..][..columns];
                    for (&column, entry) in list.iter().zip(row) {
                        dense[column as usize * width + value] += entry;
                    }
                }
            }
            let first = built.columns.len();
            for word in lowest..highest + 1 {
                let mut bits = std::mem::take(&mut present[word]);
                built.columns.extend((0..bits.count_ones()).map(|_| {
                    let column = 64 * word as u32 + bits.trailing_zeros();
                    bits &= bits - 1;
                    column
                }));
            }
            built.values.resize(built.columns.len() * width, 0.0);
            let entries = built.values[first * width..].chunks_exact_mut(width);
            for (entry, &column) in entries.zip(&built.columns[first..]) {
                let sums = &mut dense[column as usize * width..][..width];
                entry.copy_from_slice(sums);
                sums.fill(0.0);
            }
            offsets.push(built.columns.len() as u32);
            start = end as usize;
        }
        Fragment {
            offsets,
            columns: built.columns.clone(),
            values: built.values.clone(),
        }
    }
}
