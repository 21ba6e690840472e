//! Bodies that move.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use multimesh::geometry::vector::{norm, sub};
use multimesh::prelude::*;
use multimesh::solver::{Kind, Options};
use multimesh_tests::bodies::{grid_round, shell, solid};
use multimesh_tests::layouts::background;
use multimesh_tests::towing;

use crate::{difference, gmsh, gmsh_body, largest};

fn tank() -> Mesh<2> {
    Mesh::cuboid([-2.0; 2], [2.0; 2], [16; 2]).unwrap()
}

fn ellipse() -> Body<2> {
    solid(shell([0.5, 0.3], [0.85, 0.65], 8, 3)).rotate(Rotation::degrees(30.0))
}

fn last<const D: usize>(problem: &Stokes<D>, end: f64, steps: usize) -> Flow<D> {
    Simulation::new(problem, end, steps)
        .unwrap()
        .last()
        .unwrap()
        .unwrap()
}

#[test]
fn a_free_sphere_has_the_mobility_of_a_sphere_in_a_sphere() {
    let sphere = gmsh_body("shell").motion(Motion::free().force([0.0, 3.0, -4.0]));
    let state = Stokes::<3>::new(gmsh("ball"))
        .with(sphere)
        .solve()
        .unwrap()
        .states()[1];
    assert!(
        norm(sub(state.velocity, [0.0, 3.0 / 39.677, -4.0 / 39.677])) < 0.015 * 5.0 / 39.677,
        "{state:?}"
    );
}

#[test]
fn a_swimmer_moves_at_its_known_speed_along_its_own_axis() {
    for (angle, direction) in [(0.0, [1.0, 0.0]), (90.0, [0.0, 1.0])] {
        let stroke = Condition::swim(Function::vector(|[x, y]| [y * y, -x * y]));
        let swimmer = gmsh_body("collar")
            .boundary("body", stroke)
            .rotate(Rotation::degrees(angle))
            .motion(Motion::free());
        let state = Stokes::<2>::new(gmsh("disc"))
            .with(swimmer)
            .solve()
            .unwrap()
            .states()[1];
        assert!(
            norm(sub(state.velocity, direction.map(|x| -15.0 / 34.0 * x))) < 0.003 * 15.0 / 34.0,
            "{state:?}"
        );
    }
}

#[test]
fn a_body_whose_skin_circles_it_turns_the_other_way_and_leaves_the_fluid_still() {
    let stroke = Condition::swim(Function::vector(|[x, y]| [-y, x]));
    let cover = Mesh::cuboid([-0.1, -1.0], [1.0, 0.3], [6, 7]).unwrap();
    let flow = Stokes::new(tank())
        .with(ellipse().boundary("wall", stroke).motion(Motion::free()))
        .with(cover)
        .solve()
        .unwrap();
    assert_relative_eq!(flow.states()[1].spin[2], -1.0, epsilon = 1e-11);
    assert!(largest(flow.velocity().values().iter().copied()) < 2e-11);
}

/// Free and prescribed bodies mix, with each one's mesh reaching into the other.
fn assert_loads_give_back_the_motion<const D: usize>(
    tank: Mesh<D>,
    body: Body<D>,
    shift: [f64; D],
    spin: [f64; 3],
) {
    let velocity = std::array::from_fn(|i| 1.0 - 0.7 * i as f64);
    let other = body
        .clone()
        .translate(shift)
        .motion(Motion::fixed().spin(0.5));
    let solve = |motion, kind| {
        Stokes::new(tank.clone())
            .with(body.clone().motion(motion))
            .with(other.clone())
            .solver_options(Options::default().kind(kind))
            .solve()
            .unwrap()
    };
    let driven = solve(Motion::fixed().velocity(velocity).spin(spin), Kind::Auto);
    assert!(
        driven
            .overlay()
            .boundary()
            .iter()
            .any(|patch| !patch.is_fitted() && patch.mesh().0 == 1)
    );
    let load = driven.total_load(MeshId(1)).unwrap();
    let (force, torque) = (load.force.map(|x| -x), load.torque.map(|x| -x));
    let free = Motion::free().force(force).torque(torque);
    for (motion, kind) in [
        (free.clone(), Kind::Iterative),
        (free.clone().velocity(velocity), Kind::Direct),
        (free.spin(spin), Kind::Direct),
    ] {
        let state = solve(motion, kind).states()[1];
        assert!(
            norm(sub(state.velocity, velocity)) + norm(sub(state.spin, spin)) < 5e-3,
            "{state:?}"
        );
    }
}

