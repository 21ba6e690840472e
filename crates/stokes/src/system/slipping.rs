//! The entries that [slipping walls](crate::slip) add to the blocks.
//!
//! The wall has the given velocity g and, if it is free, the affine velocity W with the test function W′. With
//! w = u − g − W and z = v − W′, the equations gain
//!
//! ```text
//! R(w, z) − μ (∂(g + W)/∂ν, z) − μ (∂W′/∂ν, u − W) + G(p, z) + B(q, w)
//!     + μ (∇u, ∇v)_slivers − μ (∇W, ∇W′)_slivers  =  (f, v)_slivers − (⟨∇p⟩, z)_slivers,
//! ```
//!
//! where ⟨∇p⟩ is the mean pressure gradient. In each cell g and W are replaced by their values at the nodes.

use std::array::from_fn;

use multimesh_form::Function;
use multimesh_geometry::vector::{add, dot, scale, sub};
use rayon::prelude::*;

use super::border::{Border, Coupling};
use super::boundary::{Data, vectors_at};
use super::free_body::{FreeBodies, FreeBody, unit};
use super::rows::Entry;
use super::setting::Setting;
use crate::Error;
use crate::fluid::Fluid;
use crate::problem::prepared::Prepared;
use crate::slip::{SlipWall, Tensor, Trace, by_cell, given_in};

/// The terms of one cell, between its own nodes. Each is indexed by the test function first.
struct Local<const D: usize> {
    /// R.
    robin: Vec<Vec<Tensor<D>>>,
    /// μ (∂φⱼ/∂ν, φᵢ).
    flux: Vec<Vec<f64>>,
    /// μ (∇φⱼ, ∇φᵢ) in the slivers.
    viscous: Vec<Vec<f64>>,
    /// G and B, by the pressure's node first.
    gradient: Vec<Vec<[f64; D]>>,
    divergence: Vec<Vec<[f64; D]>>,
}

/// A trial or test function, by its values at the cell's nodes.
struct Shape {
    /// Its number among the velocity's nodes and modes.
    number: usize,
    /// Those that are not zero of w or z, which is a node's own function or the opposite of a mode's.
    relative: Vec<(usize, f64)>,
    is_mode: bool,
}

pub(super) fn add_slip<const D: usize>(
    problem: &Prepared<D>,
    fluid: &Fluid<D>,
    setting: &Setting<D>,
    free: &FreeBodies<D>,
    border: &mut Border<D>,
) -> Result<(), Error> {
    for segment in &setting.boundary.segments {
        let Data::Slip { velocity, length } = &segment.data else {
            continue;
        };
        let body = free
            .of(segment.mesh)
            .map(|body| body.shifted(segment.shift));
        let of_cell = |patches: Vec<usize>| {
            let wall = SlipWall::new(&problem.terms, fluid, setting, &patches, *length)?;
            entries(&wall, setting, velocity.as_ref(), body.as_ref())
        };
        let cells = by_cell(fluid, segment.patches()).into_par_iter();
        for own in cells.map(of_cell).collect::<Vec<_>>() {
            border.append(own?);
        }
    }
    Ok(())
}

fn entries<const D: usize>(
    wall: &SlipWall<D>,
    setting: &Setting<D>,
    given: Option<&Function>,
    body: Option<&FreeBody<D>>,
) -> Result<Border<D>, Error> {
    let nodes = setting.velocity_nodes().of(wall.cell);
    let pressures = setting.pressure_nodes().of(wall.cell);
    let positions = setting.positions_in(wall.cell);
    let local = Local::new(wall, [pressures.len(), nodes.len()]);
    let g = given_in(setting, wall.cell, given)?;
    let mut shapes: Vec<_> = (nodes.iter().enumerate())
        .map(|(i, &node)| Shape {
            number: node as usize,
            relative: vec![(i, 1.0)],
            is_mode: false,
        })
        .collect();
    if let Some(body) = body {
        shapes.extend(body.modes().map(|(number, mode)| {
            let values = positions.iter().map(|&x| -body.shape_at(mode, x));
            Shape {
                number,
                relative: values.enumerate().collect(),
                is_mode: true,
            }
        }));
    }

    let (mut border, [forces, gradients]) =
        (Border::default(), in_slivers(wall, setting, nodes.len())?);
    for test in &shapes {
        for trial in &shapes {
            border.coupling.push(Coupling {
                row: test.number,
                column: trial.number,
                values: local.between(test, trial),
            });
        }
        let mut load = [0.0; D];
        for &(i, z) in &test.relative {
            let of_given = |(j, &g): (usize, &[f64; D])| {
                add(
                    local.robin[i][j].map(|row| dot(row, g)),
                    scale(local.flux[i][j], g),
                )
            };
            let own = g.iter().enumerate().map(of_given).fold([0.0; D], add);
            let force = if test.is_mode { [0.0; D] } else { forces[i] };
            load = add(load, add(force, scale(z, sub(own, gradients[i]))));
        }
        border.loads.push((test.number, load));
        for (q, &node) in pressures.iter().enumerate() {
            let [gradient, divergence] = [&local.gradient[q], &local.divergence[q]].map(|row| {
                let terms = test.relative.iter().map(|&(i, z)| scale(z, row[i]));
                terms.fold([0.0; D], add)
            });
            let entry = |values| Entry::new(test.number, node as usize, values);
            border.gradient.push(entry(gradient));
            if divergence != gradient {
                border.to_curves.push(entry(sub(divergence, gradient)));
            }
        }
    }
    for (row, &node) in local.divergence.iter().zip(pressures) {
        let flux = row.iter().zip(&g).map(|(&term, &g)| dot(term, g)).sum();
        border.fluxes.push((node as usize, flux));
    }
    Ok(border)
}

