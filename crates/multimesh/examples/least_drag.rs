//! An optimisation loop: where should two posts stand in a channel, to feel the least drag?
//!
//! The meshes are made once. Each trial moves them, and solves again from the last solution.

use std::error::Error;
use std::f64::consts::TAU;

use multimesh::prelude::*;

/// Two layers of triangles round a post of radius 0.2.
fn collar() -> Result<Mesh<2>, Box<dyn Error>> {
    let vertex = |i: u32| {
        let (radius, angle) = (
            0.2 + 0.06 * f64::from(i / 24),
            TAU * f64::from(i % 24) / 24.0,
        );
        [radius * angle.cos(), radius * angle.sin()]
    };
    let next = |i: u32| i - i % 24 + (i + 1) % 24;
    let cells = (0..48).flat_map(|i| [i, next(i), i + 24, next(i), next(i) + 24, i + 24]);
    let wall: Vec<_> = (0..24).flat_map(|i| [i, next(i)]).collect();
    Ok(Mesh::new((0..72).map(vertex).collect(), cells.collect())?.with_boundary("wall", &wall)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let channel = Body::new(Mesh::cuboid([-3.0, -1.0], [3.0, 1.0], [48, 16])?)
        .boundary(
            "xmin",
            Condition::velocity(Function::vector(|[_, y]| [1.0 - y * y, 0.0])),
        )
        .boundary("xmax", Condition::outflow());
    let post = Body::new(collar()?).boundary("wall", Condition::wall());
    let mut solver = Solver::new(&Stokes::new(channel).with(post.clone()).with(post))?;

    // The first post stands at x = 0. The rest of the design is its y, and the second one's x and y.
    let mut drag = |[y1, x2, y2]: [f64; 3]| -> Result<f64, Box<dyn Error>> {
        solver.place(MeshId(1), Pose::new(Rotation::IDENTITY, [0.0, y1]))?;
        solver.place(MeshId(2), Pose::new(Rotation::IDENTITY, [x2, y2]))?;
        let flow = solver.solve()?;
        Ok(flow.total_load(MeshId(1))?.force[0] + flow.total_load(MeshId(2))?.force[0])
    };

    // A compass search within bounds.
    let bounds = [(-0.6, 0.6), (0.6, 2.0), (-0.6, 0.6)];
    let (mut design, mut step) = ([0.1, 1.5, 0.2], 0.4);
    let first = drag(design)?;
    let mut least = first;
    while step > 0.05 {
        let before = least;
        for (i, change) in (0..3).flat_map(|i| [(i, step), (i, -step)]) {
            let mut trial = design;
            trial[i] = (trial[i] + change).clamp(bounds[i].0, bounds[i].1);
            let found = if trial == design { least } else { drag(trial)? };
            if found < least - 1e-6 {
                (design, least) = (trial, found);
                println!("drag {least:.3} for {design:.2?}");
            }
        }
        step *= if least < before { 1.0 } else { 0.5 };
    }
    // One post shelters the other, in the slow flow by a wall.
    assert!(least < 0.5 * first && design == [0.6, 0.6, 0.6]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
