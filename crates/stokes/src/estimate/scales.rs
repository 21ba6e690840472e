//! What the errors of each kind are measured against.

use multimesh_overlay::MeshId;

use super::Subject;
use super::bodies::Solids;
use super::walls::WallSums;

pub(super) struct Scales {
    pub(super) force: f64,
    pub(super) speed: f64,
    pub(super) flux: f64,
    pub(super) pressure: f64,
}

impl Scales {
    pub(super) fn new<const D: usize>(walls: &[WallSums<D>], solids: &Solids<D>, mu: f64) -> Self {
        let wetted = || walls.iter().filter(|wall| wall.area > 0.0);
        let stress = |wall: &WallSums<D>| wall.pressure.abs() + mu * wall.shear;
        let flux: f64 = wetted().map(|wall| wall.speed).sum();
        let (force, speed) = if solids.bodies.is_empty() {
            let area: f64 = wetted().map(|wall| wall.area).sum();
            (wetted().map(stress).sum(), flux / area)
        } else {
            (solids.load, solids.speed)
        };
        let pressures = wetted().map(|wall| stress(wall) / wall.area);
        Self {
            force,
            speed,
            flux,
            pressure: pressures.fold(0.0, f64::max),
        }
    }

    /// In still fluid a scale may be rounding itself. Each becomes at least what the others, and the `applied`
    /// load, would make of it for the largest body.
    pub(super) fn raise_above_rounding<const D: usize>(
        &mut self,
        subject: &Subject<D>,
        applied: f64,
    ) {
        let radii = subject.problem.bodies.iter().map(|body| body.radius);
        let length = match radii.fold(0.0, f64::max) {
            radius if radius > 0.0 => radius,
            _ => subject.fluid.overlay.mesh(MeshId(0)).bounds().size(),
        };
        let area = length.powi(D as i32 - 1);
        let resistance = subject.problem.typical_resistance(length);
        self.force = self.force.max(applied).max(resistance * self.speed);
        self.speed = self.speed.max(self.force / resistance);
        self.flux = self.flux.max(self.speed * area);
        self.pressure = self.pressure.max(self.force / area);
    }
}
