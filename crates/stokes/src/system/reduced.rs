//! The system for the free degrees of freedom alone.
//!
//! With u = T x + g, and the momentum equation tested with T, it is
//!
//! ```text
//! ⎡ Tᵀ(A ⊗ I + K)T    TᵀG ⎤ ⎡x⎤   ⎡ Tᵀ(f − (A ⊗ I + K) g) ⎤
//! ⎣       B T         −C  ⎦ ⎣p⎦ = ⎣       f_p − B g       ⎦
//! ```
//!
//! On periodic sides the pressure has such a map too, with no g.

use std::array::from_fn;

use multimesh_form::{Matrix, reduce};
use multimesh_geometry::vector::{add, dot, scale};
use multimesh_solver::Csr;
use multimesh_space::ConstraintMap;

use super::blocks::Blocks;
use super::border::{Border, Coupling};
use super::free_body::{FreeBodies, Surroundings};
use super::reactions::WallEquations;
use super::rows::{Bordered, Entry, entries_of, of_entries};
use crate::Error;

/// The blocks above, and their right-hand sides.
pub(super) struct Reduced<const D: usize> {
    pub(super) scalar: Csr,
    /// TᵀK T. The means of its diagonals have been moved to `scalar`.
    pub(super) cross_terms: Option<Csr>,
    /// Whether those have the penalty of a slipping wall.
    pub(super) has_slip: bool,
    pub(super) gradient: Csr,
    /// (B T)ᵀ less `gradient`, unless that is zero.
    pub(super) extra_divergence: Option<Csr>,
    /// C.
    pub(super) stabilisation: Csr,
    /// A matrix near the Schur complement, C included.
    pub(super) schur: Csr,
    pub(super) velocity_rhs: Vec<[f64; D]>,
    pub(super) pressure_rhs: Vec<f64>,
}

/// The blocks between the velocity and the pressure, once reduced.
struct OffDiagonal {
    gradient: Csr,
    extra_divergence: Option<Csr>,
    pressure_rhs: Vec<f64>,
}

impl<const D: usize> Reduced<D> {
    /// The reduced system, and the equations that it leaves out.
    pub(super) fn new(
        blocks: Blocks<D>,
        border: Border<D>,
        (map, pressure_map): (&ConstraintMap<D>, &ConstraintMap<1>),
        free: &FreeBodies<D>,
    ) -> Result<(Self, WallEquations<D>), Error> {
        let (n, m) = (free.velocity_count, free.pressure_count);
        let extra = extra_divergence(blocks.unsymmetric, border.to_curves, [m, n])?;
        let gradient = Bordered::new(blocks.gradient, border.gradient, [n, m])?;
        let scalar = Bordered::new(blocks.scalar, border.scalar, [n, n])?;
        let (mut loads, mut pressure_rhs) = (blocks.velocity_load, blocks.pressure_load);
        loads.resize(n, [0.0; D]);
        for (row, load) in border.loads {
            loads[row] = add(loads[row], load);
        }
        pressure_rhs.resize(m - border.closing_speeds.len(), 0.0);
        pressure_rhs.extend(border.closing_speeds);
        for (row, flux) in border.fluxes {
            pressure_rhs[row] += flux;
        }
        let has_slip = !border.coupling.is_empty();
        let coupling = match D {
            2 => coupling::<D, 4>(blocks.coupling, border.coupling, n)?,
            _ => coupling::<D, 9>(blocks.coupling, border.coupling, n)?,
        };
        let walls = WallEquations::new(map, &scalar, coupling.as_ref(), &gradient, &loads)?;

        let mut velocity_rhs = map.restrict(&loads);
        let (velocity, off_diagonal) = rayon::join(
            || match D {
                2 => velocity_block::<D, 4>(scalar, coupling, map, &mut velocity_rhs),
                _ => velocity_block::<D, 9>(scalar, coupling, map, &mut velocity_rhs),
            },
            || OffDiagonal::new(gradient, extra, (map, pressure_map), pressure_rhs),
        );
        let ((scalar, cross_terms), off_diagonal) = (velocity?, off_diagonal?);
        let extra = off_diagonal
            .extra_divergence
            .map(|block| on_rigid_motions(block, (map, pressure_map), free));

        let pressure = Bordered::<1>::new(blocks.pressure, Vec::new(), [m, m])?;
        let schur = Bordered::new(blocks.schur, border.schur, [m, m])?;
        let c_row = |i| pressure.row(i).map(|(j, [value])| (j, [-value]));
        let schur_row = |i| schur.row(i).chain(c_row(i));
        // No pressure is given, so nothing comes off this.
        let unused = &mut vec![[0.0]; pressure_map.free().len()];
        let reduced = Self {
            scalar,
            has_slip,
            cross_terms,
            gradient: on_rigid_motions(off_diagonal.gradient, (map, pressure_map), free)?,
            extra_divergence: extra.transpose()?,
            stabilisation: reduce(pressure_map, pressure_map, c_row, unused)?,
            schur: reduce(pressure_map, pressure_map, schur_row, unused)?,
            velocity_rhs,
            pressure_rhs: off_diagonal.pressure_rhs,
        };
        Ok((reduced, walls))
    }
}

