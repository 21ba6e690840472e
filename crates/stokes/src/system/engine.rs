//! Handing the reduced system to the solver, with what that cannot see in the matrices: the
//! pressure's null space, the coarse space, and the nodes that penalties tie together.
//!
//! No other file of the system knows which solver it is.

use multimesh_geometry::Frame;
use multimesh_overlay::ActiveId;
use multimesh_solver::{Csr, Options, Report, Saddle};
use multimesh_space::{ConstraintMap, Nodes};
use rayon::prelude::*;

use super::border::strain_components;
use super::boundary::{Data, Segment};
use super::free_body::{FreeBodies, Surroundings};
use super::reduced::Reduced;
use super::setting::Setting;
use crate::Error;

/// A cell is stretched if it is this many times as long as it is high. An error that is smooth across such cells
/// and rough along them is neither smoothed nor in P_1. At this ratio that costs as much as keeping their nodes.
const STRETCHED: f64 = 12.0;

/// The reduced system, ready to be solved. A vector holds x, node by node, and then p.
pub(super) struct Engine {
    saddle: Saddle,
    rhs: Vec<f64>,
}

impl Engine {
    pub(super) fn new<const D: usize>(
        reduced: Reduced<D>,
        setting: &Setting<D>,
        (map, pressure_map): (&ConstraintMap<D>, &ConstraintMap<1>),
        free: &FreeBodies<D>,
    ) -> Result<Self, Error> {
        let solved_for = |group: Vec<u32>| {
            let places = group
                .into_iter()
                .map(|node| pressure_map.free().binary_search(&node));
            places.flatten().map(|place| place as u32).collect()
        };
        let null_vectors: Vec<_> = null_vectors(setting, free)
            .into_iter()
            .map(solved_for)
            .collect();
        require_enough_velocities(&reduced, null_vectors.len())?;
        let nodes = setting.velocity_nodes();
        let mut saddle = Saddle::new(reduced.scalar, reduced.gradient, reduced.schur)?
            .stabilisation(reduced.stabilisation)
            .floating(null_vectors)
            .multipliers(free.pressure_count - setting.pressure_nodes().count())
            .coupled(strongly_coupled(setting, map))
            .volumes(lumped_volumes(setting, map, free));
        if let Some(cross_terms) = reduced.cross_terms {
            saddle = match reduced.has_slip {
                true => saddle.strong_cross_terms(cross_terms),
                false => saddle.cross_terms(cross_terms),
            };
        }
        if let Some(extra) = reduced.extra_divergence {
            saddle = saddle.extra_divergence(extra);
        }
        if nodes.element().degree() > 1 {
            saddle = saddle.coarse(prolongation(nodes, map)?);
        }
        Ok(Self {
            saddle,
            rhs: [reduced.velocity_rhs.as_flattened(), &reduced.pressure_rhs].concat(),
        })
    }

    pub(super) fn size(&self) -> usize {
        self.rhs.len()
    }

    /// Solves the system, starting from `x`.
    pub(super) fn solve(&self, x: &mut [f64], options: &Options) -> Result<Report, Error> {
        Ok(self.saddle.solve(&self.rhs, x, options)?)
    }

    /// Solves the system for each right-hand side in place of its own.
    pub(super) fn solve_each(
        &self,
        right_hand_sides: impl Iterator<Item = Vec<f64>>,
        options: &Options,
        solved: impl FnMut(&[f64], Report),
    ) -> Result<(), Error> {
        Ok(self.saddle.solve_each(right_hand_sides, options, solved)?)
    }

    pub(super) fn condition_number(&self) -> Result<f64, Error> {
        Ok(self.saddle.condition_number()?)
    }
}

/// The pressures on which each null vector is 1. A body's multipliers are a stress in its solid,
/// whose diagonal rises and falls with the pressure round it.
fn null_vectors<const D: usize>(setting: &Setting<D>, free: &FreeBodies<D>) -> Vec<Vec<u32>> {
    let mut groups = setting.null_space.groups().to_vec();
    for body in &free.bodies {
        let group = match body.surroundings {
            Surroundings::Sealed(group) => group,
            Surroundings::Open | Surroundings::Several => continue,
        };
        for (multiplier, [a, b]) in body.multipliers.clone().zip(strain_components::<D>()) {
            if a == b {
                groups[group].push(multiplier as u32);
            }
        }
    }
    groups
}

/// Without stabilisation, G has full rank only if it has as many rows as columns to determine.
fn require_enough_velocities<const D: usize>(
    reduced: &Reduced<D>,
    null_vectors: usize,
) -> Result<(), Error> {
    let velocities = D * reduced.velocity_rhs.len();
    let pressures = reduced.pressure_rhs.len().saturating_sub(null_vectors);
    let c = &reduced.stabilisation;
    let is_zero = |i| c.row(i).1.iter().all(|&value| value == 0.0);
    if velocities < pressures && (0..c.rows()).all(is_zero) {
        return Err(Error::TooCoarse {
            velocities,
            pressures,
        });
    }
    Ok(())
}

