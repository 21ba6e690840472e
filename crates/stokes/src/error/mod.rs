//! What can be wrong with a flow problem.

mod body;

use std::fmt;

use multimesh_overlay::MeshId;

pub use body::BodyError;

/// Why a problem was refused, or could not be solved.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // The messages say what the fields are.
#[error("{}{}", self.reason(), self.hint().map_or(String::new(), |hint| format!("; {hint}")))]
pub enum Error {
    /// A number of the problem is out of its range. Its name is that of its setter or argument.
    #[non_exhaustive]
    Parameter {
        name: &'static str,
        needed: &'static str,
        value: f64,
    },
    /// The degrees do not make a stable pair.
    #[non_exhaustive]
    Degrees { velocity: usize, pressure: usize },
    /// A scalar function was given for a vector, or the other way round.
    #[non_exhaustive]
    Shape { name: String },
    /// The problem has no such mesh.
    #[non_exhaustive]
    NoMesh { mesh: MeshId },
    /// Something is wrong with one mesh, its boundaries or its motion.
    #[non_exhaustive]
    Body {
        mesh: MeshId,
        name: String,
        cause: BodyError,
    },
    /// Nothing holds some of the fluid, which could then drift at any velocity.
    #[non_exhaustive]
    NoWall { near: Vec<f64> },
    /// The given velocities would change the volume of fluid that has no way out.
    #[non_exhaustive]
    Sealed {
        near: Vec<f64>,
        boundaries: Vec<BoundaryName>,
        rate: f64,
    },
    /// There are more pressures than the velocities can determine.
    #[non_exhaustive]
    TooCoarse { velocities: usize, pressures: usize },
    /// A free body cannot be kept clear of the walls.
    #[non_exhaustive]
    Jammed { name: String, time: f64 },
    /// A checkpoint was made for another problem.
    Checkpoint,
    /// The meshes leave no fluid.
    #[error(transparent)]
    Overlay(#[from] multimesh_overlay::Error),
    /// The space could not be built.
    #[error(transparent)]
    Space(#[from] multimesh_space::Error),
    /// A given function is unsound.
    #[error(transparent)]
    Form(#[from] multimesh_form::Error),
    /// The linear system could not be solved.
    Solver(#[from] multimesh_solver::Error),
    /// All the fluid is in films that are too thin to be solved in their cells.
    OnlyFilms,
    /// The forms have a term that the solver's blocks cannot take.
    #[non_exhaustive]
    Unsupported { what: &'static str },
    /// The far flow of unbounded fluid is no Stokes flow.
    #[non_exhaustive]
    FarFlow { fault: &'static str, near: Vec<f64> },
    /// Far from the bodies, the floor of unbounded fluid has another velocity than the far flow.
    FloorAgainstFarFlow,
    /// The force on unbounded fluid does not die out.
    ForceAtInfinity,
    /// The bodies put a net force on the fluid of the whole plane: Stokes's paradox.
    NetForceInPlane,
    /// A resistance was asked of a problem with no solid.
    NoSolid,
    /// The mobility came out as not positive definite.
    NotPositive,
    /// The mean pressure gradient has a part along which the fluid is not periodic.
    GradientAcrossPeriods,
    /// It has a part along which no wall holds the fluid.
    GradientUnresisted,
    /// The fluid could turn at any rate, as all its walls slip and are round.
    FluidTurnsFreely,
    /// A resistance was asked of a motion that nothing resists: the turning of the named body, or else the
    /// drift of periodic fluid.
    #[non_exhaustive]
    NoResistance { name: Option<String> },
}

/// A boundary on which one condition holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoundaryName {
    /// Its mesh.
    pub mesh: MeshId,
    /// The name of that mesh.
    pub mesh_name: String,
    /// Its own name. The background's walls that are not listed have none.
    pub name: Option<String>,
}

impl fmt::Display for BoundaryName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.name {
            Some(name) => write!(out, "`{}.{name}`", self.mesh_name),
            None => write!(out, "the walls of `{}`", self.mesh_name),
        }
    }
}

/// A point to eight digits, which is enough to find it at map coordinates too.
pub(crate) fn point(coordinates: &[f64]) -> String {
    let rounded = coordinates
        .iter()
        .map(|x| format!("{x:.7e}").parse().unwrap_or(*x));
    format!("{:?}", rounded.collect::<Vec<f64>>())
}

impl Error {
    /// What is wrong. The message is this, and then the [hint](Self::hint).
    pub fn reason(&self) -> String {
        match self {
            Self::Parameter {
                name,
                needed,
                value,
            } => format!("`{name}` must be {needed}, and is {value}"),
            Self::Degrees { velocity, pressure } => format!(
                "a velocity of degree {velocity} cannot go with a pressure of degree {pressure}: \
                 the pressure's degree is at least 1, and the velocity's or one less"
            ),
            Self::Shape { name } => format!(
                "{name} has the wrong shape: a pressure is a scalar, \
                 and a force or velocity is a vector"
            ),
            Self::NoMesh { mesh } => format!("there is no mesh {}", mesh.0),
            Self::Body { name, cause, .. } => format!("mesh `{name}`: {}", cause.reason()),
            Self::NoWall { near } => format!(
                "no wall holds the fluid near {}, so its velocity is not determined",
                point(near)
            ),
            Self::Sealed {
                near,
                boundaries,
                rate,
            } => {
                let names: Vec<_> = boundaries.iter().map(ToString::to_string).collect();
                format!(
                    "the fluid near {} is sealed off, yet the velocity of {} would change its \
                     volume by {rate:.3e} per unit time",
                    point(near),
                    names.join(" and ")
                )
            }
            Self::TooCoarse {
                velocities,
                pressures,
            } => format!(
                "the meshes are too coarse: {velocities} unknown velocities cannot determine \
                 {pressures} pressures"
            ),
            Self::Jammed { name, time } => {
                format!("at t = {time} the free body `{name}` is jammed between walls")
            }
            Self::Checkpoint => {
                "the checkpoint does not fit this problem: it has other meshes, or more steps"
                    .into()
            }
            Self::OnlyFilms => {
                "all the fluid is in gaps that are too thin for their cells to solve".into()
            }
            Self::Unsupported { what } => format!("the solver cannot take {what}"),
            Self::FarFlow { fault, near } => format!(
                "the far flow is no Stokes flow: near {} it {fault}",
                point(near)
            ),
            Self::FloorAgainstFarFlow => {
                "far from the bodies, the floor has another velocity than the far flow".into()
            }
            Self::ForceAtInfinity => "the force on the unbounded fluid does not die out".into(),
            Self::NetForceInPlane => "there is a net force on the fluid, and in the whole plane that has no solution (Stokes's paradox)".into(),
            Self::NoSolid => "there is no solid to find the resistance of".into(),
            Self::NotPositive => "the mobility is not positive definite, so the cells are far too coarse".into(),
            Self::GradientAcrossPeriods => "the pressure gradient has a part along which the fluid is not periodic".into(),
            Self::GradientUnresisted => "nothing resists the pressure gradient, as no wall or fixed body holds the fluid along it".into(),
            Self::FluidTurnsFreely => "nothing keeps the fluid from turning, as its walls are round and have no shear stress".into(),
            Self::NoResistance { name: Some(name) } => format!("nothing resists the turning of `{name}`, as it is round and its wall has no shear stress"),
            Self::NoResistance { name: None } => "nothing resists the solids if they move together, as no wall holds the periodic fluid".into(),
            Self::Overlay(error) => error.reason(),
            Self::Space(error) => error.reason(),
            Self::Form(error) => error.reason(),
            Self::Solver(error) => format!("the solver failed: {}", error.reason()),
        }
    }

    /// What to do about it, if that is known.
    pub fn hint(&self) -> Option<&str> {
        match self {
            Self::Body { cause, .. } => cause.hint(),
            Self::NoWall { .. } => Some("make a boundary a wall, or give its velocity"),
            Self::Sealed { .. } => Some(
                "add an outflow, balance what flows in and out, or leave a clearance for fluid that parts trap",
            ),
            Self::TooCoarse { .. } => Some("use more cells"),
            Self::Jammed { .. } => Some("leave it more room, or take shorter steps"),
            Self::OnlyFilms => Some("give the gaps thinner cells, or check where the solids are"),
            Self::FarFlow { .. } => {
                Some("give a velocity U with div U = 0, for which ΔU is a gradient")
            }
            Self::FloorAgainstFarFlow => {
                Some("give `floor` and `far` velocities that agree on the floor")
            }
            Self::ForceAtInfinity => {
                Some("for gravity, give each body its weight less its buoyancy as its force")
            }
            Self::NetForceInPlane => Some(
                "leave the bodies free with no net force, or use the half-plane or a container of finite size",
            ),
            Self::NoSolid => Some("add one"),
            Self::NotPositive => Some("use smaller cells, most of all in narrow gaps"),
            Self::GradientAcrossPeriods => Some(
                "make two sides periodic across it, or use a `force` or pressures on open boundaries",
            ),
            Self::GradientUnresisted => Some(
                "fix a body, add a wall with friction, or drive the flow by forces on the bodies",
            ),
            Self::FluidTurnsFreely => Some("give a wall a slip length, or fix a body off the axis"),
            Self::NoResistance { name: Some(_) } => {
                Some("give it a slip length, or solve for each motion on its own")
            }
            Self::NoResistance { name: None } => Some(
                "solve with a force on each free body, which gives its velocity against the mean flow",
            ),
            Self::Overlay(error) => error.hint(),
            Self::Space(error) => error.hint(),
            Self::Form(error) => error.hint(),
            Self::Solver(error) => error.hint(),
            Self::Parameter { .. }
            | Self::Degrees { .. }
            | Self::Shape { .. }
            | Self::NoMesh { .. }
            | Self::Unsupported { .. }
            | Self::Checkpoint => None,
        }
    }

    /// Whether the problem itself is at fault, and not the attempt to solve it.
    pub fn is_bad_input(&self) -> bool {
        !matches!(
            self,
            Self::Solver(_)
                | Self::Form(multimesh_form::Error::Solver(_))
                | Self::Jammed { .. }
                | Self::NotPositive
        )
    }
}

pub(crate) fn require_positive(name: &'static str, value: f64) -> Result<(), Error> {
    (value > 0.0 && value.is_finite())
        .then_some(())
        .ok_or(Error::Parameter {
            name,
            needed: "positive and finite",
            value,
        })
}
