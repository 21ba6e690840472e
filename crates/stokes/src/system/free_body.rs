//! The unknowns of a free body.
//!
//! A rigid motion couples the velocity's components, and the fast solvers rely on their all having
//! one scalar matrix. So a free body gets an *affine* velocity, which is a few more scalar unknowns,
//! and multipliers hold its strain at zero as the pressure does the divergence. The viscous energy
//! of that affine field in the solid is just the ∇uᵀ part of the stress that the (∇u, ∇v) form lacks.

use std::array::from_fn;

use multimesh_form::{Expr, Form, NORMAL, POSITION, component, ds};
use multimesh_geometry::vector::{scale, sub};
use multimesh_overlay::MeshId;
use rayon::prelude::*;

use super::Setting;
use crate::problem::prepared::{Prepared, PreparedBody};
use crate::problem::state::{axial, cross, narrow};
use crate::{BodyError, Error, State};

/// A free body has lost some of its wall if the fluid touches less than this share of it.
const WETTED: f64 = 1.0 - 1e-6;

/// The scalar functions that a free body's velocity is made of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Constant,
    /// A coordinate from the centre, in radii.
    Linear(usize),
}

pub(super) struct FreeBody<const D: usize> {
    pub(super) mesh: MeshId,
    pub(super) modes: Vec<Mode>,
    centre: [f64; D],
    radius: f64,
    pub(super) volume: f64,
    /// For each mode, its entries with the velocity nodes, from Nitsche's terms.
    pub(super) with_nodes: Vec<Vec<(usize, f64)>>,
    /// Likewise with the pressure nodes, for each component.
    pub(super) with_pressures: Vec<Vec<(usize, [f64; D])>>,
    /// The entries between modes, row by row.
    pub(super) with_modes: Vec<f64>,
    /// For each mode, the right-hand side of its balance.
    pub(super) loads: Vec<[f64; D]>,
}

impl<const D: usize> FreeBody<D> {
    pub(super) fn all(
        problem: &Prepared<D>,
        setting: &Setting<D>,
        states: &[State<D>],
    ) -> Result<Vec<Self>, Error> {
        let free = problem
            .bodies
            .par_iter()
            .zip(states)
            .filter(|(body, state)| body.motion.is_free() && state.left.is_none());
        let bodies: Vec<_> = free
            .map(|(body, state)| Self::new(problem, setting, body, state))
            .collect();
        bodies.into_iter().collect()
    }

    fn new(
        problem: &Prepared<D>,
        setting: &Setting<D>,
        body: &PreparedBody<D>,
        state: &State<D>,
    ) -> Result<Self, Error> {
        let overlay = setting.space.overlay();
        let stretches = &setting.boundary.stretches[setting.boundary.of(body.id)];
        let wetted: f64 = stretches
            .iter()
            .flat_map(|stretch| stretch.patches())
            .map(|patch| overlay.boundary()[patch].measure())
            .sum();
        if wetted
            < WETTED
                * body
                    .layer
                    .wall()
                    .iter()
                    .map(|&facet| body.layer.mesh().facet(facet).measure())
                    .sum::<f64>()
        {
            return Err(body.error(BodyError::FreeOutsideFluid));
        }
        let (translation, rotation) = (&body.motion.translation, &body.motion.rotation);
        let linear = (0..D).filter(|_| rotation.free).map(Mode::Linear);
        let modes: Vec<_> = translation
            .free
            .then_some(Mode::Constant)
            .into_iter()
            .chain(linear)
            .collect();
        let (count, volume) = (modes.len(), body.layer.solid_volume());
        let torque = axial::<D>(rotation.value.at(setting.time));
        let load = |mode: &Mode| match *mode {
            Mode::Constant => translation.value.at(setting.time),
            Mode::Linear(axis) => scale(
                0.5 / body.radius,
                narrow(cross(torque, from_fn(|i| f64::from(i == axis)))),
            ),
        };
        let solid_energy = |k: usize| match modes[k / count] {
            Mode::Linear(_) if k / count == k % count => {
                problem.terms.mu * volume / (body.radius * body.radius)
            }
            _ => 0.0,
        };
        let mut free = Self {
            mesh: body.id,
            centre: state.centre,
            radius: body.radius,
            volume,
            with_nodes: vec![Vec::new(); count],
            with_pressures: vec![Vec::new(); count],
            with_modes: (0..count * count).map(solid_energy).collect(),
            loads: modes.iter().map(load).collect(),
            modes,
        };
        free.add_nitsche_matrix(problem, setting)?;
        free.add_given_velocity(problem, setting)?;
        Ok(free)
    }

