//! Free bodies near walls, each other and open boundaries.

use multimesh::geometry::vector::{norm, sub};
use multimesh::prelude::*;
use multimesh::stokes::{Error, State};
use multimesh_tests::bodies::{grid_round, shell, solid};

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
