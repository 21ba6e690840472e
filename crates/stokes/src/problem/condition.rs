//! Boundary conditions.

use multimesh_form::Function;

use crate::Timed;

/// What holds on a boundary. Where boundaries meet or overlap, a wall wins over a given velocity,
/// and that over an open boundary.
#[derive(Clone, Debug)]
pub struct Condition(pub(crate) Kind);

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// With the pressure outside, unless it is zero.
    Open(Option<Timed<Function>>),
    Velocity(Timed<Function>),
    /// With the fluid's slip along it, if any.
    Wall(Option<Timed<Function>>),
}

impl Condition {
    /// No slip: the fluid moves with the mesh.
    pub fn wall() -> Self {
        Self(Kind::Wall(None))
    }

    /// The fluid has this velocity, in the fixed axes, however the mesh moves.
    pub fn velocity(velocity: impl Into<Timed<Function>>) -> Self {
        Self(Kind::Velocity(velocity.into()))
    }

    /// The fluid has the wall's velocity plus this. Its coordinates and components are the body's
    /// own: from its centre, and turning with it.
    pub fn swim(slip: impl Into<Timed<Function>>) -> Self {
        Self(Kind::Wall(Some(slip.into())))
    }

    /// μ ∂u/∂n − p n = 0.
    pub fn outflow() -> Self {
        Self(Kind::Open(None))
    }

    /// μ ∂u/∂n − p n = −P n, for flow that is driven by pressure.
    pub fn pressure(pressure: impl Into<Timed<Function>>) -> Self {
        Self(Kind::Open(Some(pressure.into())))
    }
}

impl Kind {
    /// Of two conditions on one node or facet, that with the higher precedence holds.
    pub(crate) fn precedence(&self) -> u8 {
        match self {
            Self::Open(_) => 0,
            Self::Velocity(_) => 1,
            Self::Wall(_) => 2,
        }
    }
}
