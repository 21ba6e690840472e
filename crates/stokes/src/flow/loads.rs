//! The force, torque and flux on a boundary.
//!
//! Where the velocity is imposed at nodes, the traction is the residual r of the weak form, which
//! keeps the discrete balance of momentum. Every other share is a linear form in the test
//! function. The nodal values of a rigid motion reproduce it, so one vector gives force and torque.
//!
//! Where it is imposed by Nitsche's method, the load does the work that the wall's terms do on a rigid
//! motion v. With t the traction of the form, and t′ = μ ∇uᵀn what the true stress adds, that is
//!
//! ```text
//! (t + t′, v) − (S u − g, β_W S v − μ ∂v/∂n).
//! ```
//!
//! A curved wall also bears the force on the fluid between itself and its facets.

use std::array::from_fn;
use std::collections::BTreeMap;

use multimesh_form::{
    Expr, Form, Function, NORMAL, OFFSET, div, dot, ds, grad, inner, test, transpose,
};
use multimesh_geometry::vector::{add, sub};
use multimesh_overlay::MeshId;
use multimesh_quadrature::Rule;

use super::slipping::Slipping;
use crate::curved::{ALONG, Slivers};
use crate::problem::state::{cross, widen};
use crate::problem::terms::Wall;
use crate::system::boundary::{Data, Patches, is_rigid, vectors_at};
use crate::system::flux::WallRule;
use crate::system::is_wetted;
use crate::{Error, Flow};

/// What the fluid does to a boundary, by the true stress μ(∇u + ∇uᵀ) − pI.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Load<const D: usize> {
    /// The force.
    pub force: [f64; D],
    /// The torque about the centre of the boundary's mesh. In 2D only the z component is not zero.
    pub torque: [f64; 3],
    /// The volume that leaves the fluid there in unit time.
    pub flux: f64,
}

/// The force that a boundary puts on the fluid, through one node's test function.
pub(super) struct Nodal<const D: usize> {
    pub(super) node: usize,
    pub(super) force: [f64; D],
}

/// The integrals over some patches of the boundary.
#[derive(Default)]
struct Integrals {
    /// All of the traction that is not a residual.
    traction: Form,
    /// The flux through straight facets, and that through the others.
    flux: Form,
    curved_flux: f64,
    /// The patches on which the velocity is imposed at nodes.
    imposed: Vec<usize>,
    /// Those whose traction is here, and not taken on the true wall as a slipping one's is.
    on_facets: Vec<usize>,
}

impl Integrals {
    fn add(&mut self, traction: Form, flux: Form) {
        self.traction = std::mem::take(&mut self.traction) + traction;
        self.flux = std::mem::take(&mut self.flux) + flux;
    }
}

impl<const D: usize> Flow<D> {
    /// The load on all that the fluid touches of a named boundary.
    pub fn load(&self, mesh: MeshId, boundary: &str) -> Result<Load<D>, Error> {
        let (body, all) = (self.problem.body(mesh)?, self.overlay().boundary());
        let facets = self.overlay().sources()[mesh.0].mesh().boundary(boundary);
        let (facets, mut patches) = (facets.map_err(|cause| body.error(cause))?, Vec::new());
        for image in self.overlay().images_of(mesh) {
            for &facet in facets {
                let first =
                    all.partition_point(|patch| (patch.mesh(), patch.facet()) < (image, facet));
                patches.extend(first..first + self.overlay().boundary_on(image, facet).len());
            }
        }
        self.load_on(mesh, patches)
    }

    /// The load on all boundaries of a mesh together: on its solid, or for the background on the
    /// whole container.
    pub fn total_load(&self, mesh: MeshId) -> Result<Load<D>, Error> {
        let patches = self
            .setting
            .boundary
            .patches_of(self.problem.body(mesh)?.id);
        self.load_on(mesh, patches.collect())
    }

    fn load_on(&self, mesh: MeshId, mut patches: Vec<usize>) -> Result<Load<D>, Error> {
        let mut load = Load {
            force: [0.0; D],
            torque: [0.0; 3],
            flux: 0.0,
        };
        let is_whole = self.overlay().sources()[mesh.0].has_closed_solid()
            && is_wetted(&self.fluid, mesh, patches.iter().copied());
        let image = |patch: &usize| self.overlay().boundary()[*patch].mesh();
        patches.sort_by_key(image);
        for patches in patches.chunk_by(|a, b| image(a) == image(b)) {
            self.add_load(image(&patches[0]), patches, is_whole, &mut load)?;
        }
        Ok(load)
    }

