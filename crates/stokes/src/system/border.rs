//! The rows and columns that free bodies add to the blocks.
//!
//! Let w be a body's affine velocity, w′ its test function, S its solid, and λ its multipliers. With
//! F and M the force and torque on it, the equations gain
//!
//! ```text
//! μ (∇w, ∇w′)_S − (λ, ε(w′))_S − (λ′, ε(w))_S = F·w′(c) + ½ M·curl w′ − μ (∇w′ᵀ n, g)_∂S
//! ```
//!
//! The normal n points out of the fluid, and so into S.
//!
//! The fluid's form (∇u, ∇v) lacks the part μ∇uᵀn of the true traction. On a closed wall that part
//! does the work μ (∇w′ᵀ n, w + g), which for a rigid w is the first term and the last. The velocity g
//! is what is given on the wall, such as a swimmer's slip.
//!
//! On its fitted wall, u = w + g is a constraint. Where the wall runs through another mesh, Nitsche's
//! terms are taken in u − w and v − w′.

use std::f64::consts::FRAC_1_SQRT_2;

use multimesh_form::{Form, NORMAL, component, ds};
use multimesh_geometry::vector::{scale, sub};
use rayon::prelude::*;

use super::boundary::Data;
use super::free_body::{FreeBodies, FreeBody, Mode, unit};
use super::rows::Entry;
use super::setting::Setting;
use crate::Error;
use crate::problem::prepared::Prepared;
use crate::problem::state::{axial, cross, narrow};

/// What is added to each block. Modes are numbered after the velocity's nodes, and multipliers after
/// the pressure's.
#[derive(Default)]
pub(super) struct Border<const D: usize> {
    pub(super) scalar: Vec<Entry<1>>,
    /// That of G. The border of B is its transpose.
    pub(super) gradient: Vec<Entry<D>>,
    pub(super) schur: Vec<Entry<1>>,
    /// The right-hand side of each mode.
    pub(super) loads: Vec<[f64; D]>,
    /// The right-hand side of each contact's multiplier. Those come last.
    pub(super) closing_speeds: Vec<f64>,
}

impl<const D: usize> Border<D> {
    pub(super) fn new(
        problem: &Prepared<D>,
        setting: &Setting<D>,
        free: &FreeBodies<D>,
    ) -> Result<Self, Error> {
        let of_body = |body: &FreeBody<D>| -> Result<Self, Error> {
            let mut border = Self::default();
            border.add_solid(problem.terms.mu, body);
            border.add_unfitted_wall(problem, setting, body)?;
            border.loads = loads(problem, setting, body)?;
            Ok(border)
        };
        let borders: Vec<_> = free.bodies.par_iter().map(of_body).collect();
        let mut all = Self::default();
        for border in borders {
            let border = border?;
            all.scalar.extend(border.scalar);
            all.gradient.extend(border.gradient);
            all.schur.extend(border.schur);
            all.loads.extend(border.loads);
        }
        Ok(all)
    }

    /// The terms over the solid, in which ∂w/∂xₐ = wₐ/R.
    fn add_solid(&mut self, mu: f64, body: &FreeBody<D>) {
        let Some(modes) = body.linear_modes() else {
            return;
        };
        for mode in modes {
            let energy = mu * body.volume / body.radius.powi(2);
            self.scalar.push(Entry::new(mode, mode, [energy]));
        }
        for (multiplier, [a, b]) in body.multipliers.clone().zip(strain_components::<D>()) {
            // The multipliers are the stress in an orthonormal basis of symmetric tensors.
            let basis = if a == b { 0.5 } else { FRAC_1_SQRT_2 };
            let weight = -basis * body.volume / body.radius;
            for (axis, component) in [(a, b), (b, a)] {
                let values = scale(weight, unit(component));
                self.gradient
                    .push(Entry::new(modes[axis], multiplier, values));
            }
            let mass = body.volume / mu;
            self.schur.push(Entry::new(multiplier, multiplier, [mass]));
        }
    }

