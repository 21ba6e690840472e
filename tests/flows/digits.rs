//! The error estimate, and solving to an accuracy. `cargo xtask accuracy` has the long form.

use std::f64::consts::PI;

use multimesh::prelude::*;
use multimesh::stokes::{Shortfall, Warning};
use multimesh_tests::known::{Asked, Known};
use multimesh_tests::scattered::Layout;
use multimesh_tests::smooth::{ball, bowl};
use multimesh_tests::{gaps, smooth};

use crate::gmsh_body;

fn meets(flow: &Known, accuracy: f64) -> usize {
    let found = (flow.solve)(Asked::Accuracy(accuracy)).unwrap();
    let (name, error) = (&flow.name, flow.error(&found));
    assert_eq!(found.shortfall, None, "{name}");
    assert!(
        error < found.estimate && found.estimate <= accuracy,
        "{name}: {error}, {}",
        found.estimate
    );
    let all: usize = found.rounds.iter().map(|round| round.0).sum();
    assert!(all <= 3 * found.unknowns, "{name}: {:?}", found.rounds);
    found.unknowns
}

#[test]
fn plane_flows_meet_each_accuracy() {
    for flow in smooth::flows()
        .into_iter()
        .chain(gaps::flows())
        .filter(|flow| flow.dimension == 2)
    {
        meets(&flow, 1e-2);
        meets(&flow, 1e-6);
    }
    assert!(meets(&gaps::cylinder_at_plane(1e-3), 1e-5) < 100_000);
}

#[test]
fn a_sphere_at_a_plane_has_brenners_drag() {
    let flow = gaps::flows()
        .into_iter()
        .find(|flow| flow.name.contains("plane, gap 0.1: drag"));
    meets(&flow.unwrap(), 1e-2);
}

/// Seed 18 has a gap that the flow hardly enters, and 67 a body in the lee of another. In both the
/// error of the dual flow is far greater than the flow's own. 1050 and 1102 are sealed.
#[test]
fn the_estimate_is_near_the_error_of_random_layouts() {
    for seed in [0, 2, 18, 38, 67, 1050, 1102] {
        let layout = Layout::<2>::new(seed);
        let finer = layout.problem.clone().accuracy(5e-7).solve().unwrap();
        let better = layout.results(&finer).unwrap();
        for problem in [
            layout.problem.clone().degree(2),
            layout.problem.clone().accuracy(1e-4),
        ] {
            let flow = problem.solve().unwrap();
            let error = layout
                .results(&flow)
                .unwrap()
                .error_from(&better, &finer)
                .unwrap();
            let ratio = flow.estimate().unwrap().error / error;
            assert!((0.5..200.0).contains(&ratio), "seed {seed}: {ratio}");
        }
    }
}

/// A curved wall's facets pass some flux, on both sides of the continuity equation. In sealed fluid what
/// is left of it must not become a source, least of all in a free body.
#[test]
fn sealed_fluid_keeps_the_digits_of_a_turning_capsule() {
    let tank = Body::new(Mesh::cuboid([-6.0, -3.0], [6.0, 3.0], [14, 7]).unwrap());
    let capsule = |radius, length| Body::solid(Shape::capsule(radius, length).unwrap());
    let towed = capsule(0.3, 1.8)
        .rotate(Rotation::degrees(44.3))
        .translate([0.0, -2.04])
        .motion(Motion::fixed().velocity([-0.95, 0.3]).spin(0.04));
    let free = capsule(0.2, 0.9)
        .rotate(Rotation::degrees(-77.0))
        .translate([-0.555, -0.584])
        .motion(Motion::free());
    let problem = Stokes::new(tank.boundary("ymax", Condition::velocity([1.0, 0.0])));
    let forces = |accuracy: f64| {
        let problem = problem.clone().with_all([towed.clone(), free.clone()]);
        let flow = problem.degree(4).accuracy(accuracy).solve().unwrap();
        [1, 2].map(|mesh| flow.total_load(MeshId(mesh)).unwrap().force[1])
    };
    let (coarse, fine) = (forces(1e-5), forces(1e-7));
    assert!((coarse[0] / fine[0] - 1.0).abs() < 2e-6, "{coarse:?}");
    assert!(coarse[1].abs() < 1e-8, "{coarse:?}");
}

