//! Periodic cells. `cargo xtask arrays` has the long form.

use std::f64::consts::PI;

use multimesh::geometry::vector::{norm, sub};
use multimesh::prelude::*;
use multimesh::solver::{Kind, Options};
use multimesh::stokes::{BodyError, Error};
use multimesh_tests::arrays::{self, cell, periodic};
use multimesh_tests::known::Asked;
use multimesh_tests::stacks::Stack;

use crate::largest;

fn disc(radius: f64, at: [f64; 2]) -> Body<2> {
    Body::solid(Shape::disc(radius).unwrap()).translate(at)
}

fn channel() -> Body<2> {
    periodic(Mesh::cuboid([0.0; 2], [1.0; 2], [6; 2]).unwrap(), 1)
}

#[test]
fn square_arrays_have_their_drag_wherever_the_body_stands() {
    for flow in arrays::flows()
        .iter()
        .filter(|flow| flow.name.starts_with("Square"))
    {
        let found = (flow.solve)(Asked::Accuracy(1e-6)).unwrap();
        assert_eq!(found.shortfall, None, "{}", flow.name);
        assert!(
            flow.error(&found) < 1e-6,
            "{}: {:?}",
            flow.name,
            found.values
        );
    }
}

#[test]
fn a_cubic_array_has_its_drag_with_the_sphere_at_a_corner() {
    let flows = arrays::flows();
    let flow = flows
        .iter()
        .find(|flow| flow.name.contains("0.064, at a corner"))
        .unwrap();
    let found = (flow.solve)(Asked::Degree(2)).unwrap();
    assert!(
        flow.error(&found) < found.estimate.min(1e-2),
        "{:?}",
        found.values
    );
}

#[test]
fn lattice_stacks_pass_the_patch_test() {
    for seed in 0..60 {
        let stack = Stack::<2>::random_periodic(seed);
        assert!(
            stack.check_periodic().is_ok(),
            "{seed}: {:?}",
            stack.check_periodic()
        );
    }
    for seed in 0..3 {
        assert!(
            Stack::<3>::random_periodic(seed).check_periodic().is_ok(),
            "{seed}"
        );
    }
}

#[test]
fn pressures_and_loads_include_the_mean_gradient() {
    let problem = Stokes::new(channel()).pressure_gradient([-12.0, 0.0]);
    for kind in [Kind::Direct, Kind::Iterative] {
        let flow = problem
            .clone()
            .solver_options(Options::default().kind(kind))
            .solve()
            .unwrap();
        let (probe, floor) = (
            flow.at([7.25, 0.5]).unwrap(),
            flow.load(MeshId(0), "ymin").unwrap(),
        );
        assert!((probe.velocity[0] - 1.5).abs() < 1e-9 && (probe.pressure + 81.0).abs() < 1e-8);
        // The shear's torque, and the pressure's.
        assert!(
            largest([floor.force[0] - 6.0, floor.force[1], floor.torque[2] - 4.0]) < 1e-8,
            "{floor:?}"
        );
        assert!((flow.load(MeshId(0), "xmax").unwrap().flux - 1.0).abs() < 1e-9);
    }
    // A body bears the gradient on the whole cell, and by symmetry has no torque.
    let array = Stokes::new(cell(4))
        .with(disc(0.3, [0.1, -3.0]))
        .pressure_gradient([-1.0, 2.0]);
    let load = array
        .degree(3)
        .solve()
        .unwrap()
        .total_load(MeshId(1))
        .unwrap();
    assert!(
        largest([load.force[0] - 1.0, load.force[1] + 2.0]) < 1e-9 && load.torque[2].abs() < 1e-5,
        "{load:?}"
    );
}