/// B − Gᵀ with its border, unless it is zero.
fn extra_divergence<const D: usize>(
    unsymmetric: Option<[Matrix; 2]>,
    to_curves: Vec<Entry<D>>,
    [rows, columns]: [usize; 2],
) -> Result<Option<Csr>, Error> {
    if unsymmetric.is_none() && to_curves.is_empty() {
        return Ok(None);
    }
    let border = of_entries(
        to_curves.iter().map(Entry::transposed).collect(),
        [rows, columns],
    )?;
    let Some([gradient, divergence]) = unsymmetric else {
        return Ok(Some(border));
    };
    let (transposed, divergence) = (gradient.to_csr()?.transpose(), divergence.to_csr()?);
    let fill = |i: usize, row: &mut Vec<(u32, [f64; D])>| {
        if i < divergence.rows() {
            row.extend(entries_of(&divergence, i));
            row.extend(entries_of(&transposed, i).map(|(j, entry)| (j, scale(-1.0, entry))));
        }
        row.extend(entries_of(&border, i));
    };
    Ok(Some(Csr::from_fn(rows, columns, fill)?))
}

/// K with its border, unless it is zero. Its entries have `W` = D² values.
fn coupling<const D: usize, const W: usize>(
    block: Option<Matrix>,
    mut border: Vec<Coupling<D>>,
    size: usize,
) -> Result<Option<Csr>, Error> {
    if block.is_none() && border.is_empty() {
        return Ok(None);
    }
    border.sort_by_key(|entry| entry.row);
    let fill = |i: usize, row: &mut Vec<(u32, [f64; W])>| {
        if let Some((columns, values)) = block
            .as_ref()
            .filter(|block| i < block.rows())
            .map(|block| block.row(i))
        {
            row.extend(columns.zip(values.as_chunks().0.iter().copied()));
        }
        let rest = &border[border.partition_point(|entry| entry.row < i)..];
        for entry in rest.iter().take_while(|entry| entry.row == i) {
            row.push((
                entry.column as u32,
                from_fn(|at| entry.values[at / D][at % D]),
            ));
        }
    };
    Ok(Some(Csr::from_fn(size, size, fill)?))
}

/// TᵀA T and TᵀK T, whose entries have `W` = D² values. Their products with g come off `rhs`.
///
/// The mean of the diagonal of each entry of K goes to A, which makes that the scalar matrix nearest
/// to the whole. For 2μ ε(u):ε(v) it is then a multiple of the Laplacian, and by Korn's inequality a
/// good preconditioner.
fn velocity_block<const D: usize, const W: usize>(
    scalar: Bordered<1>,
    coupling: Option<Csr>,
    map: &ConstraintMap<D>,
    rhs: &mut [[f64; D]],
) -> Result<(Csr, Option<Csr>), Error> {
    let Some(coupling) = coupling else {
        return Ok((reduce(map, map, |i| scalar.row(i), rhs)?, None));
    };
    let mean = |block: [f64; W]| (0..D).map(|c| block[c * D + c]).sum::<f64>() / D as f64;
    let scalar_row = |i| {
        let means = entries_of::<W>(&coupling, i).map(|(j, block)| (j, [mean(block)]));
        scalar.row(i).chain(means)
    };
    let cross_row = |i| {
        entries_of::<W>(&coupling, i).map(|(j, mut block)| {
            let mean = mean(block);
            (0..D).for_each(|c| block[c * D + c] -= mean);
            (j, block)
        })
    };
    let scalar = reduce(map, map, scalar_row, rhs)?;
    Ok((scalar, Some(reduce(map, map, cross_row, rhs)?)))
}

