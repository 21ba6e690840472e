//! What is kept of a simulation, to go on from there.

use crate::Pose;

/// All that a [`Simulation`](crate::Simulation) needs to go on from one of its steps.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Checkpoint<const D: usize> {
    /// The number of steps taken.
    pub step: usize,
    /// One for each mesh.
    pub bodies: Vec<BodyCheckpoint<D>>,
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
        }
    }
}

impl<const D: usize> BodyCheckpoint<D> {
    /// That of a body that has not left.
    pub fn new(pose: Pose<D>) -> Self {
        Self { pose, left: None }
    }
}
