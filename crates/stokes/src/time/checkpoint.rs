//! What is kept of a simulation, to go on from there.

use crate::Pose;
use crate::problem::prepared::Prepared;

/// All that a [`Simulation`](crate::Simulation) needs to go on from one of its steps.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Checkpoint<const D: usize> {
    /// The number of steps taken.
    pub step: usize,
    /// One for each mesh.
    pub bodies: Vec<BodyCheckpoint<D>>,
    /// The substep that was under way. Without it the run goes on along the same paths only to within
    /// their error, and the estimate of that starts from zero.
    pub stride: Option<Stride<D>>,
}

/// The start of a substep, which may be before the step that is reported.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stride<const D: usize> {
    /// When it starts.
    pub start: f64,
    /// The length to try, which may be infinite.
    pub length: f64,
    /// Where each mesh is then.
    pub poses: Vec<Pose<D>>,
    /// How far the free bodies have gone until then, by the fastest at each time.
    pub travelled: f64,
    /// The estimated error in that.
    pub error: f64,
}

impl<const D: usize> Stride<D> {
    /// That of bodies which have not travelled yet.
    pub fn new(start: f64, length: f64, poses: impl IntoIterator<Item = Pose<D>>) -> Self {
        Self {
            start,
            length,
            poses: poses.into_iter().collect(),
            travelled: 0.0,
            error: 0.0,
        }
    }

    /// The error as a share of the way, or of the largest free body's radius if that is more.
    pub(super) fn share_of_error(&self, problem: &Prepared<D>) -> f64 {
        let free = problem.bodies.iter().filter(|body| body.motion.is_free());
        self.error
            / free
                .map(|body| body.radius)
                .fold(self.travelled, f64::max)
                .max(f64::MIN_POSITIVE)
    }
}

/// What a [`Checkpoint`] has of one body.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BodyCheckpoint<const D: usize> {
    /// Where it is.
    pub pose: Pose<D>,
    /// When it reached an open boundary and was taken out, if it has.
    pub left: Option<f64>,
}

impl<const D: usize> Checkpoint<D> {
    /// The checkpoint after this many steps.
    pub fn new(step: usize, bodies: impl IntoIterator<Item = BodyCheckpoint<D>>) -> Self {
        Self {
            step,
            bodies: bodies.into_iter().collect(),
            stride: None,
        }
    }
}

impl<const D: usize> BodyCheckpoint<D> {
    /// That of a body that has not left.
    pub fn new(pose: Pose<D>) -> Self {
        Self { pose, left: None }
    }
}
