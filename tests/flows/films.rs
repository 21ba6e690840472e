//! Films of fluid far thinner than their cells, between walls that slide past each other.

use std::array::from_fn;

use multimesh::prelude::*;
use multimesh::stokes::{Error, Warning};
use multimesh_tests::bodies::{grid_round, solid};

use crate::largest;

const CELL: f64 = 0.25;

/// A solid from y = `bottom` to `top` that reaches past the unit box's other sides, and slides along
/// x at unit speed.
fn slab<const D: usize>(bottom: f64, top: f64) -> Body<D> {
    let along = [-0.6, -0.3, 0.1, 0.45, 0.8, 1.3, 1.6];
    let across = [bottom - CELL, bottom, top, top + CELL];
    let lines = from_fn(|axis| if axis == 1 { &across[..] } else { &along[..] });
    let is_solid = |x: [f64; D]| {
        let inside = |axis: usize| match axis {
            1 => bottom < x[1] && x[1] < top,
            _ => -0.3 < x[axis] && x[axis] < 1.3,
        };
        (0..D).all(inside)
    };
    let sliding = Motion::fixed().velocity(from_fn(|axis| f64::from(axis == 0)));
    solid(grid_round(lines, is_solid)).motion(sliding)
}

/// The unit box, with a pressure that falls by `drop` along x, and in 3D open along z too.
fn channel<const D: usize>(drop: f64) -> Body<D> {
    let pressure = Condition::pressure(Function::scalar(move |x: [f64; D]| drop * (1.0 - x[0])));
    let ends = ["xmin", "xmax", "zmin", "zmax"]
        .into_iter()
        .take(2 * (D - 1));
    let channel = Body::new(Mesh::cuboid([0.0; D], [1.0; D], [4; D]).unwrap());
    ends.fold(channel, |channel, end| {
        channel.boundary(end, pressure.clone())
    })
}

/// The relative errors of the friction, the lift and the flux, where all the fluid is a film of this
/// depth. It is Couette flow plus Poiseuille flow, in like shares.
fn film_errors<const D: usize>(depth: f64, degree: usize) -> Result<f64, Error> {
    let drop = depth.powi(-2);
    let problem = Stokes::new(channel::<D>(drop)).with(slab(depth, 1.2));
    let flow = problem.degree(degree).solve()?;
    let (force, flux) = (
        flow.total_load(MeshId(1))?.force,
        flow.load(MeshId(0), "xmax")?.flux,
    );
    let found = [force[0], force[1], flux];
    let known = [-0.5 / depth, 0.5 * drop, depth * (0.5 + 1.0 / 12.0)];
    Ok(largest((0..3).map(|i| found[i] / known[i] - 1.0)))
}

#[test]
fn a_sheared_film_has_its_friction_lift_and_flux() {
    // The errors grow as the inverse cube of the depth.
    for (share, bound) in [(0.06, 1e-11), (0.02, 2e-10), (1e-3, 5e-6), (0.6e-4, 5e-3)] {
        let errors = [
            film_errors::<2>(share * CELL, 2),
            film_errors::<3>(share * CELL, 2),
        ];
        let errors = errors.map(Result::unwrap);
        assert!(largest(errors) < bound, "{share}: {errors:?}");
    }
    for degree in [3, 4] {
        let error = film_errors::<2>(1.1e-3 * CELL, degree).unwrap();
        assert!(error < 1e-5, "k = {degree}: {error}");
    }
}

#[test]
fn fluid_that_is_all_too_thin_is_refused() {
    for (share, degree) in [(0.4e-4, 2), (1e-12, 2), (0.9e-3, 3)] {
        let refusal = film_errors::<2>(share * CELL, degree).unwrap_err();
        assert!(matches!(refusal, Error::OnlyFilms), "{share}: {refusal}");
    }
    assert!(matches!(
        film_errors::<3>(0.3e-4 * CELL, 2),
        Err(Error::OnlyFilms)
    ));
}

/// The slab drags the half of the channel above it, and a film below it.
fn beside_a_film<const D: usize>() {
    for (depth, friction, warns) in [
        (0.6e-4 * CELL, 1.0 / (0.6e-4 * CELL), false),
        (0.3e-4 * CELL, 0.0, true),
        (1e-11, 0.0, true),
        (1e-16, 0.0, false),
    ] {
        let flow = Stokes::new(channel::<D>(0.0))
            .with(slab(depth, 0.5))
            .solve()
            .unwrap();
        let drag = -flow.total_load(MeshId(1)).unwrap().force[0];
        assert!(
            (drag / (2.0 + friction) - 1.0).abs() < 1e-7,
            "{depth}: {drag}"
        );
        let in_film = from_fn(|axis| if axis == 1 { 0.5 * depth } else { 0.4 });
        assert_eq!(flow.at(in_film).is_some(), friction > 0.0);
        let warnings = flow.warnings();
        let is_closed = |warning| matches!(warning, &Warning::FilmsClosed { count: 1, .. });
        assert_eq!(
            warnings.iter().any(is_closed),
            warns,
            "{depth}: {warnings:?}"
        );
    }
}

#[test]
fn a_film_that_is_too_thin_is_closed_with_a_warning() {
    beside_a_film::<2>();
    beside_a_film::<3>();
}