#[test]
fn with_no_wall_the_mean_velocity_is_zero_and_a_gradient_bears_the_load() {
    let sinking = disc((0.1 / PI).sqrt(), [0.95, 0.1]).motion(Motion::free().force([0.0, -1.0]));
    let flow = Stokes::new(cell(4))
        .with(sinking)
        .accuracy(1e-6)
        .solve()
        .unwrap();
    assert!((flow.states()[1].velocity[1] * 24.831675 + 1.0).abs() < 1e-6);
    assert!(norm(flow.mean_velocity().unwrap().unwrap()) < 1e-12);
    assert!(norm(sub(flow.pressure_gradient(), [0.0, -1.0])) < 1e-9);
    assert!(norm(sub(flow.total_load(MeshId(1)).unwrap().force, [0.0, 1.0])) < 1e-8);

    // Kolmogorov's flow.
    let force = Function::vector(|[_, y]| [1.0 + (2.0 * PI * y).sin(), 0.0]);
    let flow = Stokes::new(cell(10))
        .force(force)
        .degree(4)
        .solve()
        .unwrap();
    assert!((flow.at([0.3, 0.25]).unwrap().velocity[0] * 4.0 * PI * PI - 1.0).abs() < 1e-5);
}

#[test]
fn a_disc_that_crosses_a_seam_has_the_path_that_it_has_half_a_period_on() {
    let end = |shift: f64| {
        let problem = Stokes::new(channel())
            .with(disc(0.12, [0.45 + shift, 0.25]))
            .with(disc(0.1, [0.8 + shift, 0.6]).motion(Motion::free()))
            .pressure_gradient([-12.0, 0.0]);
        let run = Simulation::new(&problem.accuracy(1e-3), 0.6, 1).unwrap();
        let state = run.last().unwrap().unwrap().states()[2];
        [
            state.centre[0] - shift,
            state.centre[1],
            0.1 * state.pose.angle,
        ]
    };
    let (across, within) = (end(0.0), end(-0.5));
    assert!(across[0] > 1.1, "{across:?}");
    assert!(norm(sub(across, within)) < 1e-4, "{across:?}, {within:?}");
}

#[test]
fn contact_holds_across_a_seam() {
    let pushed = disc(0.15, [0.72, 0.5]).motion(Motion::free().force([100.0, 0.0]));
    let problem = Stokes::new(channel())
        .with(disc(0.15, [0.1, 0.5]))
        .with(pushed);
    let run = Simulation::new(&problem, 1.0, 2)
        .unwrap()
        .contact_gap(0.02)
        .unwrap();
    let flow = run.last().unwrap().unwrap();
    assert!((flow.states()[2].centre[0] - 0.78).abs() < 1e-3);
    let [contact] = flow.contacts()[..] else {
        panic!("{:?}", flow.contacts())
    };
    assert!((contact.force[0] + 100.0).abs() < 0.1 && (contact.point[0] - 0.94).abs() < 1e-3);
}

#[test]
fn a_floor_has_no_edge_at_a_seam() {
    for shape in [Shape::disc(0.15), Shape::ellipse([0.2, 0.15])] {
        let way = |start: f64| {
            let body = Body::solid(shape.clone().unwrap())
                .cell_size(0.04)
                .translate([start, 0.17]);
            let problem =
                Stokes::new(channel()).with(body.motion(Motion::free().force([1.0, -20.0])));
            let run = Simulation::new(&problem, 0.6, 1)
                .unwrap()
                .contact_gap(0.02)
                .unwrap();
            run.last().unwrap().unwrap().states()[1].centre[0] - start
        };
        let (across, within) = (way(0.985), way(0.485));
        assert!(
            within > 0.015 && (across / within - 1.0).abs() < 1e-2,
            "{across}, {within}"
        );
    }
}

