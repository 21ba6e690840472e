//! Rotations and rigid placements.

use std::array::from_fn;

use multimesh_geometry::vector::{add, dot, norm, scale, sub};

use crate::Error;

/// A rotation of the plane or of space. However many are composed, the result is a rotation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rotation<const D: usize> {
    matrix: [[f64; D]; D],
}

impl<const D: usize> Default for Rotation<D> {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl Rotation<2> {
    /// Anticlockwise by an angle in degrees. Multiples of 90 are exact.
    pub fn degrees(angle: f64) -> Self {
        Self::from_sin_cos([0.0, 0.0, 1.0], sin_cos_degrees(angle))
    }
}

impl<const D: usize> Rotation<D> {
    /// No rotation.
    pub const IDENTITY: Self = {
        let (mut matrix, mut i) = ([[0.0; D]; D], 0);
        while i < D {
            matrix[i][i] = 1.0;
            i += 1;
        }
        Self { matrix }
    };

    /// Anticlockwise, seen from the tip of `axis`, by an angle in degrees. In 2D the axis must be
    /// along z.
    pub fn degrees_about(axis: [f64; 3], degrees: f64) -> Result<Self, Error> {
        let largest = axis.iter().fold(0.0_f64, |most, x| most.max(x.abs()));
        let axis = axis.map(|x| x / largest);
        if !(norm(axis) + degrees).is_finite() || (D == 2 && axis[..2] != [0.0, 0.0]) {
            return Err(Error::Axis);
        }
        Ok(Self::from_sin_cos(
            scale(1.0 / norm(axis), axis),
            sin_cos_degrees(degrees),
        ))
    }

    /// The rotation about a vector, by its length in radians. In 2D only its z component counts.
    pub fn from_vector(vector: [f64; 3]) -> Self {
        let vector = if D == 2 {
            [0.0, 0.0, vector[2]]
        } else {
            vector
        };
        match norm(vector) {
            0.0 => Self::IDENTITY,
            angle => Self::from_sin_cos(vector.map(|x| x / angle), angle.sin_cos()),
        }
    }

    /// The rotation with this matrix, bit for bit, if it is one to within 1e-12.
    pub fn from_matrix(matrix: [[f64; D]; D]) -> Result<Self, Error> {
        let unit = Self::IDENTITY.matrix;
        let orthonormal = (0..D * D)
            .all(|k| (dot(matrix[k / D], matrix[k % D]) - unit[k / D][k % D]).abs() < 1e-12);
        let determinant = (0..D)
            .map(|j| matrix[0][j] * cofactor(&matrix, j))
            .sum::<f64>();
        (orthonormal && determinant > 0.0)
            .then_some(Self { matrix })
            .ok_or(Error::NotRotation)
    }

    /// Rodrigues' formula, written so that a coordinate along the axis is kept exactly.
    fn from_sin_cos(axis: [f64; 3], (sin, cos): (f64, f64)) -> Self {
        let entry = |i: usize, j: usize| match (j + 3 - i) % 3 {
            0 => axis[i] * axis[i] + cos * (1.0 - axis[i] * axis[i]),
            1 => (1.0 - cos) * axis[i] * axis[j] - sin * axis[3 - i - j],
            _ => (1.0 - cos) * axis[i] * axis[j] + sin * axis[3 - i - j],
        };
        Self {
            matrix: from_fn(|i| from_fn(|j| entry(i, j))),
        }
    }

    /// The matrix, row by row.
    pub fn matrix(&self) -> [[f64; D]; D] {
        self.matrix
    }

    /// The turned vector.
    #[inline]
    pub fn apply(&self, vector: [f64; D]) -> [f64; D] {
        self.matrix.map(|row| dot(row, vector))
    }

    /// The rotation that undoes this one.
    pub fn inverse(&self) -> Self {
        Self {
            matrix: from_fn(|i| from_fn(|j| self.matrix[j][i])),
        }
    }

    /// This rotation followed by `next`.
    pub fn then(&self, next: &Self) -> Self {
        if *next == Self::IDENTITY {
            return *self;
        }
        let mut matrix = next.matrix.map(|row| self.inverse().apply(row));
        // Gram–Schmidt takes out the rounding, which would otherwise add up to a stretch.
        for i in 0..D {
            let row = (0..i).fold(matrix[i], |row, j| {
                sub(row, scale(dot(row, matrix[j]), matrix[j]))
            });
            matrix[i] = row.map(|x| x / norm(row));
        }
        Self { matrix }
    }
}

/// The cofactor of an entry in the first row.
fn cofactor<const D: usize>(m: &[[f64; D]; D], j: usize) -> f64 {
    let (a, b) = ((j + 1) % D, (j + 2) % D);
    match D {
        2 => [m[1][1], -m[1][0]][j],
        _ => m[1][a] * m[D - 1][b] - m[1][b] * m[D - 1][a],
    }
}

fn sin_cos_degrees(angle: f64) -> (f64, f64) {
    let (sin, cos) = (angle % 360.0).to_radians().sin_cos();
    if angle % 90.0 == 0.0 {
        (sin.round(), cos.round())
    } else {
        (sin, cos)
    }
}

/// A rotation about a centre, followed by a shift. The default leaves everything in place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement<const D: usize> {
    rotation: Rotation<D>,
    centre: [f64; D],
    shift: [f64; D],
}

impl<const D: usize> Default for Placement<D> {
    fn default() -> Self {
        Self::rotate(Rotation::IDENTITY, [0.0; D])
    }
}

impl<const D: usize> Placement<D> {
    /// A rotation about `centre`.
    pub fn rotate(rotation: Rotation<D>, centre: [f64; D]) -> Self {
        Self {
            rotation,
            centre,
            shift: [0.0; D],
        }
    }

    /// This placement followed by a shift.
    pub fn translate(self, by: [f64; D]) -> Self {
        Self {
            shift: add(self.shift, by),
            ..self
        }
    }

    /// Where a point goes. A coordinate that is neither turned nor shifted is kept bit for bit.
    #[inline]
    pub fn apply(&self, point: [f64; D]) -> [f64; D] {
        let offset = sub(point, self.centre);
        let turned = self.rotation.apply(offset);
        from_fn(|i| {
            self.shift[i]
                + if turned[i] == offset[i] {
                    point[i]
                } else {
                    self.centre[i] + turned[i]
                }
        })
    }

    pub(crate) fn is_identity(&self) -> bool {
        self.rotation == Rotation::IDENTITY && self.shift == [0.0; D]
    }
}
