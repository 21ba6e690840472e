//! From the error in the energy to the error in one body's load or velocity.
//!
//! The error in a load is the product of two errors in the energy norm: that of the flow, and that of the
//! dual flow in which the body is towed (Becker and Rannacher 2001). The dual is not solved for. It is
//! taken to be as well resolved as the flow itself, in each shell round the body. So with η²_s the error
//! in shell s, and E_s the energy up to there, the stress at the body has the relative error
//!
//! ```text
//! Σ_s η²_s / E_s.
//! ```
//!
//! A small body thus counts however much energy the flow has elsewhere. Each shell is twice as far out as
//! the last, and each cell belongs to the nearest body.
//!
//! Where the stresses cancel, as in a narrow gap, the load has a larger error than they have. The factor
//! for that is the body's *gain*.

use multimesh_geometry::vector::{add, norm, sub};
use multimesh_overlay::{ActiveCell, MeshId, Overlay};

use super::Subject;
use super::sites::Sites;
use super::walls::{WallSums, mean_pressure};
use crate::State;

/// Loads that all vanish, as by symmetry, are measured against this share of the viscous stress. So are
/// velocities against the speed that shears the fluid so.
const LEAST_LOAD: f64 = 0.3;
const LEAST_SPEED: f64 = 0.2;

/// The bodies with a solid that the fluid touches.
pub(super) struct Solids<const D: usize> {
    pub(super) centres: Sites<D>,
    pub(super) bodies: Vec<Solid>,
    /// For each mesh, its place among them.
    places: Vec<Option<usize>>,
    /// What loads and velocities are measured against.
    pub(super) load: f64,
    pub(super) speed: f64,
}

pub(super) struct Solid {
    pub(super) radius: f64,
    pub(super) gain: f64,
}

/// What the fluid does to one solid.
struct Stresses {
    /// The greater of |force| and |torque|/radius.
    load: f64,
    /// ∫ μ|∇u|, and ∫ |p − its mean|.
    viscous: f64,
    pressure: f64,
    /// The radius times the geometric mean of |∇u|, on which a gap or a corner has little effect.
    speed: f64,
}

impl Stresses {
    fn new<const D: usize>(walls: &[WallSums<D>], mu: f64, radius: f64) -> Self {
        let sum = |of: &dyn Fn(&WallSums<D>) -> f64| walls.iter().map(of).sum::<f64>();
        let area = sum(&|wall| wall.area);
        let mean = mean_pressure(walls);
        let force = walls.iter().map(|wall| wall.force).fold([0.0; D], add);
        let torque = walls.iter().map(|wall| wall.torque).fold([0.0; 3], add);
        let logarithm =
            sum(&|wall| wall.area * (wall.shear / wall.area).max(f64::MIN_POSITIVE).ln());
        Self {
            load: norm(force).max(norm(torque) / radius),
            viscous: mu * sum(&|wall| wall.shear),
            pressure: sum(&|wall| (wall.pressure - mean * wall.area).abs()),
            speed: radius * (logarithm / area).exp(),
        }
    }
}

impl<const D: usize> Solids<D> {
    pub(super) fn new(subject: &Subject<D>, walls: &[WallSums<D>], states: &[State<D>]) -> Self {
        let Subject {
            problem, setting, ..
        } = *subject;
        let (mut found, mut places) = (Vec::new(), vec![None; states.len()]);
        let (mut load, mut speed) = (0.0_f64, 0.0_f64);
        for (body, state) in problem.bodies.iter().zip(states).skip(1) {
            let own = setting
                .boundary
                .patches_of(body.id)
                .map(|patch| walls[patch]);
            let own: Vec<_> = own.filter(|wall| wall.area > 0.0).collect();
            if own.is_empty() {
                continue;
            }
            let stresses = Stresses::new(&own, problem.terms.mu, body.radius);
            load = load.max(stresses.load).max(LEAST_LOAD * stresses.viscous);
            speed = speed
                .max(norm(state.velocity))
                .max(norm(state.spin) * body.radius);
            speed = speed.max(LEAST_SPEED * stresses.speed);
            places[body.id.0] = Some(found.len());
            found.push((body, stresses));
        }
        let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
        let mut bodies = Vec::new();
        for (body, stresses) in &found {
            let frees = [body.motion.translation.free, body.motion.rotation.free];
            let of_load = share(stresses.viscous.max(stresses.pressure), load);
            let of_velocity = share(stresses.speed, speed);
            bodies.push(Solid {
                radius: body.radius,
                gain: match frees {
                    [false, false] => of_load,
                    [true, true] => of_velocity,
                    _ => of_load.max(of_velocity),
                },
            });
        }
        let centres = found.iter().map(|(body, _)| states[body.id.0].centre);
        Self {
            centres: Sites::periodic(centres.collect(), subject.fluid.lattice()),
            bodies,
            places,
            load,
            speed,
        }
    }

    pub(super) fn place_of(&self, mesh: MeshId) -> Option<usize> {
        self.places[mesh.0]
    }

    /// The body that a cell belongs to, and the shell that it is in.
    pub(super) fn shell_of(
        &self,
        overlay: &Overlay<D>,
        cell: &ActiveCell<D>,
        centroid: [f64; D],
    ) -> Option<[usize; 2]> {
        let (body, distance) = match self.place_of(overlay.source_of(cell.mesh())) {
            Some(body) => {
                let centre = add(self.centres.points[body], overlay.shift_of(cell.mesh()));
                (body, norm(sub(centroid, centre)))
            }
            None => self.centres.nearest(centroid)?,
        };
        let radii = distance / self.bodies[body].radius;
        Some([body, (radii as u64).max(1).ilog2() as usize])
    }
}