    /// Where the wall runs through another mesh, Nitsche's terms are in u − w and v − w′, for the
    /// body's trial and test velocities w and w′.
    fn add_nitsche_matrix(
        &mut self,
        problem: &Prepared<D>,
        Setting {
            space, boundary, ..
        }: &Setting<D>,
    ) -> Result<(), Error> {
        let patches: Vec<_> = boundary.stretches[boundary.of(self.mesh)]
            .iter()
            .flat_map(|stretch| stretch.unfitted.iter().copied())
            .collect();
        if patches.is_empty() {
            return Ok(());
        }
        let (wall, count, pressures) = (
            ds.at(patches),
            self.modes.len(),
            space.parts()[1].unknowns(),
        );
        for (mode, c) in (0..count).flat_map(|mode| (0..D).map(move |c| (mode, c))) {
            let direction: [f64; D] = from_fn(|i| f64::from(i == c));
            for (unknown, value) in problem
                .terms
                .wall_test(self.expression(mode) * direction, &wall)
                .entries(space)?
            {
                if pressures.contains(&unknown) {
                    self.with_pressures[mode]
                        .push((unknown - pressures.start, scale(-value, direction)));
                } else if c == 0 && unknown % D == 0 {
                    self.with_nodes[mode].push((unknown / D, -value));
                }
            }
        }
        let penalty = |k: usize| {
            problem.terms.wall_penalty()
                * self.expression(k / count)
                * self.expression(k % count)
                * wall.clone()
        };
        let values = Form::values(
            &(0..count * count).map(penalty).collect::<Vec<_>>(),
            space.overlay(),
        )?;
        self.with_modes
            .iter_mut()
            .zip(values)
            .for_each(|(entry, value)| *entry += value);
        Ok(())
    }

    /// What is given of the wall's velocity, such as a swimmer's slip, enters the balances through
    /// the penalty and through the ∇uᵀ part of the stress. On a closed wall that is ∫ (∇w′ᵀ n)·u.
    fn add_given_velocity(
        &mut self,
        problem: &Prepared<D>,
        Setting {
            space, boundary, ..
        }: &Setting<D>,
    ) -> Result<(), Error> {
        for stretch in &boundary.stretches[boundary.of(self.mesh)] {
            let Some(given) = stretch.velocity() else {
                continue;
            };
            let work = |k: usize| {
                let penalty = problem.terms.wall_penalty()
                    * self.expression(k / D)
                    * component(given, k % D)
                    * stretch.nitsche();
                let Mode::Linear(axis) = self.modes[k / D] else {
                    return penalty;
                };
                penalty
                    + problem.terms.mu / self.radius
                        * component(NORMAL, k % D)
                        * component(given, axis)
                        * ds.at(stretch.patches())
            };
            let values = Form::values(
                &(0..self.modes.len() * D).map(work).collect::<Vec<_>>(),
                space.overlay(),
            )?;
            self.loads
                .as_flattened_mut()
                .iter_mut()
                .zip(values)
                .for_each(|(load, value)| *load -= value);
        }
        Ok(())
    }

    fn expression(&self, mode: usize) -> Expr {
        match self.modes[mode] {
            Mode::Constant => 1.0.into(),
            Mode::Linear(axis) => (component(POSITION, axis) - self.centre[axis]) / self.radius,
        }
    }

    /// The modes' values at a point.
    pub(super) fn modes_at(&self, point: [f64; D]) -> impl Iterator<Item = f64> {
        let offset = scale(1.0 / self.radius, sub(point, self.centre));
        self.modes.iter().map(move |mode| {
            if let Mode::Linear(axis) = *mode {
                offset[axis]
            } else {
                1.0
            }
        })
    }

    /// The components of the strain, each as its entries with two modes and components.
    pub(super) fn strains(&self) -> Vec<[(usize, usize, f64); 2]> {
        let Some(first) = self.modes.iter().position(|&mode| mode == Mode::Linear(0)) else {
            return Vec::new();
        };
        let weight = |a, b| self.volume / self.radius * if a == b { 0.5 } else { 0.5_f64.sqrt() };
        (0..D)
            .flat_map(|a| {
                (a..D).map(move |b| [(first + a, b, weight(a, b)), (first + b, a, weight(a, b))])
            })
            .collect()
    }

    /// A pressure's entry with a mode, without its share in the strain, as entries with modes. The
    /// strain is zero anyway, and this way a constant pressure does no work on the body.
    pub(super) fn rigid_part(
        &self,
        mode: usize,
        entry: [f64; D],
    ) -> impl Iterator<Item = (usize, [f64; D])> {
        let (own, axis) = match self.modes[mode] {
            Mode::Constant => (entry, None),
            Mode::Linear(axis) => (scale(0.5, entry), Some(axis)),
        };
        let mirrored = move |a: usize| {
            (0..D).map(move |c| {
                (
                    mode - a + c,
                    from_fn(|i| if i == a { -own[c] } else { 0.0 }),
                )
            })
        };
        std::iter::once((mode, own)).chain(axis.into_iter().flat_map(mirrored))
    }

    /// Puts what was solved for into the body's state.
    pub(super) fn read(&self, values: &[[f64; D]], state: &mut State<D>) {
        for (mode, &value) in self.modes.iter().zip(values) {
            match *mode {
                Mode::Constant => state.velocity = value,
                Mode::Linear(axis) => {
                    let turn = cross(
                        from_fn(|i| f64::from(i == axis)),
                        crate::problem::state::widen(value),
                    );
                    (0..3).for_each(|i| state.spin[i] += 0.5 * turn[i] / self.radius);
                }
            }
        }
    }

    /// The modes' values for the motion in a state: the inverse of [`Self::read`].
    pub(super) fn write(&self, state: &State<D>) -> impl Iterator<Item = [f64; D]> {
        self.modes.iter().map(|mode| match *mode {
            Mode::Constant => state.velocity,
            Mode::Linear(axis) => scale(
                self.radius,
                narrow(cross(state.spin, from_fn(|i| f64::from(i == axis)))),
            ),
        })
    }
}