#[test]
fn a_large_error_is_warned_of_with_its_place() {
    let falling = |gap: f64| {
        let disc = ball()
            .translate([0.0, 1.0 + gap])
            .motion(Motion::fixed().velocity([0.0, -1.0]));
        Stokes::new(Body::container(Shape::half_plane()))
            .with(disc)
            .degree(3)
            .solve()
            .unwrap()
            .warnings()
    };
    assert_eq!(falling(0.1), []);
    let warnings = falling(0.01);
    assert!(
        matches!(warnings.last(), Some(Warning::Inaccurate { near, .. }) if near[0].hypot(near[1]) < 0.3),
        "{warnings:?}"
    );
}

/// Two degrees agree on a polygon to far more digits than that has of its circle.
#[test]
fn facets_count_as_an_error_unless_they_are_the_true_wall() {
    let problem =
        |body: Body<2>| Stokes::new(bowl(4.0)).with(body.motion(Motion::fixed().spin(-1.0)));
    let flow = problem(gmsh_body("collar")).accuracy(1e-5).solve().unwrap();
    let error = (flow.total_load(MeshId(1)).unwrap().torque[2] / (64.0 * PI / 15.0) - 1.0).abs();
    assert!(
        (0.7..5.0).contains(&(flow.estimate().unwrap().error / error)),
        "{error}"
    );
    assert!(matches!(flow.shortfall(), Some(Shortfall::Facets { .. })));
    let flow = problem(gmsh_body("collar").faceted())
        .accuracy(1e-5)
        .solve()
        .unwrap();
    assert_eq!(flow.shortfall(), None);
}

#[test]
fn a_lid_has_no_limit_but_a_body_under_it_has() {
    let cavity = Body::new(Mesh::cuboid([-3.0; 2], [3.0; 2], [4; 2]).unwrap());
    let cavity =
        Stokes::new(cavity.boundary("ymax", Condition::velocity([1.0, 0.0]))).accuracy(1e-5);
    let flow = cavity.solve().unwrap();
    assert!(matches!(flow.shortfall(), Some(Shortfall::NoLimit { near, .. }) if near[1] == 3.0));
    let flow = cavity.with(ball()).solve().unwrap();
    assert!(matches!(
        flow.warnings()[..],
        [Warning::VelocityJumps { .. }]
    ));
}

#[test]
fn the_rounds_end_at_the_memory() {
    let block = Body::solid(Shape::block([1.0; 2]).unwrap()).motion(Motion::fixed().spin(1.0));
    let flow = Stokes::new(bowl(2.0))
        .with(block)
        .accuracy(1e-9)
        .memory(200_000_000)
        .solve()
        .unwrap();
    assert!(matches!(flow.shortfall(), Some(Shortfall::Memory { .. })));
    assert!(flow.unknown_count() < 150_000 && flow.estimate().unwrap().error < 1e-3);
}

#[test]
fn an_inflow_may_be_narrow_or_jump_within_a_side() {
    let jet = Function::vector(|[_, y]| [(1.0 - ((y - 0.38) / 0.05_f64).powi(2)).max(0.0), 0.0]);
    let plug = Function::vector(|[_, y]| [f64::from((y - 0.3_f64).abs() < 0.23), 0.0]);
    for (inflow, flux) in [(jet, 0.2 / 3.0), (plug, 0.46)] {
        let channel = Body::new(Mesh::cuboid([0.0, -1.0], [10.0, 1.0], [5, 2]).unwrap())
            .boundary("xmin", Condition::velocity(inflow))
            .boundary("xmax", Condition::outflow());
        let flow = Stokes::new(channel).accuracy(1e-4).solve().unwrap();
        assert_eq!(flow.shortfall(), None);
        assert!((flow.load(MeshId(0), "xmax").unwrap().flux / flux - 1.0).abs() < 1e-4);
    }
}

