//! What a case is taken to mean, as `multimesh check` lists it.

use std::fmt;

use crate::description::{self, Condition, Description};

/// One mesh of a case.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// Its name.
    pub name: String,
    /// The boundaries that are listed, in the file's order. A `solid` always has its `body`.
    pub boundaries: Vec<Boundary>,
    /// The role of the rest of its boundary.
    pub unlisted: Role,
    /// How it moves, if it has a `motion`.
    pub motion: Option<Motion>,
}

/// A boundary that is listed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Boundary {
    /// Its name within its mesh.
    pub name: String,
    /// What holds on it.
    pub role: Role,
}

/// What holds on a boundary. It displays as a few words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// No slip, on the background.
    Wall,
    /// No slip, on the solid that a mesh surrounds.
    SolidWall,
    /// A wall that has the velocity of `[exact]`.
    ExactWall,
    /// A given velocity: a Dirichlet condition.
    Velocity,
    /// A wall with a given slip.
    Swim,
    /// The do-nothing condition.
    Outflow,
    /// A given pressure: a Neumann condition.
    Pressure,
    /// The rim that joins a mesh to those below.
    Interface,
    /// A wall with no shear stress.
    FreeSlip,
    /// A wall with a slip length.
    SlipLength,
    /// A side from which the flow goes on at the opposite one.
    Periodic,
}

/// What decides how a mesh moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Motion {
    /// What decides its velocity.
    pub translation: Drive,
    /// What decides its spin.
    pub rotation: Drive,
}

/// What decides a translation or a rotation. It displays as a few words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Drive {
    /// There is none.
    Fixed,
    /// Its rate is given.
    Prescribed,
    /// The fluid alone.
    Free,
    /// The fluid, and a given force or torque.
    Loaded,
}

impl fmt::Display for Role {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Wall => "wall",
            Self::SolidWall => "wall of a solid",
            Self::ExactWall => "wall, with the exact velocity",
            Self::Velocity => "given velocity",
            Self::Swim => "wall with a given slip",
            Self::Outflow => "outflow",
            Self::Pressure => "given pressure",
            Self::Interface => "interface",
            Self::FreeSlip => "wall with free slip",
            Self::SlipLength => "wall with a slip length",
            Self::Periodic => "periodic",
        })
    }
}

impl fmt::Display for Drive {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Fixed => "none",
            Self::Prescribed => "prescribed",
            Self::Free => "free",
            Self::Loaded => "free, under a load",
        })
    }
}

pub(crate) fn of(case: &Description) -> Vec<Mesh> {
    let mut meshes = Vec::new();
    for (index, mesh) in case.meshes.iter().enumerate() {
        let boundaries = mesh.boundaries.iter().map(|boundary| Boundary {
            name: boundary.name.value.clone(),
            role: role(case, index, &boundary.condition),
        });
        meshes.push(Mesh {
            name: mesh.name.value.clone(),
            boundaries: boundaries.collect(),
            unlisted: if index == 0 {
                role(case, 0, &Condition::Wall)
            } else {
                Role::Interface
            },
            motion: mesh.motion.as_ref().map(|motion| Motion {
                translation: drive(&motion.value.translation),
                rotation: drive(&motion.value.rotation),
            }),
        });
    }
    meshes
}

fn role(case: &Description, mesh: usize, condition: &Condition) -> Role {
    match condition {
        Condition::Wall if case.exact.is_some() => Role::ExactWall,
        Condition::Wall if mesh == 0 => Role::Wall,
        Condition::Wall => Role::SolidWall,
        Condition::Velocity(_) => Role::Velocity,
        Condition::Swim(_) => Role::Swim,
        Condition::Outflow => Role::Outflow,
        Condition::Pressure(_) => Role::Pressure,
        Condition::Slip(length) if length.is_infinite() => Role::FreeSlip,
        Condition::Slip(_) => Role::SlipLength,
        Condition::Periodic => Role::Periodic,
    }
}

fn drive(given: &description::Drive) -> Drive {
    match given {
        description::Drive::Prescribed(None) => Drive::Fixed,
        description::Drive::Prescribed(Some(_)) => Drive::Prescribed,
        description::Drive::Free(None) => Drive::Free,
        description::Drive::Free(Some(_)) => Drive::Loaded,
    }
}
