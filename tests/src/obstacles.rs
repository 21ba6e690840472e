//! Seeded random flows past solids in a channel, on coarse and stretched backgrounds.
//!
//! A patch test cannot see fluid pass through a solid, since its pressure is the same on both sides.
//! These flows are compared with themselves on a background that is finer than any collar is wide.

use std::array::from_fn;

use fastrand::Rng;
use multimesh::geometry::vector::{norm, sub};
use multimesh::prelude::*;
use multimesh::stokes::Error;

use crate::bodies::{grid_round, shell, solid};

/// The deviation that passes, in any load, flux or velocity.
pub const TOLERANCE: f64 = 0.02;

/// The channel's length. It is 1 across.
const LENGTH: f64 = 3.0;

/// The cells across the fine background, in 2D and in 3D.
const FINE: [usize; 2] = [48, 12];

/// What makes the fluid move.
#[derive(Clone, Copy, Debug)]
enum Drive {
    Pressure,
    Inflow,
    /// The first solid, between open ends.
    Towing,
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    Ellipsoid,
    Brick,
}

#[derive(Clone, Debug)]
struct Obstacle<const D: usize> {
    shape: Shape,
    half_axes: [f64; D],
    /// That of its collar.
    width: f64,
    angle: f64,
    centre: [f64; D],
    is_free: bool,
}

/// A channel with one or two solids.
#[derive(Clone, Debug)]
pub struct Obstacles<const D: usize> {
    cells: [usize; D],
    drive: Drive,
    solids: Vec<Obstacle<D>>,
}

/// What a user would read of a flow.
struct Results<const D: usize> {
    flux: f64,
    /// Of each solid, the force, and the torque over its size.
    loads: Vec<f64>,
    /// Of each solid, the velocity, and the spin times its size.
    motions: Vec<f64>,
}

impl<const D: usize> Obstacles<D> {
    /// The flow of this number.
    pub fn random(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        // The flow in a square duct is no polynomial, so it needs some cells across with no solid too.
        let (least, most) = if D == 2 { (1.0, 24.0) } else { (4.0, 8.0) };
        let mut cells = from_fn(|_| between(&mut rng, least, most).round() as usize);
        cells[0] = between(&mut rng, 1.0, 2.0 * most).round() as usize;
        let drive = [Drive::Pressure, Drive::Inflow, Drive::Towing][rng.usize(..3)];
        let solids = match rng.usize(..4) {
            0 => vec![Obstacle::gate(&mut rng)],
            1 => Obstacle::pair(&mut rng),
            _ => vec![Obstacle::any(&mut rng, 0.35)],
        };
        Self {
            cells,
            drive,
            solids,
        }
    }

    /// The greatest deviation from the flow on the fine background, each on the scale of its kind.
    pub fn deviation(&self) -> Result<f64, Error> {
        let found = self.results(self.problem(self.cells))?;
        let fine = from_fn(|axis| FINE[D - 2] * if axis == 0 { LENGTH as usize } else { 1 });
        let known = self.results(self.problem(fine))?;
        let deviation = |found: &[f64], known: &[f64], least: f64| {
            let scale = known.iter().fold(least, |most, x| x.abs().max(most));
            let errors = found.iter().zip(known).map(|(a, b)| (a - b).abs() / scale);
            errors.max_by(f64::total_cmp).unwrap_or(0.0)
        };
        // A towed solid drags along a flux that may be next to none. Its own size then gives the scale.
        let least_flux = match self.drive {
            Drive::Towing => self.solids[0].size().powi(D as i32 - 1),
            Drive::Pressure | Drive::Inflow => 0.0,
        };
        let deviations = [
            deviation(&[found.flux], &[known.flux], least_flux),
            deviation(&found.loads, &known.loads, 0.0),
            deviation(&found.motions, &known.motions, known.flux.abs()),
        ];
        Ok(deviations.into_iter().max_by(f64::total_cmp).unwrap_or(0.0))
    }

    fn problem(&self, cells: [usize; D]) -> Stokes<D> {
        let max = from_fn(|axis| if axis == 0 { LENGTH } else { 1.0 });
        let channel = Mesh::cuboid([0.0; D], max, cells).expect("the channel is sound");
        let profile = |x: [f64; D]| {
            let speed: f64 = x[1..].iter().map(|x| 4.0 * x * (1.0 - x)).product();
            from_fn(|axis| if axis == 0 { speed } else { 0.0 })
        };
        let inlet = match self.drive {
            Drive::Pressure => Condition::pressure(100.0),
            Drive::Inflow => Condition::velocity(Function::vector(profile)),
            Drive::Towing => Condition::outflow(),
        };
        let channel = Body::new(channel).boundary("xmin", inlet);
        let mut bodies: Vec<_> = self.solids.iter().map(Obstacle::body).collect();
        if let Drive::Towing = self.drive {
            let towed = Motion::fixed().velocity(from_fn(|axis| f64::from(axis == 0)));
            bodies[0] = bodies[0].clone().motion(towed);
        }
        Stokes::new(channel.boundary("xmax", Condition::outflow())).with_all(bodies)
    }

