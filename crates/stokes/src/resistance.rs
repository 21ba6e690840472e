//! The resistance and mobility matrices of the solids.
//!
//! All solids are taken as free, and each gets a unit force or torque in turn. Their motions are the
//! columns of the mobility. Only the right-hand side changes, and the resistance is the inverse.

use multimesh_overlay::{MeshId, Overlay};
use multimesh_solver::Report;

use crate::problem::body::Source;
use crate::problem::condition::Kind;
use crate::triangle::Triangle;
use crate::{Condition, Error, Motion, Seconds, Solver, State, Stokes, Volumes, Warning};

/// How the loads of all solids depend on their motions, in otherwise still fluid.
///
/// Each solid has 3 rows and columns in 2D (x, y, spin), and 6 in 3D (velocity, then spin), in the
/// fixed axes and about its centre. Both matrices are symmetric and positive definite.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "mobility", alias = "grand resistance matrix")]
pub struct Resistance<const D: usize> {
    /// The meshes that have a solid, in the order of the rows.
    pub bodies: Vec<MeshId>,
    /// The forces and torques that the solids put on the fluid for each unit motion, row by row.
    pub matrix: Vec<Vec<f64>>,
    /// Its inverse.
    pub mobility: Vec<Vec<f64>>,
    /// The geometry.
    pub overlay: Overlay<D>,
    /// Where each mesh is, from the background upwards.
    pub states: Vec<State<D>>,
    /// The volumes of the fluid and the solids.
    pub volumes: Volumes,
    /// The number of velocity and pressure unknowns of the active cells.
    pub unknown_count: usize,
    /// The iterations of all columns together, and the largest residual.
    pub report: Report,
    /// What each stage took, for all columns together.
    pub seconds: Seconds,
    /// What is doubtful about the meshes.
    pub warnings: Vec<Warning>,
}

impl<const D: usize> Stokes<D> {
    /// The resistance and mobility of the solids where they start.
    ///
    /// Forces, motions, slips, given velocities and pressures are all left out: open boundaries of the
    /// background stay open, and every other boundary is a wall. Each solid must be closed and clear
    /// of all other walls. The columns share the geometry, the matrices, and the factors or hierarchy.
    ///
    /// ```
    /// use multimesh_shape::Shape;
    /// use multimesh_stokes::{Body, Stokes};
    ///
    /// let journal = Stokes::new(Body::container(Shape::disc(4.0)?)).with(Body::solid(Shape::disc(1.0)?));
    /// let torque = journal.degree(3).resistance()?.matrix[2][2];
    /// assert!((torque - 64.0 * std::f64::consts::PI / 15.0).abs() < 1e-4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn resistance(&self) -> Result<Resistance<D>, Error> {
        Solver::for_resistance(self)?.resistance()
    }

    /// The problem with still fluid and free solids.
    pub(crate) fn stilled(&self) -> Self {
        let mut still = self.clone();
        (still.force, still.wall_velocity) = (None, None);
        for (index, body) in still.bodies.iter_mut().enumerate() {
            for (_, condition) in &mut body.conditions {
                *condition = match condition.0 {
                    Kind::Open { .. } if index == 0 => Condition::outflow(),
                    Kind::Open { .. } | Kind::Velocity(_) | Kind::Wall { .. } => Condition::wall(),
                };
            }
            let has_solid = matches!(body.source, Source::Solid(_)) || !body.conditions.is_empty();
            body.motion = (index > 0 && has_solid).then(Motion::free);
        }
        still
    }
}

/// The mean of a matrix and its transpose, and the inverse of that, if it is positive definite.
///
/// The correction for curved walls is not quite symmetric. The true matrix is, so the mean is nearer to it.
pub(crate) fn symmetric_and_inverse(matrix: &[Vec<f64>]) -> Option<[Vec<Vec<f64>>; 2]> {
    let size = matrix.len();
    let symmetric = |matrix: &[Vec<f64>]| -> Vec<Vec<f64>> {
        let row = |i: usize| {
            (0..size)
                .map(|j| 0.5 * (matrix[i][j] + matrix[j][i]))
                .collect()
        };
        (0..size).map(row).collect()
    };
    let (matrix, mut factor) = (symmetric(matrix), Triangle::default());
    for (i, row) in matrix.iter().enumerate() {
        let below = factor.solve_lower(row[..i].to_vec());
        let rest = row[i] - below.iter().map(|x| x * x).sum::<f64>();
        factor.append(below, (rest > 0.0).then(|| rest.sqrt())?);
    }
    let column = |j: usize| {
        let unit = (0..size).map(|i| f64::from(i == j)).collect();
        factor.solve_upper(factor.solve_lower(unit))
    };
    let inverse: Vec<_> = (0..size).map(column).collect();
    Some([matrix, symmetric(&inverse)])
}
