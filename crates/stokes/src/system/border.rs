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
//! On its fitted wall, u = w + g is a constraint. Where the wall is curved or runs through cells,
//! Nitsche's terms are taken in u − w and v − w′.
//!
//! S is the solid within the facets. On a curved wall, where u is not w + g on the facet but at a
//! distance δ, the body's equation gains the difference, ½ μ (δ² ∂²u/∂n², ∂w′/∂n) − μ (δ ∂w/∂n, ∂w′/∂n),
//! and the force on the fluid in the slivers. It is then the balance of the loads that are reported.

use std::f64::consts::FRAC_1_SQRT_2;

use multimesh_form::{Expr, Form, NORMAL, OFFSET, component, dot, grad, inner, test};
use multimesh_geometry::vector::{scale, sub};
use rayon::prelude::*;

use super::boundary::{Data, Patches, Segment};
use super::free_body::{FreeBodies, FreeBody, Mode, unit};
use super::rows::Entry;
use super::setting::Setting;
use crate::Error;
use crate::curved::Slivers;
use crate::problem::prepared::Prepared;
use crate::problem::state::{axial, cross, widen};
use crate::problem::terms::{Terms, Wall};

/// What is added to each block. Modes are numbered after the velocity's nodes, and multipliers after
/// the pressure's.
#[derive(Default)]
pub(super) struct Border<const D: usize> {
    pub(super) scalar: Vec<Entry<1>>,
    /// That of G. The border of B is its transpose, plus that of `to_curves`.
    pub(super) gradient: Vec<Entry<D>>,
    /// What B has more, at curved walls: the flux of S w − w through their facets, or that of slip.
    pub(super) to_curves: Vec<Entry<D>>,
    pub(super) schur: Vec<Entry<1>>,
    /// That of K.
    pub(super) coupling: Vec<Coupling<D>>,
    /// What the right-hand sides of some nodes and modes gain, and those of some pressures.
    pub(super) loads: Vec<(usize, [f64; D])>,
    pub(super) fluxes: Vec<(usize, f64)>,
    /// The right-hand side of each contact's multiplier. Those come last.
    pub(super) closing_speeds: Vec<f64>,
}

/// An entry between all components of two nodes or modes.
pub(super) struct Coupling<const D: usize> {
    pub(super) row: usize,
    pub(super) column: usize,
    pub(super) values: [[f64; D]; D],
}

