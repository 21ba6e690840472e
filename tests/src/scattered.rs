//! Seeded random problems of the kinds that users bring, to judge the error estimate on.
//!
//! Each has a container, and up to three solids. A solid is round, long or has corners, and is fixed, towed or
//! free. It may be close to a wall or to another. The cells are of any size from far too coarse to fine.

use std::array::from_fn;
use std::f64::consts::TAU;

use fastrand::Rng;
use multimesh::geometry::vector::{add, norm, scale, sub};
use multimesh::prelude::*;
use multimesh::shape::Cells;
use multimesh::stokes::Error;

/// The channel's half-length, and the half-width of every container.
const HALVES: [f64; 2] = [6.0, 3.0];

/// One problem.
pub struct Layout<const D: usize> {
    /// With no degree yet.
    pub problem: Stokes<D>,
    /// The degree to try it at.
    pub degree: usize,
    /// What it has, in a few words.
    pub words: String,
    /// Of each solid.
    radii: Vec<f64>,
    is_open: bool,
}

/// What an accuracy is about. A torque is divided by its body's radius, and a spin multiplied.
pub struct Results {
    kinds: [Vec<Vec<f64>>; 3],
}

impl Results {
    /// The greatest distance from those of a better flow, against the largest of its kind there. A kind
    /// that all but vanishes is measured against the flow's own scale.
    pub fn error_from<const D: usize>(&self, better: &Self, flow: &Flow<D>) -> Result<f64, Error> {
        let (estimate, mut error) = (flow.estimate()?, 0.0_f64);
        let length = |vector: &Vec<f64>| vector.iter().map(|x| x * x).sum::<f64>().sqrt();
        for (kind, scale) in [estimate.force, estimate.speed, estimate.flux]
            .into_iter()
            .enumerate()
        {
            let largest = better.kinds[kind].iter().map(length).fold(0.0, f64::max);
            let largest = if largest < 0.1 * scale {
                scale
            } else {
                largest
            };
            for (a, b) in self.kinds[kind].iter().zip(&better.kinds[kind]) {
                error = error.max(length(&a.iter().zip(b).map(|(a, b)| a - b).collect()) / largest);
            }
        }
        Ok(error)
    }
}

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.f64()
}

fn direction<const D: usize>(rng: &mut Rng) -> [f64; D] {
    let way = from_fn(|_| between(rng, -1.0, 1.0));
    scale(1.0 / norm(way), way)
}

impl<const D: usize> Layout<D> {
    /// The problem of a seed.
    pub fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let (kind, degree) = (rng.usize(0..6), if D == 2 { rng.usize(2..=4) } else { 2 });
        let (container, mut words) = container::<D>(rng, kind);
        let (mut problem, mut placed) = (Stokes::new(container), Vec::<([f64; D], f64)>::new());
        for _ in 0..rng.usize(1..=5 - D) {
            let radius = between(rng, 0.3, 1.0);
            let gap = (radius * 10_f64.powf(between(rng, [-2.0, -1.0][D - 2], 0.3))).max(0.007);
            let centre = match placed.last() {
                Some(&(centre, other)) => add(centre, scale(other + radius + gap, direction(rng))),
                None => from_fn(|axis| {
                    if axis == D - 1 {
                        radius + gap - HALVES[1]
                    } else {
                        0.0
                    }
                }),
            };
            let is_clear = |&(other, size): &([f64; D], f64)| {
                norm(sub(centre, other)) > 1.005 * (radius + size)
            };
            if norm(centre) + radius > 0.998 * HALVES[1] || !placed.iter().all(is_clear) {
                continue;
            }
            let (solid, shape) = solid(rng, radius);
            // A container that drives nothing needs a body that does.
            let (motion, verb) = match rng.usize(usize::from(kind >= 4 && placed.is_empty()) * 2..4)
            {
                0 => (Motion::fixed(), "fixed"),
                1 => (Motion::free(), "free"),
                2 => (
                    Motion::fixed()
                        .velocity(direction(rng))
                        .spin(between(rng, -1.0, 1.0)),
                    "towed",
                ),
                _ => (Motion::free().force(scale(10.0, direction(rng))), "pulled"),
            };
            words += &format!(", {verb} {shape} at {:.0e}", gap / radius);
            problem = problem.with(solid.translate(centre).motion(motion));
            placed.push((centre, radius));
        }
        Self {
            problem,
            degree,
            words,
            radii: placed.into_iter().map(|(_, radius)| radius).collect(),
            is_open: kind < 3,
        }
    }

    /// Those of a flow of this problem.
    pub fn results(&self, flow: &Flow<D>) -> Result<Results, Error> {
        let [mut loads, mut velocities, mut fluxes] = [const { Vec::new() }; 3];
        for (index, radius) in self.radii.iter().enumerate() {
            let (load, state) = (
                flow.total_load(MeshId(index + 1))?,
                flow.states()[index + 1],
            );
            loads.extend([
                load.force.to_vec(),
                scale(1.0 / radius, load.torque).to_vec(),
            ]);
            velocities.extend([state.velocity.to_vec(), scale(*radius, state.spin).to_vec()]);
        }
        if self.is_open {
            fluxes.push(vec![flow.load(MeshId(0), "xmax")?.flux]);
        }
        Ok(Results {
            kinds: [loads, velocities, fluxes],
        })
    }
}