    /// Adds the load on some patches of one mesh of the overlay. `is_whole` says whether they and those of the other
    /// images make up a whole solid.
    fn add_load(
        &self,
        image: MeshId,
        patches: &[usize],
        is_whole: bool,
        load: &mut Load<D>,
    ) -> Result<(), Error> {
        let mut by_condition = BTreeMap::<usize, Vec<usize>>::new();
        for &patch in patches {
            let condition = self.setting.boundary.segment_of(patch).condition;
            by_condition.entry(condition).or_default().push(patch);
        }
        // Plain walls have the same integrands, and thousands of them may make up one body.
        let (mesh, mut integrals, mut rigid) = (
            self.overlay().source_of(image),
            Integrals::default(),
            Vec::new(),
        );
        for (condition, patches) in by_condition {
            if is_rigid(&self.problem, mesh, condition) {
                rigid.extend(patches);
            } else {
                self.add_integrals(&patches, is_whole, &mut integrals, load)?;
            }
        }
        if !rigid.is_empty() {
            self.add_integrals(&rigid, is_whole, &mut integrals, load)?;
        }
        self.add_known_flow(image, patches, is_whole, &mut integrals);

        load.flux += integrals.flux.value(self.overlay())? + integrals.curved_flux;
        let (nodes, centre) = (
            self.setting.velocity_nodes(),
            self.fluid.state_of(image, &self.states).centre,
        );
        if let Some(f) = &self.setting.force {
            let curved = self.fluid.curved(integrals.on_facets.into_iter());
            let (force, torque) = Slivers::over(self.overlay(), curved).load(f, centre)?;
            (load.force, load.torque) = (add(load.force, force), add(load.torque, torque));
        }
        self.add_lunes(image, patches, load)?;
        let residuals = self.residuals(integrals.imposed)?;
        for Nodal { node, force } in residuals
            .into_iter()
            .chain(self.nodal(&integrals.traction)?)
        {
            let arm = sub(nodes.position(node), centre);
            load.force = sub(load.force, force);
            load.torque = add(load.torque, cross(widen(force), widen(arm)));
        }
        Ok(())
    }

    /// The patches have the condition of the first, or one like it. The load of a slipping wall is no form, and
    /// goes straight to `load`.
    fn add_integrals(
        &self,
        patches: &[usize],
        is_whole: bool,
        integrals: &mut Integrals,
        load: &mut Load<D>,
    ) -> Result<(), Error> {
        let (u, v, n) = (&self.solved()[0], test(0), NORMAL);
        let (all, segment) = (
            self.overlay().boundary(),
            self.setting.boundary.segment_of(patches[0]),
        );
        let state = self.states[segment.mesh.0].shifted(segment.shift);
        let has_curve = |&patch: &usize| {
            self.overlay()
                .mesh(all[patch].mesh())
                .curve(all[patch].facet())
                .is_some()
        };
        let (with_curves, straight): (Vec<_>, Vec<_>) =
            patches.iter().copied().partition(has_curve);
        let data = segment.data_in(&self.problem, &self.states, self.time())?;
        if !matches!(data, Data::Slip { .. }) {
            integrals.on_facets.extend(patches);
        }
        let (traction, flux) = match data {
            Data::Periodic => {
                let traction =
                    self.problem.terms.traction(u, &self.solved()[1]) + self.transposed();
                integrals.curved_flux += self.flux_through_curves(&with_curves, None)?;
                (
                    over(inner(traction, v), patches),
                    over(dot(u, n), &straight),
                )
            }
            Data::Slip { velocity, length } => {
                let wall = Slipping {
                    patches,
                    velocity: velocity.as_ref(),
                    length,
                    centre: state.centre,
                    shift: segment.shift,
                    is_whole,
                };
                self.add_slipping(&wall, load)?;
                let g = velocity.unwrap_or_else(|| [0.0; D].into());
                integrals.curved_flux += self.flux_through_curves(&with_curves, Some(&g))?;
                (Form::default(), over(dot(g, n), &straight))
            }
            Data::Neumann(outside) => {
                let given =
                    outside.map_or(self.transposed(), |outside| self.transposed() - outside * n);
                integrals.curved_flux += self.flux_through_curves(&with_curves, None)?;
                (over(inner(given, v), patches), over(dot(u, n), &straight))
            }
            Data::Dirichlet(g) => {
                let (g, mut kinds) = (g.unwrap_or_else(|| [0.0; D].into()), Patches::default());
                patches
                    .iter()
                    .for_each(|&patch| kinds.add(&self.fluid, patch));
                let is_rigid = is_rigid(&self.problem, segment.mesh, segment.condition)
                    && !self.has_far_flow();
                let mut traction = over(inner(self.transposed(), v), &kinds.fitted);
                for wall in kinds.weak(&self.problem.terms) {
                    traction =
                        traction + self.weak_traction(&wall, &g, is_rigid.then_some(state.spin));
                }
                integrals.imposed.extend(kinds.fitted);
                integrals.curved_flux += self.flux_through_curves(&with_curves, Some(&g))?;
                let (fitted, unfitted): (Vec<_>, Vec<_>) =
                    straight.iter().partition(|&&patch| all[patch].is_fitted());
                (
                    traction,
                    over(dot(u, n), &fitted) + over(dot(g, n), &unfitted),
                )
            }
        };
        integrals.add(traction, flux);
        Ok(())
    }

