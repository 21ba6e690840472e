//! The rigid motions that nothing resists.
//!
//! A wall with free slip resists only the part of a motion ρ along its normal. So ρ is unresisted if
//!
//! ```text
//! ∫ (ρ·ν)² = 0
//! ```
//!
//! over all such walls, and there is no other. That holds for the spin of a slipping sphere, and for the drift of
//! periodic fluid that has no wall. The matrix is then singular. Each such motion gets a spring, which carries
//! no load if the problem has a solution, and so only picks the one in which the motion is zero.

use std::array::from_fn;

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_geometry::{Frame, Simplex};
use multimesh_overlay::{ActiveId, MeshId};

use super::border::{Border, Coupling};
use super::boundary::{Data, Segment};
use super::free_body::{FreeBodies, FreeBody, Mode, unit};
use super::rows::Entry;
use super::setting::Setting;
use super::solve::freedoms;
use crate::fluid::Fluid;
use crate::problem::faceting::tilt;
use crate::problem::prepared::Prepared;
use crate::problem::state::{axial, cross, narrow, widen};
use crate::slip::curve_of;
use crate::{BodyError, Error};

/// A motion is unresisted if the mean of (ρ·ν)² is below this share of that of ρ², and what the errors of the
/// normals explain. An ellipse has this if its radii differ by 0.015%.
const UNRESISTED: f64 = 1e-8;

/// A load has no part along such a motion if that part is below this share of it.
const UNLOADED: f64 = 1e-5;

/// A spring is this many times μ R^(D−2), as the fluid's own resistance to a body is.
const STIFFNESS: f64 = 20.0;

/// (U, RΩ).
pub(super) type Rigid = [f64; 6];

/// Sums up what resists the rigid motions about a centre.
pub(super) struct Resisting<const D: usize> {
    centre: [f64; D],
    radius: f64,
    /// The integrals of the products of ρ·ν.
    gram: [Rigid; 6],
    area: f64,
    /// The integral of the squared error of ν.
    doubt: f64,
    /// The combinations that are zero in any case.
    held: Vec<Rigid>,
}

impl<const D: usize> Resisting<D> {
    pub(super) fn new(centre: [f64; D], radius: f64) -> Self {
        let lacking = (0..6).filter(|i| !freedoms::<D>().contains(i));
        Self {
            centre,
            radius,
            gram: [[0.0; 6]; 6],
            area: 0.0,
            doubt: 0.0,
            held: lacking.map(unit).collect(),
        }
    }

    pub(super) fn hold_translation(&mut self) {
        self.held.extend((0..3).map(unit));
    }

    /// Leaves only the spin about an axis, which may be zero.
    pub(super) fn hold_spin_across(&mut self, axis: [f64; D]) {
        let axis = scale(1.0 / norm(axis).max(f64::MIN_POSITIVE), widen(axis));
        let across = |i: usize| join([0.0; 3], sub(unit(i), scale(axis[i], axis)));
        for held in (0..3).map(across) {
            if !self.held.contains(&held) {
                self.held.push(held);
            }
        }
    }

    /// Adds a patch with free slip, which is `shift` from where the centre is.
    pub(super) fn add_wall(
        &mut self,
        problem: &Prepared<D>,
        fluid: &Fluid<D>,
        position: usize,
        shift: [f64; D],
    ) {
        let (patch, curve) = (
            &fluid.overlay.boundary()[position],
            curve_of(fluid, position),
        );
        let (body, facet) = (
            fluid.body_of(problem, patch.mesh()),
            fluid.user_facet(patch.mesh(), patch.facet()),
        );
        self.doubt += curve.map_or(0.0, |_| patch.measure() * tilt(body, facet).powi(2));
        for piece in patch.simplices() {
            let weight = piece.measure() / D as f64;
            for x in inner_points(piece) {
                let over = curve.map(|curve| curve.over(x));
                let (x, normal) = over.map_or((x, patch.normal()), |at| (at.point, at.normal));
                let arm = scale(1.0 / self.radius, sub(sub(x, shift), self.centre));
                let row = join(widen(normal), cross(widen(arm), widen(normal)));
                self.gram = from_fn(|i| add(self.gram[i], scale(weight * row[i], row)));
                self.area += weight;
            }
        }
    }

    /// An orthonormal basis of the unresisted motions, by Cholesky's method with pivoting.
    pub(super) fn unresisted(&self) -> Vec<Rigid> {
        let mut gram = self
            .gram
            .map(|row| scale(1.0 / self.area.max(f64::MIN_POSITIVE), row));
        for held in &self.held {
            gram = from_fn(|i| add(gram[i], scale(held[i], *held)));
        }
        let (mut basis, least) = (
            Vec::new(),
            UNRESISTED + self.doubt / self.area.max(f64::MIN_POSITIVE),
        );
        for _ in 0..6 {
            let pivot = (0..6).fold(0, |best, i| {
                if gram[i][i] > gram[best][best] {
                    i
                } else {
                    best
                }
            });
            if gram[pivot][pivot] > least {
                let row = scale(1.0 / gram[pivot][pivot].sqrt(), gram[pivot]);
                gram = from_fn(|i| sub(gram[i], scale(row[i], row)));
                basis.push(unit_across(row, &basis));
            }
        }
        let rank = basis.len();
        while basis.len() < 6 {
            let length = |i: &usize| norm(across(unit(*i), &basis));
            let best = (0..6).max_by(|a, b| length(a).total_cmp(&length(b)));
            basis.push(unit_across(unit(best.unwrap_or(0)), &basis));
        }
        basis.split_off(rank)
    }
}