    /// Nitsche's terms in w and w′: −(w, β_W v − t(v,q)), its transpose, and β_W (w, w′).
    fn add_unfitted_wall(
        &mut self,
        problem: &Prepared<D>,
        setting: &Setting<D>,
        body: &FreeBody<D>,
    ) -> Result<(), Error> {
        let segments = setting.boundary.of(body.mesh);
        if segments.iter().all(|segment| segment.unfitted.is_empty()) {
            return Ok(());
        }
        let wall = ds.at(segments
            .iter()
            .flat_map(|segment| segment.unfitted.iter().copied()));
        let (terms, space) = (&problem.terms, &setting.space);
        let first_pressure = space.parts()[1].unknowns().start;
        for (row, mode) in body.modes() {
            for c in 0..D {
                let form = terms.wall_test(body.shape(mode) * unit::<D>(c), &wall);
                for (dof, value) in form.entries(space)? {
                    if dof >= first_pressure {
                        let values = scale(-value, unit(c));
                        self.gradient
                            .push(Entry::new(row, dof - first_pressure, values));
                    } else if c == 0 && dof % D == 0 {
                        // The terms in v are the same for each component.
                        self.scalar.push(Entry::new(row, dof / D, [-value]));
                        self.scalar.push(Entry::new(dof / D, row, [-value]));
                    }
                }
            }
        }
        let (mut places, mut forms) = (Vec::new(), Vec::new());
        for (row, test) in body.modes() {
            for (column, trial) in body.modes() {
                places.push([row, column]);
                forms.push(
                    terms.wall_penalty() * body.shape(test) * body.shape(trial) * wall.clone(),
                );
            }
        }
        for ([row, column], value) in places
            .into_iter()
            .zip(Form::values(&forms, space.overlay())?)
        {
            self.scalar.push(Entry::new(row, column, [value]));
        }
        Ok(())
    }
}

/// The components [a, b] of the strain, in the order of their multipliers.
pub(super) fn strain_components<const D: usize>() -> impl Iterator<Item = [usize; 2]> {
    (0..D).flat_map(|a| (a..D).map(move |b| [a, b]))
}

/// The right-hand side of each of a body's modes.
fn loads<const D: usize>(
    problem: &Prepared<D>,
    setting: &Setting<D>,
    body: &FreeBody<D>,
) -> Result<Vec<[f64; D]>, Error> {
    let (terms, motion) = (&problem.terms, &problem.bodies[body.mesh.0].motion);
    let force = motion.translation.value.at(setting.time);
    let torque = axial::<D>(motion.rotation.value.at(setting.time));
    let applied = |(_, mode)| match mode {
        Mode::Constant => force,
        Mode::Linear(axis) => scale(0.5 / body.radius, narrow(cross(torque, unit(axis)))),
    };
    let mut loads: Vec<[f64; D]> = body.modes().map(applied).collect();

    for segment in setting.boundary.of(body.mesh) {
        let g = match &segment.data {
            Data::Dirichlet(Some(g)) => g,
            Data::Dirichlet(None) | Data::Neumann(_) => continue,
        };
        // The work of g on each component of each mode: β_W (g, w′)_W + μ (∇w′ᵀ n, g).
        let mut forms = Vec::new();
        for (_, mode) in body.modes() {
            for c in 0..D {
                let penalty = terms.wall_penalty() * body.shape(mode) * component(g, c);
                let mut work = penalty * segment.ds_unfitted();
                if let Mode::Linear(axis) = mode {
                    let slope = terms.mu / body.radius;
                    work = work + slope * component(NORMAL, c) * component(g, axis) * segment.ds();
                }
                forms.push(work);
            }
        }
        let works = Form::values(&forms, setting.space.overlay())?;
        for (load, &work) in loads.iter_mut().zip(works.as_chunks().0) {
            *load = sub(*load, work);
        }
    }
    Ok(loads)
}
