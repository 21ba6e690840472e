//! Classical flows in narrow gaps, stated with shapes alone. Viscosity, radii and speeds are 1.

use std::f64::consts::PI;

use multimesh::geometry::vector::norm;
use multimesh::prelude::*;
use multimesh::stokes::Error;

use crate::known::{Asked, Found, Known};
use crate::smooth::{ball, bowl};

/// All of them.
pub fn flows() -> Vec<Known> {
    let mut flows: Vec<_> = [1.0, 1e-1, 1e-2, 1e-3, 1e-4].map(cylinder_at_plane).into();
    flows.push(Known::new(
        "Cylinder turning in one of radius 2, gap 0.01: force and torque (Wannier 1950)",
        2,
        [125.603824, 126.028454],
        journal,
    ));
    flows.extend([(0.1, 11.4591572), (0.01, 101.896172)].map(sphere_at_plane));
    flows
}

/// A cylinder at this gap from a plane.
pub fn cylinder_at_plane(gap: f64) -> Known {
    let a = (1.0 + gap).acosh();
    let solve = move |asked: Asked| {
        let problem = Stokes::new(Body::container(Shape::half_plane()))
            .with(ball().translate([0.0, 1.0 + gap]));
        Ok(Found::of_resistance(&asked.of(problem).resistance()?, 0..3))
    };
    Known::new(
        format!("Cylinder at a plane, gap {gap}: resistances (Jeffrey and Onishi 1981)"),
        2,
        [a, a - a.tanh(), a.tanh()].map(|divisor| 4.0 * PI / divisor),
        solve,
    )
}

fn journal(asked: Asked) -> Result<Found, Error> {
    let rotor = ball()
        .translate([0.99, 0.0])
        .motion(Motion::fixed().spin(-1.0));
    let flow = asked.of(Stokes::new(bowl(2.0)).with(rotor)).solve()?;
    let load = flow.total_load(MeshId(1))?;
    Found::of_flow(&flow, [norm(load.force), load.torque[2]])
}

fn sphere_at_plane((gap, factor): (f64, f64)) -> Known {
    let solve = move |asked: Asked| {
        let falling = ball()
            .translate([0.0, 0.0, 1.0 + gap])
            .motion(Motion::fixed().velocity([0.0, 0.0, -1.0]));
        let flow = asked
            .of(Stokes::new(Body::container(Shape::half_space())).with(falling))
            .solve()?;
        Found::of_flow(&flow, [flow.total_load(MeshId(1))?.force[2]])
    };
    let name = format!("Sphere towards a plane, gap {gap}: drag (Brenner 1961)");
    Known::new(name, 3, [6.0 * PI * factor], solve)
}
