//! The meshes of the built-in shapes, against their volumes.

use multimesh_geometry::Frame;
use multimesh_geometry::vector::{dot, norm, sub};
use multimesh_mesh::{FacetId, Mesh};
use multimesh_shape::{Cells, Error, Shape};

/// ∫ x·n / D over the true wall, by the midpoint rule on parts of each facet.
fn enclosed<const D: usize>(mesh: &Mesh<D>, facets: impl Iterator<Item = FacetId>) -> f64 {
    const PARTS: usize = 12;
    let mut references = Vec::new();
    for (i, j) in (0..PARTS).flat_map(|i| (0..PARTS - i).map(move |j| (i, j))) {
        let at = |shift: f64| [i, j].map(|step| (step as f64 + shift) / PARTS as f64);
        match D {
            2 => references.extend((j == 0).then(|| at(0.5))),
            _ => references.extend(
                [at(1.0 / 3.0), at(2.0 / 3.0)]
                    .into_iter()
                    .take(PARTS - i - j),
            ),
        }
    }
    let mut sum = 0.0;
    for facet in facets {
        let flat = mesh.facet(facet);
        for x in references.iter().map(|reference| flat.point(reference)) {
            let curved = mesh.curve(facet).map(|curve| curve.over(x));
            let flux = curved.map_or(dot(x, flat.normal()), |at| {
                at.stretch * dot(at.point, at.normal)
            });
            sum += flux * flat.measure() / references.len() as f64;
        }
    }
    sum / D as f64
}

fn check<const D: usize>(shape: Result<Shape<D>, Error>) {
    let (shape, cells) = (shape.unwrap(), Cells::for_degree(2));
    let (collar, interior) = (
        shape.collar(&cells).unwrap(),
        shape.interior(&cells).unwrap(),
    );
    let solid = -enclosed(&collar, collar.boundary("body").unwrap().iter().copied());
    for volume in [solid, enclosed(&interior, interior.boundary_facets())] {
        assert!(
            (volume / shape.volume() - 1.0).abs() < 3e-4,
            "{shape:?} {volume}"
        );
    }
    for mesh in [&collar, &interior] {
        mesh.check_overlap().unwrap();
        assert!(mesh.seams().is_empty());
        assert!(norm(sub(mesh.centroid(), [0.0; D])) < 1e-3 * mesh.bounds().size());
        let shapes = mesh.cells().map(|cell| mesh.cell(cell));
        let worst = shapes
            .map(|cell| Frame::new(&cell).height() / cell.diameter())
            .fold(1.0, f64::min);
        println!(
            "{shape:?} {} {} {worst:.3}",
            mesh.cell_count(),
            mesh.boundary_facets().len()
        );
        assert!(worst > 0.002, "{shape:?} {worst}");
    }
}

#[test]
fn each_shape_has_sound_meshes_round_its_true_volume() {
    for radii in [[1.0, 1.0], [2.0, 1.0], [0.05, 1.0]] {
        check(Shape::ellipse(radii));
    }
    for length in [2.0, 2.1, 30.0] {
        check(Shape::<2>::capsule(1.0, length));
        check(Shape::<3>::capsule(1.0, length));
    }
    for radii in [
        [1.0; 3],
        [2.0, 1.0, 1.0],
        [1.0, 1.0, 0.2],
        [1.0, 3.0, 2.0],
        [1.0, 10.0, 1.0],
    ] {
        check(Shape::ellipsoid(radii));
    }
    for length in [0.2, 2.0, 20.0] {
        check(Shape::cylinder(1.0, length));
        check(Shape::block([length, 2.0]));
        check(Shape::block([2.0, length, 2.0]));
    }
}

#[test]
fn lengths_that_make_no_shape_are_refused() {
    assert!(matches!(Shape::disc(f64::NAN), Err(Error::Length { .. })));
    assert!(matches!(
        Shape::block([1.0, -1.0]),
        Err(Error::Length { .. })
    ));
    assert!(matches!(
        Shape::<3>::capsule(1.0, 1.9),
        Err(Error::ShortCapsule { .. })
    ));
    assert!(matches!(
        Shape::cylinder(1.0, 1e4),
        Err(Error::TooSlender { .. })
    ));
    let tiny = Cells::for_degree(2).size(1e-9);
    for shape in [
        Shape::sphere(1.0),
        Shape::block([1.0; 3]),
        Shape::cylinder(1.0, 1.0),
    ] {
        for mesh in
            [Shape::collar, Shape::interior].map(|mesh| mesh(shape.as_ref().unwrap(), &tiny))
        {
            assert!(matches!(mesh, Err(Error::TooManyCells { .. })));
        }
    }
    assert_eq!(Shape::plane().collar(&tiny).unwrap_err(), Error::Unbounded);
}
