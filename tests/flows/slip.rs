//! Walls that slip.

use std::array::from_fn;
use std::f64::consts::PI;

use multimesh::geometry::vector::{dot, norm, scale, sub};
use multimesh::prelude::*;
use multimesh::stokes::{BodyError, Error};
use multimesh_tests::arrays::{self, periodic};
use multimesh_tests::known::Asked;
use multimesh_tests::smooth::{ball, bowl, space};

use crate::{gmsh_body, largest};

/// Poiseuille's flow in a turned channel from s = 0 to 1, under a patch that crosses the wall at s = 0. The velocity
/// is `profile[0] + profile[1] s − s²`.
fn turned_channel<const D: usize>(walls: [Condition; 2], profile: [f64; 2]) {
    let turn = Rotation::<D>::from_vector([0.3, -0.2, 0.5]);
    let [along, across]: [[f64; D]; 2] =
        [0, 1].map(|axis| turn.apply(from_fn(|i| f64::from(i == axis))));
    let turned = |mesh: Mesh<D>| Body::new(mesh).centre([0.0; D]).rotate(turn);
    let mut channel = turned(Mesh::cuboid([0.0; D], [1.0; D], [9 - 2 * D; D]).unwrap())
        .boundary("xmin", Condition::pressure(2.0))
        .boundary("xmax", Condition::outflow());
    for (side, condition) in arrays::SIDES[2..2 * D].iter().zip(
        walls
            .into_iter()
            .chain([Condition::slip(), Condition::slip()]),
    ) {
        channel = channel.boundary(side, condition);
    }
    let corner = from_fn(|axis| if axis == 1 { -0.17 } else { 0.3 });
    let patch = Mesh::cuboid(corner, corner.map(|x| x + 0.45), [5 - D; D]).unwrap();
    let patch = patch
        .rotated(Rotation::from_vector([0.0, 0.0, 0.35]))
        .unwrap();
    let flow = Stokes::new(channel).with(turned(patch)).solve().unwrap();

    let speed = move |s: f64| profile[0] + profile[1] * s - s * s;
    let exact = Exact::new(
        Function::vector(move |x| scale(speed(dot(x, across)), along)),
        Function::tensor(move |x| {
            along.map(|a| scale(a * (profile[1] - 2.0 * dot(x, across)), across))
        }),
        Function::scalar(move |x| 2.0 - 2.0 * dot(x, along)),
    );
    let errors = flow.errors(&exact).unwrap();
    assert!(
        largest([errors.velocity_l2, errors.velocity_h1, errors.pressure_l2]) < 1e-10,
        "{errors:?}"
    );
    let force = flow.load(MeshId(0), "ymin").unwrap().force;
    assert!(
        largest([dot(force, along) - profile[1], dot(force, across) + 1.0]) < 1e-10,
        "{force:?}"
    );
    assert!(flow.estimate().unwrap().error < 1e-9);
}

#[test]
fn poiseuilles_flow_with_slip_is_exact() {
    for length in [1e-9, 0.1, 10.0] {
        turned_channel::<2>(
            [(); 2].map(|()| Condition::slip_length(length)),
            [length, 1.0],
        );
    }
    turned_channel::<3>([(); 2].map(|()| Condition::slip_length(0.1)), [0.1, 1.0]);
}

#[test]
fn half_a_channel_with_a_plane_of_symmetry_is_exact() {
    turned_channel::<2>([Condition::slip(), Condition::wall()], [1.0, 0.0]);
    turned_channel::<3>([Condition::slip(), Condition::wall()], [1.0, 0.0]);
}

#[test]
fn known_flows_have_their_loads() {
    for flow in arrays::flows()
        .iter()
        .filter(|flow| flow.name.contains("slip length"))
    {
        let (asked, most) =
            [(Asked::Accuracy(1e-6), 1e-6), (Asked::Degree(2), 5e-3)][flow.dimension - 2];
        let found = (flow.solve)(asked).unwrap();
        assert!(
            flow.error(&found) < found.estimate.min(most),
            "{}: {:?}",
            flow.name,
            found.values
        );
    }
}

/// The fluid turns almost as a whole, so any false friction shows.
#[test]
fn a_container_with_a_long_slip_length_has_little_friction() {
    let shell = bowl(2.0).boundary("wall", Condition::slip_length(1000.0));
    let problem = Stokes::new(shell).with(ball::<2>().motion(Motion::free().torque(1.0)));
    for problem in [problem.clone(), problem.accuracy(1e-5)] {
        let flow = problem.solve().unwrap();
        assert!((flow.total_load(MeshId(0)).unwrap().torque[2] - 1.0).abs() < 1e-3);
        let error = (flow.states()[1].spin[2] * 4.0 * PI / 250.75 - 1.0).abs();
        assert!(
            error < flow.estimate().unwrap().error.min(1e-3) && flow.unknown_count() < 50_000,
            "{error}"
        );
    }
}

