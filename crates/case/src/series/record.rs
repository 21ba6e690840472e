//! All that is stored of one step.

use std::array::from_fn;

use multimesh::{
    prelude::*,
    stokes::{BodyCheckpoint, Checkpoint},
};
use serde::{Deserialize, Serialize};

use crate::{report::Snapshot, warnings::Warned};

/// A line of the journal. Numbers keep every bit on their way through JSON.
#[derive(Serialize, Deserialize)]
pub struct Record {
    step: usize,
    poses: Vec<StoredPose>,
    /// Those that were new in this step.
    pub warnings: Vec<Warned>,
    pub report: Snapshot,
}

/// A [`BodyCheckpoint`] in either dimension.
#[derive(Serialize, Deserialize)]
struct StoredPose {
    /// The matrix, by rows.
    rotation: Vec<f64>,
    translation: Vec<f64>,
    angle: f64,
    left: Option<f64>,
}

impl Record {
    pub fn new<const D: usize>(
        checkpoint: &Checkpoint<D>,
        warnings: Vec<Warned>,
        report: Snapshot,
    ) -> Self {
        let poses = checkpoint.bodies.iter().map(StoredPose::new).collect();
        Self {
            step: checkpoint.step,
            poses,
            warnings,
            report,
        }
    }

    /// NaN if the record is damaged.
    pub fn time(&self) -> f64 {
        self.report.time.unwrap_or(f64::NAN)
    }

    /// `None` if the record is damaged.
    pub fn checkpoint<const D: usize>(&self) -> Option<Checkpoint<D>> {
        let bodies: Option<Vec<_>> = self.poses.iter().map(StoredPose::body).collect();
        Some(Checkpoint::new(self.step, bodies?))
    }

    /// Whether this is a sound record of that step, in a case with so many meshes.
    pub fn fits<const D: usize>(&self, step: usize, meshes: usize) -> bool {
        let reported = &self.report.geometry.meshes;
        self.step == step
            && self.time().is_finite()
            && self.checkpoint::<D>().is_some()
            && self.poses.len() == meshes
            && reported.len() == meshes
            && reported.iter().all(|mesh| mesh.centre.len() == D)
    }
}

impl StoredPose {
    fn new<const D: usize>(BodyCheckpoint { pose, left, .. }: &BodyCheckpoint<D>) -> Self {
        Self {
            rotation: pose.rotation.matrix().as_flattened().to_vec(),
            translation: pose.translation.to_vec(),
            angle: pose.angle,
            left: *left,
        }
    }

    fn body<const D: usize>(&self) -> Option<BodyCheckpoint<D>> {
        if self.rotation.len() != D * D {
            return None;
        }
        let matrix = from_fn(|i| from_fn(|j| self.rotation[D * i + j]));
        let translation = self.translation[..].try_into().ok()?;
        let mut body =
            BodyCheckpoint::new(Pose::new(Rotation::from_matrix(matrix).ok()?, translation));
        (body.pose.angle, body.left) = (self.angle, self.left);
        Some(body)
    }
}
