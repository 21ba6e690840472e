//! The weak form for one setting: the terms of [`Terms`](crate::problem::terms::Terms), each over
//! the part of the boundary that it belongs to.
//!
//! Find (u, p), with u = g at the nodes of fitted walls, such that for all (v, q)
//!
//! ```text
//! interior(u,p; v,q) − (t(u,p), v)_W + (S u − g, β_W S v − t(v,q))_W = (f, v) − (P, v·n)_Γ_open
//! ```
//!
//! Here t(u,p) = μ ∂u/∂n − p n, W is the unfitted or curved part of the Dirichlet boundary, β_W = 4μβ0/h
//! its penalty, and Γ_open the Neumann boundary. The terms on W are Nitsche's. S carries a function from
//! a facet to its curved wall.

use multimesh_form::Form;
use multimesh_geometry::Frame;
use multimesh_overlay::{ActiveCell, Overlay};

use super::boundary::{Data, Patches};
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
        let mut linear = match &setting.force {
            Some(force) => terms.body_force(force),
            None => Form::default(),
        };
        if setting.gradient != [0.0; D] {
            linear = linear + terms.body_force(&setting.gradient.map(|slope| -slope).into());
        }
        let mut walls = Patches::default();
        for segment in &setting.boundary.segments {
            match &segment.data {
                Data::Dirichlet(velocity) => {
                    walls.extend_weak(&segment.patches);
                    if let Some(g) = velocity {
                        for wall in segment.patches.weak(terms) {
                            linear = linear + terms.wall_test(wall.given(g), &wall);
                        }
                    }
                }
                Data::Neumann(Some(pressure)) => {
                    linear = linear + terms.outside_pressure(pressure, segment.ds());
                }
                Data::Neumann(None) | Data::Slip { .. } | Data::Periodic => {}
            }
        }
        let mut schur = terms.pressure_mass();
        if has_narrow_gaps(setting.space.overlay()) {
            schur = schur + terms.narrow_gaps();
        }
        let mut bilinear = terms.interior();
        for wall in walls.weak(terms) {
            bilinear = bilinear + terms.nitsche(&wall);
        }
        Ok(Self {
            bilinear,
            linear,
            schur,
        })
    }
}

/// The cells of a mesh with an immersed surface do not count. Its wall leaves thin corners of cells
/// that are in no gap, and the term for gaps then triples the iterations.
fn has_narrow_gaps<const D: usize>(overlay: &Overlay<D>) -> bool {
    let clipped = overlay.active_cells().filter(ActiveCell::is_clipped);
    let mut counted = clipped.filter(|cell| overlay.mesh(cell.mesh()).immersed().is_none());
    counted.any(|cell| cell.thickness() < Frame::new(&cell.simplex()).height())
}
