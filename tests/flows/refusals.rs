//! Problems that have no solution are refused by their cause.

use multimesh::prelude::*;
use multimesh::stokes::Warning;
use multimesh_tests::bodies::{shell, solid};
use multimesh_tests::layouts::background;

#[test]
fn bad_problems_are_refused_by_their_cause() {
    let square = || Body::new(background::<2>(6)).named("tank");
    let ring = || shell([0.1; 2], [0.2; 2], 4, 1);
    let post = || solid(ring()).translate([0.5, 0.5]);
    let with = |body: Body<2>| Stokes::new(square()).with(body);
    let open = ["xmin", "xmax", "ymin", "ymax"]
        .into_iter()
        .fold(square(), |body, side| {
            body.boundary(side, Condition::outflow())
        });
    let patch = || Body::new(Mesh::cuboid([0.2, 0.2], [0.6, 0.6], [2, 2]).unwrap());
    let problems = [
        (
            Stokes::new(square()).viscosity(0.0),
            "`viscosity` must be positive",
        ),
        (
            Stokes::new(square()).degree(1),
            "cannot go with a pressure of degree 0",
        ),
        (Stokes::new(square()).degree(11), "degree from 1 to 10"),
        (
            Stokes::new(square()).formulation(Formulation::robust().beta1(-1.0)),
            "`beta1` must be",
        ),
        (
            Stokes::new(square()).force(1.0),
            "the force has the wrong shape",
        ),
        (Stokes::new(square()).force([0.0; 3]), "2 dimensions"),
        (
            Stokes::new(square()).force(Function::vector(|[x, _]| [(x - 0.5).ln(), 0.0])),
            "the force is not a finite number",
        ),
        (
            Stokes::new(square().boundary("top", Condition::wall())),
            "no boundary `top`",
        ),
        (
            Stokes::new(square().boundary("xmin", Condition::velocity([1.0, 0.0]))),
            "`tank.xmin` would change its volume",
        ),
        (
            Stokes::new(square().motion(Motion::fixed())),
            "the background cannot move",
        ),
        (Stokes::new(open.clone()), "no wall holds the fluid"),
        (
            Stokes::new(open).with(post().motion(Motion::free())),
            "no wall holds the fluid",
        ),
        (
            with(patch().boundary("xmin", Condition::wall())),
            "do not close round a solid",
        ),
        (
            with(Body::new(ring()).boundary("rim", Condition::wall())),
            "enclose the mesh itself",
        ),
        (with(patch().motion(Motion::free())), "can be free"),
        (
            with(post().translate([0.0, -0.45]).motion(Motion::free())),
            "wholly in the fluid",
        ),
        (
            with(post().motion(Motion::fixed().spin(f64::NAN))),
            "not a finite number",
        ),
        (
            with(post().translate([f64::INFINITY, 0.0])),
            "not a finite number",
        ),
        (
            with(solid(shell([2.0; 2], [3.0; 2], 4, 1))),
            "no fluid is left",
        ),
        (
            with(post().centre([f64::NAN; 2])),
            "its centre is not a finite point",
        ),
        (Stokes::new(background::<2>(1)), "too coarse"),
    ];
    for (problem, message) in problems {
        let error = problem.solve().unwrap_err();
        assert!(
            error.is_bad_input() && error.to_string().contains(message),
            "{error}"
        );
    }
}

#[test]
fn a_mismatch_that_comes_only_from_interpolation_is_absorbed() {
    let profile = Function::vector(|[_, y]| [(std::f64::consts::PI * y).sin(), 0.0]);
    let plug = [std::f64::consts::FRAC_2_PI, 0.0];
    let duct = Body::new(background::<2>(8))
        .boundary("xmin", Condition::velocity(profile))
        .boundary("xmax", Condition::velocity(plug));
    let flow = Stokes::new(duct).solve().unwrap();
    assert!(
        matches!(flow.warnings()[..], [Warning::Inaccurate { .. }])
            && (flow.at([0.5, 0.5]).unwrap().velocity[0] - 0.94).abs() < 0.05
    );
}

#[test]
fn jets_narrower_than_a_cell_are_balanced_by_their_true_flux() {
    let inlet = |profile: fn(f64) -> f64| {
        Body::new(background::<2>(8)).boundary(
            "xmin",
            Condition::velocity(Function::vector(move |[_, y]| [profile(y), 0.0])),
        )
    };
    let jet = inlet(|y| (-((y - 0.44) / 0.03).powi(2)).exp());
    assert!(
        Stokes::new(jet)
            .solve()
            .unwrap_err()
            .to_string()
            .contains("sealed off")
    );
    let outlet = Condition::velocity(Function::vector(|[_, y]| [2.88 * y * (1.0 - y), 0.0]));
    let step = inlet(|y| f64::from(0.26 < y && y < 0.74)).boundary("xmax", outlet);
    assert!(Stokes::new(step).solve().is_ok());
}
