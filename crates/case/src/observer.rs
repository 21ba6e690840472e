//! How a front follows a run, and stops it.

use std::fmt;

use crate::report::{Round, Snapshot};

/// Hears of a run as it goes, and may stop it. Each method does nothing unless it is overridden.
///
/// It is called from the run's own threads. Texts may quote the input, so show them
/// [`printable`](crate::text::printable).
#[allow(unused_variables)]
pub trait Observer: Sync {
    /// A stage of the work begins.
    fn stage(&self, stage: Stage) {}

    /// With an accuracy and no `[time]`, one more round is finished. The first has the number 1.
    fn round(&self, number: usize, round: &Round) {}

    /// With `[time]`, step `step` of `steps` is finished, and is in the directory if there is one.
    /// Step 0 is the flow at t = 0. A resumed run starts with the last step that it had.
    fn step(&self, step: usize, steps: usize, report: &Snapshot) {}

    /// Something is doubtful. Each kind of warning comes once in a run, with a count if it is about
    /// several things, and is in its report too. If the count grows later, the report has the last,
    /// and so has a [note](Self::note) at the end.
    fn warning(&self, text: &str) {}

    /// Something was assumed or found that the user may want to know of.
    fn note(&self, text: &str) {}

    /// Whether to end the run, with an error of the kind [`Cancelled`](crate::ErrorKind::Cancelled).
    ///
    /// It is asked at least before each stage, round and step; one linear solve is not interrupted.
    /// The steps that are finished can be [resumed](crate::Options::resume).
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// The observer that ignores everything.
#[derive(Clone, Copy, Debug, Default)]
pub struct Silent;

impl Observer for Silent {}

/// A stage of a run. It displays as a few words for a progress line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Reading the mesh files and surfaces.
    Reading,
    /// Building each mesh's topology and search tree.
    Meshing,
    /// Cutting the meshes by each other, when that is all that is asked for.
    Geometry,
    /// Finding the flow, or all the steps.
    Solving,
    /// Finding loads, probes and errors.
    Measuring,
    /// Writing the fields.
    Writing,
    /// Drawing a picture.
    Drawing,
}

impl fmt::Display for Stage {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Reading => "reading the meshes",
            Self::Meshing => "building the meshes",
            Self::Geometry => "building the geometry",
            Self::Solving => "solving",
            Self::Measuring => "measuring the flow",
            Self::Writing => "writing",
            Self::Drawing => "drawing",
        })
    }
}
