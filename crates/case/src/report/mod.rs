//! The reports of `check`, `solve` and `resistance`.
//!
//! They serialise to the keys that the case file's reference lists, in its order. A point or
//! vector has one entry for each dimension.

// Stored runs are read back into these types, so a field that is added needs a serde default.

mod accuracy;
mod by_name;
mod layout;

use std::{
    io::{self, Write},
    iter,
    ops::{AddAssign, Not},
    path::PathBuf,
    slice,
};

use serde::{Deserialize, Serialize};

pub use accuracy::{Accuracy, Round, Scales};

/// What [`Case::check`](crate::Case::check) finds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Check {
    /// The meshes and the fluid at t = 0.
    #[serde(flatten)]
    pub geometry: Geometry,
    /// With an accuracy, how right the flow on these cells is.
    #[serde(flatten)]
    pub accuracy: Accuracy,
    /// What the geometry took, and with an accuracy the solves.
    pub seconds: Seconds,
    /// As [`Snapshot::peak_megabytes`].
    pub peak_megabytes: Option<f64>,
    /// The text of each warning.
    pub warnings: Vec<String>,
    /// As [`Solve::unwritten`].
    #[serde(skip)]
    pub unwritten: Vec<PathBuf>,
}

/// What [`Case::solve`](crate::Case::solve) finds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solve {
    /// The flow. With `[time]` it is the last, with the seconds of the whole run.
    #[serde(flatten)]
    pub flow: Snapshot,
    /// The text of each warning of the run.
    pub warnings: Vec<String>,
    /// With `[time]`, the flow at t = 0 and after each step, if they were
    /// [kept](crate::Options::keep_steps).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<Snapshot>,
    /// The files in the [directory](crate::Options::out) that are missing, incomplete or left from
    /// an earlier run, as they could not be written. The warnings say why. It is not serialised.
    #[serde(skip)]
    pub unwritten: Vec<PathBuf>,
}

/// What [`Case::resistance`](crate::Case::resistance) finds.
///
/// Each body has 3 rows and columns in 2D (x, y, spin), and 6 in 3D (velocity, then spin), in the
/// fixed axes and about its [centre](Mesh::centre).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Resistance {
    /// The meshes and the fluid.
    #[serde(flatten)]
    pub geometry: Geometry,
    /// As [`Snapshot::unknowns`].
    pub unknowns: usize,
    /// How right the entries are.
    #[serde(flatten)]
    pub accuracy: Accuracy,
    /// The names of the meshes that have a solid, in the order of the rows.
    pub bodies: Vec<String>,
    /// The forces and torques that the bodies put on the fluid for each unit motion, by rows. It is
    /// symmetric and positive definite.
    pub resistance: Vec<Vec<f64>>,
    /// Its inverse.
    pub mobility: Vec<Vec<f64>>,
    /// The iterations of all columns together, and the largest residual.
    pub solver: Solver,
    /// What each stage took, for all columns together.
    pub seconds: Seconds,
    /// As [`Snapshot::peak_megabytes`].
    pub peak_megabytes: Option<f64>,
    /// The text of each warning.
    pub warnings: Vec<String>,
    /// As [`Solve::unwritten`].
    #[serde(skip)]
    pub unwritten: Vec<PathBuf>,
}

/// The flow at one time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Snapshot {
    /// The time, if the case has a `[time]`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// The meshes and the fluid.
    #[serde(flatten)]
    pub geometry: Geometry,
    /// The degrees of freedom of velocity and pressure on active cells.
    pub unknowns: usize,
    /// How right it is.
    #[serde(flatten)]
    pub accuracy: Accuracy,
    /// The distance from the solution in `[exact]`, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub errors: Option<Errors>,
    /// The load on each listed boundary with its name, `MESH.NAME`, in the case's order.
    #[serde(with = "by_name")]
    pub boundaries: Vec<(String, Load)>,
    /// The flow at each of the case's probes.
    pub probes: Vec<Probe>,
    /// The samples on each of the case's lines.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lines: Vec<Vec<Probe>>,
    /// The flow through each of the case's sections.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sections: Vec<Section>,
    /// With `[time]`, the contacts that push.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub contacts: Option<Vec<Contact>>,
    /// In a periodic cell, the mean velocity over all of it, with each solid at its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_velocity: Option<Vec<f64>>,
    /// In a periodic cell, the mean pressure gradient: the given one, or that which bears the bodies' loads.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pressure_gradient: Option<Vec<f64>>,
    /// With `[time]`, when contact first changed a path, if it has so far.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first_contact: Option<f64>,
    /// How the linear system was solved.
    pub solver: Solver,
    /// What each stage took.
    pub seconds: Seconds,
    /// The most memory that the whole process has held so far, in units of 2²⁰ bytes. Only Linux tells.
    pub peak_megabytes: Option<f64>,
}

/// The meshes, and the fluid that they cover.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Geometry {
    /// 2 or 3.
    pub dimension: usize,
    /// The value that each of the case's `[parameters]` had, in its order. It is serialised only if
    /// there are any.
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "by_name")]
    pub parameters: Vec<(String, f64)>,
    /// Whether the fluid is unbounded. It is serialised only if so.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub unbounded: bool,
    /// The fluid's area or volume. Of unbounded fluid, it is that of the part that is meshed.
    pub volume: f64,
    /// The length or area of all interfaces between meshes.
    pub interface: f64,
    /// Each mesh, from the background upwards.
    pub meshes: Vec<Mesh>,
}