/// The entries of x that point smoothing cannot settle: the nodes of cells with a penalty, and the
/// bodies' modes, which have very many neighbours.
fn strongly_coupled<const D: usize>(setting: &Setting<D>, map: &ConstraintMap<D>) -> Vec<u32> {
    let nodes = setting.velocity_nodes();
    let mut is_coupled = vec![false; nodes.count()];
    is_coupled.resize(map.size(), true);
    let has_penalty = cells_with_penalties(setting);
    for cell in nodes.overlay().active_cells() {
        if has_penalty[cell.id().0] {
            for &node in nodes.of(cell.id()) {
                is_coupled[node as usize] = true;
            }
        }
    }
    for set in &setting.twins {
        is_coupled[set[0]] = set.iter().any(|&node| is_coupled[node]);
    }
    let free = (0..).zip(map.free());
    let coupled = free.filter(|&(_, &dof)| is_coupled[dof as usize]);
    coupled.map(|(index, _)| index).collect()
}

fn cells_with_penalties<const D: usize>(setting: &Setting<D>) -> Vec<bool> {
    let overlay = setting.space.overlay();
    let mut has_penalty = vec![false; overlay.active_count()];
    for patches in [overlay.interfaces(), overlay.overlaps(), overlay.ghosts()] {
        for cell in patches.iter().flat_map(|patch| patch.cells()) {
            has_penalty[cell.0] = true;
        }
    }
    for Segment { patches, data, .. } in &setting.boundary.segments {
        let fitted = match data {
            Data::Periodic => continue,
            Data::Slip { .. } => &patches.fitted[..],
            Data::Dirichlet(_) | Data::Neumann(_) => &[],
        };
        for &patch in patches.unfitted.iter().chain(&patches.curved).chain(fitted) {
            has_penalty[overlay.boundary()[patch].cell().0] = true;
        }
    }
    has_penalty
}

/// For each entry of x, its share of the cells round it. A mode has its body's solid.
fn lumped_volumes<const D: usize>(
    setting: &Setting<D>,
    map: &ConstraintMap<D>,
    free: &FreeBodies<D>,
) -> Vec<f64> {
    let nodes = setting.velocity_nodes();
    let mut of_nodes = vec![0.0; nodes.count()];
    for cell in nodes.overlay().active_cells() {
        let share = cell.simplex().measure() / nodes.element().node_count() as f64;
        for &node in nodes.of(cell.id()) {
            of_nodes[node as usize] += share;
        }
    }
    for set in &setting.twins {
        let is_background = nodes.overlay().active(nodes.home(set[0]).0).mesh().0 == 0;
        // The twins of a collar's node have the same cells, in part.
        let shares = set.iter().map(|&node| of_nodes[node]);
        of_nodes[set[0]] = if is_background {
            shares.sum()
        } else {
            shares.fold(0.0, f64::max)
        };
    }
    let of_free_nodes = map
        .free()
        .iter()
        .filter_map(|&dof| of_nodes.get(dof as usize));
    let mut volumes: Vec<f64> = of_free_nodes.copied().collect();
    let least = volumes.iter().copied().fold(f64::MAX, f64::min);
    for body in &free.bodies {
        volumes.extend(body.modes().map(|_| body.volume.max(least)));
    }
    volumes
}

/// The interpolation to x from P_1 on the same cells, under the same constraints. The coarse degrees
/// of freedom are the free vertices, the bodies' modes, and all nodes of stretched cells.
fn prolongation<const D: usize>(nodes: &Nodes<D>, map: &ConstraintMap<D>) -> Result<Csr, Error> {
    let (element, count) = (nodes.element(), map.free().len());
    let is_kept = in_stretched_cells(nodes);
    let owning_cell = |index: usize| {
        let dof = map.free()[index] as usize;
        (dof < nodes.count() && !is_kept[dof]).then(|| nodes.home(dof))
    };
    // The number of coarse degrees of freedom before each entry of x. A cell's vertices come first.
    let mut coarse = vec![0; count + 1];
    for index in 0..count {
        let is_coarse = owning_cell(index).is_none_or(|(_, local)| local <= D);
        coarse[index + 1] = coarse[index] + u32::from(is_coarse);
    }
    let fill = |index: usize, row: &mut Vec<(u32, [f64; 1])>| {
        let Some((cell, local)) = owning_cell(index) else {
            return row.push((coarse[index], [1.0]));
        };
        for (&vertex, &steps) in nodes.of(cell).iter().zip(&element.lattice()[local]) {
            if steps > 0 {
                let barycentric = f64::from(steps) / element.degree() as f64;
                map.for_each_in_row(vertex as usize, |parent, weight| {
                    row.push((coarse[parent], [barycentric * weight]));
                });
            }
        }
    };
    Ok(Csr::from_fn(count, coarse[count] as usize, fill)?)
}

fn in_stretched_cells<const D: usize>(nodes: &Nodes<D>) -> Vec<bool> {
    let is_stretched = |cell: &ActiveId| {
        let simplex = nodes.overlay().active(*cell).simplex();
        simplex.diameter() > STRETCHED * Frame::new(&simplex).height()
    };
    let cells = (0..nodes.overlay().active_count())
        .into_par_iter()
        .map(ActiveId);
    let mut marks = vec![false; nodes.count()];
    for cell in cells.filter(is_stretched).collect::<Vec<_>>() {
        for &node in nodes.of(cell) {
            marks[node as usize] = true;
        }
    }
    marks
}