#[test]
fn a_free_body_has_the_motion_that_its_resistance_gives() {
    let egg = Body::solid(Shape::ellipse([1.0, 0.6]).unwrap())
        .boundary("body", Condition::slip_length(0.3))
        .rotate(Rotation::degrees(20.0))
        .translate([1.0, 0.5]);
    let cover = Mesh::cuboid([1.2, -0.6], [2.6, 1.0], [12; 2]).unwrap();
    let solve = |motion| {
        let shell = bowl(3.0).boundary("wall", Condition::slip_length(2.0));
        Stokes::new(shell)
            .with(egg.clone().motion(motion))
            .with(cover.clone())
            .degree(3)
            .solve()
            .unwrap()
    };
    let free = solve(Motion::free().force([1.0, -2.0]).torque(0.5));
    let state = free.states()[1];
    let towed = solve(Motion::fixed().velocity(state.velocity).spin(state.spin));
    for flow in [free, towed] {
        let [load, shell] = [1, 0].map(|mesh| flow.total_load(MeshId(mesh)).unwrap());
        assert!(
            largest([
                load.force[0] + 1.0,
                load.force[1] - 2.0,
                load.torque[2] + 0.5
            ]) < 1e-7,
            "{load:?}"
        );
        assert!(norm(sub(shell.force, [1.0, -2.0])) < 1e-4, "{shell:?}");
    }
}

#[test]
fn a_disc_with_free_slip_moves_under_a_force_and_is_refused_a_torque() {
    let bubble = |motion| {
        Stokes::new(bowl(4.0)).with(
            ball::<2>()
                .boundary("body", Condition::slip())
                .motion(motion),
        )
    };
    let flow = bubble(Motion::free().force([1.0, 0.0]))
        .accuracy(1e-6)
        .solve()
        .unwrap();
    // The stream function is (A r³ + B r ln r + C r + E/r) sin θ, with E = −A for no shear at r = 1.
    let drag = 4.0 * PI / (4_f64.ln() - 0.5 * 255.0 / 257.0);
    let state = flow.states()[1];
    assert!(
        (state.velocity[0] * drag - 1.0).abs() < 1e-6 && state.spin[2].abs() < 1e-8,
        "{state:?}"
    );
    assert!(matches!(
        bubble(Motion::free().torque(1.0)).solve(),
        Err(Error::Body {
            cause: BodyError::UnresistedTurn,
            ..
        })
    ));
    assert!(matches!(
        bubble(Motion::free()).resistance(),
        Err(Error::NoResistance { .. })
    ));
}

#[test]
fn a_slipping_disc_turns_with_a_far_shear() {
    let shear = Condition::velocity(Function::vector(|[_, y]| [y, 0.0]));
    let disc = ball()
        .boundary("body", Condition::slip_length(0.5))
        .motion(Motion::free());
    let flow = Stokes::new(Body::container(Shape::plane()).boundary("far", shear)).with(disc);
    let flow = flow.degree(3).solve().unwrap();
    assert!((flow.states()[1].spin[2] + 0.5).abs() < 1e-5);
    // The strain adds cos 2θ times 2L/(1 + 4L) along the wall.
    assert!((flow.at([0.0, 1.0]).unwrap().velocity[0] - 0.5 - 1.0 / 3.0).abs() < 1e-3);
}

#[test]
fn slipping_walls_hold_the_fluid_across_themselves_only() {
    let sides = |body: Body<2>| {
        body.boundary("ymin", Condition::slip())
            .boundary("ymax", Condition::slip())
    };
    let square = || Mesh::cuboid([-2.0; 2], [2.0; 2], [6; 2]).unwrap();
    let pushed = ball()
        .translate([1.7, 0.0])
        .motion(Motion::free().force([1.0, 0.0]));
    let between = Stokes::new(sides(periodic(square(), 1)))
        .with(pushed.clone())
        .degree(3)
        .solve()
        .unwrap();
    let array = Stokes::new(periodic(square(), 2))
        .with(pushed)
        .degree(3)
        .solve()
        .unwrap();
    assert!((between.states()[1].velocity[0] / array.states()[1].velocity[0] - 1.0).abs() < 1e-4);

    let open = Body::new(square())
        .boundary("xmin", Condition::pressure(1.0))
        .boundary("xmax", Condition::outflow());
    assert!(matches!(
        Stokes::new(sides(open)).solve(),
        Err(Error::NoWall { .. })
    ));
    let round = Stokes::new(bowl::<2>(1.0).boundary("wall", Condition::slip()));
    assert!(matches!(round.solve(), Err(Error::FluidTurnsFreely)));
}

#[test]
fn facets_that_stand_in_for_a_curve_cannot_slip() {
    let polygon = gmsh_body::<2>("collar").boundary("body", Condition::slip());
    assert!(matches!(
        space().with(polygon).solve(),
        Err(Error::Body {
            cause: BodyError::SlipOnFacets { .. },
            ..
        })
    ));
}
