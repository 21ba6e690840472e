//! Slipping walls: no flow through them, and Navier's condition along them.
//!
//! Let ν be the true wall's normal, P the projection on its tangents, K = ∇ν its curvature, L the slip length,
//! and w the velocity relative to the wall. As w·ν = 0, the true shear stress is
//!
//! ```text
//! τ(w) = μ P ∂w/∂ν − μ K w,     and the condition is     τ(w) + (μ/L) w = 0.
//! ```
//!
//! The normal part is imposed by Nitsche's method with the penalty β. The tangential part takes the weights of
//! Juntunen and Stenberg (2009), θ = 1/(1 + βL/μ), which suit every L from zero to infinity:
//!
//! ```text
//! R(w, z) = β (w·ν, z·ν) − μ (ν·∂w/∂ν, z·ν) − μ (w·ν, ν·∂z/∂ν) − μ (K w, z)
//!         + θβ (P w, z) − θ (τ(w), z) − θ (w, τ(z)) − (1 − θ)/β (τ(w), τ(z)).
//! ```
//!
//! Facets would not do for the wall, as on a polygon the fluid comes to stick (Babuška's paradox). Nor would the
//! correction that serves a wall with no slip, as fluid passes between the facets and the wall. So R is taken on the
//! true wall, and the signed slivers up to it are integrated, each with the polynomials of its cell. In 3D, and where a rim
//! crosses the wall, those polynomials differ a little on the slivers' sides. So the pressure's terms take the two
//! forms that the true flow satisfies all the same, and in the first of which a constant does no work:
//!
//! ```text
//! G(p, z) = (p, z·n)_facets + (∇p, z)_slivers,     B(q, w) = (q, w·ν) − (q, div w)_slivers.
//! ```

mod samples;

use multimesh_form::Function;
use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_geometry::{CurvedFacet, Frame};
use multimesh_overlay::ActiveId;
use multimesh_quadrature::{Rule, SimplexRule};
use multimesh_space::Field;

use crate::Error;
use crate::fluid::Fluid;
use crate::problem::terms::Terms;
use crate::system::Setting;
use crate::system::boundary::vectors_at;
use samples::{Place, Sample, samples};
pub(crate) use samples::{Tensor, Trace};

/// The degree of the rule across a sliver, which is far thinner than its cell.
const ACROSS: usize = 5;

/// The rule on a curved wall is this many degrees above a flat one's, for the normal and the area.
const FOR_CURVE: usize = 4;

/// The part of a slipping wall at one active cell.
pub(crate) struct SlipWall<const D: usize> {
    pub(crate) cell: ActiveId,
    pub(crate) on_wall: Vec<Sample<D>>,
    pub(crate) in_slivers: Vec<Sample<D>>,
    on_facets: Vec<Sample<D>>,
    pub(crate) mu: f64,
    /// β and θ.
    penalty: f64,
    grip: f64,
}

/// Some patches of the boundary, in groups that have one cell.
pub(crate) fn by_cell<const D: usize>(
    fluid: &Fluid<D>,
    patches: impl IntoIterator<Item = usize>,
) -> Vec<Vec<usize>> {
    let cell = |patch: &usize| fluid.overlay.boundary()[*patch].cell();
    let mut patches: Vec<_> = patches.into_iter().collect();
    patches.sort_by_key(cell);
    let groups = patches.chunk_by(|a, b| cell(a) == cell(b));
    groups.map(<[usize]>::to_vec).collect()
}

/// The velocity relative to a wall, and the wall's own, at the nodes of a cell.
pub(crate) fn relative_in<const D: usize>(
    setting: &Setting<D>,
    cell: ActiveId,
    velocity: &Field<D>,
    wall: Option<&Function>,
) -> Result<[Vec<[f64; D]>; 2], Error> {
    let (own, nodes) = (
        given_in(setting, cell, wall)?,
        setting.velocity_nodes().of(cell),
    );
    let values = velocity.values().as_chunks::<D>().0;
    let relative = nodes
        .iter()
        .zip(&own)
        .map(|(&node, &g)| sub(values[node as usize], g));
    Ok([relative.collect(), own])
}

