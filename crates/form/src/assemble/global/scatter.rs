//! The sum of a run's local matrices in compressed sparse rows, F_r = Σ_e Q_eᵀ A_e Q_e.
//!
//! This is transposition by a counting sort (Gustavson 1978, doi:10.1145/355791.355796). The columns
//! of all local matrices are visited in the order of their nodes, so each row receives its entries
//! in ascending order, and those that fall on one place come one after another. A first pass counts
//! each row's entries, and a second adds the values. No row is searched or sorted, and no branch
//! depends on the data.

use super::buckets::Buckets;
use super::fragment::Fragment;

/// The local matrices A_e of one output. Each is laid out by value, then column, then row.
#[derive(Clone, Copy)]
pub(crate) struct LocalMatrices<'a> {
    pub values: &'a [f64],
    /// The distance from one entity's matrix to the next one's.
    pub stride: usize,
    /// The number of values that each entry has.
    pub width: usize,
    pub rows: usize,
    pub columns: usize,
}

/// Q_e for all entities in turn: the number in the fragment of each local row, or of each column.
#[derive(Clone, Copy)]
pub(crate) struct Numbers<'a> {
    pub list: &'a [u32],
    /// All numbers are below this.
    pub count: usize,
}

/// One thread's memory.
#[derive(Default)]
pub(crate) struct Scatter {
    columns: Buckets<LocalColumn>,
    /// For each row of the fragment.
    cursors: Vec<Cursor>,
    /// Sums are made here and then copied out. Adding to fresh memory would fault twice on each page.
    values: Vec<f64>,
}

/// One column of one local matrix.
#[derive(Clone, Copy, Default)]
struct LocalColumn {
    /// In the fragment.
    number: u32,
    entity: u32,
    /// In the local matrix.
    index: u32,
}

/// The last column that a row has received, and where its entries end so far.
#[derive(Clone, Copy)]
struct Cursor {
    column: u32,
    end: u32,
}

impl Cursor {
    /// For a row that starts here, and has received nothing.
    fn at(start: u32) -> Self {
        Self {
            column: u32::MAX,
            end: start,
        }
    }

    /// The place of the row's entry in a column that is not before its last.
    #[inline(always)]
    fn advance(&mut self, column: u32) -> usize {
        self.end += u32::from(self.column != column);
        self.column = column;
        self.end as usize - 1
    }
}

impl Scatter {
    pub fn sum(&mut self, locals: LocalMatrices, rows: Numbers, columns: Numbers) -> Fragment {
        self.sort_columns(columns, locals.columns);
        let offsets = self.count_entries(rows, locals.rows);
        let mut columns = vec![0; offsets[rows.count] as usize];
        self.values.clear();
        self.values.resize(columns.len() * locals.width, 0.0);
        // With a constant width, the loop over an entry's values is unrolled.
        let with_width = |width| LocalMatrices { width, ..locals };
        match locals.width {
            1 => self.add_entries(with_width(1), rows, &mut columns),
            2 => self.add_entries(with_width(2), rows, &mut columns),
            3 => self.add_entries(with_width(3), rows, &mut columns),
            _ => self.add_entries(locals, rows, &mut columns),
        }
        Fragment {
            offsets,
            columns,
            values: self.values.clone(),
        }
    }

    /// Lists the local columns by their numbers, and those of one number by their entities.
    fn sort_columns(&mut self, columns: Numbers, per_entity: usize) {
        self.columns
            .prepare(columns.count, columns.list.iter().copied());
        for (entity, numbers) in (0..).zip(columns.list.chunks_exact(per_entity)) {
            for (index, &number) in (0..).zip(numbers) {
                let column = LocalColumn {
                    number,
                    entity,
                    index,
                };
                self.columns.put(number, column);
            }
        }
    }

    /// Returns where each row starts and the last one ends, and sets the cursors to those starts.
    fn count_entries(&mut self, rows: Numbers, per_entity: usize) -> Vec<u32> {
        self.cursors.clear();
        self.cursors.resize(rows.count, Cursor::at(0));
        let cursors = &mut self.cursors[..];
        for column in self.columns.all() {
            for &row in &rows.list[column.entity as usize * per_entity..][..per_entity] {
                cursors[row as usize].advance(column.number);
            }
        }
        let (mut offsets, mut start) = (Vec::with_capacity(rows.count + 1), 0);
        for cursor in cursors {
            let length = cursor.end;
            *cursor = Cursor::at(start);
            offsets.push(start);
            start += length;
        }
        offsets.push(start);
        offsets
    }

    /// Adds up the values of the fragment's entries, and fills in their `columns`.
    #[inline(always)]
    fn add_entries(&mut self, locals: LocalMatrices, rows: Numbers, columns: &mut [u32]) {
        let (cursors, sums) = (&mut self.cursors[..], &mut self.values[..]);
        let (width, per_value) = (locals.width, locals.columns * locals.rows);
        for column in self.columns.all() {
            let (entity, index) = (column.entity as usize, column.index as usize);
            let local = &locals.values[entity * locals.stride + index * locals.rows..];
            let numbers = &rows.list[entity * locals.rows..][..locals.rows];
            for (i, &row) in numbers.iter().enumerate() {
                let place = cursors[row as usize].advance(column.number);
                columns[place] = column.number;
                for (value, sum) in sums[place * width..][..width].iter_mut().enumerate() {
                    *sum += local[value * per_value + i];
                }
            }
        }
    }
}
