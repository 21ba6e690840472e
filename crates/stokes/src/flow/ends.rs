//! The load on a flat end where it meets a curved wall, as at a pipe's outlet.
//!
//! The end's facets form a polygon, and the wall's a prism. The load on the lunes between that polygon
//! and the true edge belongs to the end. They close the slivers between the prism and the true wall,
//! which are in balance, so the wall has that much less than its facets.

use std::array::from_fn;
use std::collections::{HashMap, HashSet};

use multimesh_geometry::CurvedFacet;
use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_overlay::{ActiveId, BoundaryPatch, MeshId};
use multimesh_quadrature::Rule;

use crate::curved::{ALONG, bulge_of};
use crate::problem::condition::Kind;
use crate::problem::state::{cross, widen};
use crate::{Error, Flow, Load};

/// A cell's polynomials are differenced over this share of its facet, which keeps some eight digits.
const STEP: f64 = 1e-4;

impl<const D: usize> Flow<D> {
    /// Adds what the lunes of a mesh give to some of its patches.
    pub(super) fn add_lunes(
        &self,
        mesh: MeshId,
        patches: &[usize],
        load: &mut Load<D>,
    ) -> Result<(), Error> {
        let (all, cells) = (self.overlay().boundary(), self.overlay().mesh(mesh));
        if D == 2 || !cells.is_curved() {
            return Ok(());
        }
        let asked: HashSet<_> = patches.iter().map(|&patch| all[patch].facet()).collect();
        let edges = |patch: &BoundaryPatch<D>| -> [[u32; 2]; D] {
            let vertices = cells.facet_vertices(patch.facet());
            from_fn(|i| [vertices[i], vertices[(i + 1) % D]]).map(|[a, b]| [a.min(b), a.max(b)])
        };
        let own = || all.iter().filter(|patch| patch.mesh() == mesh);
        let mut walls = HashMap::new();
        // A slipping wall's load is taken on the true wall already.
        let slips = |patch: &BoundaryPatch<D>| {
            let facet = self.fluid.user_facet(mesh, patch.facet());
            matches!(
                self.fluid.body_of(&self.problem, mesh).condition_on(facet),
                Some(Kind::Slip { .. })
            )
        };
        for patch in own().filter(|patch| bulge_of(self.overlay(), patch).is_some()) {
            walls.extend(edges(patch).map(|edge| (edge, patch)));
        }
        for end in own() {
            let Some(curve) = cells
                .curve(end.facet())
                .filter(|curve| curve.sagitta() == 0.0)
            else {
                continue;
            };
            let Some(wall) = edges(end).iter().find_map(|edge| walls.get(edge)) else {
                continue;
            };
            let counts =
                |patch| f64::from(asked.contains(&BoundaryPatch::facet(patch)) && !slips(patch));
            let sign = counts(end) - counts(wall);
            if sign != 0.0 {
                self.add_lune(end, curve, sign, load)?;
            }
        }
        Ok(())
    }

    /// The load over the curved patch, less that over the flat one.
    fn add_lune(
        &self,
        end: &BoundaryPatch<D>,
        curve: &CurvedFacet<D>,
        sign: f64,
        load: &mut Load<D>,
    ) -> Result<(), Error> {
        let rule = Rule::on(end.simplices(), ALONG).map_err(multimesh_form::Error::from)?;
        let (centre, step) = (
            self.fluid.state_of(end.mesh(), &self.states).centre,
            STEP * curve.flat().diameter(),
        );
        for (&flat, &weight) in rule.points().iter().zip(rule.weights()) {
            let over = curve.over(flat);
            for (x, share) in [(over.point, over.stretch), (flat, -1.0)] {
                let force = scale(
                    -sign * share * weight,
                    self.stress_on(end.cell(), x, end.normal(), step),
                );
                load.force = add(load.force, force);
                load.torque = add(load.torque, cross(widen(sub(x, centre)), widen(force)));
            }
        }
        Ok(())
    }

    /// (μ (∇u + ∇uᵀ) − p I) n, of a cell's polynomials.
    fn stress_on(&self, cell: ActiveId, x: [f64; D], normal: [f64; D], step: f64) -> [f64; D] {
        let slopes: [[f64; D]; D] = from_fn(|axis| {
            let at = |step: f64| {
                self.field
                    .in_cell(cell, from_fn(|i| x[i] + f64::from(i == axis) * step))
            };
            let (ahead, behind) = (at(step), at(-step));
            from_fn(|i| (ahead[i] - behind[i]) / (2.0 * step))
        });
        let pressure = self.field.in_cell(cell, x)[D];
        from_fn(|i| {
            let strain = dot(add(slopes[i], slopes.map(|slope| slope[i])), normal);
            self.problem.terms.mu * strain - pressure * normal[i]
        })
    }
}
