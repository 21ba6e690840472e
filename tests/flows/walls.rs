//! Meshes that cross walls and other bodies.

use approx::assert_relative_eq;
use multimesh::prelude::*;
use multimesh::stokes::Warning;
use multimesh_tests::bodies::{grid_round, shell, solid};
use multimesh_tests::layouts::{background, turned_box};
use multimesh_tests::solutions::Solution;

use crate::largest;

fn channel() -> Body<2> {
    Body::new(Mesh::cuboid([0.0, 0.0], [2.0, 1.0], [16, 8]).unwrap())
        .boundary("xmin", Condition::pressure(24.0))
        .boundary("xmax", Condition::outflow())
}

/// A plate across the channel from `left` to `right`, which reaches past floor and ceiling.
fn plate(left: f64, right: f64, closed: bool) -> Body<2> {
    let (xs, ys) = (
        [left - 0.06, left, right, right + 0.06],
        [-0.3, -0.1, 0.2, 0.45, 0.8, 1.1, 1.3],
    );
    solid(grid_round([&xs, &ys], |[x, y]| {
        left < x && x < right && (!closed || (-0.1 < y && y < 1.1))
    }))
}

#[test]
fn meshes_that_cross_walls_converge_as_one_mesh_does() {
    let solution = Solution::vortex::<2>();
    for degree in 2..=4 {
        let [coarse, fine] = [16, 32].map(|n| {
            let boxes = [
                ([-0.2, 0.1], [0.4, 0.5], 20.0),
                ([0.5, 0.6], [1.2, 1.1], -33.0),
                ([0.3, -0.1], [0.8, 0.3], 3.0),
            ];
            let one = solution.problem([background(n)]).degree(degree);
            let many =
                one.clone()
                    .with_all(boxes.map(|(min, max, angle)| {
                        turned_box(min, max, Rotation::degrees(angle), n)
                    }));
            let [one, many] = [one, many].map(|problem| solution.errors(&problem.solve().unwrap()));
            assert!(
                many[0] <= 1.3 * one[0] && many[1] <= 1.3 * one[1] && many[2] <= 3.0 * one[2],
                "{many:?}"
            );
            many
        });
        let rates = [0, 1, 2].map(|norm| (coarse[norm] / fine[norm]).log2() - degree as f64);
        assert!(
            rates[0] > 0.85 && rates[1] > -0.15 && rates[2] > -0.15,
            "k = {degree}: {rates:?}"
        );
    }
}

#[test]
fn a_box_across_the_cubes_corner_is_as_accurate_as_one_mesh() {
    let solution = Solution::vortex::<3>();
    let one = solution.problem([background(8)]);
    let many = one.clone().with(turned_box(
        [-0.2, -0.1, 0.3],
        [0.4, 0.5, 1.1],
        Rotation::degrees_about([1.0, 2.0, 3.0], 25.0).unwrap(),
        8,
    ));
    let [one, many] = [one, many].map(|problem| solution.errors(&problem.solve().unwrap()));
    assert!(
        many[0] <= 1.3 * one[0] && many[1] <= 1.3 * one[1] && many[2] <= 3.0 * one[2],
        "{many:?}"
    );
}

#[test]
fn poiseuille_flow_stays_exact_with_its_patch_across_any_boundary() {
    let inflow = Condition::velocity(Function::vector(|[_, y]| [3.0 * y * (1.0 - y), 0.0]));
    let shifts = [
        [0.0, 0.0],
        [-0.9, 0.0],
        [1.0, 0.1],
        [0.0, -0.45],
        [0.1, 0.5],
        [-0.9, -0.5],
        [1.0, 0.5],
        [1.0, -0.5],
    ];
    for (channel, shift) in [channel(), channel().boundary("xmin", inflow)]
        .iter()
        .flat_map(|channel| shifts.map(|shift| (channel, shift)))
    {
        let patch = Body::new(Mesh::cuboid([0.6, 0.3], [1.3, 0.7], [5, 4]).unwrap())
            .rotate(Rotation::degrees(20.0))
            .translate(shift);
        let flow = Stokes::new(channel.clone())
            .with(patch)
            .viscosity(2.0)
            .solve()
            .unwrap();
        let (probe, [inlet, outlet, floor]) = (
            flow.at([0.9, 0.4]).unwrap(),
            ["xmin", "xmax", "ymin"].map(|name| flow.load(MeshId(0), name).unwrap()),
        );
        let found = [
            probe.velocity[0],
            probe.velocity[1],
            probe.pressure,
            inlet.flux,
            outlet.flux,
            floor.force[0],
            floor.force[1],
            floor.torque[2],
            inlet.force[0],
            outlet.torque[2],
        ];
        let known = [0.72, 0.0, 13.2, -0.5, 0.5, 12.0, -24.0, 14.0, -24.0, 0.0];
        assert!(
            largest((0..known.len()).map(|i| found[i] - known[i])) < 1e-9,
            "{shift:?}: {found:?}"
        );
    }
}

