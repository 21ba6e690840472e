//! Summing the local matrices of a run into compressed rows.
//!
//! The local matrices' columns are visited in the order of their nodes, so each row receives its
//! entries in ascending order. Nothing is searched or sorted, and no branch depends on the data.

/// Compressed rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Fragment {
    pub(super) offsets: Vec<u32>,
    pub(super) columns: Vec<u32>,
    pub(super) values: Vec<f64>,
}

/// The rows or the columns of the entities' local matrices in turn, as numbers below `count`.
#[derive(Clone, Copy)]
pub(super) struct Numbers<'a> {
    pub(super) list: &'a [u32],
    pub(super) count: usize,
}

/// One thread's memory.
#[derive(Default)]
pub(super) struct Scatter {
    ends: Vec<u32>,
    columns: Vec<LocalColumn>,
    cursors: Vec<Cursor>,
    /// Sums are made here and then copied out. Adding to fresh memory would fault twice on each page.
    values: Vec<f64>,
}

/// One column of one local matrix.
#[derive(Clone, Copy, Default)]
struct LocalColumn {
    number: u32,
    entity: u32,
    local: u32,
}

/// The last column that a row has received, and where its entries end so far.
#[derive(Clone, Copy)]
struct Cursor {
    column: u32,
    end: u32,
}

impl Cursor {
    fn at(end: u32) -> Self {
        Self {
            column: u32::MAX,
            end,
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
    /// Takes the numbers of the rows and columns, the shape of a local matrix, and the local
    /// matrices with the distance from one to the next.
    #[inline(always)]
    pub(super) fn sum(
        &mut self,
        [of_rows, of_columns]: [Numbers; 2],
        [width, rows, columns]: [usize; 3],
        (locals, stride): (&[f64], usize),
    ) -> Fragment {
        self.sort(of_columns, columns);
        let rows_of = |column: &LocalColumn| &of_rows.list[column.entity as usize * rows..][..rows];
        self.cursors.clear();
        self.cursors.resize(of_rows.count, Cursor::at(0));
        let cursors = &mut self.cursors[..];
        for column in &self.columns {
            for &row in rows_of(column) {
                cursors[row as usize].advance(column.number);
            }
        }

        let (mut offsets, mut count) = (Vec::with_capacity(of_rows.count + 1), 0);
        for cursor in cursors.iter_mut() {
            offsets.push(count);
            count += std::mem::replace(cursor, Cursor::at(count)).end;
        }
        offsets.push(count);
        self.values.clear();
        self.values.resize(count as usize * width, 0.0);
        let (mut numbers, values) = (vec![0; count as usize], &mut self.values[..]);
        for column in &self.columns {
            let local = &locals[column.entity as usize * stride + column.local as usize * rows..];
            for (i, &row) in rows_of(column).iter().enumerate() {
                let place = cursors[row as usize].advance(column.number);
                numbers[place] = column.number;
                for (value, sum) in values[place * width..][..width].iter_mut().enumerate() {
                    *sum += local[value * columns * rows + i];
                }
            }
        }
        Fragment {
            offsets,
            columns: numbers,
            values: values.to_vec(),
        }
    }

    /// Lists the local columns by their numbers, and those of one number by their entities.
    fn sort(&mut self, Numbers { list, count }: Numbers, per_entity: usize) {
        let ends = &mut self.ends;
        ends.clear();
        ends.resize(count + 1, 0);
        list.iter()
            .for_each(|&number| ends[number as usize + 1] += 1);
        (0..count).for_each(|number| ends[number + 1] += ends[number]);
        self.columns.resize(list.len(), LocalColumn::default());
        for (entity, numbers) in (0..).zip(list.chunks_exact(per_entity)) {
            for (local, &number) in (0..).zip(numbers) {
                let end = &mut ends[number as usize];
                self.columns[*end as usize] = LocalColumn {
                    number,
                    entity,
                    local,
                };
                *end += 1;
            }
        }
    }
}
