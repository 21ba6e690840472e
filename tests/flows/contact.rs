//! Free bodies near walls, each other and open boundaries.

use std::array::from_fn;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use multimesh::geometry::vector::{add, norm, sub};
use multimesh::prelude::*;
use multimesh::stokes::{Error, State};
use multimesh_tests::bodies::{grid_round, shell, solid};

use crate::{difference, largest};

const GAP: f64 = 0.02;

fn tank() -> Body<2> {
    Body::new(Mesh::cuboid([-1.5, 0.0], [1.5, 3.0], [12; 2]).unwrap())
}

/// A disc of radius 0.5, with 32 sides.
fn disc(at: [f64; 2], force: [f64; 2]) -> Body<2> {
    solid(shell([0.5; 2], [0.8; 2], 8, 3))
        .translate(at)
        .motion(Motion::free().force(force))
}

fn run<const D: usize>(
    problem: &Stokes<D>,
    end: f64,
    steps: usize,
) -> Result<Vec<Vec<State<D>>>, Error> {
    Simulation::new(problem, end, steps)?
        .contact_gap(GAP)?
        .map(|flow| Ok(flow?.states().to_vec()))
        .collect()
}

#[test]
fn a_body_that_settles_comes_to_rest_on_the_floor_however_long_the_steps() {
    for steps in [2, 20] {
        let states = run(
            &Stokes::new(tank()).with(disc([0.0, 1.5], [0.0, -100.0])),
            20.0,
            steps,
        )
        .unwrap();
        assert!(
            states
                .iter()
                .all(|states| states[1].centre[1] > 0.497 + 0.98 * GAP)
        );
        let (first, last) = (states[0][1], states[steps][1]);
        assert!(
            last.centre[1] < 0.5 + 1.02 * GAP && norm(last.velocity) < 1e-3 * norm(first.velocity),
            "{last:?}"
        );
    }
}

#[test]
fn a_sphere_comes_to_rest_on_the_floor() {
    let tank = Mesh::cuboid([-1.0, -1.0, 0.0], [1.0, 1.0, 2.0], [4; 3]).unwrap();
    let sphere = solid(shell([0.5; 3], [0.8; 3], 2, 1))
        .translate([0.0, 0.0, 0.7])
        .motion(Motion::free().force([0.0, 0.0, -50.0]));
    let states = run(&Stokes::new(tank).with(sphere), 1.0, 5).unwrap();
    assert!(
        states.iter().all(|states| states[1].centre[2] > 0.43)
            && states[5][1].centre[2] < 0.5 + 1.02 * GAP,
        "{:?}",
        states[5]
    );
}

#[test]
fn bodies_that_are_pressed_together_roll_past_each_other() {
    let problem = Stokes::new(tank())
        .with(disc([-0.7, 1.5], [200.0, 0.0]))
        .with(disc([0.7, 1.52], [-200.0, 0.0]));
    let distances: Vec<_> = run(&problem, 0.6, 6)
        .unwrap()
        .iter()
        .map(|states| norm(sub(states[1].centre, states[2].centre)))
        .collect();
    let nearest = distances.iter().copied().fold(f64::MAX, f64::min);
    assert!(
        0.995 + 0.98 * GAP < nearest && nearest < 1.0 + 1.1 * GAP && distances[6] > 1.5,
        "{distances:?}"
    );
}

#[test]
fn a_body_that_is_crushed_against_a_wall_is_reported() {
    let lines = [&[-1.2, -1.0, 0.0, 1.0, 1.2][..], &[1.0, 1.2, 1.4, 1.6]];
    let press = solid(grid_round(lines, |[x, y]| {
        x.abs() < 1.0 && (y - 1.3).abs() < 0.1
    }))
    .motion(Motion::fixed().velocity([0.0, -1.0]));
    let error = run(
        &Stokes::new(tank())
            .with(disc([0.0, 0.6], [0.0; 2]).named("caught"))
            .with(press),
        0.5,
        2,
    )
    .unwrap_err();
    assert!(
        matches!(&error, Error::Jammed { name, .. } if name == "caught"),
        "{error}"
    );
}

