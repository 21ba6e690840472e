//! Periodic arrays, and walls that slip.

use std::array::from_fn;
use std::f64::consts::PI;

use multimesh::geometry::vector::{add, norm, scale, sub};
use multimesh::prelude::*;
use multimesh::stokes::Error;

use crate::known::{Asked, Found, Known};
use crate::smooth::{ball, bowl, drags, space, towed};

/// The names of a box's sides.
pub const SIDES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

/// Where a body may stand in the unit cell: in the middle, at a corner, and anywhere.
pub const PLACES: [(&str, [f64; 3]); 3] = [
    ("in the middle", [0.5; 3]),
    ("at a corner", [0.0; 3]),
    ("off centre", [0.83, 0.31, 1.62]),
];

/// All of them. The arrays' bodies stand at each of the [`PLACES`].
pub fn flows() -> Vec<Known> {
    let mut flows = Vec::new();
    for (words, place) in PLACES {
        for (share, drag) in [(0.1, 24.831675), (0.5, 532.54812), (0.75, 127531.6)] {
            let name = format!("Square array, φ = {share}, {words}: drag");
            let solve = move |asked| array::<2>((share / PI).sqrt(), place, asked);
            flows.push(Known::new(name, 2, [drag], solve));
        }
        for (share, drag) in [(0.064, 2.810), (0.216, 7.442), (PI / 6.0, 42.1)] {
            let name = format!("Cubic array, φ = {share:.3}, {words}: drag (Zick and Homsy 1982)");
            let radius = (0.75 * share / PI).cbrt().min(0.5);
            let solve = move |asked| array::<3>(radius, place, asked);
            flows.push(Known::new(name, 3, [6.0 * PI * radius * drag], solve));
        }
    }
    for length in [0.01, 1.0] {
        let name =
            format!("Cylinder with slip length {length}, turning in one of radius 4: torque");
        let torque = 4.0 * PI / (15.0 / 16.0 + 2.0 * length);
        flows.push(Known::new(name, 2, [torque], move |asked| {
            couette(length, asked)
        }));
    }
    for length in [0.5, f64::INFINITY] {
        let name = format!("Sphere with slip length {length}, unbounded: drag (Basset 1888)");
        let drag = 6.0 * PI * (1.0 / length + 2.0) / (1.0 / length + 3.0);
        let sphere = towed().boundary("body", Condition::slip_length(length));
        flows.push(Known::new(name, 3, [drag], move |asked| {
            drags(space().with(sphere.clone()), asked)
        }));
    }
    flows
}

/// A background whose first sides are periodic, along so many axes.
pub fn periodic<const D: usize>(background: impl Into<Body<D>>, axes: usize) -> Body<D> {
    let sides = SIDES[..2 * axes].iter();
    sides.fold(background.into(), |body, side| {
        body.boundary(side, Condition::periodic())
    })
}

/// The unit square or cube, which repeats along all axes.
pub fn cell<const D: usize>(cells: usize) -> Body<D> {
    periodic(
        Mesh::cuboid([0.0; D], [1.0; D], [cells; D]).expect("the box is sound"),
        D,
    )
}

/// Spheres of radius 1 that sink through a periodic cube, which they fill to 30%. They lie at random, with gaps
/// of at least a fifth of a radius, and have the coarsest cells.
pub fn settling_spheres(count: usize) -> Stokes<3> {
    const APART: f64 = 2.2;
    let side = (count as f64 * 4.0 / 3.0 * std::f64::consts::PI / 0.3).cbrt();
    let scattered = |i: usize| {
        from_fn(|c| side * (((3 * i + c + 1) as f64).powf(1.7).sin() * 1e4).rem_euclid(1.0))
    };
    let mut centres: Vec<[f64; 3]> = (0..count).map(scattered).collect();
    let mut is_crowded = true;
    while std::mem::take(&mut is_crowded) {
        for (i, j) in (0..count).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let way = sub(centres[i], centres[j]).map(|x| x - side * (x / side).round());
            if norm(way) < APART {
                let push = scale(0.5 * (1.01 * APART / norm(way) - 1.0), way);
                (centres[i], centres[j]) = (add(centres[i], push), sub(centres[j], push));
                is_crowded = true;
            }
        }
    }
    let cube = Mesh::cuboid([0.0; 3], [side; 3], [side.round() as usize; 3]);
    let sphere = crate::smooth::ball().cell_size(0.53);
    let sphere = sphere.motion(Motion::free().force([0.0, 0.0, -1.0]));
    let placed = |centre: [f64; 3]| sphere.clone().translate(centre.map(|x| x.rem_euclid(side)));
    Stokes::new(periodic(cube.expect("the box is sound"), 3))
        .with_all(centres.into_iter().map(placed))
}

/// F/U.
fn array<const D: usize>(radius: f64, place: [f64; 3], asked: Asked) -> Result<Found, Error> {
    let body = Body::solid(Shape::ball(radius).expect("the radius is sound"));
    let problem = Stokes::new(cell::<D>(4))
        .with(body.translate(from_fn(|i| place[i])))
        .pressure_gradient(from_fn::<_, D, _>(|axis| -f64::from(axis == 0)));
    let flow = asked.of(problem).solve()?;
    let mean = flow.mean_velocity()?.expect("the cell is periodic");
    Found::of_flow(&flow, [flow.total_load(MeshId(1))?.force[0] / mean[0]])
}

fn couette(length: f64, asked: Asked) -> Result<Found, Error> {
    let rotor = ball::<2>()
        .boundary("body", Condition::slip_length(length))
        .motion(Motion::fixed().spin(-1.0));
    let flow = asked.of(Stokes::new(bowl(4.0)).with(rotor)).solve()?;
    Found::of_flow(&flow, [flow.total_load(MeshId(1))?.torque[2]])
}