    fn results(&self, problem: Stokes<D>) -> Result<Results<D>, Error> {
        let flow = problem.solve()?;
        let mut results = Results {
            flux: flow.load(MeshId(0), "xmax")?.flux,
            loads: Vec::new(),
            motions: Vec::new(),
        };
        for (mesh, obstacle) in (1..).zip(&self.solids) {
            let (load, state) = (flow.total_load(MeshId(mesh))?, flow.states()[mesh]);
            results.loads.extend(load.force);
            results
                .loads
                .extend(load.torque.map(|torque| torque / obstacle.size()));
            results.motions.extend(state.velocity);
            results
                .motions
                .extend(state.spin.map(|spin| spin * obstacle.size()));
        }
        Ok(results)
    }
}

impl<const D: usize> Obstacle<D> {
    /// A round or a slender solid, anywhere that leaves a gap to the walls.
    fn any(rng: &mut Rng, largest: f64) -> Self {
        let size = between(rng, [0.03, 0.1][D - 2], largest);
        let mut half_axes = [size; D];
        half_axes[0] *= between(rng, [0.1, 0.3][D - 2], 1.5).min(1.0);
        let shape = [Shape::Ellipsoid, Shape::Brick][rng.usize(..2)];
        if let Shape::Brick = shape {
            half_axes = half_axes.map(|half| half / (D as f64).sqrt());
        }
        let room = 0.5 - size - [0.02, 0.05][D - 2];
        let mut centre = from_fn(|_| 0.5 + room * (2.0 * rng.f64() - 1.0));
        centre[0] = 1.0 + rng.f64();
        Self {
            shape,
            half_axes,
            width: size * between(rng, [0.2, 0.4][D - 2], 1.0),
            angle: 180.0 * rng.f64(),
            centre,
            is_free: false,
        }
    }

    /// Two solids near each other, of which the second may be free.
    fn pair(rng: &mut Rng) -> Vec<Self> {
        let (first, mut second) = (Self::any(rng, 0.2), Self::any(rng, 0.2));
        let least = first.size() + second.size() + between(rng, 0.03, 0.3);
        second.centre[0] = first.centre[0];
        while norm(sub(first.centre, second.centre)) < least {
            second.centre[0] += 0.01;
        }
        second.is_free = rng.bool();
        vec![first, second]
    }

    /// A blade that comes in through the roof, and leaves a gap above the floor.
    fn gate(rng: &mut Rng) -> Self {
        let mut half_axes = [0.6; D];
        half_axes[0] = between(rng, 0.01, 0.15);
        let mut centre = [0.5; D];
        (centre[0], centre[1]) = (1.0 + rng.f64(), 0.6 + between(rng, [0.04, 0.2][D - 2], 0.4));
        Self {
            shape: Shape::Brick,
            half_axes,
            width: between(rng, [0.04, 0.12][D - 2], 0.2),
            angle: 0.0,
            centre,
            is_free: false,
        }
    }

    /// The greatest distance of its wall from its centre.
    fn size(&self) -> f64 {
        match self.shape {
            Shape::Ellipsoid => self.half_axes.into_iter().fold(0.0, f64::max),
            Shape::Brick => norm(self.half_axes),
        }
    }

    fn body(&self) -> Body<D> {
        let (segments, layers) = [(16, 4), (4, 2)][D - 2];
        let mesh = match self.shape {
            Shape::Ellipsoid => {
                let outer = self.half_axes.map(|half| half + self.width);
                shell(self.half_axes, outer, segments, layers)
            }
            Shape::Brick => {
                let lines = self.half_axes.map(|half| self.lines(half, layers));
                let is_solid =
                    |x: [f64; D]| (0..D).all(|axis| x[axis].abs() < self.half_axes[axis]);
                grid_round(from_fn(|axis| &lines[axis][..]), is_solid)
            }
        };
        let turn = Rotation::from_vector([0.0, 0.0, self.angle.to_radians()]);
        let body = solid(mesh).rotate(turn).translate(self.centre);
        match self.is_free {
            true => body.motion(Motion::free()),
            false => body,
        }
    }

    /// The grid lines along one axis of a brick's collar, for cells that are about square.
    fn lines(&self, half: f64, layers: usize) -> Vec<f64> {
        let step = self.width / layers as f64;
        let inner = (2.0 * half / step).ceil().min([60.0, 8.0][D - 2]) as usize;
        let mut lines: Vec<_> = (1..=layers)
            .rev()
            .map(|i| -half - step * i as f64)
            .collect();
        lines.extend((0..=inner).map(|i| half * (2.0 * i as f64 / inner as f64 - 1.0)));
        lines.extend((1..=layers).map(|i| half + step * i as f64));
        lines
    }
}

/// A number whose logarithm is uniform.
fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(rng.f64())
}
