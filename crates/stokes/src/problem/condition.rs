//! Boundary conditions.

use multimesh_form::Function;

use crate::Timed;

/// What holds on a boundary. Where boundaries meet or overlap, a wall wins over a given velocity,
/// and that over an open boundary.
#[derive(Clone, Debug)]
pub struct Condition(pub(crate) Kind);

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// Neumann, with the pressure outside unless that is zero.
    Open { pressure: Option<Timed<Function>> },
    /// Dirichlet, in the fixed axes.
    Velocity(Timed<Function>),
    /// Dirichlet, relative to the body: a swimmer's slip, or zero.
    Wall { swim: Option<Timed<Function>> },
}

impl Condition {
    /// No slip: the fluid moves with the mesh.
    #[doc(alias = "no-slip")]
    pub fn wall() -> Self {
        Self(Kind::Wall { swim: None })
    }

    /// The fluid has this velocity, in the fixed axes, however the mesh moves.
    #[doc(alias = "Dirichlet", alias = "inflow")]
    pub fn velocity(velocity: impl Into<Timed<Function>>) -> Self {
        Self(Kind::Velocity(velocity.into()))
    }

    /// The fluid has the wall's velocity plus this. Its coordinates and components are the body's
    /// own: from its centre, and turning with it.
    #[doc(alias = "squirmer")]
    pub fn swim(slip: impl Into<Timed<Function>>) -> Self {
        Self(Kind::Wall {
            swim: Some(slip.into()),
        })
    }

    /// μ ∂u/∂n − p n = 0.
    #[doc(alias = "do-nothing")]
    pub fn outflow() -> Self {
        Self(Kind::Open { pressure: None })
    }

    /// μ ∂u/∂n − p n = −P n, for flow that is driven by pressure.
    #[doc(alias = "Neumann")]
    pub fn pressure(pressure: impl Into<Timed<Function>>) -> Self {
        Self(Kind::Open {
            pressure: Some(pressure.into()),
        })
    }
}

impl Kind {
    /// Of two conditions on one node or facet, that with the higher precedence holds.
    pub(crate) fn precedence(&self) -> u8 {
        match self {
            Self::Open { .. } => 0,
            Self::Velocity(_) => 1,
            Self::Wall { .. } => 2,
        }
    }

    /// Whether fluid, and bodies, pass through freely.
    pub(crate) fn is_open(&self) -> bool {
        match self {
            Self::Open { .. } => true,
            Self::Velocity(_) | Self::Wall { .. } => false,
        }
    }

    /// Whether the condition follows its body's motion.
    pub(crate) fn moves_with_body(&self) -> bool {
        match self {
            Self::Wall { .. } => true,
            Self::Open { .. } | Self::Velocity(_) => false,
        }
    }
}
