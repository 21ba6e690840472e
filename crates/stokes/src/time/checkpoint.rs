//! Stopping a simulation, and going on from there.

use crate::{Error, Pose, Seconds, Simulation};

/// All that a [`Simulation`] needs to go on from one of its steps.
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

impl<const D: usize> Simulation<D> {
    /// The checkpoint of the last flow that was handed out, if there has been one and no error.
    pub fn checkpoint(&self) -> Option<Checkpoint<D>> {
        let states = self.rates.as_ref().filter(|_| !self.failed)?;
        let bodies = states.iter().map(|state| BodyCheckpoint {
            pose: state.pose,
            left: state.left,
        });
        Some(Checkpoint::new(self.next - 1, bodies))
    }

    /// Goes on from a checkpoint, also from an earlier one, and after an error. The first flow is
    /// that of the checkpoint's own step, again.
    pub fn resume(mut self, checkpoint: &Checkpoint<D>) -> Result<Self, Error> {
        let Checkpoint { step, bodies } = checkpoint;
        if *step > self.steps || bodies.len() != self.gaps.len() {
            return Err(Error::Checkpoint);
        }
        (self.solver.poses, self.solver.left) =
            bodies.iter().map(|body| (body.pose, body.left)).unzip();
        let gaps = self.gaps.iter().zip(bodies);
        Ok(Self {
            least_gaps: gaps
                .map(|(gap, body)| gap.filter(|_| body.left.is_none()))
                .collect(),
            next: *step,
            rates: None,
            seconds: Seconds::default(),
            failed: false,
            ..self
        })
    }
}