#[test]
fn a_solid_that_overlaps_its_own_images_counts_once() {
    let belt = || {
        Body::solid(Shape::block([1.5, 0.2]).unwrap())
            .cell_size(0.1)
            .translate([0.3, 0.5])
    };
    let towed = belt().motion(Motion::fixed().velocity([1.0, 0.0]));
    let flow = Stokes::new(channel()).with(towed).solve().unwrap();
    assert!((flow.mean_velocity().unwrap().unwrap()[0] - 0.6).abs() < 1e-9);
    let section = flow.section([7.0, 0.0], [1.0, 0.0]).unwrap().unwrap();
    assert!(
        largest([section.flux - 0.4, section.area - 0.8]) < 1e-9,
        "{section:?}"
    );

    // One that slips holds nothing along itself.
    let pushed = disc(0.1, [0.5, 0.0]).motion(Motion::free().force([1.0, 0.0]));
    let problem = Stokes::new(cell(6)).with(belt().boundary("body", Condition::slip()));
    let flow = problem.with(pushed).solve().unwrap();
    assert!(flow.mean_velocity().unwrap().unwrap()[0].abs() < 1e-12);
}

#[test]
fn a_velocity_on_a_body_is_taken_where_that_is() {
    let turning = Condition::velocity(Function::vector(|[x, y]| [0.5 - y, x - 1e5]));
    let body = disc(0.2, [1e5, 0.5]);
    let [given, moved] = [
        body.clone().boundary("body", turning),
        body.motion(Motion::fixed().spin(1.0)),
    ]
    .map(|body| {
        Stokes::new(channel())
            .with(body)
            .degree(3)
            .solve()
            .unwrap()
            .total_load(MeshId(1))
            .unwrap()
    });
    assert!(
        largest([given.force[1], given.torque[2] / moved.torque[2] - 1.0]) < 1e-4,
        "{given:?}"
    );
}

/// The discs close the channels between them, so each bears the gradient on all of the cell but their necks.
#[test]
fn the_load_on_a_disc_that_overlaps_its_images_meets_an_accuracy() {
    let background = periodic(Mesh::cuboid([0.0; 2], [1.0, 2.0], [4, 8]).unwrap(), 2);
    let problem = Stokes::new(background)
        .with(disc(0.6, [0.5, 1.0]))
        .pressure_gradient([-1.0, 0.0]);
    let flow = problem.accuracy(1e-5).solve().unwrap();
    let error = flow.total_load(MeshId(1)).unwrap().force[0] / (2.0 - 2.0 * 0.11_f64.sqrt()) - 1.0;
    assert!(flow.shortfall().is_none() && error.abs() < 1e-5, "{error}");
}

#[test]
fn what_cannot_repeat_is_refused() {
    let refusal = |problem: Stokes<2>| problem.solve().unwrap_err();
    let driven = |background: Body<2>, gradient: [f64; 2]| {
        refusal(Stokes::new(background).pressure_gradient(gradient))
    };
    assert!(matches!(
        driven(channel(), [0.0, 1.0]),
        Error::GradientAcrossPeriods
    ));
    assert!(matches!(
        driven(cell(4), [1.0, 0.0]),
        Error::GradientUnresisted
    ));
    let one_side = Stokes::new(channel().boundary("ymin", Condition::periodic()));
    assert!(
        refusal(one_side)
            .to_string()
            .contains("`ymin` has no other")
    );
    assert!(matches!(
        refusal(Stokes::new(channel()).with(channel())),
        Error::Body {
            cause: BodyError::CannotBePeriodic,
            ..
        }
    ));
    let array = Stokes::new(cell(4)).with(disc(0.2, [0.5; 2]));
    assert!(matches!(
        refusal(array.clone().with(disc(0.2, [1.5, -0.5]))),
        Error::Body {
            cause: BodyError::Repeats { .. },
            ..
        }
    ));
    assert!(matches!(
        array.resistance(),
        Err(Error::NoResistance { .. })
    ));
}

#[test]
fn the_bars_of_a_cross_are_not_taken_for_one_solid() {
    let bar = |size: [f64; 2]| Body::solid(Shape::block(size).unwrap()).translate([0.5; 2]);
    let cross = Stokes::new(cell(4))
        .with(bar([0.6, 0.2]))
        .with(bar([0.2, 0.6]));
    let flow = cross.pressure_gradient([-1.0, 0.0]).solve().unwrap();
    assert!((flow.volumes().fluid - 0.8).abs() < 1e-10);
}
