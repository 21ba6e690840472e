//! A dense Cholesky factor L, as rows and columns join and leave its matrix L Lᵀ.

/// Row i has i + 1 entries.
#[derive(Default)]
pub(crate) struct Triangle(Vec<Vec<f64>>);

impl Triangle {
    /// L⁻¹ b.
    pub(crate) fn solve_lower(&self, mut b: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.0.iter().enumerate() {
            let known: f64 = row.iter().zip(&b[..i]).map(|(l, x)| l * x).sum();
            b[i] = (b[i] - known) / row[i];
        }
        b
    }

    /// L⁻ᵀ b.
    pub(crate) fn solve_upper(&self, mut b: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.0.iter().enumerate().rev() {
            b[i] /= row[i];
            for j in 0..i {
                b[j] -= row[j] * b[i];
            }
        }
        b
    }

    pub(crate) fn append(&mut self, mut below: Vec<f64>, diagonal: f64) {
        below.push(diagonal);
        self.0.push(below);
    }

    /// Each later row is then one entry too long, which a Givens rotation of two columns mends.
    pub(crate) fn remove(&mut self, place: usize) {
        self.0.remove(place);
        for i in place..self.0.len() {
            let length = self.0[i][i].hypot(self.0[i][i + 1]);
            let (cos, sin) = (self.0[i][i] / length, self.0[i][i + 1] / length);
            for row in &mut self.0[i..] {
                (row[i], row[i + 1]) = (
                    cos * row[i] + sin * row[i + 1],
                    cos * row[i + 1] - sin * row[i],
                );
            }
            self.0[i].pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_solves_with_the_rows_that_are_left() {
        let entry = |i: usize, j: usize| 1.0 / (1 + i + j) as f64 + f64::from(i == j);
        let mut factor = Triangle::default();
        for i in 0..6 {
            let below = factor.solve_lower((0..i).map(|j| entry(i, j)).collect());
            let rest = entry(i, i) - below.iter().map(|x| x * x).sum::<f64>();
            factor.append(below, rest.sqrt());
        }
        factor.remove(3);
        factor.remove(0);
        let (left, b) = ([1, 2, 4, 5], vec![1.0, -2.0, 0.5, 3.0]);
        let x = factor.solve_upper(factor.solve_lower(b.clone()));
        for i in 0..4 {
            let product: f64 = (0..4).map(|j| entry(left[i], left[j]) * x[j]).sum();
            assert!((product - b[i]).abs() < 1e-14);
        }
    }
}
