//! Classical flows round smooth bodies, stated with shapes alone. Viscosity, radii and speeds are 1.

use std::f64::consts::PI;

use multimesh::prelude::*;
use multimesh::stokes::Error;

/// A flow with some quantities that are known.
pub struct Known {
    /// What it is.
    pub name: &'static str,
    /// Its dimension.
    pub dimension: usize,
    /// The known values.
    pub values: &'static [f64],
    /// Solves it at a degree, with the default cells.
    pub solve: fn(usize) -> Result<Found, Error>,
}

/// What a solve gave.
pub struct Found {
    /// In the order of the known values.
    pub values: Vec<f64>,
    /// The number of unknowns.
    pub unknowns: usize,
    /// The solver's iterations.
    pub iterations: usize,
}

impl Known {
    /// The greatest relative error.
    pub fn error(&self, found: &Found) -> f64 {
        let pairs = found.values.iter().zip(self.values);
        let errors = pairs.map(|(found, known)| (found / known - 1.0).abs());
        errors.max_by(f64::total_cmp).unwrap_or(f64::NAN)
    }
}

/// All of them.
pub const FLOWS: [Known; 8] = [
    Known {
        name: "Cylinder in a channel of twice its width: drag",
        dimension: 2,
        values: &[132.357451],
        solve: cylinder_in_channel,
    },
    Known {
        name: "Cylinder turning in one of radius 4: torque (Couette)",
        dimension: 2,
        values: &[64.0 * PI / 15.0],
        solve: couette,
    },
    Known {
        name: "Sphere moving in one of radius 4: drag (Cunningham 1910)",
        dimension: 3,
        values: &[39.67715166],
        solve: sphere_in_sphere,
    },
    Known {
        name: "Sphere, unbounded: drag and torque (Stokes 1851)",
        dimension: 3,
        values: &[6.0 * PI, 8.0 * PI],
        solve: sphere,
    },
    Known {
        name: "Spheroid 2 × 1 × 1, unbounded: resistances (Oberbeck 1876)",
        dimension: 3,
        values: &[22.6937530, 25.9916349, 40.5479935, 75.6458434],
        solve: spheroid,
    },
    Known {
        name: "Sphere in a tube of radius 2: drag (Haberman and Sayre 1958)",
        dimension: 3,
        values: &[6.0 * PI * 5.947374],
        solve: sphere_in_tube,
    },
    Known {
        name: "Two spheres 3 apart: drag (Stimson and Jeffery 1926)",
        dimension: 3,
        values: &[6.0 * PI * 0.69830456; 2],
        solve: two_spheres,
    },
    Known {
        name: "Sphere with slip sin θ: speed (Lighthill 1952)",
        dimension: 3,
        values: &[2.0 / 3.0],
        solve: squirmer,
    },
];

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

fn found<const D: usize>(flow: &Flow<D>, values: impl Into<Vec<f64>>) -> Found {
    Found {
        values: values.into(),
        unknowns: flow.unknown_count(),
        iterations: flow.report().iterations,
    }
}

fn towed() -> Body<3> {
    ball().motion(Motion::fixed().velocity([-1.0, 0.0, 0.0]))
}

/// The drag on each solid.
fn drags<const D: usize>(problem: Stokes<D>, degree: usize) -> Result<Found, Error> {
    let flow = problem.degree(degree).solve()?;
    let loads = flow
        .overlay()
        .meshes()
        .skip(1)
        .map(|mesh| flow.total_load(mesh));
    let drags: Result<Vec<_>, _> = loads.map(|load| load.map(|load| load.force[0])).collect();
    Ok(found(&flow, drags?))
}

fn cylinder_in_channel(degree: usize) -> Result<Found, Error> {
    let inflow = Function::vector(|[_, y]| [1.5 * (1.0 - y * y / 4.0), 0.0]);
    let channel = Body::container(Shape::block([30.0, 4.0]).expect("the sides are sound"))
        .cell_size(0.4)
        .boundary("xmin", Condition::velocity(inflow))
        .boundary("xmax", Condition::outflow());
    drags(Stokes::new(channel).with(ball()), degree)
}

fn couette(degree: usize) -> Result<Found, Error> {
    let rotor = ball::<2>().motion(Motion::fixed().spin(-1.0));
    let flow = Stokes::new(bowl(4.0)).with(rotor).degree(degree).solve()?;
    Ok(found(&flow, [flow.total_load(MeshId(1))?.torque[2]]))
}

fn sphere_in_sphere(degree: usize) -> Result<Found, Error> {
    drags(Stokes::new(bowl(4.0)).with(towed()), degree)
}

fn sphere(degree: usize) -> Result<Found, Error> {
    let motion = Motion::fixed().velocity([-1.0, 0.0, 0.0]).spin(-1.0);
    let flow = space::<3>()
        .with(ball().motion(motion))
        .degree(degree)
        .solve()?;
    let load = flow.total_load(MeshId(1))?;
    Ok(found(&flow, [load.force[0], load.torque[2]]))
}

fn spheroid(degree: usize) -> Result<Found, Error> {
    let egg = Body::solid(Shape::ellipsoid([2.0, 1.0, 1.0]).expect("the radii are sound"));
    let resistance = space().with(egg).degree(degree).resistance()?;
    Ok(Found {
        values: [0, 1, 3, 4].map(|i| resistance.matrix[i][i]).into(),
        unknowns: resistance.unknown_count,
        iterations: resistance.report.iterations,
    })
}

/// The disturbance falls by e⁻⁴·⁵ in each radius of the tube, so three radii are as good as no end.
fn sphere_in_tube(degree: usize) -> Result<Found, Error> {
    let tube = Body::container(Shape::cylinder(2.0, 12.0).expect("the sizes are sound"));
    drags(Stokes::new(tube).with(towed()), degree)
}

fn two_spheres(degree: usize) -> Result<Found, Error> {
    let pair = [-1.5, 1.5].map(|x| towed().translate([x, 0.0, 0.0]));
    drags(space().with_all(pair), degree)
}

fn squirmer(degree: usize) -> Result<Found, Error> {
    let slip = Function::vector(|[x, y, z]| [x * x - 1.0, x * y, x * z]);
    let swimmer = ball()
        .boundary("body", Condition::swim(slip))
        .motion(Motion::free());
    let flow = space::<3>().with(swimmer).degree(degree).solve()?;
    Ok(found(&flow, [flow.states()[1].velocity[0]]))
}
