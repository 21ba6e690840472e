//! Classical flows round smooth bodies, stated with shapes alone. Viscosity, radii and speeds are 1.

use std::f64::consts::PI;

use multimesh::prelude::*;
use multimesh::stokes::Error;

use crate::known::{Asked, Found, Known};

/// All of them.
pub fn flows() -> Vec<Known> {
    vec![
        Known::new(
            "Cylinder in a channel of twice its width: drag",
            2,
            [132.357451],
            cylinder_in_channel,
        ),
        Known::new(
            "Cylinder turning in one of radius 4: torque (Couette)",
            2,
            [64.0 * PI / 15.0],
            couette,
        ),
        Known::new(
            "Sphere moving in one of radius 4: drag (Cunningham 1910)",
            3,
            [39.67715166],
            sphere_in_sphere,
        ),
        Known::new(
            "Sphere, unbounded: drag and torque (Stokes 1851)",
            3,
            [6.0 * PI, 8.0 * PI],
            sphere,
        ),
        Known::new(
            "Spheroid 2 × 1 × 1, unbounded: resistances (Oberbeck 1876)",
            3,
            [22.6937530, 25.9916349, 40.5479935, 75.6458434],
            spheroid,
        ),
        Known::new(
            "Sphere in a tube of radius 2: drag (Haberman and Sayre 1958)",
            3,
            [6.0 * PI * 5.947374],
            sphere_in_tube,
        ),
        Known::new(
            "Two spheres 3 apart: drag (Stimson and Jeffery 1926)",
            3,
            [6.0 * PI * 0.69830456; 2],
            two_spheres,
        ),
        Known::new(
            "Sphere with slip sin θ: speed (Lighthill 1952)",
            3,
            [2.0 / 3.0],
            squirmer,
        ),
    ]
}

/// The ball of radius 1, as a solid.
pub fn ball<const D: usize>() -> Body<D> {
    Body::solid(Shape::ball(1.0).expect("the radius is sound"))
}

/// The container that is a ball of this radius.
pub fn bowl<const D: usize>(radius: f64) -> Body<D> {
    Body::container(Shape::ball(radius).expect("the radius is sound"))
}

/// Unbounded fluid.
pub fn space<const D: usize>() -> Stokes<D> {
    Stokes::new(Body::container(Shape::space()))
}

pub(crate) fn towed() -> Body<3> {
    ball().motion(Motion::fixed().velocity([-1.0, 0.0, 0.0]))
}

/// The drag on each solid.
pub(crate) fn drags<const D: usize>(problem: Stokes<D>, asked: Asked) -> Result<Found, Error> {
    let flow = asked.of(problem).solve()?;
    let loads = flow
        .overlay()
        .meshes()
        .skip(1)
        .map(|mesh| flow.total_load(mesh));
    let drags: Result<Vec<_>, _> = loads.map(|load| load.map(|load| load.force[0])).collect();
    Found::of_flow(&flow, drags?)
}

fn cylinder_in_channel(asked: Asked) -> Result<Found, Error> {
    let inflow = Function::vector(|[_, y]| [1.5 * (1.0 - y * y / 4.0), 0.0]);
    let channel = Body::container(Shape::block([30.0, 4.0]).expect("the sides are sound"))
        .cell_size(0.4)
        .boundary("xmin", Condition::velocity(inflow))
        .boundary("xmax", Condition::outflow());
    drags(Stokes::new(channel).with(ball()), asked)
}

fn couette(asked: Asked) -> Result<Found, Error> {
    let rotor = ball::<2>().motion(Motion::fixed().spin(-1.0));
    let flow = asked.of(Stokes::new(bowl(4.0)).with(rotor)).solve()?;
    Found::of_flow(&flow, [flow.total_load(MeshId(1))?.torque[2]])
}

fn sphere_in_sphere(asked: Asked) -> Result<Found, Error> {
    drags(Stokes::new(bowl(4.0)).with(towed()), asked)
}

fn sphere(asked: Asked) -> Result<Found, Error> {
    let motion = Motion::fixed().velocity([-1.0, 0.0, 0.0]).spin(-1.0);
    let flow = asked.of(space::<3>().with(ball().motion(motion))).solve()?;
    let load = flow.total_load(MeshId(1))?;
    Found::of_flow(&flow, [load.force[0], load.torque[2]])
}

fn spheroid(asked: Asked) -> Result<Found, Error> {
    let egg = Body::solid(Shape::ellipsoid([2.0, 1.0, 1.0]).expect("the radii are sound"));
    let resistance = asked.of(space().with(egg)).resistance()?;
    Ok(Found::of_resistance(&resistance, [0, 1, 3, 4]))
}

/// The disturbance falls by e⁻⁴·⁵ in each radius of the tube, so three radii are as good as no end.
fn sphere_in_tube(asked: Asked) -> Result<Found, Error> {
    let tube = Body::container(Shape::cylinder(2.0, 12.0).expect("the sizes are sound"));
    drags(Stokes::new(tube).with(towed()), asked)
}

fn two_spheres(asked: Asked) -> Result<Found, Error> {
    let pair = [-1.5, 1.5].map(|x| towed().translate([x, 0.0, 0.0]));
    drags(space().with_all(pair), asked)
}

fn squirmer(asked: Asked) -> Result<Found, Error> {
    let slip = Function::vector(|[x, y, z]| [x * x - 1.0, x * y, x * z]);
    let swimmer = ball()
        .boundary("body", Condition::swim(slip))
        .motion(Motion::free());
    let flow = asked.of(space::<3>().with(swimmer)).solve()?;
    Found::of_flow(&flow, [flow.states()[1].velocity[0]])
}
