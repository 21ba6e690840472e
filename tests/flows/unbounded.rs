//! Unbounded fluid, whole or half, at rest or in a far flow.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use multimesh::prelude::*;
use multimesh::stokes::{BodyError, Error};
use multimesh_tests::smooth::{ball, space};

fn flowing<const D: usize>(shape: Shape<D>, far: fn([f64; D]) -> [f64; D]) -> Stokes<D> {
    Stokes::new(Body::container(shape).boundary("far", Condition::velocity(Function::vector(far))))
}

/// Jeffrey and Onishi (1981).
#[test]
fn a_cylinder_over_a_floor_has_its_three_resistances() {
    let problem =
        Stokes::new(Body::container(Shape::half_plane())).with(ball().translate([3.0, 1.5]));
    let matrix = problem.degree(3).resistance().unwrap().matrix;
    let a = 1.5_f64.acosh();
    for (i, divisor) in [a, a - a.tanh(), a.tanh()].into_iter().enumerate() {
        assert_relative_eq!(matrix[i][i], 4.0 * PI / divisor, max_relative = 1e-4);
    }
}

/// Jeffery (1922): tan φ = −(b/a) tan(ab t/(a² + b²)).
#[test]
fn an_ellipse_in_shear_follows_jefferys_orbit_as_it_is_carried_along() {
    let egg = Body::solid(Shape::ellipse([2.0, 1.0]).unwrap()).cell_size(0.3);
    let problem = flowing(Shape::plane(), |[_, y]| [y, 0.0]);
    let problem = problem.with(egg.motion(Motion::free()).translate([0.0, 50.0]));
    let simulation = Simulation::new(&problem, 1.0, 5).unwrap();
    let flow = simulation.last().unwrap().unwrap();
    let [cos, sin] = flow.states()[1].pose.rotation.apply([1.0, 0.0]);
    assert_relative_eq!(sin / cos, -0.5 * 0.4_f64.tan(), max_relative = 2e-3);
    assert_relative_eq!(flow.states()[1].centre[0], 50.0, max_relative = 1e-6);
}

/// Faxén (1922): F = 6π (U + ΔU/6).
#[test]
fn a_sphere_in_a_parabolic_flow_has_faxens_drag() {
    let problem = flowing(Shape::space(), |[_, y, z]| [1.0 + y * y + z * z, 0.0, 0.0]);
    let flow = problem.with(ball()).solve().unwrap();
    let drag = flow.total_load(MeshId(1)).unwrap().force[0];
    assert_relative_eq!(drag, 10.0 * PI, max_relative = 5e-3);
}

#[test]
fn flows_with_no_solution_are_refused_with_their_reasons() {
    let towed = ball::<2>().motion(Motion::fixed().velocity([1.0, 0.0]));
    assert!(matches!(
        space().with(towed).solve(),
        Err(Error::NetForceInPlane)
    ));

    let pushed = ball::<2>().motion(Motion::free().force([1e-3, 0.0]).torque(12.0));
    assert!(matches!(
        space().with(pushed).solve(),
        Err(Error::NetForceInPlane)
    ));

    let spreading = flowing(Shape::plane(), |[x, y]| [x, y]).with(ball());
    assert!(matches!(spreading.solve(), Err(Error::FarFlow { .. })));

    let slipping = flowing(Shape::half_plane(), |_| [1.0, 0.0]).with(ball().translate([0.0, 2.0]));
    assert!(matches!(slipping.solve(), Err(Error::FloorAgainstFarFlow)));

    let heavy = space::<2>()
        .with(ball())
        .force(Function::vector(|[_, y]| [y, 0.0]));
    assert!(matches!(heavy.solve(), Err(Error::ForceAtInfinity)));
}

#[test]
fn a_disc_drifts_with_a_uniform_flow_and_turns_with_a_rigid_one() {
    let free = ball::<2>().motion(Motion::free());
    let drifting = flowing(Shape::plane(), |_| [1.0, 0.0]).with(free.clone());
    assert_relative_eq!(
        drifting.solve().unwrap().states()[1].velocity[0],
        1.0,
        max_relative = 1e-8
    );
    let turning = flowing(Shape::plane(), |[x, y]| [-y, x]).with(free);
    assert_relative_eq!(
        turning.solve().unwrap().states()[1].spin[2],
        1.0,
        max_relative = 1e-6
    );
}

#[test]
fn shear_over_a_floor_is_the_same_when_all_is_turned_about_a_point() {
    let drag = |degrees: f64| {
        let (turn, pivot) = (Rotation::<2>::degrees(degrees), [0.0, 2.0]);
        let shear = Function::vector(move |[x, y]| {
            turn.apply([turn.inverse().apply([x, y - 2.0])[1] + 2.0, 0.0])
        });
        let fluid = Body::container(Shape::half_plane())
            .centre(pivot)
            .rotate(turn);
        let problem = Stokes::new(fluid.boundary("far", Condition::velocity(shear)));
        let flow = problem.with(ball().translate(pivot)).solve().unwrap();
        turn.inverse()
            .apply(flow.total_load(MeshId(1)).unwrap().force)[0]
    };
    assert_relative_eq!(drag(30.0), drag(0.0), max_relative = 1e-4);
}

#[test]
fn bodies_that_outrun_the_meshed_fluid_are_refused() {
    let disc = |side: f64| {
        ball::<2>()
            .translate([2.0 * side, 2.0])
            .motion(Motion::fixed().velocity([1e5 * side, 0.0]))
    };
    let problem = Stokes::new(Body::container(Shape::half_plane())).with_all([-1.0, 1.0].map(disc));
    let error = Simulation::new(&problem, 1.0, 1)
        .unwrap()
        .find_map(Result::err);
    assert!(matches!(
        error,
        Some(Error::Body {
            cause: BodyError::TooFarAway,
            ..
        })
    ));
}

/// The floor's velocity 1/(1 + x²) has the transform π e^(−|k|), so u(0, y) = 1/(1 + y)².
#[test]
fn a_floor_whose_velocity_dies_out_carries_a_speck_along() {
    let belt = Function::vector(|[x, _]| [1.0 / (1.0 + x * x), 0.0]);
    let fluid = Body::container(Shape::half_plane()).boundary("floor", Condition::velocity(belt));
    let speck = Body::solid(Shape::disc(0.02).unwrap()).motion(Motion::free());
    let flow = Stokes::new(fluid)
        .with(speck.translate([0.0, 3.0]))
        .solve()
        .unwrap();
    assert_relative_eq!(
        flow.states()[1].velocity[0],
        1.0 / 16.0,
        max_relative = 2e-3
    );
}

#[test]
fn smaller_cells_on_a_disc_also_refine_the_fluid_far_from_it() {
    let error = |size: f64| {
        let disc = ball::<2>().cell_size(size).translate([0.0, 2.0]);
        let problem = Stokes::new(Body::container(Shape::half_plane())).with(disc);
        problem.resistance().unwrap().matrix[0][0] * 2.0_f64.acosh() / (4.0 * PI) - 1.0
    };
    let (coarse, fine) = (error(0.13), error(0.065));
    assert!(
        coarse.abs() < 3e-4 && fine.abs() < 0.2 * coarse.abs(),
        "{coarse} {fine}"
    );
}
