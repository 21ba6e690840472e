//! Meshes round bodies.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_4;

use multimesh::geometry::vector::{add, norm, scale};
use multimesh::prelude::*;

use crate::bricks::Bricks;

/// The ring or shell between two ellipses or ellipsoids about the origin, given by their half-axes.
/// A quarter turn has `segments` cells. The inner boundary is `wall`, and the outer `rim`.
pub fn shell<const D: usize>(
    inner: [f64; D],
    outer: [f64; D],
    segments: usize,
    layers: usize,
) -> Mesh<D> {
    // The surface of a cube, blown up to a sphere.
    let cube =
        Mesh::cuboid([-FRAC_PI_4; D], [FRAC_PI_4; D], [segments; D]).expect("the box is sound");
    let (mut numbers, mut vertices) = (BTreeMap::new(), Vec::new());
    let (mut cells, mut wall, mut rim) = (Vec::new(), Vec::new(), Vec::new());
    for facet in cube.boundary_facets() {
        let mut base = cube.facet_vertices(facet).map(|vertex| {
            *numbers.entry(vertex).or_insert_with(|| {
                let direction = cube.vertices()[vertex as usize].map(f64::tan);
                let direction = scale(1.0 / norm(direction), direction);
                let at =
                    |t: f64| from_fn(|i| direction[i] * inner[i] * (outer[i] / inner[i]).powf(t));
                vertices.extend((0..=layers).map(|layer| at(layer as f64 / layers as f64)));
                (vertices.len() - layers - 1) as u32
            })
        });
        // Neighbouring prisms are divided alike if each goes by the order of its vertices.
        base.sort_unstable();
        for (layer, raised) in
            (0..layers as u32).flat_map(|layer| (0..D).map(move |raised| (layer, raised)))
        {
            cells.extend(base[..=raised].iter().map(|vertex| vertex + layer));
            cells.extend(base[raised..].iter().map(|vertex| vertex + layer + 1));
        }
        wall.extend(base);
        rim.extend(base.map(|vertex| vertex + layers as u32));
    }
    let mesh = Mesh::new(vertices, cells).and_then(|mesh| {
        mesh.with_boundary("wall", &wall)?
            .with_boundary("rim", &rim)
    });
    mesh.expect("the shell is sound")
}

/// The mesh of a grid with these lines along each axis, without the bricks whose middles are
/// `solid`. The sides of those make the boundary `wall`.
pub fn grid_round<const D: usize>(lines: [&[f64]; D], solid: impl Fn([f64; D]) -> bool) -> Mesh<D> {
    let bricks = Bricks(lines);
    let cells = bricks.cells(false, |low, high| !solid(scale(0.5, add(low, high))));
    let mesh = Mesh::new(bricks.vertices().collect(), cells).expect("the grid is sound");
    mesh.with_boundary_where("wall", |facet| {
        let lies_at = |axis: usize, level: f64| facet.corners().iter().all(|x| x[axis] == level);
        !(0..D).any(|i| lies_at(i, lines[i][0]) || lies_at(i, lines[i][lines[i].len() - 1]))
    })
}

/// The mesh as a body whose boundary `wall` is a wall.
pub fn solid<const D: usize>(mesh: Mesh<D>) -> Body<D> {
    Body::new(mesh).boundary("wall", Condition::wall())
}

/// Plane Poiseuille flow along x, between walls at y = 0 and 1, on cells whose sides have these ratios. Its
/// velocity is 4 y (1 − y).
pub fn stretched<const D: usize>(sides: [usize; D], cells: [usize; D], degree: usize) -> Stokes<D> {
    let far = from_fn(|i| (sides[i] * cells[i]) as f64 / (sides[1] * cells[1]) as f64);
    let profile = Function::vector(|x: [f64; D]| -> [f64; D] {
        from_fn(|i| {
            if i == 0 {
                4.0 * x[1] * (1.0 - x[1])
            } else {
                0.0
            }
        })
    });
    let mesh = Mesh::cuboid([0.0; D], far, cells).expect("the box is sound");
    let given = ["xmin", "zmin", "zmax"].into_iter().take(2 * D - 3);
    let channel = given.fold(Body::new(mesh), |body, side| {
        body.boundary(side, Condition::velocity(profile.clone()))
    });
    Stokes::new(channel.boundary("xmax", Condition::outflow())).degree(degree)
}