/// A wall's velocity at the nodes of a cell.
pub(crate) fn given_in<const D: usize>(
    setting: &Setting<D>,
    cell: ActiveId,
    wall: Option<&Function>,
) -> Result<Vec<[f64; D]>, Error> {
    let positions = setting.positions_in(cell);
    Ok(match wall {
        Some(wall) => vectors_at(wall, &positions)?,
        None => vec![[0.0; D]; positions.len()],
    })
}

/// The curve of a patch, unless it is too far from its facet to be followed.
pub(crate) fn curve_of<const D: usize>(fluid: &Fluid<D>, patch: usize) -> Option<&CurvedFacet<D>> {
    let own = &fluid.overlay.boundary()[patch];
    let curve = fluid.overlay.mesh(own.mesh()).curve(own.facet());
    curve.filter(|curve| curve.sagitta() == 0.0 || fluid.is_curved(patch))
}

impl<const D: usize> SlipWall<D> {
    /// The patches have one cell. With free slip the `length` is infinite.
    pub(crate) fn new(
        terms: &Terms,
        fluid: &Fluid<D>,
        setting: &Setting<D>,
        patches: &[usize],
        length: f64,
    ) -> Result<Self, Error> {
        let all = fluid.overlay.boundary();
        let degree = 2 * setting.velocity_nodes().element().degree();
        let across = SimplexRule::new(1, ACROSS).expect("the degree is low");
        let [mut wall, mut facets, mut slivers] = [const { Vec::new() }; 3];
        for &position in patches {
            let (patch, curve) = (&all[position], curve_of(fluid, position));
            let rule = Rule::on(patch.simplices(), degree + curve.map_or(0, |_| FOR_CURVE));
            let rule = rule.map_err(multimesh_form::Error::from)?;
            for (&x, &weight) in rule.points().iter().zip(rule.weights()) {
                let flat = Place {
                    point: x,
                    weight,
                    normal: patch.normal(),
                    curvature: [[0.0; D]; D],
                };
                facets.push(flat);
                let Some(curve) = curve else {
                    wall.push(flat);
                    continue;
                };
                let over = curve.over(x);
                wall.push(Place {
                    point: over.point,
                    weight: weight * over.stretch,
                    normal: over.normal,
                    curvature: curve.curvature(x),
                });
                for (share, part) in across.points().iter().zip(across.weights()) {
                    let (point, density) = curve.between(x, share[0]);
                    let weight = weight * part * density;
                    slivers.push(Place {
                        point,
                        weight,
                        ..flat
                    });
                }
            }
        }
        let cell = fluid.overlay.active(all[patches[0]].cell());
        let (frame, penalty) = (
            Frame::new(&cell.simplex()),
            terms.penalty_at(cell.thickness()),
        );
        Ok(Self {
            cell: cell.id(),
            on_wall: samples(setting, &frame, wall),
            in_slivers: samples(setting, &frame, slivers),
            on_facets: samples(setting, &frame, facets),
            mu: terms.mu,
            penalty,
            grip: 1.0 / (1.0 + penalty * length / terms.mu),
        })
    }

    /// θ P w + (1 − θ)/β τ(w), which the condition makes zero, and τ(w).
    fn missed(&self, at: &Sample<D>, w: Trace<D>) -> [[f64; D]; 2] {
        let shear = scale(self.mu, sub(at.along(w.slope), at.bent(w.value)));
        let yielding = (1.0 - self.grip) / self.penalty;
        let missed = add(scale(self.grip, at.along(w.value)), scale(yielding, shear));
        [missed, shear]
    }

    /// What works on z and on ∂z/∂ν, in the integrand of R(w, z).
    pub(crate) fn robin(&self, at: &Sample<D>, w: Trace<D>) -> Trace<D> {
        let ([missed, shear], through) = (self.missed(at, w), dot(w.value, at.normal));
        let pushing = self.penalty * through - self.mu * dot(w.slope, at.normal);
        let gripping = sub(scale(self.penalty, at.along(w.value)), shear);
        let bending = scale(self.mu, at.bent(sub(missed, w.value)));
        Trace {
            value: add(
                add(scale(pushing, at.normal), bending),
                scale(self.grip, gripping),
            ),
            slope: scale(-self.mu, add(missed, scale(through, at.normal))),
        }
    }

