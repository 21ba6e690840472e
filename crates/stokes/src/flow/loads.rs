//! The force, torque and flux on a boundary.
//!
//! Where the velocity is imposed at nodes, the traction is the residual of the weak form, which
//! keeps the discrete balance of momentum. Every other share is a linear form in the test
//! function. The nodal values of a rigid motion reproduce it, so one vector gives force and torque.

use std::collections::BTreeSet;

use multimesh_form::{Expr, Form, NORMAL, div, dot, ds, grad, inner, test};
use multimesh_geometry::vector::{add, sub};
use multimesh_overlay::MeshId;

use crate::problem::state::{cross, widen};
use crate::system::boundary::Data;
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

impl<const D: usize> Flow<D> {
    /// The load on all that the fluid touches of a named boundary.
    pub fn load(&self, mesh: MeshId, boundary: &str) -> Result<Load<D>, Error> {
        let body = self.problem.body(mesh)?;
        let facets = body
            .layer
            .mesh()
            .boundary(boundary)
            .map_err(|cause| body.error(cause))?;
        self.load_where(mesh, |facet| facets.binary_search(&facet).is_ok())
    }

    /// The load on all boundaries of a mesh together: on its solid, or for the background on the
    /// whole container.
    pub fn total_load(&self, mesh: MeshId) -> Result<Load<D>, Error> {
        self.load_where(self.problem.body(mesh)?.id, |_| true)
    }

    fn load_where(
        &self,
        mesh: MeshId,
        includes: impl Fn(multimesh_mesh::FacetId) -> bool,
    ) -> Result<Load<D>, Error> {
        let (terms, space, patches) = (
            &self.problem.terms,
            &self.setting.space,
            self.overlay().boundary(),
        );
        let (u, p, v, n) = (self.velocity(), self.pressure(), test(0), NORMAL);
        let (nodes, state) = (space.parts()[0].nodes(), &self.solved_states[mesh.0]);
        let inside = |patch: &usize| includes(patches[*patch].facet());
        let over = |integrand: Expr, patches: &[usize]| {
            if patches.is_empty() {
                Form::default()
            } else {
                integrand * ds.at(patches.iter().copied())
            }
        };

        let (mut traction, mut flux) = (Form::default(), Form::default());
        let (mut imposed, mut neighbours) = (BTreeSet::new(), Vec::new());
        for segment in self.setting.boundary.of(mesh) {
            let all: Vec<_> = segment.patches().filter(inside).collect();
            // As div u = 0, μ ∇uᵀn needs only derivatives along the boundary, which are exact on a wall.
            traction = traction + over(terms.mu * inner(dot(n, grad(u)) - div(u) * n, v), &all);
            match Data::new(&self.problem, mesh, segment.condition, state, self.time())? {
                Data::Neumann(outside) => {
                    traction = traction
                        + outside
                            .map_or_else(Form::default, |outside| over(-outside * dot(v, n), &all));
                    flux = flux + over(dot(u, n), &all);
                }
                Data::Dirichlet(wall) => {
                    let (fitted, unfitted): (Vec<_>, Vec<_>) =
                        all.iter().partition(|&&patch| patches[patch].is_fitted());
                    let wall = wall.map_or_else(|| Expr::from([0.0; D]), Expr::from);
                    traction = traction
                        + over(
                            inner(
                                terms.traction(u, p)
                                    - terms.wall_penalty() * (Expr::from(u) - &wall),
                                v,
                            ),
                            &unfitted,
                        );
                    flux = flux + over(dot(u, n), &fitted) + over(dot(wall, n), &unfitted);
                    imposed.extend(fitted.iter().flat_map(|&patch| nodes.on(&patches[patch])));
                    neighbours.extend(segment.fitted.iter().filter(|patch| !inside(patch)));
                }
            }
        }
        // The test function of a node on the boundary's edge spills onto the neighbour, whose share comes off.
        neighbours.retain(|&patch: &usize| {
            nodes
                .on(&patches[patch])
                .any(|node| imposed.contains(&node))
        });
        let spill = over(-inner(terms.traction(u, p), v), &neighbours).entries(space)?;
        let spill = spill
            .into_iter()
            .filter(|(unknown, _)| imposed.contains(&(unknown / D)));
        let shares = traction.entries(space)?.into_iter().chain(spill);
        let shares = shares.map(|(unknown, value)| {
            (
                unknown / D,
                std::array::from_fn(|c| if c == unknown % D { value } else { 0.0 }),
            )
        });

        let mut load = Load {
            force: [0.0; D],
            torque: [0.0; 3],
            flux: flux.value(self.overlay())?,
        };
        for (node, traction) in imposed
            .iter()
            .map(|node| (*node, self.reactions[node]))
            .chain(shares)
        {
            load.force = sub(load.force, traction);
            load.torque = add(
                load.torque,
                cross(
                    widen(traction),
                    widen(sub(nodes.position(node), state.centre)),
                ),
            );
        }
        Ok(load)
    }
}
