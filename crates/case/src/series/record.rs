//! All that is stored of one step.

use std::array::from_fn;

use multimesh::{
    prelude::*,
    stokes::{BodyCheckpoint, Checkpoint, Stride},
};
use serde::{Deserialize, Serialize};

use crate::{report::Snapshot, warnings::Warned};

/// A line of the journal. Numbers keep every bit on their way through JSON.
#[derive(Serialize, Deserialize)]
pub struct Record {
    step: usize,
    poses: Vec<StoredPose>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stride: Option<StoredStride>,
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

/// A [`Stride`]. Release 0.1.0 stored none.
#[derive(Serialize, Deserialize)]
struct StoredStride {
    start: f64,
    /// Unless it is infinite.
    length: Option<f64>,
    poses: Vec<StoredPose>,
    travelled: f64,
    error: f64,
}

impl StoredStride {
    fn new<const D: usize>(stride: &Stride<D>) -> Self {
        Self {
            start: stride.start,
            length: Some(stride.length).filter(|length| length.is_finite()),
            poses: stride
                .poses
                .iter()
                .map(|&pose| StoredPose::new(&BodyCheckpoint::new(pose)))
                .collect(),
            travelled: stride.travelled,
            error: stride.error,
        }
    }

    fn stride<const D: usize>(&self) -> Option<Stride<D>> {
        let poses: Option<Vec<_>> = self
            .poses
            .iter()
            .map(|pose| Some(pose.body()?.pose))
            .collect();
        let mut stride = Stride::new(self.start, self.length.unwrap_or(f64::INFINITY), poses?);
        (stride.travelled, stride.error) = (self.travelled, self.error);
        Some(stride)
    }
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
            stride: checkpoint.stride.as_ref().map(StoredStride::new),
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
        let mut checkpoint = Checkpoint::new(self.step, bodies?);
        if let Some(stored) = &self.stride {
            checkpoint.stride = Some(stored.stride()?);
        }
        Some(checkpoint)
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