    /// G for each of the cell's pressure nodes, and each of its velocity nodes.
    pub(crate) fn gradient_terms(&self, counts: [usize; 2]) -> Vec<Vec<[f64; D]>> {
        let in_sliver = |at: &Sample<D>, q: usize, i: usize| {
            scale(at.velocity.values[i], at.pressure.gradients[q])
        };
        self.pressure_terms(counts, &self.on_facets, in_sliver)
    }

    /// B, likewise.
    pub(crate) fn divergence_terms(&self, counts: [usize; 2]) -> Vec<Vec<[f64; D]>> {
        let in_sliver = |at: &Sample<D>, q: usize, i: usize| {
            scale(-at.pressure.values[q], at.velocity.gradients[i])
        };
        self.pressure_terms(counts, &self.on_wall, in_sliver)
    }

    fn pressure_terms(
        &self,
        [pressures, velocities]: [usize; 2],
        surface: &[Sample<D>],
        in_sliver: impl Fn(&Sample<D>, usize, usize) -> [f64; D],
    ) -> Vec<Vec<[f64; D]>> {
        let term = |q: usize, i: usize| {
            let through = |at: &Sample<D>| {
                scale(
                    at.weight * at.pressure.values[q] * at.velocity.values[i],
                    at.normal,
                )
            };
            let within = |at: &Sample<D>| scale(at.weight, in_sliver(at, q, i));
            let terms = surface
                .iter()
                .map(through)
                .chain(self.in_slivers.iter().map(within));
            terms.fold([0.0; D], add)
        };
        let row = |q| (0..velocities).map(|i| term(q, i)).collect();
        (0..pressures).map(row).collect()
    }

    /// The force on the wall through each of the cell's shape functions, from the nodal values of the relative
    /// velocity w, the wall's own velocity g, and the pressure:
    ///
    /// ```text
    /// R(w, z) + G(p, z) − μ ((∇g + ∇gᵀ) ν, z) − μ (∇wᵀν − ν div w, z).
    /// ```
    ///
    /// On a whole solid the last term is integrated by parts, which gives the balance that a free body has.
    pub(crate) fn loads(
        &self,
        [w, g]: [&[[f64; D]]; 2],
        p: &[f64],
        is_whole: bool,
    ) -> Vec<[f64; D]> {
        let mut loads = vec![[0.0; D]; w.len()];
        for (row, &pressure) in self.gradient_terms([p.len(), w.len()]).iter().zip(p) {
            for (load, &term) in loads.iter_mut().zip(row) {
                *load = add(*load, scale(pressure, term));
            }
        }
        for at in &self.on_wall {
            let (relative, own) = (at.trace(w), at.gradient(g));
            let mut work = self.robin(at, relative);
            let mut stress = add(own.map(|row| dot(row, at.normal)), at.transposed(own));
            if is_whole {
                work.slope = add(work.slope, scale(self.mu, relative.value));
            } else {
                // Its tangential part is −K w, which needs no derivative.
                let through = dot(at.transposed(at.gradient(w)), at.normal);
                stress = add(
                    stress,
                    sub(scale(through, at.normal), at.bent(relative.value)),
                );
            }
            work.value = sub(work.value, scale(self.mu, stress));
            for (node, load) in loads.iter_mut().enumerate() {
                *load = add(*load, at.tested(work, node));
            }
        }
        loads
    }

    /// ∫ |P w|², from the nodal values of w.
    pub(crate) fn sliding(&self, w: &[[f64; D]]) -> f64 {
        let of_sample = |at: &Sample<D>| {
            let along = at.along(at.trace(w).value);
            at.weight * dot(along, along)
        };
        self.on_wall.iter().map(of_sample).sum()
    }

    /// The squared error in the energy norm, from the nodal values of w. `weights` are those of a velocity that is
    /// missed, and of a traction.
    pub(crate) fn error(&self, w: &[[f64; D]], weights: [f64; 2]) -> f64 {
        let along = weights[0].min(weights[1] * (self.penalty / (1.0 - self.grip)).powi(2));
        let of_sample = |at: &Sample<D>| {
            let w = at.trace(w);
            let [missed, _] = self.missed(at, w);
            at.weight * (weights[0] * dot(w.value, at.normal).powi(2) + along * dot(missed, missed))
        };
        self.on_wall.iter().map(of_sample).sum()
    }
}
