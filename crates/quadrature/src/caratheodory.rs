//! Carathéodory's theorem: a sum of vectors in M dimensions is a positive combination of M of them.

use crate::number::Number;

/// Smaller pivots count as zero, since their reciprocals could overflow.
const SMALLEST_PIVOT: f64 = 1e-280;

/// Finds x ≥ 0 with A x = A 1 and no more non-zeros than A has rows, and returns those non-zeros
/// with their columns. `matrix` holds A row by row, and is overwritten.
///
/// Every pivot is the largest entry of its row. That makes the result independent of how the rows
/// are scaled, and no rank has to be guessed: a pivot that is only noise merely keeps one more column.
#[inline(always)]
pub(crate) fn reduce<T: Number>(matrix: &mut [T], width: usize) -> Vec<(usize, T)> {
    let mut tableau = Tableau {
        rows: matrix.chunks_exact_mut(width).collect(),
        basic: Vec::new(),
        free: (0..width).map(|column| (column, T::from(1.0))).collect(),
    };
    while tableau.basic.len() < tableau.rows.len() {
        let row = tableau.basic.len();
        match tableau.pivot(row) {
            Some(entered) => tableau.basic.push(entered),
            None => drop(tableau.rows.remove(row)),
        }
    }
    while !tableau.free.is_empty() {
        tableau.remove_a_column();
    }
    tableau.basic.retain(|(_, x)| x.rounded() > 0.0);
    tableau.basic
}

/// The equations x[basic[i]] + Σⱼ rows[i][j] x[free[j]] = constant, with the current x.
struct Tableau<'a, T> {
    rows: Vec<&'a mut [T]>,
    basic: Vec<(usize, T)>,
    free: Vec<(usize, T)>,
}

impl<T: Number> Tableau<'_, T> {
    /// Solves a row for the free unknown with the largest coefficient, eliminates that from the
    /// other rows, and returns it. There is none if the row is zero.
    #[inline(always)]
    fn pivot(&mut self, row: usize) -> Option<(usize, T)> {
        let (mut column, mut largest) = (None, SMALLEST_PIVOT);
        for (j, entry) in self.rows[row][..self.free.len()].iter().enumerate() {
            if entry.rounded().abs() > largest {
                (column, largest) = (Some(j), entry.rounded().abs());
            }
        }
        let column = column?;
        let entered = self.free.swap_remove(column);
        let last = self.free.len();
        let own = std::mem::take(&mut self.rows[row]);
        let scale = own[column].reciprocal();
        own[column] = own[last];
        for entry in &mut own[..last] {
            *entry = *entry * scale;
        }
        for other in self.rows.iter_mut().filter(|other| !other.is_empty()) {
            let factor = other[column];
            other[column] = other[last];
            for (entry, &own) in other[..last].iter_mut().zip(&own[..last]) {
                *entry = *entry - factor * own;
            }
        }
        self.rows[row] = own;
        Some(entered)
    }

    /// Lowers the last free unknown until it or a basic one reaches zero, and drops that one.
    #[inline(always)]
    fn remove_a_column(&mut self) {
        let last = self.free.len() - 1;
        let (mut step, mut blocking) = (self.free[last].1, None);
        for (i, (row, &(_, x))) in self.rows.iter().zip(&self.basic).enumerate() {
            if row[last].rounded() < -SMALLEST_PIVOT && (x + step * row[last]).rounded() < 0.0 {
                (step, blocking) = (T::from(0.0) - x * row[last].reciprocal(), Some(i));
            }
        }
        let clamp = |x: T| if x.rounded() > 0.0 { x } else { T::from(0.0) };
        for (row, (_, x)) in self.rows.iter().zip(&mut self.basic) {
            *x = clamp(*x + step * row[last]);
        }
        self.free[last].1 = clamp(self.free[last].1 - step);
        if let Some(row) = blocking
            && let Some(entered) = self.pivot(row)
        {
            self.basic[row] = entered;
        } else {
            self.free.pop();
        }
    }
}