#[test]
fn a_body_that_reaches_an_open_boundary_is_taken_out() {
    let profile = || Condition::velocity(Function::vector(|[_, y]| [y * (3.0 - y), 0.0]));
    for outlet in [Condition::outflow(), profile()] {
        let channel = tank().boundary("xmin", profile()).boundary("xmax", outlet);
        let flows: Vec<_> = Simulation::new(
            &Stokes::new(channel).with(disc([0.3, 1.5], [0.0; 2])),
            1.0,
            5,
        )
        .unwrap()
        .map(Result::unwrap)
        .collect();
        let (state, last) = (flows[5].states()[1], &flows[5]);
        assert!(
            state.left.is_some_and(|time| 0.25 < time && time < 0.6)
                && (0.9..1.0).contains(&state.centre[0]),
            "{state:?}"
        );
        assert!(flows[1].states()[1].left.is_none() && last.warnings().is_empty());
        assert!(
            (last.overlay().volume() - 9.0).abs() < 1e-12
                && (last.at([1.0, 1.5]).unwrap().velocity[0] - 2.25).abs() < 1e-9
        );
    }
}

#[test]
fn a_simulation_goes_back_to_before_a_body_left_and_before_an_error() {
    let load = Timed::new(|t| [if t < 1.9 { 40.0 } else { f64::NAN }, 0.0]);
    let problem = Stokes::new(tank().boundary("xmax", Condition::outflow()))
        .with(disc([0.8, 1.5], [0.0; 2]).motion(Motion::free().force(load)));
    let mut simulation = Simulation::new(&problem, 2.0, 2).unwrap();
    simulation.next().unwrap().unwrap();
    let start = simulation.checkpoint().unwrap();
    let mut times = Vec::new();
    for _ in 0..2 {
        simulation = simulation.resume(&start).unwrap();
        times.push(
            simulation.nth(1).unwrap().unwrap().states()[1]
                .left
                .unwrap(),
        );
        assert!(simulation.next().unwrap().is_err());
    }
    assert!((times[0] - times[1]).abs() < 1e-9, "{times:?}");
}

#[test]
fn a_body_that_starts_from_rest_does_not_leap_through_the_floor() {
    let rising_load = Motion::free().force(Timed::new(|t| [0.0, -2000.0 * t]));
    let states = run(
        &Stokes::new(tank()).with(disc([0.0, 1.5], [0.0; 2]).motion(rising_load)),
        1.0,
        1,
    )
    .unwrap();
    assert!(
        (0.497 + 0.98 * GAP..0.5 + 1.02 * GAP).contains(&states[1][1].centre[1]),
        "{:?}",
        states[1][1]
    );
}

#[test]
fn a_pusher_that_starts_from_rest_does_not_leap_through_a_free_body() {
    let pusher =
        disc([0.0, 0.6], [0.0; 2]).motion(Motion::fixed().velocity(Timed::new(|t| [0.0, 1.4 * t])));
    let states = run(
        &Stokes::new(tank())
            .with(pusher)
            .with(disc([0.0, 1.7], [0.0; 2])),
        1.0,
        1,
    )
    .unwrap();
    assert!(
        states[1][2].centre[1] > states[1][1].centre[1] + 1.0,
        "{:?}",
        states[1]
    );
}

#[test]
fn a_rotor_on_an_axle_stays_beside_an_open_boundary() {
    let rotor = disc([0.97, 1.5], [0.0; 2]).motion(Motion::fixed().torque(1.0));
    let states = run(
        &Stokes::new(tank().boundary("xmax", Condition::outflow())).with(rotor),
        1.0,
        2,
    )
    .unwrap();
    assert!(states[2][1].left.is_none() && states[2][1].spin[2] > 0.0);
}

/// The flows of a simulation with the usual least gap.
fn flows<const D: usize>(problem: &Stokes<D>, end: f64, steps: usize) -> Vec<Flow<D>> {
    let simulation = Simulation::new(problem, end, steps).unwrap();
    simulation
        .contact_gap(GAP)
        .unwrap()
        .map(Result::unwrap)
        .collect()
}