#[test]
fn nothing_leaks_through_a_thin_plate_under_another_mesh() {
    // Inside the cover's cells, on a line of them, and astride one.
    for ((left, right), closed) in [
        (1.02, 1.03),
        (1.0, 1.01),
        (0.995, 1.005),
        (1.04, 1.04 + 1e-9),
    ]
    .into_iter()
    .flat_map(|at| [(at, true), (at, false)])
    {
        for angle in [0.0, 15.0] {
            let cover = Body::new(Mesh::cuboid([0.5, -0.25], [1.5, 1.25], [4, 6]).unwrap())
                .rotate(Rotation::degrees(angle));
            let flow = Stokes::new(channel())
                .with(plate(left, right, closed))
                .with(cover)
                .solve()
                .unwrap();
            for (x, pressure) in [
                (0.3, 24.0),
                (left - 1e-3, 24.0),
                (right + 1e-3, 0.0),
                (1.7, 0.0),
            ] {
                let probe = flow.at([x, 0.37]).unwrap();
                assert!(
                    largest([
                        probe.velocity[0],
                        probe.velocity[1],
                        probe.pressure - pressure
                    ]) < 1e-8,
                    "{left}, {angle}: {probe:?}"
                );
            }
            assert!(flow.at([0.5 * (left + right), 0.5]).is_none());
            assert_relative_eq!(
                flow.load(MeshId(1), "wall").unwrap().force[0],
                24.0,
                epsilon = 1e-8
            );
        }
    }
}

#[test]
fn a_sealed_pocket_has_a_pressure_constant_of_its_own() {
    let problem = Stokes::new(channel())
        .with(plate(0.6, 0.62, true))
        .force([1.0, 0.0]);
    let flow = problem
        .clone()
        .with(plate(1.4, 1.42, false))
        .solve()
        .unwrap();
    let pressures = [0.3, 1.01, 1.2, 1.8].map(|x| flow.at([x, 0.5]).unwrap().pressure);
    assert_relative_eq!(pressures[..], [24.3, 0.0, 0.19, -0.2][..], epsilon = 1e-9);

    let piston = plate(1.4, 1.42, true)
        .named("piston")
        .motion(Motion::fixed().velocity([-1.0, 0.0]));
    let error = problem.with(piston).solve().unwrap_err();
    assert!(
        error.is_bad_input()
            && error
                .to_string()
                .contains("`piston.wall` would change its volume"),
        "{error}"
    );
}

#[test]
fn a_sphere_feels_the_same_force_whether_or_not_its_mesh_crosses_the_wall() {
    let tank = Mesh::cuboid([-3.0, -3.0, -1.5], [3.0, 3.0, 3.0], [12, 12, 9]).unwrap();
    let [thin, thick] = [(1.4, 2), (1.96, 4)].map(|(outer, layers)| {
        let sphere = solid(shell([1.0; 3], [outer; 3], 5, layers))
            .motion(Motion::fixed().velocity([1.0, 0.0, -1.0]));
        let flow = Stokes::new(tank.clone()).with(sphere).solve().unwrap();
        assert_eq!(
            flow.overlay().ghosts().iter().any(|patch| flow
                .overlay()
                .active(patch.cells()[0])
                .mesh()
                .0
                == 1),
            outer > 1.5
        );
        flow.load(MeshId(1), "wall").unwrap().force
    });
    assert_relative_eq!(
        [thin[0], thin[2]][..],
        [thick[0], thick[2]][..],
        max_relative = 0.02
    );
}

#[test]
fn doubtful_geometry_earns_warnings() {
    let post = || shell([0.2; 2], [0.3; 2], 8, 2);
    let warnings = |body: Body<2>| {
        Stokes::new(channel())
            .with(body.named("post").faceted())
            .solve()
            .unwrap()
            .warnings()
    };
    assert_eq!(warnings(solid(post()).translate([1.0, 0.28])), []);
    assert_eq!(warnings(solid(post()).translate([1.0, 0.05])), []);
    assert!(
        matches!(&warnings(solid(post()).translate([1.0, 2.0]))[..], [Warning::OutsideFluid { name, .. }] if name == "post")
    );
    assert!(
        matches!(&warnings(Body::new(post()).translate([1.0, 0.5]))[..], [Warning::OpenHole { name, .. }] if name == "post")
    );
    let speck = solid(shell([0.01; 2], [0.02; 2], 4, 1)).translate([1.03, 0.4]);
    // Its own few cells are too coarse, but no guess blames those round it.
    assert!(matches!(
        &warnings(speck.clone())[..],
        [Warning::Inaccurate { .. }]
    ));
    let unrefined = Stokes::new(channel()).with(speck).refine(false);
    assert!(matches!(
        unrefined.solve().unwrap().warnings()[..],
        [
            Warning::CoarseSurroundings { .. },
            Warning::Inaccurate { .. }
        ]
    ));
    let narrow = warnings(solid(post()).translate([1.0, 0.205]));
    assert!(
        matches!(narrow[..], [Warning::UnresolvedGap { gap, .. }, Warning::Inaccurate { .. }] if (gap - 0.005).abs() < 1e-9),
        "{narrow:?}"
    );
}
