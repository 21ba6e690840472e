use multimesh_geometry::vector::{dot, norm, sub};

use crate::{Across, CellId, Error, Mesh, Placement, Rotation};

fn square(cells: &[u32], extra: [f64; 2]) -> Result<Mesh<2>, Error> {
    Mesh::new(
        vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], extra],
        cells.to_vec(),
    )
}

#[test]
fn unsound_cells_are_named() {
    let refusal = |last: [u32; 3], extra| {
        let error = square(&[[0, 1, 2], [0, 2, 3], last].concat(), extra).unwrap_err();
        assert!(error.to_string().contains('2'));
        error
    };
    for bad in [f64::NAN, f64::INFINITY] {
        assert_eq!(
            refusal([1, 2, 4], [bad, 0.0]),
            Error::NotFinite { cell: 2, vertex: 4 }
        );
    }
    assert_eq!(refusal([1, 2, 4], [1.0, 0.3]), Error::FlatCell { cell: 2 });
    assert_eq!(refusal([1, 2, 2], [2.0, 0.0]), Error::FlatCell { cell: 2 });
    assert_eq!(
        refusal([1, 2, 5], [2.0, 0.0]),
        Error::IndexOutOfRange {
            cell: 2,
            vertex: 5,
            vertices: 5
        }
    );
    assert_eq!(
        refusal([0, 2, 4], [2.0, 0.0]),
        Error::SharedFacet { cells: [0, 1, 2] }
    );
    assert_eq!(
        refusal([1, 2, 4], [0.5, 0.2]),
        Error::Folded { cells: [0, 2] }
    );
}

#[test]
fn unsound_tetrahedra_are_named() {
    let refusal = |last: [u32; 4], extra| {
        let vertices = vec![
            [0.0; 3],
            [1.0, 0.0, 0.0],
            [0.0, 1.0, 0.0],
            [0.0, 0.0, 1.0],
            [0.0, 0.0, -1.0],
            extra,
        ];
        Mesh::new(vertices, [[0, 1, 2, 3], [0, 1, 2, 4], last].concat()).unwrap_err()
    };
    assert_eq!(
        refusal([1, 2, 3, 5], [0.25, 0.25, 0.5]),
        Error::FlatCell { cell: 2 }
    );
    assert_eq!(
        refusal([1, 2, 3, 5], [1.0, f64::NAN, 1.0]),
        Error::NotFinite { cell: 2, vertex: 5 }
    );
    assert_eq!(
        refusal([2, 1, 0, 5], [1.0; 3]),
        Error::SharedFacet { cells: [0, 1, 2] }
    );
    assert_eq!(
        refusal([1, 2, 3, 5], [0.1; 3]),
        Error::Folded { cells: [0, 2] }
    );
}

#[test]
fn unsound_lists_and_boxes_are_refused() {
    assert_eq!(square(&[], [0.0; 2]).unwrap_err(), Error::Empty);
    assert_eq!(
        square(&[0, 1], [0.0; 2]).unwrap_err(),
        Error::IndexCount {
            indices: 2,
            group: 3
        }
    );
    let mesh = square(&[0, 1, 2, 0, 2, 3], [0.0; 2]).unwrap();
    assert!(matches!(
        mesh.boundary("inlet"),
        Err(Error::UnknownBoundary { .. })
    ));
    assert!(matches!(
        mesh.with_boundary("inlet", &[1, 0, 0, 2]),
        Err(Error::NotOnBoundary { facet: 1, .. })
    ));
    assert_eq!(
        Mesh::cuboid([0.0; 2], [1.0, 0.0], [1; 2]).unwrap_err(),
        Error::EmptyBox { axis: 1 }
    );
    assert_eq!(
        Mesh::cuboid([0.0; 3], [1.0; 3], [usize::MAX; 3]).unwrap_err(),
        Error::TooLarge
    );
}

fn check_cuboid<const D: usize>() {
    let upright = Mesh::cuboid([0.0; D], [2.0; D], [3; D]).unwrap();
    let mirrored = upright
        .mapped(|x| std::array::from_fn(|i| if i == 0 { -x[i] } else { x[i] }))
        .unwrap();
    for mesh in [upright, mirrored] {
        assert!((mesh.volume() - 2f64.powi(D as i32)).abs() < 1e-13);
        let named: usize = mesh
            .boundary_names()
            .map(|name| mesh.boundary(name).unwrap().len())
            .sum();
        assert_eq!([named, mesh.boundary_facets().len()], [[12, 108][D - 2]; 2]);
        for id in mesh.boundary_facets() {
            let (facet, (cell, corner)) = (mesh.facet(id), mesh.facet_cell(id));
            assert!(
                (dot(facet.normal(), sub(facet.centroid(), mesh.centroid())) - 1.0).abs() < 1e-14
            );
            assert_eq!(mesh.across(cell, corner), Across::Boundary(id));
        }
        let neighbours = |cell: CellId| {
            (0..=D)
                .filter_map(|corner| mesh.across(cell, corner).cell())
                .collect::<Vec<_>>()
        };
        assert!(mesh.cells().all(|cell| {
            neighbours(cell)
                .iter()
                .all(|&other| neighbours(other).contains(&cell))
        }));
    }
}

#[test]
fn facets_face_outwards_from_cells_of_either_orientation() {
    check_cuboid::<2>();
    check_cuboid::<3>();
}

#[test]
fn right_angles_are_exact_and_many_small_turns_do_not_stretch() {
    let quarter = Placement::rotate(Rotation::degrees(90.0), [1.0, 1.0]).translate([0.5, 0.0]);
    assert_eq!(quarter.apply([2.0, 1.0]), [1.5, 2.0]);
    let third = Rotation::degrees_about([1.0; 3], 120.0).unwrap();
    assert!(norm(sub(third.apply([1.0, 0.0, 0.0]), [0.0, 1.0, 0.0])) < 1e-15);
    let step = Rotation::degrees_about([1.0; 3], 0.012).unwrap();
    let whole = (0..10_000).fold(Rotation::IDENTITY, |sum, _| sum.then(&step));
    let turned = whole.apply([1.0, 0.0, 0.0]);
    assert!((norm(turned) - 1.0).abs() < 1e-15 && norm(sub(turned, [0.0, 1.0, 0.0])) < 1e-11);
    for (axis, degrees) in [([0.0; 3], 1.0), ([1.0; 3], f64::NAN)] {
        assert_eq!(
            Rotation::<3>::degrees_about(axis, degrees),
            Err(Error::Axis)
        );
    }
    let mirror = [[0.0, 1.0], [1.0, 0.0]];
    assert_eq!(Rotation::from_matrix(mirror), Err(Error::NotRotation));
}