    /// μ ∇uᵀn. As div u = 0, it needs only derivatives along the boundary, which are exact on a fitted wall.
    fn transposed(&self) -> Expr {
        let u = &self.solved()[0];
        self.problem.terms.mu * (dot(NORMAL, grad(u)) - div(u) * NORMAL)
    }

    /// The work on v of the traction on a wall that has the velocity g, by Nitsche's method. If g is a rigid
    /// motion with this spin, t′ is taken from its gradient, and the rest of t′ is integrated by parts.
    fn weak_traction(&self, wall: &Wall, g: &Function, spin: Option<[f64; 3]>) -> Form {
        let (terms, [u, p], v, n) = (&self.problem.terms, self.solved(), test(0), NORMAL);
        let (missed, slope) = (wall.shift(u) - wall.given(g), terms.mu * dot(grad(v), n));
        let mut work =
            inner(terms.traction(u, p), v) - terms.wall_penalty() * inner(&missed, wall.shift(v));
        let Some(gradient) = spin.map(rigid_gradient::<D>) else {
            return (work + inner(self.transposed(), v) + inner(missed, slope)) * wall.ds.clone();
        };
        work = work + terms.mu * inner(dot(n, &gradient), v);
        if wall.is_curved {
            work = work + inner(wall.shift(u) - u - OFFSET * dot(gradient, n), slope);
        }
        work * wall.ds.clone()
    }

    /// The flux of a given velocity, or else of the computed one, through the curves of some patches.
    fn flux_through_curves(
        &self,
        patches: &[usize],
        given: Option<&Function>,
    ) -> Result<f64, Error> {
        let mut flux = 0.0;
        for patch in patches
            .iter()
            .map(|&patch| &self.overlay().boundary()[patch])
        {
            let flat = Rule::on(patch.simplices(), ALONG).map_err(multimesh_form::Error::from)?;
            let curve = self.overlay().mesh(patch.mesh()).curve(patch.facet());
            let rule = WallRule::new(&flat, patch.normal(), curve);
            let computed = |&x: &[f64; D]| {
                let values = self.solved()[0].in_cell(patch.cell(), x);
                from_fn(|c| values[c])
            };
            flux += match given {
                Some(g) => rule.flux(vectors_at(g, &rule.points)?).net,
                None => rule.flux(rule.points.iter().map(computed)).net,
            };
        }
        Ok(flux)
    }

    fn has_far_flow(&self) -> bool {
        self.split.is_some() && self.problem.unbounded.is_some()
    }

    /// Adds what the known part of the flow does. A far flow does nothing to a whole solid. The pressure of a mean
    /// gradient is taken where the body itself is, and not its image.
    fn add_known_flow(
        &self,
        image: MeshId,
        patches: &[usize],
        is_whole: bool,
        integrals: &mut Integrals,
    ) {
        let Some([_, [u, p]]) = &self.split else {
            return;
        };
        if !self.has_far_flow() {
            let level = multimesh_geometry::vector::dot(
                self.setting.gradient,
                self.overlay().shift_of(image),
            );
            let traction = (level - Expr::from(p)) * dot(NORMAL, test(0));
            integrals.add(over(traction, &integrals.on_facets), Form::default());
        } else if image.0 > 0 && !is_whole {
            let viscous = self.problem.terms.mu * (grad(u) + transpose(grad(u)));
            let traction = dot(viscous, NORMAL) - Expr::from(p) * NORMAL;
            integrals.add(
                over(inner(traction, test(0)), patches),
                over(dot(u, NORMAL), patches),
            );
        }
    }

    /// The entries of a linear form in the velocity's test function.
    pub(super) fn nodal(
        &self,
        form: &Form,
    ) -> Result<impl Iterator<Item = Nodal<D>> + use<D>, Error> {
        let entries = form.entries(&self.setting.space)?.into_iter();
        Ok(entries.map(|(unknown, value)| Nodal {
            node: unknown / D,
            force: from_fn(|c| if c == unknown % D { value } else { 0.0 }),
        }))
    }
}

pub(super) fn over(integrand: Expr, patches: &[usize]) -> Form {
    if patches.is_empty() {
        return Form::default();
    }
    integrand * ds.at(patches.iter().copied())
}

/// ∇(Ω × x), whose column j is Ω × e_j.
fn rigid_gradient<const D: usize>(spin: [f64; 3]) -> Function {
    let column = |j: usize| cross(spin, from_fn(|i| f64::from(i == j)));
    let gradient: [[f64; D]; D] = from_fn(|i| from_fn(|j| column(j)[i]));
    Function::tensor(move |_: [f64; D]| gradient).degree(0)
}
