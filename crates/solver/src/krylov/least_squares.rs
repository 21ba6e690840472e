//! The Hessenberg least-squares problem of GMRES, kept triangular by Givens rotations.

pub(super) struct LeastSquares {
    columns: Vec<Vec<f64>>,
    rotations: Vec<(f64, f64)>,
    rhs: Vec<f64>,
}

impl LeastSquares {
    /// `start` is the norm of the first residual.
    pub fn new(start: f64) -> Self {
        Self {
            columns: Vec::new(),
            rotations: Vec::new(),
            rhs: vec![start],
        }
    }

    /// The number of columns.
    pub fn len(&self) -> usize {
        self.columns.len()
    }

    /// Adds a column and returns the residual, or nothing if the column depends on the others.
    pub fn push(&mut self, mut column: Vec<f64>, below: f64) -> Option<f64> {
        let j = self.columns.len();
        for (i, &(cos, sin)) in self.rotations.iter().enumerate() {
            let (a, b) = (column[i], column[i + 1]);
            (column[i], column[i + 1]) = (cos * a + sin * b, cos * b - sin * a);
        }
        let pivot = column[j].hypot(below);
        if !pivot.is_normal() {
            return None;
        }
        let (cos, sin) = (column[j] / pivot, below / pivot);
        column[j] = pivot;
        self.columns.push(column);
        self.rotations.push((cos, sin));
        self.rhs.push(-sin * self.rhs[j]);
        self.rhs[j] *= cos;
        Some(self.rhs[j + 1].abs())
    }

    pub fn solve(mut self) -> Vec<f64> {
        self.rhs.pop();
        for (j, column) in self.columns.iter().enumerate().rev() {
            self.rhs[j] /= column[j];
            for i in 0..j {
                self.rhs[i] -= column[i] * self.rhs[j];
            }
        }
        self.rhs
    }
}
