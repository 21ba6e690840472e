//! The reactions of the constraints.
//!
//! The momentum equation of a node on a fitted wall is not solved. Its residual,
//!
//! ```text
//! r = (A ⊗ I + K) u + G p − f = ∫ (μ ∂u/∂n − p n) φ
//! ```
//!
//! is the force that the wall puts on the fluid through that node's shape function φ.

use std::collections::BTreeMap;

use multimesh_geometry::vector::{add, dot, scale};
use multimesh_solver::Csr;
use multimesh_space::ConstraintMap;

use super::rows::{Bordered, entries_of};
use super::setting::Setting;
use crate::Error;

/// The momentum equations of the constrained nodes. They are copied out, so that the blocks need not
/// stay in memory during the solve.
pub(super) struct WallEquations<const D: usize> {
    nodes: Vec<usize>,
    scalar: Csr,
    /// For each node, its columns and their D × D values.
    coupling: Vec<(Vec<u32>, Vec<f64>)>,
    gradient: Csr,
    loads: Vec<[f64; D]>,
}

impl<const D: usize> WallEquations<D> {
    pub(super) fn new(
        map: &ConstraintMap<D>,
        scalar: &Bordered<1>,
        coupling: Option<&Csr>,
        gradient: &Bordered<D>,
        loads: &[[f64; D]],
    ) -> Result<Self, Error> {
        let nodes: Vec<_> = map.constrained().map(|(node, _)| node).collect();
        let mut coupling_rows = Vec::new();
        if let Some(coupling) = coupling {
            for &node in &nodes {
                let (columns, values) = coupling.row(node);
                coupling_rows.push((columns.to_vec(), values.to_vec()));
            }
        }
        Ok(Self {
            scalar: scalar.select(&nodes)?,
            coupling: coupling_rows,
            gradient: gradient.select(&nodes)?,
            loads: nodes.iter().map(|&node| loads[node]).collect(),
            nodes,
        })
    }

    /// The residual of each.
    pub(super) fn reactions(&self, u: &[[f64; D]], p: &[f64]) -> BTreeMap<usize, [f64; D]> {
        let mut reactions = BTreeMap::new();
        for (i, &node) in self.nodes.iter().enumerate() {
            let mut residual = scale(-1.0, self.loads[i]);
            for (j, [entry]) in entries_of(&self.scalar, i) {
                residual = add(residual, scale(entry, u[j as usize]));
            }
            if let Some((columns, values)) = self.coupling.get(i) {
                for (&j, block) in columns.iter().zip(values.as_chunks::<D>().0.chunks(D)) {
                    for c in 0..D {
                        residual[c] += dot(block[c], u[j as usize]);
                    }
                }
            }
            for (j, entry) in entries_of(&self.gradient, i) {
                residual = add(residual, scale(p[j as usize], entry));
            }
            reactions.insert(node, residual);
        }
        reactions
    }
}

/// Periodic twins have one equation. Its residual is shared evenly among those that are on a wall's facet.
pub(super) fn share_among_twins<const D: usize>(
    setting: &Setting<D>,
    reactions: &mut BTreeMap<usize, [f64; D]>,
) {
    if setting.twins.is_empty() {
        return;
    }
    let (nodes, all) = (setting.velocity_nodes(), setting.space.overlay().boundary());
    let mut is_on_wall = vec![false; nodes.count()];
    for patches in setting
        .boundary
        .segments
        .iter()
        .filter_map(|own| own.dirichlet())
    {
        for node in patches
            .fitted
            .iter()
            .flat_map(|&patch| nodes.on(&all[patch]))
        {
            is_on_wall[node] = true;
        }
    }
    for set in &setting.twins {
        let sum = set
            .iter()
            .filter_map(|node| reactions.remove(node))
            .fold([0.0; D], add);
        let bearers = || set.iter().filter(|&&node| is_on_wall[node]);
        let count = bearers().count() as f64;
        reactions.extend(bearers().map(|&node| (node, scale(1.0 / count, sum))));
    }
}
