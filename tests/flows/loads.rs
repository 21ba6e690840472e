//! What must hold of the loads on any bodies, on seeded random bodies whose meshes reach into each
//! other and through the walls.

use std::array::from_fn;

use fastrand::Rng;
use multimesh::geometry::vector::{add, norm, scale, sub};
use multimesh::prelude::*;
use multimesh::stokes::Load;
use multimesh_tests::bodies::{grid_round, shell};

use crate::largest;

/// The parts of each body's wall.
const PARTS: [&str; 3] = ["front", "back", "side"];

/// A closed tank, and two bodies near each other and the floor.
struct Scene<const D: usize> {
    tank: Body<D>,
    bodies: [Body<D>; 2],
    rng: Rng,
}

impl<const D: usize> Scene<D> {
    fn random(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let tank = Mesh::cuboid([-1.5; D], [1.5; D], [[20, 5][D - 2]; D]).unwrap();
        let gap = [0.05, 0.15][D - 2] + 0.15 * rng.f64();
        let height = -1.0 + gap + 0.3 * rng.f64();
        let bodies = [-1.0, 1.0].map(|side| {
            let at = from_fn(|axis| [side * (0.5 + 0.5 * gap), height, 0.1][axis]);
            Self::body(&mut rng).translate(at)
        });
        Self {
            tank: Body::new(tank),
            bodies,
            rng,
        }
    }

    /// An ellipsoid or a brick within a radius of 0.5.
    fn body(rng: &mut Rng) -> Body<D> {
        let mut mesh = if rng.bool() {
            let axes = from_fn(|axis| {
                if axis == 0 {
                    0.5
                } else {
                    0.35 + 0.15 * rng.f64()
                }
            });
            shell(axes, [0.85; D], [12, 2][D - 2], [5, 2][D - 2])
        } else {
            let (half, steps) = (0.5 / (D as f64).sqrt(), [6, 1][D - 2]);
            let lines: Vec<_> = (-2 * steps..=2 * steps)
                .map(|i| half * f64::from(i) / f64::from(steps))
                .collect();
            grid_round([&lines[..]; D], |x| x.iter().all(|x| x.abs() < half))
        };
        let wall: Vec<_> = mesh.boundary("wall").unwrap().to_vec();
        for facet in wall {
            let x = mesh.facet(facet).centroid()[0];
            let (part, vertices) = (
                usize::from(x > -0.2) + usize::from(x.abs() < 0.2),
                mesh.facet_vertices(facet),
            );
            mesh = mesh.with_boundary(PARTS[part], &vertices).unwrap();
        }
        let body = Body::new(mesh).rotate(Rotation::from_vector([0.0, 0.0, 6.0 * rng.f64()]));
        PARTS
            .iter()
            .fold(body, |body, part| body.boundary(part, Condition::wall()))
    }

    fn vector<const N: usize>(&mut self) -> [f64; N] {
        from_fn(|_| 2.0 * self.rng.f64() - 1.0)
    }

    fn prescribed(&mut self) -> Motion<D> {
        Motion::fixed()
            .velocity(self.vector::<D>())
            .spin(self.vector::<3>())
    }

    fn free(&mut self) -> Motion<D> {
        Motion::free()
            .force(scale(30.0, self.vector::<D>()))
            .torque(self.vector::<3>())
    }

    /// The flow with the bodies stacked in this order.
    fn solve(&self, motions: &[Motion<D>; 2], order: [usize; 2]) -> Flow<D> {
        let bodies = order.map(|body| self.bodies[body].clone().motion(motions[body].clone()));
        Stokes::new(self.tank.clone())
            .with_all(bodies)
            .solve()
            .unwrap()
    }
}

/// The force and the torque, in one list.
fn wrench<const D: usize>(load: Load<D>) -> Vec<f64> {
    [&load.force[..], &load.torque].concat()
}

fn on<const D: usize>(flow: &Flow<D>, mesh: usize) -> Vec<f64> {
    wrench(flow.total_load(MeshId(mesh)).unwrap())
}

/// The greatest difference, as a share of the greatest entry.
fn deviation(found: &[f64], known: &[f64]) -> f64 {
    largest(found.iter().zip(known).map(|(a, b)| a - b)) / largest(known.iter().copied())
}

