//! A case as plain data that remembers where each value was written.

use std::{
    array::from_fn,
    path::{Path, PathBuf},
};

use multimesh_formula::Formula;

use crate::{
    error::Error,
    source::{Fault, Source, Span, Spanned},
    warnings::Warned,
};

pub const MAX_BYTES: usize = 4 << 20;
pub const MAX_DEGREE: usize = 10;
/// Triangles or tetrahedra, in one mesh and in all together.
pub const MAX_CELLS: usize = 50_000_000;
pub const MAX_MESHES: usize = 10_000;
pub const MAX_STEPS: usize = 1_000_000;
pub const MAX_PROBES: usize = 100_000;

/// A box's sides: the low and the high one for each axis.
pub const SIDES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

/// The boundary that is the whole surface of a `solid`.
pub const BODY: &str = "body";

/// Finite numbers, one for each axis.
pub type Point = Spanned<Vec<f64>>;
/// Formulas, one for each axis. A spin or torque in 2D has just one.
pub type Vector = Spanned<Vec<Spanned<Formula>>>;

#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    pub source: Source,
    /// The values that were used, in the file's order.
    pub parameters: Vec<(String, f64)>,
    /// What is doubtful in the files that were read with the case.
    pub warnings: Vec<Warned>,
    pub flow: Flow,
    pub exact: Option<Exact>,
    pub method: Method,
    pub solver: Solver,
    /// The background first. Never empty.
    pub meshes: Vec<Mesh>,
    pub time: Option<Time>,
    pub output: Output,
}

impl Description {
    pub fn is_periodic(&self) -> bool {
        let mut boundaries = self.meshes[0].boundaries.iter();
        boundaries.any(|boundary| boundary.condition == Condition::Periodic)
    }

    /// An error at a place in the file, for faults that are found later.
    pub fn refuse(&self, span: Span, reason: impl Into<String>, hint: impl Into<String>) -> Error {
        self.source.diagnose(Fault::new(span, reason, hint))
    }

    pub fn is_unbounded(&self) -> bool {
        matches!(
            self.meshes[0].shape.value,
            Shape::Container(Figure::Unbounded { .. })
        )
    }

