//! All that is stored of one step.

use std::array::from_fn;

use multimesh::{
    prelude::*,
    stokes::{BodyCheckpoint, Checkpoint},
};
use serde_json::{Value, json};

use crate::report::{items, numbers};

/// A step's report, the poses to go on from, and the warnings that were new in it. Numbers keep
/// every bit on their way through JSON.
pub struct Record(pub Value);

impl Record {
    pub fn new<const D: usize>(
        mut report: Value,
        time: f64,
        checkpoint: &Checkpoint<D>,
        warnings: Vec<[String; 2]>,
    ) -> Self {
        if let Some(keys) = report.as_object_mut() {
            keys.shift_insert(0, "time".into(), time.into());
        }
        let pose = |BodyCheckpoint { pose, left, .. }: &BodyCheckpoint<D>| {
            json!({
                "rotation": pose.rotation.matrix().as_flattened(),
                "translation": pose.translation[..],
                "angle": pose.angle,
                "left": left,
            })
        };
        let poses: Value = checkpoint.bodies.iter().map(pose).collect();
        let mut record = json!({ "step": checkpoint.step, "poses": poses, "warnings": warnings });
        record["report"] = report;
        Self(record)
    }

    pub fn report(&self) -> &Value {
        &self.0["report"]
    }

    pub fn time(&self) -> f64 {
        self.report()["time"].as_f64().unwrap_or(f64::NAN)
    }

    /// The subject and text of each warning.
    pub fn warnings(&self) -> impl Iterator<Item = [&str; 2]> {
        items(&self.0["warnings"])
            .iter()
            .filter_map(|pair| Some([pair[0].as_str()?, pair[1].as_str()?]))
    }

    /// `None` if the record is damaged.
    pub fn checkpoint<const D: usize>(&self) -> Option<Checkpoint<D>> {
        let body = |stored: &Value| {
            let matrix =
                Some(numbers(&stored["rotation"])).filter(|matrix| matrix.len() == D * D)?;
            let rotation =
                Rotation::from_matrix(from_fn(|i| from_fn(|j| matrix[D * i + j]))).ok()?;
            let mut pose = Pose::new(rotation, numbers(&stored["translation"]).try_into().ok()?);
            pose.angle = stored["angle"].as_f64()?;
            let mut body = BodyCheckpoint::new(pose);
            body.left = stored["left"].as_f64();
            Some(body)
        };
        let bodies = items(&self.0["poses"])
            .iter()
            .map(body)
            .collect::<Option<Vec<_>>>()?;
        Some(Checkpoint::new(
            usize::try_from(self.0["step"].as_u64()?).ok()?,
            bodies,
        ))
    }
}