impl OffDiagonal {
    /// TᵀG and (E T)ᵀ, where B = Gᵀ + E. B g comes off `pressure_rhs`.
    fn new<const D: usize>(
        gradient: Bordered<D>,
        extra: Option<Csr>,
        (map, pressure_map): (&ConstraintMap<D>, &ConstraintMap<1>),
        mut rhs: Vec<f64>,
    ) -> Result<Self, Error> {
        for (node, g) in map.constrained() {
            for (j, entry) in gradient.row(node) {
                rhs[j as usize] -= dot(entry, g);
            }
        }
        let mut rhs = pressure_map.restrict(rhs.as_chunks().0);
        let extra =
            extra.map(|block| reduce(pressure_map, map, |i| entries_of::<D>(&block, i), &mut rhs));
        // No pressure is given, so nothing comes off this.
        let mut unused = vec![[0.0; D]; map.free().len()];
        Ok(Self {
            extra_divergence: extra.transpose()?.map(|block| block.transpose()),
            gradient: reduce(map, pressure_map, |i| gradient.row(i), &mut unused)?,
            pressure_rhs: rhs.into_flattened(),
        })
    }
}

/// TᵀG, in which the pressure acts only on the rigid part of the motion of each body that touches
/// several components of the fluid.
///
/// A sealed component's constant pressure must do no work, yet it does on a body's swelling. For a
/// body within one component, an equal pressure in its solid balances that. For the others, the
/// pressure's entries with the strain are taken out, as the strain is zero anyway. That is kept to
/// them, because it gives the Schur complement eigenvalues that grow as 1/h.
fn on_rigid_motions<const D: usize>(
    gradient: Csr,
    (map, pressure_map): (&ConstraintMap<D>, &ConstraintMap<1>),
    free: &FreeBodies<D>,
) -> Result<Csr, Error> {
    // The modes are free, and come last.
    let constrained = map.constrained().len();
    let hollow = free
        .bodies
        .iter()
        .filter(|body| body.surroundings == Surroundings::Several);
    let linear_rows: Vec<[usize; D]> = hollow
        .filter_map(|body| Some(body.linear_modes()?.map(|mode| mode - constrained)))
        .collect();
    if linear_rows.is_empty() {
        return Ok(gradient);
    }
    let first_multiplier =
        (free.bodies[0].multipliers.start - pressure_map.constrained().len()) as u32;
    let fill = |i: usize, row: &mut Vec<(u32, [f64; D])>| {
        let body = linear_rows.get(linear_rows.partition_point(|rows| rows[D - 1] < i));
        let Some(rows) = body.filter(|rows| rows[0] <= i) else {
            return row.extend(entries_of(&gradient, i));
        };
        // With G(a, c) the entry of component c of the mode along axis a: ½ (G(a, c) − G(c, a)).
        let a = i - rows[0];
        for (j, entry) in entries_of::<D>(&gradient, i) {
            let share = if j < first_multiplier { 0.5 } else { 1.0 };
            row.push((j, entry.map(|value| share * value)));
        }
        for c in 0..D {
            for (j, entry) in entries_of::<D>(&gradient, rows[c]) {
                if j < first_multiplier {
                    row.push((
                        j,
                        from_fn(|own| if own == c { -0.5 * entry[a] } else { 0.0 }),
                    ));
                }
            }
        }
    };
    Ok(Csr::from_fn(gradient.rows(), gradient.columns(), fill)?)
}
