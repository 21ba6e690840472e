//! The degrees of freedom of a free body.
//!
//! A rigid motion U + Ω × (x − c) couples the velocity's components, which would cost the solver
//! its scalar matrix. So the body gets an *affine* velocity,
//!
//! ```text
//! w(x) = w₀ + Σₐ wₐ (xₐ − cₐ)/R
//! ```
//!
//! in which each vector w₀, wₐ is one more node, with a scalar shape function: a *mode*. R is the
//! body's radius. Multipliers hold the strain ε(w) at zero, as the pressure does the divergence.

use std::array::from_fn;
use std::ops::Range;

use multimesh_form::{Expr, POSITION, component};
use multimesh_geometry::vector::{add, scale};
use multimesh_overlay::MeshId;

use super::setting::Setting;
use crate::State;
use crate::problem::prepared::{Prepared, PreparedBody};
use crate::problem::state::{cross, narrow, widen};

/// A shape function of a free body's velocity.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    /// 1, if the body is free to move.
    Constant,
    /// (xₐ − cₐ)/R along this axis, if it is free to turn.
    Linear(usize),
}

/// The fluid that a free body's wall touches.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Surroundings {
    /// Only fluid with a Neumann boundary.
    Open,
    /// Only the sealed component that has this null vector of the pressure.
    Sealed(usize),
    /// A sealed component and some other, as inside and outside a hollow body.
    Several,
}

#[derive(Clone)]
pub(super) struct FreeBody<const D: usize> {
    pub(super) mesh: MeshId,
    /// The constant comes first.
    modes: Vec<Mode>,
    /// The modes follow the velocity's nodes, body by body.
    first_mode: usize,
    /// The multipliers follow the pressure's nodes, body by body.
    pub(super) multipliers: Range<usize>,
    pub(super) centre: [f64; D],
    pub(super) radius: f64,
    /// That within its facets.
    pub(super) volume: f64,
    pub(super) surroundings: Surroundings,
}

/// The free bodies that are in the fluid, in the order of their meshes.
pub(super) struct FreeBodies<const D: usize> {
    pub(super) bodies: Vec<FreeBody<D>>,
    /// The number of the velocity's nodes and all modes.
    pub(super) velocity_count: usize,
    /// The number of the pressure's nodes and all multipliers.
    pub(super) pressure_count: usize,
}

impl<const D: usize> FreeBodies<D> {
    pub(super) fn new(problem: &Prepared<D>, setting: &Setting<D>, states: &[State<D>]) -> Self {
        let mut all = Self {
            bodies: Vec::new(),
            velocity_count: setting.velocity_nodes().count(),
            pressure_count: setting.pressure_nodes().count(),
        };
        for (body, state) in problem.bodies.iter().zip(states) {
            if body.motion.is_free() && state.left.is_none() {
                all.push(body, state, setting);
            }
        }
        all
    }

    fn push(&mut self, body: &PreparedBody<D>, state: &State<D>, setting: &Setting<D>) {
        let (mut modes, mut strains) = (Vec::new(), 0);
        if body.motion.translation.free {
            modes.push(Mode::Constant);
        }
        if body.motion.rotation.free {
            modes.extend((0..D).map(Mode::Linear));
            strains = D * (D + 1) / 2;
        }
        let free = FreeBody {
            mesh: body.id,
            first_mode: self.velocity_count,
            multipliers: self.pressure_count..self.pressure_count + strains,
            centre: state.centre,
            radius: body.radius,
            volume: setting.space.overlay().sources()[body.id.0].solid_volume(),
            modes,
            surroundings: surroundings(body.id, setting),
        };
        self.velocity_count += free.modes.len();
        self.pressure_count += strains;
        self.bodies.push(free);
    }

    /// The body of a mesh, if that is free.
    pub(super) fn of(&self, mesh: MeshId) -> Option<&FreeBody<D>> {
        let place = self.bodies.binary_search_by_key(&mesh, |body| body.mesh);
        place.ok().map(|place| &self.bodies[place])
    }
}

impl<const D: usize> FreeBody<D> {
    /// The body's periodic image, which has the same modes.
    pub(super) fn shifted(&self, shift: [f64; D]) -> Self {
        Self {
            centre: add(self.centre, shift),
            ..self.clone()
        }
    }

    /// Each mode, with its number among the velocity's nodes and modes.
    pub(super) fn modes(&self) -> impl Iterator<Item = (usize, Mode)> {
        (self.first_mode..).zip(self.modes.iter().copied())
    }

    /// The numbers of the linear modes, axis by axis, if the body is free to turn.
    pub(super) fn linear_modes(&self) -> Option<[usize; D]> {
        let (first, _) = self.modes().find(|&(_, mode)| mode == Mode::Linear(0))?;
        Some(from_fn(|axis| first + axis))
    }

    /// A mode's shape function, for use in forms.
    pub(super) fn shape(&self, mode: Mode) -> Expr {
        match mode {
            Mode::Constant => 1.0.into(),
            Mode::Linear(axis) => (component(POSITION, axis) - self.centre[axis]) / self.radius,
        }
    }

    /// The value of that function at a point.
    pub(super) fn shape_at(&self, mode: Mode, point: [f64; D]) -> f64 {
        match mode {
            Mode::Constant => 1.0,
            Mode::Linear(axis) => (point[axis] - self.centre[axis]) / self.radius,
        }
    }

    /// A mode's value for a rigid motion: w₀ = U, and wₐ = R Ω × eₐ.
    pub(super) fn value_of(&self, mode: Mode, state: &State<D>) -> [f64; D] {
        match mode {
            Mode::Constant => state.velocity,
            Mode::Linear(axis) => scale(self.radius, narrow(cross(state.spin, unit(axis)))),
        }
    }

    /// The right-hand side of a mode, for a force F and a torque M: F·w′(c) + ½ M·curl w′.
    pub(super) fn share_of(&self, mode: Mode, force: [f64; D], torque: [f64; 3]) -> [f64; D] {
        match mode {
            Mode::Constant => force,
            Mode::Linear(axis) => scale(0.5 / self.radius, narrow(cross(torque, unit(axis)))),
        }
    }

    /// Sets what is free of a state's motion, from the values of all nodes and modes: U = w₀, and
    /// Ω = ½ curl w.
    pub(super) fn read_motion(&self, velocities: &[[f64; D]], state: &mut State<D>) {
        if self.modes.contains(&Mode::Constant) {
            state.velocity = velocities[self.first_mode];
        }
        if let Some(modes) = self.linear_modes() {
            let mut curl = [0.0; 3];
            for axis in 0..D {
                curl = add(curl, cross(unit(axis), widen(velocities[modes[axis]])));
            }
            state.spin = scale(0.5 / self.radius, curl);
        }
    }
}

/// The unit vector along an axis.
pub(super) fn unit<const N: usize>(axis: usize) -> [f64; N] {
    from_fn(|i| f64::from(i == axis))
}

fn surroundings<const D: usize>(mesh: MeshId, setting: &Setting<D>) -> Surroundings {
    let overlay = setting.space.overlay();
    let mut groups = setting.boundary.patches_of(mesh).map(|patch| {
        let component = overlay.pocket_of(overlay.boundary()[patch].cell());
        setting.null_space.group_of(component)
    });
    let first = groups.next().flatten();
    if groups.any(|group| group != first) {
        Surroundings::Several
    } else {
        first.map_or(Surroundings::Open, Surroundings::Sealed)
    }
}
