//! Taking the blocks over all nodes to blocks over the unknowns.

use multimesh_form::Matrix;
use multimesh_geometry::vector::{add, scale, sub};
use multimesh_solver::Csr;

use super::free_body::FreeBody;
use super::sparse::{self, Extras, Rows};
use super::unknowns::{IMPOSED, Surroundings, Unknowns};
use crate::Error;

/// Moves the imposed velocities to the right-hand side, and adds the free bodies' own entries.
pub(super) struct Reduction<'a, const D: usize> {
    pub(super) unknowns: &'a Unknowns<D>,
    pub(super) free_bodies: &'a [FreeBody<D>],
    pub(super) surroundings: &'a [Surroundings],
}

impl<const D: usize> Reduction<'_, D> {
    /// Each free body's mode, with its unknown.
    fn modes(&self) -> impl Iterator<Item = (&FreeBody<D>, usize, u32)> {
        let bodies = self.free_bodies.iter().zip(&self.unknowns.first_modes);
        bodies.flat_map(|(body, &first)| {
            (0..body.modes.len()).map(move |mode| (body, mode, (first + mode) as u32))
        })
    }

    pub(super) fn viscous(
        &self,
        full: Matrix,
        loads: &[[f64; D]],
    ) -> Result<(Csr, Vec<[f64; D]>), Error> {
        let (unknowns, count) = (self.unknowns, self.unknowns.count());
        let mut rhs: Vec<_> = unknowns
            .nodes
            .iter()
            .map(|&node| loads[node as usize])
            .collect();
        rhs.extend(self.modes().map(|(body, mode, _)| body.loads[mode]));
        let mut extras = Extras::<1>::new();
        // Adds the entry of a mode with a node, and its mirror image if that is in no row of `full` that is visited.
        let mut add_entry =
            |mode: u32, node: usize, entry: f64, mirrored: bool, rhs: &mut [[f64; D]]| {
                for (other, weight) in unknowns.combination(node) {
                    extras.push((mode, other, [weight * entry]));
                    extras.extend(mirrored.then_some((other, mode, [weight * entry])));
                }
                rhs[mode as usize] = sub(
                    rhs[mode as usize],
                    scale(entry, unknowns.given(node).unwrap_or([0.0; D])),
                );
            };
        for (&node, imposed) in &unknowns.imposed {
            for &(mode, weight) in &imposed.ties {
                rhs[mode as usize] = add(rhs[mode as usize], scale(weight, loads[node]));
            }
            // The matrix is symmetric, so an imposed node's row is also its column.
            for (other, [entry]) in full.pairs(node) {
                let unknown = unknowns.of_node[other as usize];
                if unknown != IMPOSED {
                    rhs[unknown as usize] = sub(rhs[unknown as usize], scale(entry, imposed.given));
                }
                imposed.ties.iter().for_each(|&(mode, weight)| {
                    add_entry(
                        mode,
                        other as usize,
                        weight * entry,
                        unknown != IMPOSED,
                        &mut rhs,
                    )
                });
            }
        }
        for (body, mode, unknown) in self.modes() {
            body.with_nodes[mode]
                .iter()
                .for_each(|&(node, entry)| add_entry(unknown, node, entry, true, &mut rhs));
        }
        for (body, mode, unknown) in self.modes() {
            let row = &body.with_modes[mode * body.modes.len()..][..body.modes.len()];
            extras.extend(
                (unknown - mode as u32..)
                    .zip(row)
                    .map(|(other, &entry)| (unknown, other, [entry])),
            );
        }
        let matrix = sparse::build([count, count], extras, |unknown, row| {
            if let Some(&node) = unknowns.nodes.get(unknown) {
                let entries = full.pairs(node as usize);
                row.extend(entries.map(|(other, entry)| (unknowns.of_node[other as usize], entry)));
                row.retain(|&(other, _)| other != IMPOSED);
            }
        })?;
        Ok((matrix, rhs))
    }

    /// The gradient, or the transpose of the divergence.
    pub(super) fn coupling(
        &self,
        full: impl Rows,
        pressures: usize,
        mut extras: Extras<D>,
    ) -> Result<Csr, Error> {
        let modes: Vec<_> = self.modes().collect();
        let mut add_entry = |unknown: u32, pressure: u32, entry: [f64; D]| {
            let (body, mode, _) = modes[unknown as usize - self.unknowns.nodes.len()];
            let index = self
                .unknowns
                .first_modes
                .partition_point(|&first| first <= unknown as usize);
            if self.surroundings[index - 1] != Surroundings::Several {
                return extras.push((unknown, pressure, entry));
            }
            let rigid = body.rigid_part(mode, entry);
            extras.extend(
                rigid.map(|(other, entry)| (unknown - mode as u32 + other as u32, pressure, entry)),
            );
        };
        for (&node, imposed) in &self.unknowns.imposed {
            for &(mode, weight) in &imposed.ties {
                full.pairs(node)
                    .for_each(|(column, entry)| add_entry(mode, column, scale(weight, entry)));
            }
        }
        for &(body, mode, unknown) in &modes {
            body.with_pressures[mode]
                .iter()
                .for_each(|&(node, entry)| add_entry(unknown, node as u32, entry));
        }
        let shape = [self.unknowns.count(), pressures];
        Ok(sparse::build(shape, extras, |unknown, row| {
            if let Some(&node) = self.unknowns.nodes.get(unknown) {
                row.extend(full.pairs(node as usize));
            }
        })?)
    }
}