fn container<const D: usize>(rng: &mut Rng, kind: usize) -> (Body<D>, String) {
    let halves: [f64; D] = from_fn(|axis| HALVES[usize::from(axis > 0)]);
    let across = rng.usize(2..=[12, 6][D - 2]);
    let counts = from_fn(|axis| if axis == 0 { 2 * across } else { across });
    let channel =
        Body::new(Mesh::cuboid(scale(-1.0, halves), halves, counts).expect("the box is sound"));
    let along = |speed: f64| from_fn::<f64, D, _>(|axis| if axis == 0 { speed } else { 0.0 });
    let parabola = Function::vector(move |x: [f64; D]| {
        along(
            x[1..]
                .iter()
                .map(|y| 1.0 - (y / HALVES[1]).powi(2))
                .product(),
        )
    });
    let outlet = |body: Body<D>| body.boundary("xmax", Condition::outflow());
    let (body, name) = match kind {
        0 => (
            outlet(channel.boundary("xmin", Condition::velocity(parabola))),
            "parabolic inflow",
        ),
        1 => (
            outlet(channel.boundary("xmin", Condition::velocity(along(1.0)))),
            "plug inflow",
        ),
        2 => (
            outlet(channel.boundary("xmin", Condition::pressure(5.0))),
            "pressure",
        ),
        3 => (
            channel.boundary("ymax", Condition::velocity(along(1.0))),
            "cavity",
        ),
        4 => (
            Body::container(Shape::ball(HALVES[1]).expect("the radius is sound")),
            "bowl",
        ),
        _ => {
            let down = from_fn(|axis| if axis == D - 1 { -HALVES[1] } else { 0.0 });
            (
                Body::container(Shape::half_space()).translate(down),
                "floor",
            )
        }
    };
    (
        body,
        if kind < 4 {
            format!("{name} of {across} cells")
        } else {
            name.to_owned()
        },
    )
}

/// A solid that reaches this far from its centre.
fn solid<const D: usize>(rng: &mut Rng, radius: f64) -> (Body<D>, &'static str) {
    let sides: [f64; D] = from_fn(|axis| {
        if axis == 0 {
            1.0
        } else {
            between(rng, 0.25, 1.0)
        }
    });
    let (shape, name) = match rng.usize(0..7 - D) {
        0 => (Shape::ball(radius), "ball"),
        1 => (Shape::ellipsoid(scale(radius, sides)), "ellipsoid"),
        2 => (
            Shape::capsule(0.8 * radius * sides[1], 2.0 * radius),
            "capsule",
        ),
        3 => (
            Shape::block(scale(2.0 * radius / norm(sides), sides)),
            "block",
        ),
        _ => (Ok(star(rng, radius)), "polygon"),
    };
    let (shape, size) = (
        shape.expect("the sizes are sound"),
        radius * between(rng, 0.1, 0.5),
    );
    let body = match rng.usize(0..3) {
        0 => Body::solid(shape),
        1 => Body::solid(shape).cell_size(size),
        // As a user's own mesh it leaves a box's cells as they are, but for those that would leak.
        _ => {
            let collar = shape
                .collar(&Cells::for_degree(3).size(size))
                .expect("the cells are few");
            Body::new(collar)
                .boundary("body", Condition::wall())
                .faceted()
        }
    };
    let turn = if D == 2 {
        [0.0, 0.0, TAU * rng.f64()]
    } else {
        scale(2.0, direction(rng))
    };
    (
        body.centre([0.0; D]).rotate(Rotation::from_vector(turn)),
        name,
    )
}

/// A polygon that need not be convex. There is none in 3D.
fn star<const D: usize>(rng: &mut Rng, radius: f64) -> Shape<D> {
    let count = rng.usize(3..=7);
    let mut corner = |i: usize| {
        let (angle, length) = (
            TAU * i as f64 / count as f64,
            radius * between(rng, 0.4, 1.0),
        );
        [length * angle.cos(), length * angle.sin()]
    };
    let polygon = Shape::polygon((0..count).map(&mut corner).collect())
        .expect("a star does not cross itself");
    let polygon: &dyn std::any::Any = &polygon;
    polygon.downcast_ref().cloned().expect("the dimension is 2")
}
