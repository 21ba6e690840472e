//! The force, torque and flux on a boundary.
//!
//! Where the velocity is imposed at nodes, the traction is the residual r of the weak form, which
//! keeps the discrete balance of momentum. Every other share is a linear form in the test
//! function. The nodal values of a rigid motion reproduce it, so one vector gives force and torque.
//!
//! A node on the edge of a boundary has one r for both sides. With t and t′ the integrals of the
//! computed traction against its test function on this side and on the other, and ω this side's share
//! of its patches' area, this side gets
//!
//! ```text
//! t + ω (r − t − t′).
//! ```
//!
//! So the parts of a wall always sum to the whole, and each is exact if the traction is. Where a wall
//! meets a given velocity, the node has the wall's value, and the jump falls on the other side's
//! facets. Only those then count for ω.

use std::array::from_fn;
use std::collections::BTreeMap;

use multimesh_form::{Expr, Form, Function, NORMAL, div, dot, ds, grad, inner, test};
use multimesh_geometry::vector::{add, scale, sub};
use multimesh_overlay::MeshId;

use crate::problem::state::{cross, widen};
use crate::system::boundary::{Data, is_rigid};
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
struct Nodal<const D: usize> {
    node: usize,
    force: [f64; D],
}

/// The integrals over some patches of the boundary.
#[derive(Default)]
struct Integrals {
    /// All of the traction that is not a residual.
    traction: Form,
    flux: Form,
    /// The patches on which the velocity is imposed at nodes.
    imposed: Vec<usize>,
}