    /// The body force: as given, or else −μΔu + ∇p of the exact solution, or else none.
    ///
    /// The vectors must have been checked against the dimension.
    pub fn force(&self) -> Option<Vector> {
        if self.flow.force.is_some() {
            return self.flow.force.clone();
        }
        let Exact { velocity, pressure } = self.exact.as_ref()?;
        let dimension = velocity.value.len();
        let components = velocity
            .value
            .iter()
            .zip(pressure.value.gradient(dimension))
            .map(|(u, gradient)| {
                let viscous = Formula::constant(self.flow.viscosity) * u.value.laplacian(dimension);
                Spanned {
                    value: gradient - viscous,
                    span: u.span,
                }
            });
        Some(Spanned {
            value: components.collect(),
            span: velocity.span,
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Flow {
    pub degree: usize,
    /// Whether the degrees are given. If not, an accuracy chooses them.
    pub has_degree: bool,
    pub accuracy: Option<f64>,
    pub viscosity: f64,
    pub force: Option<Vector>,
    /// Formulas in t alone.
    pub pressure_gradient: Option<Vector>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Exact {
    pub velocity: Vector,
    pub pressure: Spanned<Formula>,
}

/// What is `None` is left to the library's default.
#[derive(Clone, Debug, PartialEq)]
pub struct Method {
    pub formulation: Formulation,
    pub pressure_degree: usize,
    /// `beta0` to `beta3`.
    pub beta: [Option<f64>; 4],
    pub delta: Option<f64>,
    pub ghost: Option<f64>,
    pub cell_size: Option<CellSize>,
    pub average: Option<Average>,
    pub symmetric: Option<bool>,
    pub refine: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Formulation {
    Robust,
    Paper,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellSize {
    Height,
    Diameter,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Average {
    /// The upper mesh's weight, from 0 to 1.
    Upper(f64),
    Weighted,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Solver {
    pub kind: SolverKind,
    pub tolerance: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SolverKind {
    Auto,
    Direct,
    Iterative,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Time {
    pub end: f64,
    pub steps: usize,
    pub contact_gap: Option<f64>,
    /// Where the values of `end` and `steps` stand.
    pub spans: [Span; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub probes: Vec<Point>,
    pub lines: Vec<Line>,
    pub sections: Vec<Section>,
    pub slice: Option<Spanned<Slice>>,
    /// Its corners, of which the first is the lower on every axis.
    pub view: Option<[Point; 2]>,
    /// Fields are written every this many steps.
    pub every: usize,
}

impl Output {
    /// All its points and vectors, each with what a message calls it.
    pub fn points(&self) -> impl Iterator<Item = (&'static str, &Point)> {
        let probes = self.probes.iter().map(|probe| ("this probe", probe));
        let lines = self
            .lines
            .iter()
            .flat_map(|line| [("`from`", &line.from), ("`to`", &line.to)]);
        let sections = self
            .sections
            .iter()
            .flat_map(|section| [("`at`", &section.at), ("`normal`", &section.normal)]);
        let view = self
            .view
            .iter()
            .flat_map(|[min, max]| [("`min`", min), ("`max`", max)]);
        probes.chain(lines).chain(sections).chain(view)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub from: Point,
    pub to: Point,
    /// At least two, with both ends.
    pub points: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Section {
    pub at: Point,
    /// Not zero.
    pub normal: Point,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slice {
    /// 0, 1 or 2.
    pub axis: usize,
    pub at: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    /// Unique, with no dot. Its span is the `[[mesh]]` header if the name is the default.
    pub name: Spanned<String>,
    pub shape: Spanned<Shape>,
    /// Only a solid or a container has one.
    pub cell_size: Option<f64>,
    /// Whether a file's walls go by its nodes of higher order.
    pub curved: bool,
    pub scale: Option<f64>,
    pub rotate: Option<Spanned<Rotation>>,
    pub translate: Option<Point>,
    /// Only a copy has one.
    pub shift: Option<Shift>,
    pub centre: Option<Point>,
    /// In the file's order, and then a solid's [`BODY`] if the file leaves it out.
    pub boundaries: Vec<Boundary>,
    pub motion: Option<Spanned<Motion>>,
}

impl Mesh {
    /// Its `translate` and its shift together. An entry that they lack is zero.
    pub fn translation<const D: usize>(&self) -> [f64; D] {
        let shift = self.shift.as_ref().map(|shift| &shift.by);
        from_fn(|i| {
            let parts = self.translate.iter().chain(shift);
            parts
                .filter_map(|part| part.value.get(i))
                .fold(0.0, |sum, x| sum + x)
        })
    }
}

/// What a copy adds to its mesh's `translate`.
#[derive(Clone, Debug, PartialEq)]
pub struct Shift {
    pub by: Point,
    /// Its line, if it is from a CSV file. It may then have z = 0 in 2D.
    pub line: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// Two or three entries each, with `min < max`.
    Box {
        min: Vec<f64>,
        max: Vec<f64>,
        cells: Vec<usize>,
    },
    File(MeshPath),
    /// Never the background, and never unbounded.
    Solid(Figure),
    /// Only the background.
    Container(Figure),
}

/// What a solid or a container is. Its lengths are positive, and a list has two or three.
#[derive(Clone, Debug, PartialEq)]
pub enum Figure {
    Ball { dimension: usize, radius: f64 },
    Ellipsoid { radii: Vec<f64> },
    Cylinder { radius: f64, length: f64 },
    Capsule { radius: f64, length: f64 },
    Block { size: Vec<f64> },
    Polygon { points: Vec<[f64; 2]> },
    Unbounded { dimension: usize, has_floor: bool },
    Surface(MeshPath),
}

impl Figure {
    /// A capsule has that of the rest of the case.
    pub fn dimension(&self) -> Option<usize> {
        match self {
            Self::Ball { dimension, .. } | Self::Unbounded { dimension, .. } => Some(*dimension),
            Self::Ellipsoid { radii: lengths } | Self::Block { size: lengths } => {
                Some(lengths.len())
            }
            Self::Polygon { .. } => Some(2),
            Self::Cylinder { .. } | Self::Surface(_) => Some(3),
            Self::Capsule { .. } => None,
        }
    }
}

/// What the path of a mesh file or a surface may mean, already joined to the case file's directory.
#[derive(Clone, Debug, PartialEq)]
pub struct MeshPath {
    /// In the order in which they are tried.
    pub readings: Vec<PathBuf>,
    /// The one to name if none exists.
    pub likeliest: PathBuf,
}

impl MeshPath {
    pub fn find(&self) -> &Path {
        let found = self.readings.iter().find(|path| path.exists());
        found.unwrap_or(&self.likeliest)
    }
}

impl Shape {
    /// The dimension, if the case file alone shows it.
    pub fn dimension(&self) -> Option<usize> {
        match self {
            Self::Box { cells, .. } => Some(cells.len()),
            Self::File(_) => None,
            Self::Solid(figure) | Self::Container(figure) => figure.dimension(),
        }
    }

    pub fn figure(&self) -> Option<&Figure> {
        match self {
            Self::Solid(figure) | Self::Container(figure) => Some(figure),
            Self::Box { .. } | Self::File(_) => None,
        }
    }

    /// The number of triangles or tetrahedra in a box. It saturates, and does not overflow.
    pub fn simplices(&self) -> Option<usize> {
        let Self::Box { cells, .. } = self else {
            return None;
        };
        Some(
            cells
                .iter()
                .copied()
                .fold(if cells.len() == 2 { 2 } else { 6 }, usize::saturating_mul),
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rotation {
    /// A unit vector in 3D, and `None` in 2D.
    pub axis: Option<[f64; 3]>,
    pub degrees: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Boundary {
    /// A box's side, a physical group's name or number, or a part of a shape.
    pub name: Spanned<String>,
    pub condition: Condition,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    Wall,
    Velocity(Vector),
    Swim(Vector),
    Outflow,
    Pressure(Spanned<Formula>),
    /// The slip length, which is infinite for free slip.
    Slip(f64),
    Periodic,
}

impl Condition {
    /// Whether the traction is given (Neumann), and not the velocity (Dirichlet).
    pub fn is_open(&self) -> bool {
        match self {
            Self::Outflow | Self::Pressure(_) => true,
            Self::Wall | Self::Velocity(_) | Self::Swim(_) | Self::Slip(_) | Self::Periodic => {
                false
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Motion {
    pub translation: Drive,
    pub rotation: Drive,
}

/// What decides a translation or a rotation. The formulas are in t only, and `None` is zero.
#[derive(Clone, Debug, PartialEq)]
pub enum Drive {
    /// A velocity or a spin.
    Prescribed(Option<Vector>),
    /// A force or a torque.
    Free(Option<Vector>),
}

impl Drive {
    pub fn is_free(&self) -> bool {
        matches!(self, Self::Free(_))
    }

    pub fn vector(&self) -> Option<&Vector> {
        let (Self::Prescribed(vector) | Self::Free(vector)) = self;
        vector.as_ref()
    }
}