/// (f, φ) and (⟨∇p⟩, φ) in the slivers, for each of the cell's nodes.
fn in_slivers<const D: usize>(
    wall: &SlipWall<D>,
    setting: &Setting<D>,
    nodes: usize,
) -> Result<[Vec<[f64; D]>; 2], Error> {
    let points: Vec<_> = wall.in_slivers.iter().map(|at| at.point).collect();
    let forces = match &setting.force {
        Some(force) => vectors_at(force, &points)?,
        None => vec![[0.0; D]; points.len()],
    };
    let mut sums = [(); 2].map(|()| vec![[0.0; D]; nodes]);
    for (at, force) in wall.in_slivers.iter().zip(forces) {
        for (sums, density) in sums.iter_mut().zip([force, setting.gradient]) {
            for (sum, value) in sums.iter_mut().zip(&at.velocity.values) {
                *sum = add(*sum, scale(at.weight * value, density));
            }
        }
    }
    Ok(sums)
}

impl<const D: usize> Local<D> {
    fn new(wall: &SlipWall<D>, counts: [usize; 2]) -> Self {
        let count = counts[1];
        let mut local = Self {
            robin: vec![vec![[[0.0; D]; D]; count]; count],
            flux: vec![vec![0.0; count]; count],
            viscous: vec![vec![0.0; count]; count],
            gradient: wall.gradient_terms(counts),
            divergence: wall.divergence_terms(counts),
        };
        for at in &wall.on_wall {
            for j in 0..count {
                let works: [_; D] = from_fn(|e| {
                    let value = scale(at.velocity.values[j], unit(e));
                    let slope = scale(at.slope(j), unit(e));
                    wall.robin(at, Trace { value, slope })
                });
                for i in 0..count {
                    let columns = works.map(|work| at.tested(work, i));
                    for c in 0..D {
                        local.robin[i][j][c] = add(local.robin[i][j][c], columns.map(|x| x[c]));
                    }
                    local.flux[i][j] += wall.mu * at.weight * at.slope(j) * at.velocity.values[i];
                }
            }
        }
        for at in &wall.in_slivers {
            let gradients = &at.velocity.gradients;
            for (row, &test) in local.viscous.iter_mut().zip(gradients) {
                for (sum, &trial) in row.iter_mut().zip(gradients) {
                    *sum += wall.mu * at.weight * dot(test, trial);
                }
            }
        }
        local
    }

    fn between(&self, test: &Shape, trial: &Shape) -> Tensor<D> {
        let mut sum = [[0.0; D]; D];
        for &(i, z) in &test.relative {
            for &(j, w) in &trial.relative {
                let scalar = match [test.is_mode, trial.is_mode] {
                    [false, false] => self.viscous[i][j],
                    [false, true] => self.flux[i][j],
                    [true, false] => self.flux[j][i],
                    [true, true] => self.flux[i][j] + self.flux[j][i] - self.viscous[i][j],
                };
                for c in 0..D {
                    let row = add(self.robin[i][j][c], scale(scalar, unit(c)));
                    sum[c] = add(sum[c], scale(z * w, row));
                }
            }
        }
        sum
    }
}