/// The sum of the fluid's force and the contacts' on a mesh.
fn borne<const D: usize>(flow: &Flow<D>, mesh: MeshId) -> [f64; D] {
    let mut sum = flow.total_load(mesh).unwrap().force;
    for contact in flow.contacts() {
        match contact.meshes.iter().position(|&other| other == mesh) {
            Some(0) => sum = add(sum, contact.force),
            Some(_) => sum = sub(sum, contact.force),
            None => {}
        }
    }
    sum
}

/// Solids that settle leave the fluid at rest, and the contacts with their whole weight.
fn settles<const D: usize>(tank: Mesh<D>, solids: &[Body<D>]) {
    let weight = from_fn(|axis| if axis == 1 { -100.0 } else { 0.0 });
    let heavy = solids
        .iter()
        .map(|solid| solid.clone().motion(Motion::free().force(weight)));
    let flows = flows(&Stokes::new(tank).with_all(heavy), 3e6, 3);
    let (first, last) = (&flows[0], &flows[3]);
    assert!(first.contacts().is_empty() && first.first_contact().is_none());
    assert!(
        flows[1]
            .first_contact()
            .is_some_and(|time| 0.0 < time && time < 5.0)
    );
    assert!(largest(last.velocity().values().iter().copied()) < 1e-7);
    for mesh in 1..=solids.len() {
        assert!(norm(add(borne(last, MeshId(mesh)), weight)) < 1e-6);
        assert!(norm(last.total_load(MeshId(mesh)).unwrap().force) < 1e-5);
        assert!(
            norm(sub(
                last.states()[mesh].centre,
                flows[2].states()[mesh].centre
            )) < 1e-9
        );
    }
}

#[test]
fn settled_bodies_stop_the_flow_however_long_the_step() {
    let tank = || Mesh::cuboid([-1.5, 0.0], [1.5, 3.0], [12; 2]).unwrap();
    let round = solid(shell([0.5; 2], [0.8; 2], 12, 3)).rotate(Rotation::degrees(2.0));
    let lines = [-0.5, -0.3, -0.1, 0.1, 0.3, 0.5];
    let block = solid(grid_round([&lines; 2], |[x, y]| x.abs().max(y.abs()) < 0.3));
    let oval = solid(shell([0.5, 0.3], [0.8, 0.6], 6, 3)).rotate(Rotation::degrees(20.0));
    settles(tank(), &[round.clone().translate([0.3, 0.7])]);
    settles(
        tank(),
        &[block.rotate(Rotation::degrees(10.0)).translate([0.3, 0.5])],
    );
    settles(tank(), &[oval.translate([0.3, 0.5])]);
    let narrow = Mesh::cuboid([-1.15, 0.0], [1.15, 3.0], [9, 12]).unwrap();
    settles(
        narrow,
        &[[-0.56, 0.6], [0.57, 0.6], [0.02, 1.6]].map(|at| round.clone().translate(at)),
    );

    let tank = Mesh::cuboid([-1.0, 0.0, -1.0], [1.0, 2.0, 1.0], [4; 3]).unwrap();
    let lines = [-0.5, -0.3, 0.0, 0.3, 0.5];
    let cube = solid(grid_round([&lines; 3], |x| x.iter().all(|x| x.abs() < 0.3)));
    settles(tank, &[cube.translate([0.1, 0.35, 0.0])]);
}

