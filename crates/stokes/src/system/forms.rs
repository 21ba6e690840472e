//! The weak form for one setting: the terms of [`Terms`](crate::problem::terms::Terms), each over
//! the part of the boundary that it belongs to.
//!
//! Find (u, p), with u = g at the nodes of fitted walls, such that for all (v, q)
//!
//! ```text
//! interior(u,p; v,q) − (t(u,p), v)_W + (u, β_W v − t(v,q))_W = (f, v) + (g, β_W v − t(v,q))_W − (P, v·n)_Γ_open
//! ```
//!
//! Here t(u,p) = μ ∂u/∂n − p n, W is the unfitted part of the Dirichlet boundary, β_W = 4μβ0/h its
//! penalty, and Γ_open the Neumann boundary. The terms on W are Nitsche's.

use multimesh_form::{Form, ds};
use multimesh_geometry::Frame;
use multimesh_overlay::{ActiveCell, Overlay};

use super::boundary::{Data, shaped};
use super::setting::Setting;
use crate::Error;
use crate::problem::prepared::Prepared;

pub(super) struct Forms {
    pub(super) bilinear: Form,
    pub(super) linear: Form,
    /// A form in p and q that is near the Schur complement B A⁻¹ G, for the preconditioner.
    pub(super) schur: Form,
}

impl Forms {
    pub(super) fn new<const D: usize>(
        problem: &Prepared<D>,
        setting: &Setting<D>,
    ) -> Result<Self, Error> {
        let terms = &problem.terms;
        let mut linear = match &problem.force {
            Some(force) => terms.body_force(&shaped(force.at(setting.time), 1, "the force")?),
            None => Form::default(),
        };
        let mut unfitted_walls = Vec::new();
        for segment in &setting.boundary.segments {
            match &segment.data {
                Data::Dirichlet(velocity) => {
                    unfitted_walls.extend_from_slice(&segment.unfitted);
                    if let Some(g) = velocity
                        && !segment.unfitted.is_empty()
                    {
                        linear = linear + terms.wall_test(g.into(), &segment.ds_unfitted());
                    }
                }
                Data::Neumann(Some(pressure)) => {
                    linear = linear + terms.outside_pressure(pressure, segment.ds());
                }
                Data::Neumann(None) => {}
            }
        }
        let mut schur = terms.pressure_mass();
        if has_narrow_gaps(setting.space.overlay()) {
            schur = schur + terms.narrow_gaps();
        }
        Ok(Self {
            bilinear: terms.interior() + terms.nitsche(&ds.at(unfitted_walls)),
            linear,
            schur,
        })
    }
}

fn has_narrow_gaps<const D: usize>(overlay: &Overlay<D>) -> bool {
    let mut clipped = overlay.active_cells().filter(ActiveCell::is_clipped);
    clipped.any(|cell| cell.thickness() < Frame::new(&cell.simplex()).height())
}
