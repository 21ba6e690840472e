//! Solids and containers that are given as closed surfaces, with their default cells.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use multimesh::mesh::ClosedSurface;
use multimesh::prelude::*;
use multimesh_tests::bodies::grid_round;
use multimesh_tests::surfaces::{
    alone, cube, diagonal, distance, ellipsoid, oberbeck, pipe, saved, turned_back,
};

fn askew<const D: usize>() -> Rotation<D> {
    Rotation::from_vector([0.3, 0.7, 0.5])
}

fn solid<const D: usize>(surface: ClosedSurface<D>) -> Body<D> {
    Body::solid(Shape::surface(surface))
}

/// At degree 2 the error is 0.6%, which is three times that of these facets.
#[test]
fn a_faceted_spheroid_has_oberbecks_matrix() {
    let known = [
        22.6937530, 25.9916349, 25.9916349, 40.5479935, 75.6458434, 75.6458434,
    ];
    assert!(distance(&diagonal(oberbeck([2.0, 1.0, 1.0])), &diagonal(known)) < 1e-8);

    let surface = ellipsoid([2.0, 1.0, 1.0], 24);
    let lost = 1.0 - surface.volume() / (8.0 * PI / 3.0);
    let problem = alone(solid(saved(&surface, askew(), [3.0, -2.0, 1.0]))).degree(3);
    let found = turned_back(&problem.resistance().unwrap().matrix, askew());
    // The facets' own error is a third of the lost volume in a force, and all of it in a torque.
    let radius = (1.0 - lost).cbrt();
    let faceted = diagonal(oberbeck([2.0 * radius, radius, radius]));
    let error = distance(&found, &faceted);
    assert!(error < lost, "{error:e} against {lost:e}");
}

#[test]
fn a_cube_is_isotropic_however_it_is_turned() {
    let baked = saved(&cube(), askew(), [3.0, -2.0, 1.0]);
    let turned = solid(baked).rotate(Rotation::from_vector([-1.1, 0.2, 0.4]));
    let found = alone(turned).resistance().unwrap().matrix;
    let [drag, torque] = [found[0][0], found[3][3]];
    let error = distance(
        &found,
        &diagonal([drag, drag, drag, torque, torque, torque]),
    );
    assert!(error < 1e-3, "{error:e}");
}

#[test]
fn a_pipe_at_an_angle_has_poiseuilles_flux() {
    let length = 4.0;
    let surface = saved(&pipe(length, 64), askew(), [3.0, -2.0, 1.0]);
    let section = surface.volume() / length;
    let driven = Body::container(Shape::surface(surface))
        .boundary("inlet", Condition::pressure(1.0))
        .boundary("outlet", Condition::pressure(0.0));
    let flow = Stokes::new(driven).solve().unwrap();
    let flux = flow.load(MeshId(0), "outlet").unwrap().flux;
    // That of the round pipe with the same section. The facets take 3.2e-3 off the flux.
    let known = section * section / (8.0 * PI * length);
    assert_relative_eq!(flux, known, max_relative = 1e-3);
    assert_eq!(flow.warnings(), []);
}

#[test]
fn a_square_in_a_square_has_the_drag_of_a_fitted_mesh() {
    let offsets = (1..12).map(|i| 0.5_f64.powi(i));
    let mut lines = vec![0.5, 1.25, 1.5, 1.75, 2.0];
    lines.extend(offsets.flat_map(|offset| [0.5 - offset, 0.5 + offset]));
    lines.extend(lines.clone().iter().filter(|&&x| x > 0.0).map(|x| -x));
    lines.sort_by(f64::total_cmp);
    let mesh = grid_round([&lines, &lines], |[x, y]| x.abs().max(y.abs()) < 0.5);
    let towed = Body::new(mesh).boundary("wall", Condition::velocity([1.0, 0.0]));
    let fitted = Stokes::new(towed).degree(4).solve().unwrap();
    let drag = -fitted.load(MeshId(0), "wall").unwrap().force[0];

    let square = |side| Shape::surface(saved(&cube(), askew(), [0.0; 2])).scaled(side);
    let problem = Stokes::new(Body::container(square(4.0).unwrap()));
    let found = problem.with(Body::solid(square(1.0).unwrap())).resistance();
    let matrix = found.unwrap().matrix;
    assert_relative_eq!(matrix[0][0], drag, max_relative = 1e-3);
    assert_relative_eq!(matrix[1][1], drag, max_relative = 1e-3);
}

#[test]
fn polygons_of_many_sides_have_couettes_torque() {
    let disc = |radius| Shape::surface(ellipsoid([radius; 2], 200));
    let problem = Stokes::new(Body::container(disc(4.0))).with(Body::solid(disc(1.0)));
    let torque = problem.resistance().unwrap().matrix[2][2];
    assert_relative_eq!(torque, 64.0 * PI / 15.0, max_relative = 1e-3);
}

#[test]
fn a_piston_with_the_radius_of_a_faceted_pipe_pushes_its_whole_section() {
    let surface = pipe(3.0, 48);
    let section = surface.volume() / 3.0;
    let bore = Body::container(Shape::surface(surface)).cell_size(0.7);
    let collar = Mesh::cuboid([0.8, -1.0, -1.0], [1.6, 1.0, 1.0], [2, 5, 5]).unwrap();
    let rounded = |u: f64, v: f64| u * (1.0 - 0.5 * v * v).sqrt();
    let collar = collar.mapped(|[x, y, z]| [x, rounded(y, z), rounded(z, y)]);
    let piston = Body::new(collar.unwrap())
        .boundary("xmin", Condition::wall())
        .motion(Motion::fixed().velocity([1.0, 0.0, 0.0]));
    let problem = Stokes::new(bore.boundary("outlet", Condition::outflow())).with(piston);
    let flux = problem
        .solve()
        .unwrap()
        .load(MeshId(0), "outlet")
        .unwrap()
        .flux;
    assert_relative_eq!(flux, section, max_relative = 1e-6);
}