/// Where the entries of a linear form for a mode go.
#[derive(Clone, Copy)]
enum Target {
    /// Of the scalar matrix.
    Row,
    RowAndColumn,
    /// One component of G.
    Gradient(usize),
    /// One component of what B has more.
    ToCurve(usize),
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
            border.add_applied(problem, setting, body);
            for segments in setting
                .boundary
                .of(body.mesh)
                .chunk_by(|a, b| a.shift == b.shift)
            {
                let (image, mut patches) = (body.shifted(segments[0].shift), Patches::default());
                for own in segments.iter().filter_map(Segment::dirichlet) {
                    patches.extend_weak(own);
                }
                for wall in patches.weak(&problem.terms) {
                    border.add_weak_wall(&problem.terms, setting, &image, &wall)?;
                }
                if let Some(f) = &setting.force {
                    let slivers = Slivers::over(setting.space.overlay(), patches.curved);
                    let (force, torque) = slivers.load(f, image.centre)?;
                    border.add_load(body, force, torque);
                }
                for segment in segments {
                    border.add_given(&problem.terms, setting, &image, segment)?;
                }
            }
            Ok(border)
        };
        let borders: Vec<_> = free.bodies.par_iter().map(of_body).collect();
        let mut all = Self::default();
        for border in borders {
            all.append(border?);
        }
        Ok(all)
    }

    pub(super) fn append(&mut self, other: Self) {
        self.scalar.extend(other.scalar);
        self.gradient.extend(other.gradient);
        self.to_curves.extend(other.to_curves);
        self.schur.extend(other.schur);
        self.coupling.extend(other.coupling);
        self.loads.extend(other.loads);
        self.fluxes.extend(other.fluxes);
        self.closing_speeds.extend(other.closing_speeds);
    }

    fn add_load(&mut self, body: &FreeBody<D>, force: [f64; D], torque: [f64; 3]) {
        let share = |(row, mode)| (row, body.share_of(mode, force, torque));
        self.loads.extend(body.modes().map(share));
    }

    /// The given force and torque, and those of the mean pressure gradient on the solid.
    fn add_applied(&mut self, problem: &Prepared<D>, setting: &Setting<D>, body: &FreeBody<D>) {
        let motion = &problem.bodies[body.mesh.0].motion;
        let torque = axial::<D>(motion.rotation.value.at(setting.time));
        self.add_load(body, motion.translation.value.at(setting.time), torque);
        if setting.gradient != [0.0; D] {
            let centroid = setting.space.overlay().sources()[body.mesh.0].centre();
            let force = scale(-body.volume, setting.gradient);
            self.add_load(
                body,
                force,
                cross(widen(sub(centroid, body.centre)), widen(force)),
            );
        }
    }

    /// The work of a given velocity g on each component of each mode: β_W (g, S w′)_W + μ (∇w′ᵀ n, g).
    fn add_given(
        &mut self,
        terms: &Terms,
        setting: &Setting<D>,
        body: &FreeBody<D>,
        segment: &Segment<D>,
    ) -> Result<(), Error> {
        let Data::Dirichlet(Some(g)) = &segment.data else {
            return Ok(());
        };
        let (weak, fitted) = (
            segment.patches.weak(terms),
            terms.wall(segment.patches.fitted.clone(), false),
        );
        let mut forms = Vec::new();
        for (_, mode) in body.modes() {
            for c in 0..D {
                let mut work = Form::default();
                for wall in &weak {
                    let penalty = terms.wall_penalty() * wall.shift(body.shape(mode));
                    work = work + penalty * component(wall.given(g), c) * wall.ds.clone();
                }
                if let Mode::Linear(axis) = mode {
                    for wall in weak.iter().chain([&fitted]) {
                        let slope = terms.mu / body.radius * component(NORMAL, c);
                        work = work + slope * component(wall.given(g), axis) * wall.ds.clone();
                    }
                }
                forms.push(work);
            }
        }
        let works = Form::values(&forms, setting.space.overlay())?;
        for ((row, _), &work) in body.modes().zip(works.as_chunks().0) {
            self.loads.push((row, scale(-1.0, work)));
        }
        Ok(())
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

    /// Nitsche's terms in w and w′: −(S w, β_W S v − μ ∂v/∂n), its transpose, and β_W (S w, S w′). The
    /// terms in the pressure are −(p n, w′) and −(S w, q n).
    fn add_weak_wall(
        &mut self,
        terms: &Terms,
        setting: &Setting<D>,
        body: &FreeBody<D>,
        wall: &Wall,
    ) -> Result<(), Error> {
        let (space, v, q) = (&setting.space, component(test(0), 0), test(1));
        let first_pressure = space.parts()[1].unknowns().start;
        let slope = |w: Expr| dot(grad(w), NORMAL);
        let (mut targets, mut forms) = (Vec::new(), Vec::new());
        for (row, mode) in body.modes() {
            let (w, on_wall) = (body.shape(mode), wall.shift(body.shape(mode)));
            let mut push = |target, integrand: Expr| {
                targets.push((row, target));
                forms.push(integrand * wall.ds.clone());
            };
            // The terms in v are the same for each component.
            let tested = terms.mu * slope(v.clone()) - terms.wall_penalty() * wall.shift(&v);
            push(Target::RowAndColumn, on_wall * tested);
            for c in 0..D {
                push(Target::Gradient(c), -w.clone() * component(NORMAL, c) * q);
            }
            if wall.is_curved && mode != Mode::Constant {
                for c in 0..D {
                    push(
                        Target::ToCurve(c),
                        -(OFFSET * slope(w.clone())) * component(NORMAL, c) * q,
                    );
                }
                let curvature = 0.5 * terms.mu * OFFSET * OFFSET * slope(slope(v.clone()));
                push(Target::Row, curvature * slope(w));
            }
        }
        // In one sweep, as finding the curved wall at each point is most of the work.
        for ((row, target), entries) in targets.into_iter().zip(Form::all_entries(&forms, space)?) {
            for (dof, value) in entries {
                let along = |c| Entry::new(row, dof - first_pressure, scale(value, unit(c)));
                let entry = Entry::new(row, dof / D, [value]);
                match target {
                    Target::Gradient(c) => self.gradient.push(along(c)),
                    Target::ToCurve(c) => self.to_curves.push(along(c)),
                    // The other components of v have no terms.
                    _ if dof % D != 0 => {}
                    Target::Row => self.scalar.push(entry),
                    Target::RowAndColumn => self.scalar.extend([entry, entry.transposed()]),
                }
            }
        }
        let (mut places, mut forms) = (Vec::new(), Vec::new());
        for (row, test) in body.modes() {
            for (column, trial) in body.modes() {
                let [test, trial] = [test, trial].map(|mode| body.shape(mode));
                let mut energy =
                    terms.wall_penalty() * inner(wall.shift(&test), wall.shift(&trial));
                if wall.is_curved {
                    energy = energy - terms.mu * OFFSET * slope(test) * slope(trial);
                }
                places.push([row, column]);
                forms.push(energy * wall.ds.clone());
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
