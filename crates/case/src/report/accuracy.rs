//! The part of a report that says how right it is.

use serde::{Deserialize, Serialize};

/// How right a solve is. Steps that were stored by release 0.1.0 have none of this.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Accuracy {
    /// The velocity's polynomial degree.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub degree: Option<usize>,
    /// The estimated error in the loads and velocities of bodies, the fluxes through open boundaries, the
    /// entries of a resistance matrix and the paths so far. It is a share of the largest of each kind.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimated_error: Option<f64>,
    /// The sizes of the flow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scales: Option<Scales>,
    /// If an accuracy was asked, whether it was met: with `[time]`, at every step so far. A warning says why not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accuracy_met: Option<bool>,
    /// With an accuracy and no `[time]`, each solve that it took.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rounds: Vec<Round>,
}

/// What each kind of quantity is measured against, where all of that kind nearly vanish.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scales {
    /// For forces.
    pub force: f64,
    /// For velocities.
    pub speed: f64,
    /// For fluxes.
    pub flux: f64,
    /// For pressures.
    pub pressure: f64,
}

/// One solve on the way to an accuracy.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Round {
    /// The degrees of freedom.
    pub unknowns: usize,
    /// As [`Accuracy::estimated_error`].
    pub estimated_error: f64,
    /// What it took.
    pub seconds: f64,
}
