//! Boundary conditions.

use multimesh_form::Function;

use crate::Timed;

/// What holds on a boundary. Where boundaries meet or overlap, a wall wins over a given velocity,
/// that over slip, and that over an open boundary.
#[derive(Clone, Debug)]
pub struct Condition(pub(crate) Kind);

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// Neumann, with the pressure outside unless that is zero.
    Open {
        pressure: Option<Timed<Function>>,
    },
    /// Dirichlet, in the fixed axes.
    Velocity(Timed<Function>),
    /// Dirichlet, relative to the body: a swimmer's slip, or zero.
    Wall {
        swim: Option<Timed<Function>>,
    },
    /// Navier's condition. With free slip the length is infinite.
    Slip {
        length: f64,
    },
    Periodic,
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

    /// No flow through the wall, and no shear stress on it. It is also a plane of symmetry.
    #[doc(alias = "symmetry", alias = "free slip")]
    pub fn slip() -> Self {
        Self::slip_length(f64::INFINITY)
    }

    /// No flow through the wall. Along it, the velocity relative to the wall is this length times the shear
    /// stress over μ.
    #[doc(alias = "Navier")]
    pub fn slip_length(length: f64) -> Self {
        if length == 0.0 {
            return Self::wall();
        }
        Self(Kind::Slip { length })
    }

    /// The flow goes on from another boundary of the background that has this condition, and is this one
    /// translated. Bodies may lie across the two, and move through them.
    pub fn periodic() -> Self {
        Self(Kind::Periodic)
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
            Self::Slip { .. } => 1,
            Self::Velocity(_) => 2,
            Self::Wall { .. } => 3,
            Self::Periodic => 4,
        }
    }

    /// Whether fluid, and bodies, pass through freely.
    pub(crate) fn is_open(&self) -> bool {
        match self {
            Self::Open { .. } => true,
            Self::Velocity(_) | Self::Wall { .. } | Self::Slip { .. } | Self::Periodic => false,
        }
    }

    pub(crate) fn is_free_slip(&self) -> bool {
        matches!(self, Self::Slip { length } if length.is_infinite())
    }

    /// Whether the condition follows its body's motion.
    pub(crate) fn moves_with_body(&self) -> bool {
        match self {
            Self::Wall { .. } | Self::Slip { .. } => true,
            Self::Open { .. } | Self::Velocity(_) | Self::Periodic => false,
        }
    }
}