#[test]
fn a_great_pressure_level_hides_no_error() {
    let estimate = |level: f64| {
        let channel = Body::new(Mesh::cuboid([-6.0, -2.0], [6.0, 2.0], [6, 2]).unwrap())
            .boundary("xmin", Condition::pressure(level + 1e-4))
            .boundary("xmax", Condition::pressure(level));
        Stokes::new(channel)
            .with(ball())
            .solve()
            .unwrap()
            .estimate()
            .unwrap()
            .error
    };
    assert!((0.5..2.0).contains(&(estimate(1e5) / estimate(0.0))));
}

#[test]
fn flows_that_the_elements_hold_have_no_error() {
    let tank = || Body::new(Mesh::cuboid([-3.0; 2], [3.0; 2], [6; 2]).unwrap());
    let driven = tank()
        .boundary("xmin", Condition::pressure(1e5 + 1.0))
        .boundary("xmax", Condition::pressure(1e5));
    for problem in [
        Stokes::new(driven),
        Stokes::new(tank()).with(ball()).force([0.0, -10.0]),
        Stokes::new(tank()),
        Stokes::new(tank())
            .with(ball().motion(Motion::free().force([0.0, 10.0 * PI])))
            .force([0.0, 10.0]),
        Stokes::new(
            Body::container(Shape::plane()).boundary("far", Condition::velocity([1.0, 0.0])),
        )
        .with(Body::solid(Shape::block([1.0; 2]).unwrap()).motion(Motion::free())),
    ] {
        let flow = problem.accuracy(1e-8).solve().unwrap();
        assert_eq!((flow.rounds().len(), flow.shortfall()), (1, None));
        // No scale is rounding, or the summary would print rounding's digits.
        let estimate = flow.estimate().unwrap();
        let scales = [
            estimate.force,
            estimate.speed,
            estimate.flux,
            estimate.pressure,
        ];
        assert!(
            scales == [0.0; 4] || scales.iter().all(|&scale| scale > 0.1),
            "{scales:?}"
        );
    }
}

/// Gravity makes the pressure −y, and no net flux passes a chord.
#[test]
fn sections_go_by_the_curved_walls() {
    let rotor = ball::<2>().motion(Motion::fixed().spin(1.0));
    let flow = Stokes::new(bowl(4.0))
        .with(rotor)
        .force([0.0, -1.0])
        .degree(4)
        .solve()
        .unwrap();
    let chord = flow.section([0.0, 0.5], [0.0, 3.0]).unwrap().unwrap();
    assert!((chord.area - 2.0 * (15.75_f64.sqrt() - 0.75_f64.sqrt())).abs() < 1e-9);
    assert!(
        chord.flux.abs() < 1e-7 && (chord.pressure + 0.5).abs() < 1e-5,
        "{chord:?}"
    );
    assert_eq!(flow.section([0.0, 5.0], [0.0, 1.0]).unwrap(), None);
    assert!(flow.section([0.0; 2], [0.0; 2]).is_err());
}

#[test]
fn a_pipe_has_one_flux_through_every_section() {
    let pipe = Body::container(Shape::cylinder(1.0, 2.0).unwrap());
    let pipe = pipe
        .boundary("xmin", Condition::pressure(8.0))
        .boundary("xmax", Condition::outflow());
    let flow = Stokes::new(pipe).solve().unwrap();
    for (x, normal) in [
        (-1.0, [1.0, 0.0, 0.0]),
        (0.0, [2.0, 0.0, 0.0]),
        (0.1, [1.0, 0.3, -0.2]),
        (1.0, [1.0, 0.0, 0.0]),
    ] {
        let section = flow.section([x, 0.0, 0.0], normal).unwrap().unwrap();
        assert!(
            (section.flux / (0.5 * PI) - 1.0).abs() < 1e-3,
            "{x}: {section:?}"
        );
        assert!(
            (section.pressure - 4.0 * (1.0 - x)).abs() < 1e-2,
            "{x}: {section:?}"
        );
    }
}

#[test]
fn the_far_wall_of_unbounded_fluid_has_no_jump() {
    let free = ball().motion(Motion::free());
    let flow = multimesh_tests::paths::shear()
        .with(free)
        .accuracy(1e-4)
        .solve()
        .unwrap();
    assert_eq!(flow.warnings(), []);
}
