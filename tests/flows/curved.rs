//! Curved walls on bodies that are free, swim or touch, and at probes.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use multimesh::geometry::vector::norm;
use multimesh::prelude::*;
use multimesh_tests::smooth::{ball, bowl, space};

fn tank() -> Body<2> {
    Body::container(Shape::block([8.0, 6.0]).unwrap()).cell_size(0.6)
}

#[test]
fn a_free_disc_under_couettes_torque_has_unit_spin() {
    let rotor = ball::<2>().motion(Motion::free().torque(64.0 * PI / 15.0));
    let flow = Stokes::new(bowl(4.0))
        .with(rotor)
        .degree(3)
        .solve()
        .unwrap();
    let state = &flow.states()[1];
    assert_relative_eq!(state.spin[2], 1.0, max_relative = 1e-6);
    assert!(norm(state.velocity) < 1e-6);
}

/// Wannier (1950).
#[test]
fn an_eccentric_journal_has_wanniers_loads_though_each_wall_runs_through_the_others_mesh() {
    let journal = ball::<2>().cell_size(0.06).translate([0.99, 0.0]);
    let problem = Stokes::new(bowl(2.0)).with(journal.motion(Motion::fixed().spin(1.0)));
    let flow = problem.degree(4).solve().unwrap();
    let load = flow.total_load(MeshId(1)).unwrap();
    assert_relative_eq!(norm(load.force), 125.603824, max_relative = 1e-4);
    assert_relative_eq!(-load.torque[2], 126.028454, max_relative = 1e-4);
}

#[test]
fn buoyancy_and_volumes_are_those_of_the_true_shape() {
    let egg = Body::solid(Shape::ellipse([1.5, 0.7]).unwrap()).rotate(Rotation::degrees(25.0));
    let problem = Stokes::new(bowl(4.0)).with(egg.translate([0.8, -0.5]));
    let gravity = Function::vector(|_: [f64; 2]| [0.0, -2.0]);
    let flow = problem.force(gravity).solve().unwrap();
    let (load, area) = (flow.total_load(MeshId(1)).unwrap(), PI * 1.5 * 0.7);
    assert_relative_eq!(load.force[1], 2.0 * area, max_relative = 1e-8);
    assert!(load.force[0].abs() < 1e-8 && load.torque[2].abs() < 1e-8);
    assert_relative_eq!(flow.volumes().fluid, 16.0 * PI - area, max_relative = 1e-9);
}

/// Blake (1971): half the amplitude of the slip.
#[test]
fn a_swimming_disc_has_blakes_speed() {
    let slip = Function::vector(|[x, y]| [x * x - 1.0, x * y]);
    let swimmer = ball().boundary("body", Condition::swim(slip));
    let problem = space::<2>().with(swimmer.motion(Motion::free()));
    let flow = problem.degree(3).solve().unwrap();
    assert_relative_eq!(flow.states()[1].velocity[0], 0.5, max_relative = 1e-6);
}

#[test]
fn probes_go_by_the_true_wall() {
    let rotor = ball::<2>().motion(Motion::fixed().spin(1.0));
    let flow = Stokes::new(bowl(4.0))
        .with(rotor)
        .degree(3)
        .solve()
        .unwrap();
    for step in 0..50 {
        let (sin, cos) = (0.13 * f64::from(step)).sin_cos();
        let speed = |r: f64| {
            flow.at([r * cos, r * sin])
                .map(|probe| norm(probe.velocity))
        };
        assert!((speed(1.0).unwrap() - 1.0).abs() < 1e-4 && speed(4.0).unwrap() < 1e-4);
        assert!(speed(0.9999).is_none() && speed(4.001).is_none());
    }
}

/// On facets it would stand on one of them, a degree or more askew.
#[test]
fn an_ellipse_comes_to_lie_flat_at_the_least_gap() {
    let egg = Body::solid(Shape::ellipse([1.5, 0.75]).unwrap()).cell_size(0.25);
    let egg = egg.motion(Motion::free().force([0.0, -100.0]));
    let problem =
        Stokes::new(tank()).with(egg.rotate(Rotation::degrees(8.0)).translate([0.0, -2.0]));
    let simulation = Simulation::new(&problem, 8.0, 4).unwrap().contact_gap(0.15);
    let flow = simulation.unwrap().last().unwrap().unwrap();
    let state = &flow.states()[1];
    let tilt = state.pose.rotation.apply([1.0, 0.0])[1];
    assert!(tilt.abs() < 2e-3, "{tilt}");
    assert!(
        (state.centre[1] + 3.0 - 0.75 - 0.15).abs() < 2e-3,
        "{:?}",
        state.centre
    );
}

#[test]
fn a_disc_slides_to_the_bottom_of_a_bowl() {
    let disc = ball::<2>()
        .cell_size(0.3)
        .motion(Motion::free().force([0.0, -100.0]));
    let problem = Stokes::new(bowl(3.0)).with(disc.translate([0.5, -1.6]));
    let simulation = Simulation::new(&problem, 16.0, 8)
        .unwrap()
        .contact_gap(0.15);
    let flow = simulation.unwrap().last().unwrap().unwrap();
    let [x, y] = flow.states()[1].centre;
    assert!(x.abs() < 5e-3 && (y + 1.85).abs() < 2e-3, "{x} {y}");
    assert_relative_eq!(flow.contacts()[0].force[1], 100.0, max_relative = 2e-3);
}