/// One mesh, and the body that it carries.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mesh {
    /// Its name.
    pub name: String,
    /// The number of its cells.
    pub cells: usize,
    /// How many of them are partly visible.
    pub cut: usize,
    /// How many are not visible at all.
    pub hidden: usize,
    /// Its visible area or volume.
    pub volume: f64,
    /// The area or volume of its solid, by the true shape, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solid_volume: Option<f64>,
    /// Its centre, which spins and torques are about.
    pub centre: Vec<f64>,
    /// The velocity of its centre, after a solve, if it has a `motion`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub velocity: Option<Vec<f64>>,
    /// Its spin, likewise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spin: Option<Axial>,
    /// Its orientation, likewise. It includes the mesh's `rotate`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orientation: Option<Orientation>,
    /// The load on all of its solid, after a solve, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub load: Option<Load>,
    /// When it reached an open boundary and was taken out, if it has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left: Option<f64>,
}

/// What the fluid does to a boundary.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Load {
    /// The force that it exerts.
    pub force: Vec<f64>,
    /// The torque that it exerts, about the mesh's centre.
    pub torque: Axial,
    /// The flux out of the fluid.
    pub flux: f64,
}

/// A frictionless contact that holds a free body at its least gap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contact {
    /// The names of the free body's mesh, and of the other.
    pub meshes: [String; 2],
    /// The middle of the gap.
    pub point: Vec<f64>,
    /// The force on the first.
    pub force: Vec<f64>,
}

/// A spin or a torque.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Axial {
    /// In 2D, anticlockwise.
    Scalar(f64),
    /// In 3D.
    Vector([f64; 3]),
}

/// How a body is turned.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Orientation {
    /// In 2D: radians, anticlockwise, which keep counting past a full turn.
    Angle(f64),
    /// In 3D: the rotation's matrix, by rows.
    Matrix([[f64; 3]; 3]),
}

/// Norms of the difference from a known solution.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Errors {
    /// The velocity's, in L².
    pub velocity_l2: f64,
    /// The velocity's, in the H¹ seminorm.
    pub velocity_h1: f64,
    /// The pressure's, in L², up to a constant where the pressure is fixed only up to one.
    pub pressure_l2: f64,
}

/// The flow at one point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Probe {
    /// The point.
    pub at: Vec<f64>,
    /// The velocity, if the point is in the fluid.
    pub velocity: Option<Vec<f64>>,
    /// The pressure, likewise.
    pub pressure: Option<f64>,
}

/// All the fluid on a line in 2D, or on a plane in 3D.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Section {
    /// A point of it.
    pub at: Vec<f64>,
    /// Its normal, as the case gives it.
    pub normal: Vec<f64>,
    /// The volume that passes in unit time, along the normal.
    pub flux: f64,
    /// The mean pressure, unless it misses the fluid.
    pub pressure: Option<f64>,
    /// Its length or area.
    pub area: f64,
}

/// How a linear system was solved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solver {
    /// The solver that gave the solution: `direct` or `iterative`.
    pub kind: String,
    /// The method within it that answered, such as `multigrid`. Steps that release 0.1.0 stored have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub method: Option<String>,
    /// The methods that were tried before it, and given up.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub given_up: Vec<String>,
    /// How many iterations all those took.
    pub iterations: usize,
    /// The true relative residual.
    pub residual: f64,
}

/// The wall-clock time of each stage. Reading, writing, loads, error norms and estimates are not timed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seconds {
    /// Building the meshes, and cutting them by each other.
    pub geometry: f64,
    /// Numbering the degrees of freedom.
    pub space: f64,
    /// Assembling the matrices and the right-hand side.
    pub assembly: f64,
    /// Solving the linear system.
    pub solve: f64,
    /// The sum of the stages.
    pub total: f64,
}

impl Check {
    /// Writes the report as the program prints it.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        layout::write(out, self, iter::empty::<io::Result<Snapshot>>())
    }
}

impl Resistance {
    /// Writes the report as the program prints it.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        layout::write(out, self, iter::empty::<io::Result<Snapshot>>())
    }
}

impl Solve {
    /// Writes the report as the program prints it.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_with_steps(out, self.steps.iter().map(Ok))
    }

    /// Writes the report with these steps in the place of its own.
    pub(crate) fn write_with_steps(
        &self,
        out: &mut dyn Write,
        steps: impl Iterator<Item = io::Result<impl Serialize>>,
    ) -> io::Result<()> {
        let head = Self {
            flow: self.flow.clone(),
            warnings: self.warnings.clone(),
            steps: Vec::new(),
            unwritten: Vec::new(),
        };
        layout::write(out, &head, steps)
    }
}

impl Snapshot {
    /// The load on the listed boundary `MESH.NAME`.
    pub fn boundary(&self, name: &str) -> Option<&Load> {
        let found = self.boundaries.iter().find(|(listed, _)| listed == name);
        found.map(|(_, load)| load)
    }
}

impl Axial {
    /// One number in 2D, and three in 3D.
    pub fn as_slice(&self) -> &[f64] {
        match self {
            Self::Scalar(value) => slice::from_ref(value),
            Self::Vector(vector) => vector,
        }
    }
}

impl Orientation {
    /// One number in 2D, and nine in 3D.
    pub fn as_slice(&self) -> &[f64] {
        match self {
            Self::Angle(angle) => slice::from_ref(angle),
            Self::Matrix(rows) => rows.as_flattened(),
        }
    }
}

impl AddAssign for Seconds {
    fn add_assign(&mut self, other: Self) {
        self.geometry += other.geometry;
        self.space += other.space;
        self.assembly += other.assembly;
        self.solve += other.solve;
        self.total = self.geometry + self.space + self.assembly + self.solve;
    }
}