impl<const D: usize> Flow<D> {
    /// The load on all that the fluid touches of a named boundary.
    pub fn load(&self, mesh: MeshId, boundary: &str) -> Result<Load<D>, Error> {
        let (body, all) = (self.problem.body(mesh)?, self.overlay().boundary());
        let facets = self.overlay().mesh(mesh).boundary(boundary);
        let mut patches = Vec::new();
        for &facet in facets.map_err(|cause| body.error(cause))? {
            let first = all.partition_point(|patch| (patch.mesh(), patch.facet()) < (mesh, facet));
            patches.extend(first..first + self.overlay().boundary_on(mesh, facet).len());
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

    fn load_on(&self, mesh: MeshId, patches: Vec<usize>) -> Result<Load<D>, Error> {
        let mut by_condition = BTreeMap::<usize, Vec<usize>>::new();
        for patch in patches {
            let condition = self.setting.boundary.segment_of(patch).condition;
            by_condition.entry(condition).or_default().push(patch);
        }
        // Plain walls have the same integrands, and thousands of them may make up one body.
        let (mut integrals, mut rigid) = (Integrals::default(), None::<(usize, Vec<usize>)>);
        for (condition, patches) in by_condition {
            if is_rigid(&self.problem, mesh, condition) {
                rigid
                    .get_or_insert((condition, Vec::new()))
                    .1
                    .extend(patches);
            } else {
                self.add_integrals(mesh, condition, &patches, &mut integrals)?;
            }
        }
        if let Some((condition, patches)) = rigid {
            self.add_integrals(mesh, condition, &patches, &mut integrals)?;
        }

        let mut load = Load {
            force: [0.0; D],
            torque: [0.0; 3],
            flux: integrals.flux.value(self.overlay())?,
        };
        let (nodes, centre) = (self.setting.velocity_nodes(), self.states[mesh.0].centre);
        let residuals = self.residuals(integrals.imposed)?;
        for Nodal { node, force } in residuals
            .into_iter()
            .chain(self.nodal(&integrals.traction)?)
        {
            let arm = sub(nodes.position(node), centre);
            load.force = sub(load.force, force);
            load.torque = add(load.torque, cross(widen(force), widen(arm)));
        }
        Ok(load)
    }

    fn add_integrals(
        &self,
        mesh: MeshId,
        condition: usize,
        patches: &[usize],
        integrals: &mut Integrals,
    ) -> Result<(), Error> {
        let (terms, state) = (&self.problem.terms, &self.states[mesh.0]);
        let (u, p, v, n) = (self.velocity(), self.pressure(), test(0), NORMAL);
        // As div u = 0, μ ∇uᵀn needs only derivatives along the boundary, which are exact on a fitted wall.
        let transposed = terms.mu * (dot(n, grad(u)) - div(u) * n);
        let (traction, flux) = match Data::new(&self.problem, mesh, condition, state, self.time())?
        {
            Data::Neumann(outside) => {
                let given = outside.map_or(transposed.clone(), |outside| transposed - outside * n);
                (over(inner(given, v), patches), over(dot(u, n), patches))
            }
            Data::Dirichlet(g) => {
                let all = self.overlay().boundary();
                let (fitted, unfitted): (Vec<_>, Vec<_>) =
                    patches.iter().partition(|&&patch| all[patch].is_fitted());
                let g = g.map_or_else(|| Expr::from([0.0; D]), Expr::from);
                let mut nitsche =
                    terms.traction(u, p) - terms.wall_penalty() * (Expr::from(u) - &g);
                // On an unfitted wall u only comes near to g. A rigid g has a known gradient.
                nitsche = match is_rigid(&self.problem, mesh, condition) {
                    true => nitsche + terms.mu * dot(n, rigid_gradient::<D>(state.spin)),
                    false => nitsche + transposed.clone(),
                };
                integrals.imposed.extend(&fitted);
                (
                    over(inner(transposed, v), &fitted) + over(inner(nitsche, v), &unfitted),
                    over(dot(u, n), &fitted) + over(dot(g, n), &unfitted),
                )
            }
        };
        integrals.traction = std::mem::take(&mut integrals.traction) + traction;
        integrals.flux = std::mem::take(&mut integrals.flux) + flux;
        Ok(())
    }

    /// The share of these patches in the residuals of their nodes.
    fn residuals(&self, mut patches: Vec<usize>) -> Result<Vec<Nodal<D>>, Error> {
        let (nodes, all) = (self.setting.velocity_nodes(), self.overlay().boundary());
        patches.sort_unstable();
        let mut own: Vec<_> = patches
            .iter()
            .flat_map(|&patch| nodes.on(&all[patch]))
            .collect();
        own.sort_unstable();
        own.dedup();

        let precedence = |patch: usize| {
            let segment = self.setting.boundary.segment_of(patch);
            self.problem.bodies[segment.mesh.0].conditions[segment.condition]
                .kind
                .precedence()
        };
        let (mut residuals, mut shares) = (Vec::new(), BTreeMap::new());
        // The patches at the edge, on this side and on the other.
        let mut sides = [Vec::new(), Vec::new()];
        for node in own {
            let round = self.imposed_patches_at(node);
            let side_of = |patch: usize| usize::from(patches.binary_search(&patch).is_err());
            let mut areas = [0.0; 2];
            if round.clone().any(|patch| side_of(patch) == 1) {
                let least = round.clone().map(precedence).min();
                for patch in round {
                    if Some(precedence(patch)) == least {
                        areas[side_of(patch)] += all[patch].measure().max(f64::MIN_POSITIVE);
                    }
                    sides[side_of(patch)].push(patch);
                }
                shares.insert(node, areas[0] / (areas[0] + areas[1]));
            }
            let force = scale(*shares.get(&node).unwrap_or(&1.0), self.reactions[&node]);
            residuals.push(Nodal { node, force });
        }
        let computed = self
            .problem
            .terms
            .traction(self.velocity(), self.pressure());
        for (side, weight) in sides.iter().zip([1.0, 0.0]) {
            for Nodal { node, force } in
                self.nodal(&over(inner(computed.clone(), test(0)), side))?
            {
                if let Some(share) = shares.get(&node) {
                    let force = scale(weight - share, force);
                    residuals.push(Nodal { node, force });
                }
            }
        }
        Ok(residuals)
    }

    /// The fitted Dirichlet patches that a node lies on.
    fn imposed_patches_at(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        let pairs = self.imposed.get_or_init(|| {
            let (nodes, all) = (self.setting.velocity_nodes(), self.overlay().boundary());
            let mut pairs = Vec::new();
            for segment in &self.setting.boundary.segments {
                match segment.data {
                    Data::Dirichlet(_) => {}
                    Data::Neumann(_) => continue,
                }
                for &patch in &segment.fitted {
                    pairs.extend(nodes.on(&all[patch]).map(|node| (node, patch)));
                }
            }
            pairs.sort_unstable();
            pairs
        });
        let from = &pairs[pairs.partition_point(|&(other, _)| other < node)..];
        from.iter()
            .map_while(move |&(other, patch)| (other == node).then_some(patch))
    }

    /// The entries of a linear form in the velocity's test function.
    fn nodal(&self, form: &Form) -> Result<impl Iterator<Item = Nodal<D>> + use<D>, Error> {
        let entries = form.entries(&self.setting.space)?.into_iter();
        Ok(entries.map(|(unknown, value)| Nodal {
            node: unknown / D,
            force: from_fn(|c| if c == unknown % D { value } else { 0.0 }),
        }))
    }
}

fn over(integrand: Expr, patches: &[usize]) -> Form {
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