#[test]
fn the_loads_on_a_driven_body_make_a_free_one_move_alike() {
    assert_loads_give_back_the_motion(
        tank(),
        ellipse().centre([0.1, 0.05]),
        [0.0, 0.9],
        [0.0, 0.0, 2.0],
    );
    let tank = Mesh::cuboid([-1.5; 3], [1.5; 3], [6; 3]).unwrap();
    assert_loads_give_back_the_motion(
        tank,
        solid(shell([0.5, 0.4, 0.3], [0.9, 0.8, 0.7], 3, 2)),
        [0.0, 0.0, 0.85],
        [1.0, -2.0, 0.5],
    );
}

#[test]
fn a_moved_solver_equals_a_fresh_one_also_after_moving_back() {
    let lid = Body::new(Mesh::cuboid([-2.0; 2], [2.0; 2], [64; 2]).unwrap())
        .boundary("ymax", Condition::velocity([1.0, 0.0]));
    let body = solid(shell([0.3; 2], [0.34; 2], 8, 1));
    let problem = |body: Body<2>| {
        Stokes::new(lid.clone())
            .with(ellipse().translate([1.0, 1.0]))
            .with(body)
            .force(Function::vector(|[x, y]| [y, x * x]))
    };
    let mut solver = Solver::new(&problem(body.clone())).unwrap();
    for (angle, shift) in [
        (0.0, [0.0, 0.0]),
        (10.0, [0.01, 0.0]),
        (75.0, [-1.0, -1.68]),
        (0.0, [0.9, 0.2]),
        (0.0, [0.0, 0.0]),
    ] {
        let rotation = Rotation::degrees(angle);
        solver.place(MeshId(2), Pose::new(rotation, shift)).unwrap();
        let (moved, fresh) = (
            solver.solve().unwrap(),
            problem(body.clone().rotate(rotation).translate(shift))
                .solve()
                .unwrap(),
        );
        assert!(
            difference(moved.velocity(), fresh.velocity()) < 1e-9
                && difference(moved.pressure(), fresh.pressure()) < 1e-7
        );
    }
}

#[test]
fn data_that_depend_on_time_are_taken_at_each_step() {
    let rising = |scale: f64| Timed::new(move |t| Function::from([scale * t, 0.0]));
    let duct = Body::new(background::<2>(4))
        .boundary("ymax", Condition::velocity(rising(1.0)))
        .boundary("xmin", Condition::outflow())
        .boundary("xmax", Condition::outflow());
    for flow in Simulation::new(&Stokes::new(duct).force(rising(8.0)), 2.0, 2)
        .unwrap()
        .map(Result::unwrap)
    {
        assert_relative_eq!(
            flow.at([0.5, 0.5]).unwrap().velocity[0],
            1.5 * flow.time(),
            epsilon = 1e-10
        );
    }
}

#[test]
fn the_paths_of_free_bodies_do_not_depend_on_the_steps() {
    let force = Timed::new(|t: f64| [8.0 * t.cos(), -8.0 * t]);
    let problem = Stokes::new(tank())
        .with(ellipse().motion(Motion::free().force(force).torque(2.0)))
        .degree(3);
    let [coarse, middle, fine] = [4, 8, 16]
        .map(|steps| last(&problem, 1.5, steps).states()[1])
        .map(|state| [state.centre[0], state.centre[1], state.pose.angle]);
    assert!(norm(sub(coarse, middle)).max(norm(sub(middle, fine))) < 1e-8);
}