/// One point towards each corner, and so enough to tell a linear function from zero.
fn inner_points<const D: usize>(piece: &Simplex<D>) -> [[f64; D]; D] {
    from_fn(|i| scale(0.5, add(piece.corners()[i], piece.centroid())))
}

fn join(velocity: [f64; 3], spin: [f64; 3]) -> Rigid {
    from_fn(|i| if i < 3 { velocity[i] } else { spin[i - 3] })
}

pub(super) fn parts(motion: Rigid) -> [[f64; 3]; 2] {
    [0, 3].map(|first| from_fn(|i| motion[first + i]))
}

fn across(motion: Rigid, basis: &[Rigid]) -> Rigid {
    (basis.iter()).fold(motion, |rest, &other| {
        sub(rest, scale(dot(rest, other), other))
    })
}

fn unit_across(motion: Rigid, basis: &[Rigid]) -> Rigid {
    let rest = across(motion, basis);
    scale(1.0 / norm(rest), rest)
}

/// Adds the springs of the free bodies and of the fluid. Returns the first body that has any.
pub(super) fn add_springs<const D: usize>(
    problem: &Prepared<D>,
    fluid: &Fluid<D>,
    setting: &Setting<D>,
    free: &FreeBodies<D>,
    border: &mut Border<D>,
) -> Result<Option<MeshId>, Error> {
    let mut first = None;
    for body in &free.bodies {
        for motion in of_body(problem, fluid, setting, body)? {
            let [velocity, spin] = parts(motion);
            let share = |mode| body.share_of(mode, narrow(velocity), scale(body.radius, spin));
            let shares: Vec<_> = body.modes().map(|(row, mode)| (row, share(mode))).collect();
            add_spring(
                &shares,
                STIFFNESS * problem.typical_resistance(body.radius),
                border,
            );
            first.get_or_insert(body.mesh);
        }
    }
    if !setting.drift.is_empty() {
        let (row, stiffness) = anchor(problem, setting, free);
        border.add_drift_spring(row, stiffness, &setting.drift);
    }
    Ok(first)
}

fn add_spring<const D: usize>(
    shares: &[(usize, [f64; D])],
    stiffness: f64,
    border: &mut Border<D>,
) {
    for &(row, test) in shares {
        for &(column, trial) in shares {
            border.coupling.push(Coupling {
                row,
                column,
                values: test.map(|share| scale(stiffness * share, trial)),
            });
        }
    }
}

impl<const D: usize> Border<D> {
    /// A spring in all directions leaves the velocity's matrix scalar.
    fn add_drift_spring(&mut self, row: usize, stiffness: f64, drift: &[[f64; D]]) {
        if drift.len() == D {
            return self.scalar.push(Entry::new(row, row, [stiffness]));
        }
        for &direction in drift {
            add_spring(&[(row, direction)], stiffness, self);
        }
    }
}

/// The mode or node that the fluid's spring holds, and its stiffness.
fn anchor<const D: usize>(
    problem: &Prepared<D>,
    setting: &Setting<D>,
    free: &FreeBodies<D>,
) -> (usize, f64) {
    for body in &free.bodies {
        if let Some((row, _)) = body.modes().find(|&(_, mode)| mode == Mode::Constant) {
            return (row, STIFFNESS * problem.typical_resistance(body.radius));
        }
    }
    let overlay = setting.space.overlay();
    let whole = overlay.active_cells().find(|cell| !cell.is_cut());
    let cell = whole.unwrap_or(overlay.active(ActiveId(0)));
    let height = Frame::new(&cell.simplex()).height();
    let node = setting.velocity_nodes().of(cell.id())[0];
    (
        node as usize,
        STIFFNESS * problem.typical_resistance(height),
    )
}

/// The unresisted motions of a free body. It is refused if its load would drive one.
fn of_body<const D: usize>(
    problem: &Prepared<D>,
    fluid: &Fluid<D>,
    setting: &Setting<D>,
    body: &FreeBody<D>,
) -> Result<Vec<Rigid>, Error> {
    let (segments, own) = (setting.boundary.of(body.mesh), &problem.bodies[body.mesh.0]);
    let grips = |segment: &Segment<D>| {
        !matches!(segment.data, Data::Slip { length, .. } if length.is_infinite())
            && segment.patches().next().is_some()
    };
    if segments.iter().any(grips) {
        return Ok(Vec::new());
    }
    let mut resisting = Resisting::new(body.centre, body.radius);
    for segment in segments {
        (segment.patches())
            .for_each(|patch| resisting.add_wall(problem, fluid, patch, segment.shift));
    }
    let (mut force, mut torque) = ([0.0; 3], [0.0; 3]);
    match own.motion.translation.free {
        true => force = widen(own.motion.translation.value.at(setting.time)),
        false => resisting.hold_translation(),
    }
    match own.motion.rotation.free {
        true => torque = axial::<D>(own.motion.rotation.value.at(setting.time)),
        false => resisting.hold_spin_across([0.0; D]),
    }
    let (motions, load) = (
        resisting.unresisted(),
        join(force, scale(1.0 / body.radius, torque)),
    );
    if motions
        .iter()
        .any(|&motion| dot(motion, load).abs() > UNLOADED * norm(load))
    {
        return Err(own.error(BodyError::UnresistedTurn));
    }
    Ok(motions)
}