/// NGSolve has the flux 0.00079 and the force 171.2, with the ball fixed on its seat.
#[test]
fn a_seated_check_valve_holds_back_the_flow() {
    let half_width = |x: f64| 0.5 - 0.38 * ((x - 1.0) / 0.6).clamp(0.0, 1.0);
    let cone = Mesh::cuboid([0.0, -1.0], [2.2, 1.0], [33, 10]).unwrap();
    let cone = Body::new(cone.mapped(|[x, y]| [x, y * half_width(x)]).unwrap())
        .boundary("xmin", Condition::pressure(500.0))
        .boundary("xmax", Condition::outflow());
    let ball = solid(shell([0.2; 2], [0.32; 2], 10, 5))
        .rotate(Rotation::degrees(45.0))
        .translate([1.39, 0.0]);
    let problem = Stokes::new(cone)
        .with(ball.motion(Motion::free()))
        .degree(3);
    let simulation = Simulation::new(&problem, 100.0, 2).unwrap();
    let flow = simulation
        .contact_gap(0.00876)
        .unwrap()
        .last()
        .unwrap()
        .unwrap();

    let (state, force) = (flow.states()[1], flow.total_load(MeshId(1)).unwrap().force);
    let flux = flow.load(MeshId(0), "xmax").unwrap().flux;
    assert!(norm(state.velocity) + norm(state.spin) < 1e-9, "{state:?}");
    assert!(
        (flux / 0.00079 - 1.0).abs() < 0.03 && (force[0] / 171.2 - 1.0).abs() < 2e-3,
        "{flux} {force:?}"
    );
    assert!(flow.contacts().len() == 2 && norm(borne(&flow, MeshId(1))) < 1e-7);
}

#[test]
fn a_disc_that_slides_on_the_floor_has_the_flow_of_its_motion_and_no_torque() {
    let round = solid(shell([0.5; 2], [0.8; 2], 12, 3));
    let dragged = round
        .clone()
        .translate([-0.5, 0.53])
        .motion(Motion::free().force([20.0, -2000.0]));
    for flow in &flows(&Stokes::new(tank()).with(dragged), 2.0, 4)[1..] {
        assert_eq!(flow.contacts().len(), 1);
        let (state, contact) = (flow.states()[1], flow.contacts()[0]);
        assert!(
            state.velocity[0] > 0.1 && state.velocity[1].abs() < 1e-10,
            "{state:?}"
        );
        assert!(
            (contact.point[0] - state.centre[0]).abs() < 1.1e-3 && contact.force[0].abs() < 1e-9
        );

        let towed = round
            .clone()
            .rotate(state.pose.rotation)
            .translate(state.pose.translation);
        let towed = towed.motion(Motion::fixed().velocity(state.velocity).spin(state.spin));
        let again = Stokes::new(tank()).with(towed).solve().unwrap();
        assert!(difference(again.velocity(), flow.velocity()) < 1e-9);
        assert!(norm(add(borne(flow, MeshId(1)), [20.0, -2000.0])) < 1e-6);
    }
}

#[test]
fn a_contact_lets_go_when_the_load_turns_round() {
    let load = Motion::free().force(Timed::new(|t| [0.0, 100.0 * (t - 1.0)]));
    let flows = flows(
        &Stokes::new(tank()).with(disc([0.0, 0.52], [0.0; 2]).motion(load)),
        1.5,
        3,
    );
    let pushes = flows.iter().map(|flow| {
        flow.contacts()
            .iter()
            .map(|contact| contact.force[1])
            .sum::<f64>()
    });
    let pushes: Vec<_> = pushes.collect();
    assert!(
        (pushes[1] - 50.0).abs() < 1e-6 && pushes[3] == 0.0,
        "{pushes:?}"
    );
    assert!(flows[3].states()[1].velocity[1] > 0.01);
}

#[test]
fn a_body_at_rest_costs_one_solve_a_step() {
    let solves = Arc::new(AtomicUsize::new(0));
    let counter = solves.clone();
    let force = Timed::new(move |_| {
        counter.fetch_add(1, Ordering::Relaxed);
        Function::from([0.0; 2])
    });
    let resting = disc([0.1, 0.517], [0.0, -100.0]);
    let simulation =
        Simulation::new(&Stokes::new(tank()).with(resting).force(force), 1e9, 5).unwrap();
    let counts = simulation.contact_gap(GAP).unwrap().map(|flow| {
        assert_eq!(flow.unwrap().contacts().len(), 1);
        solves.swap(0, Ordering::Relaxed)
    });
    // At t = 0 the force is sampled, and the contact has yet to be found.
    assert_eq!(counts.collect::<Vec<_>>()[1..], [1; 5]);
}