fn parts_sum_and_all_balance<const D: usize>(flow: &Flow<D>) {
    let (mut force, mut torque, mut size) = ([0.0; D], [0.0; 3], 0.0_f64);
    for mesh in 0..3 {
        let names = match mesh {
            0 => &["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"][..2 * D],
            _ => &PARTS,
        };
        let mut sum = vec![0.0; D + 3];
        for name in names {
            let part = wrench(flow.load(MeshId(mesh), name).unwrap());
            (0..D + 3).for_each(|i| sum[i] += part[i]);
        }
        assert!(deviation(&sum, &on(flow, mesh)) < 1e-11, "{mesh}: {sum:?}");

        let (load, centre) = (
            flow.total_load(MeshId(mesh)).unwrap(),
            flow.states()[mesh].centre,
        );
        let wide = |x: [f64; D], i: usize| x.get(i % 3).copied().unwrap_or(0.0);
        let moment = |i: usize| {
            wide(centre, i + 1) * wide(load.force, i + 2)
                - wide(centre, i + 2) * wide(load.force, i + 1)
        };
        (force, torque) = (
            add(force, load.force),
            add(torque, add(load.torque, from_fn(moment))),
        );
        size = size.max(norm(load.force));
    }
    assert!(
        norm(force) + norm(torque) < 1e-8 * size,
        "{force:?} {torque:?}"
    );
}

fn all_properties<const D: usize>(seed: u64, order_matters_by: f64) {
    let mut scene = Scene::<D>::random(seed);
    let motions = [scene.free(), scene.prescribed()];
    let both = |flow: &Flow<D>, [a, b]: [usize; 2]| [on(flow, 1 + a), on(flow, 1 + b)].concat();
    let mut by_order = Vec::new();
    for order in [[0, 1], [1, 0]] {
        let flow = scene.solve(&motions, order);
        parts_sum_and_all_balance(&flow);

        let state = flow.states()[1 + order[0]];
        let towed = Motion::fixed().velocity(state.velocity).spin(state.spin);
        let again = scene.solve(&[towed, motions[1].clone()], order);
        assert!(
            deviation(&both(&again, order), &both(&flow, order)) < 1e-8,
            "{seed}"
        );
        by_order.push((both(&flow, order), state.velocity));
    }
    let [(first, velocity), (second, other)] = &by_order[..] else {
        unreachable!()
    };
    assert!(
        deviation(first, second) < order_matters_by,
        "{seed}: {first:?} {second:?}"
    );
    assert!(norm(sub(*velocity, *other)) < order_matters_by, "{seed}");

    // The resistance matrix is symmetric if and only if any two motions do the same work on each other.
    let pairs = [(); 2].map(|()| [scene.prescribed(), scene.prescribed()]);
    let flows = pairs.map(|motions| scene.solve(&motions, [0, 1]));
    let work = |loads: usize, motion: usize| -> f64 {
        let of_body = |mesh: usize| {
            let state = flows[motion].states()[mesh];
            let rates = [&state.velocity[..], &state.spin].concat();
            on(&flows[loads], mesh)
                .iter()
                .zip(rates)
                .map(|(load, rate)| load * rate)
                .sum::<f64>()
        };
        of_body(1) + of_body(2)
    };
    assert!(
        work(0, 0) < 0.0 && (work(0, 1) - work(1, 0)).abs() < -1e-8 * work(0, 0),
        "{seed}"
    );
}

#[test]
fn loads_on_random_bodies_in_the_plane_are_consistent() {
    (0..10).for_each(|seed| all_properties::<2>(seed, 0.01));
}

#[test]
fn loads_on_random_bodies_in_space_are_consistent() {
    all_properties::<3>(0, 0.1);
}

/// NGSolve has 27.85, on a fitted mesh.
#[test]
fn the_faces_of_a_block_bear_its_drag_between_them() {
    let lines =
        |steps: i32| -> Vec<f64> { (-steps..=steps).map(|i| f64::from(i) / 50.0).collect() };
    let mesh = grid_round([&lines(20), &lines(15)], |[x, y]| {
        x.abs() < 0.2 && y.abs() < 0.1
    });
    let faces = [
        ("front", [-0.2, 0.0]),
        ("back", [0.2, 0.0]),
        ("top", [0.0, 0.1]),
        ("bottom", [0.0, -0.1]),
    ];
    let mesh = faces.iter().fold(mesh, |mesh, (name, middle)| {
        mesh.with_boundary_where(name, |facet| {
            let (x, axis) = (facet.centroid(), usize::from(middle[0] == 0.0));
            (x[axis] - middle[axis]).abs() < 1e-9 && x[0].abs() < 0.21 && x[1].abs() < 0.11
        })
    });
    let block = faces.iter().fold(Body::new(mesh), |body, (name, _)| {
        body.boundary(name, Condition::wall())
    });
    let channel = Body::new(Mesh::cuboid([-2.0, -0.5], [2.0, 0.5], [64, 16]).unwrap())
        .boundary(
            "xmin",
            Condition::velocity(Function::vector(|[_, y]| [1.0 - 4.0 * y * y, 0.0])),
        )
        .boundary("xmax", Condition::outflow());
    let flow = Stokes::new(channel).with(block).solve().unwrap();
    let drag: f64 = faces
        .iter()
        .map(|(name, _)| flow.load(MeshId(1), name).unwrap().force[0])
        .sum();
    assert!((drag / 27.85 - 1.0).abs() < 0.006, "{drag}");
}
