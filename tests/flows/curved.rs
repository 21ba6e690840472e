//! Curved walls on bodies that are free, swim or touch, and at probes.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use multimesh::geometry::vector::norm;
use multimesh::prelude::*;
use multimesh::stokes::Load;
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

fn journal(bore: f64, offset: f64, degrees: f64) -> Load<2> {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let journal = ball::<2>()
        .cell_size(0.06)
        .motion(Motion::fixed().spin(1.0));
    let problem = Stokes::new(bowl(bore)).with(journal.translate([offset * cos, offset * sin]));
    problem
        .degree(4)
        .solve()
        .unwrap()
        .total_load(MeshId(1))
        .unwrap()
}

/// Wannier (1950).
#[test]
fn an_eccentric_journal_has_wanniers_loads_though_each_wall_runs_through_the_others_mesh() {
    let load = journal(2.0, 0.99, 0.0);
    assert_relative_eq!(norm(load.force), 125.603824, max_relative = 2e-3);
    assert_relative_eq!(-load.torque[2], 126.028454, max_relative = 2e-3);
}

#[test]
fn a_gap_stays_open_where_the_body_crosses_a_facet_of_its_container() {
    let [at_vertex, at_facet] = [0.0, 3.75].map(|degrees| journal(10.0, 8.98, degrees));
    assert_relative_eq!(at_vertex.torque[2], at_facet.torque[2], max_relative = 1e-3);
    assert_relative_eq!(
        norm(at_vertex.force),
        norm(at_facet.force),
        max_relative = 5e-3
    );
}

#[test]
fn a_pipes_wall_and_ends_bear_the_pressure_on_the_true_circle() {
    let pipe = Body::container(Shape::cylinder(1.0, 2.0).unwrap())
        .boundary("xmin", Condition::pressure(8.0))
        .boundary("xmax", Condition::outflow());
    let flow = Stokes::new(pipe).solve().unwrap();
    let load = |name| flow.load(MeshId(0), name).unwrap();
    assert_relative_eq!(load("wall").force[0], 8.0 * PI, max_relative = 1e-5);
    assert_relative_eq!(load("xmin").force[0], -8.0 * PI, max_relative = 1e-5);
    assert_relative_eq!(load("xmax").flux, 0.5 * PI, max_relative = 1e-5);
    let (sin, cos) = 9.0_f64.to_radians().sin_cos();
    let at = |x: f64| flow.at([x, 0.995 * cos, 0.995 * sin]);
    assert!(at(0.998).is_some() && at(1.002).is_none());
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