#[test]
fn a_prescribed_tumble_stays_a_rotation_and_follows_its_closed_form() {
    // The spin of R(t) = R_z(t) R_x(2t).
    let spin = Timed::new(|t: f64| [2.0 * t.cos(), 2.0 * t.sin(), 1.0]);
    let motion = Motion::fixed()
        .spin(spin)
        .velocity(Timed::new(|t: f64| [0.1 * t.cos(), 0.0, 0.0]));
    let problem = Stokes::new(background::<3>(2))
        .with(Body::new(Mesh::cuboid([0.4; 3], [0.6; 3], [1; 3]).unwrap()).motion(motion));
    let state = last(&problem, 3.0, 30).states()[1];
    let known =
        Rotation::<3>::from_vector([6.0, 0.0, 0.0]).then(&Rotation::from_vector([0.0, 0.0, 3.0]));
    assert_relative_eq!(
        state.pose.rotation.matrix().as_flattened(),
        known.matrix().as_flattened(),
        epsilon = 1e-7
    );
    assert!(Rotation::from_matrix(state.pose.rotation.matrix()).is_ok());
    assert_relative_eq!(state.centre[0], 0.5 + 0.1 * 3.0_f64.sin(), epsilon = 1e-9);
}

#[test]
fn a_stroke_run_forwards_and_backwards_returns_a_body_to_its_start() {
    let stroke = Timed::new(|t: f64| {
        Function::vector(move |[x, y]| {
            [y * y + 0.3 * y, -x * y].map(|slip| 20.0 * (PI * t).sin() * slip)
        })
    });
    let swimmer = solid(shell([0.4; 2], [0.8; 2], 8, 3))
        .boundary("wall", Condition::swim(stroke))
        .translate([0.5, 0.6])
        .motion(Motion::free());
    let states: Vec<_> = Simulation::new(&Stokes::new(tank()).with(swimmer), 2.0, 40)
        .unwrap()
        .map(|flow| flow.unwrap().states()[1])
        .collect();
    let distance = |step: usize| norm(sub(states[step].centre, states[0].centre));
    assert!(
        distance(20) > 0.3 && distance(40) < 1e-3 * distance(20),
        "{} {}",
        distance(20),
        distance(40)
    );
    let angles = [20, 40].map(|step| states[step].pose.angle.abs());
    assert!(angles[1] < 1e-5 * angles[0], "{angles:?}");
}

#[test]
fn a_resumed_simulation_ends_where_an_unbroken_one_does() {
    let problem = Stokes::new(tank()).with(ellipse().motion(Motion::free().force([3.0, -10.0])));
    let mut first = Simulation::new(&problem, 1.0, 6).unwrap();
    first.nth(2).unwrap().unwrap();
    let resumed = Simulation::new(&problem, 1.0, 6)
        .unwrap()
        .resume(&first.checkpoint().unwrap())
        .unwrap();
    let [a, b] = [first, resumed].map(|run| run.last().unwrap().unwrap().states()[1]);
    assert!(norm(sub(a.centre, b.centre)) + (a.pose.angle - b.pose.angle).abs() < 1e-12);
}

#[test]
fn the_force_on_a_towed_cylinder_barely_wobbles() {
    let wobble = towing::wobble(8).unwrap();
    assert!(wobble < towing::GREATEST_WOBBLE, "{wobble:e}");
}

#[test]
fn the_fluid_in_a_free_capsule_moves_with_it() {
    let lines = [-0.9, -0.75, -0.6, -0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.75, 0.9];
    let capsule = grid_round([&lines; 2], |x| (0.4..0.6).contains(&largest(x)));
    let flow = Stokes::new(tank())
        .with(solid(capsule).motion(Motion::free().force([0.0, -5.0])))
        .solve()
        .unwrap();
    let (inside, body) = (flow.at([0.1, 0.2]).unwrap().velocity, flow.states()[1]);
    assert!(body.velocity[1] < -0.01 && norm(sub(inside, body.velocity_at([0.1, 0.2]))) < 1e-12);
    assert_relative_eq!(
        flow.total_load(MeshId(1)).unwrap().force[1],
        5.0,
        epsilon = 1e-11
    );
}
