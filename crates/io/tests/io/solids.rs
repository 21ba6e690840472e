//! Hexahedra, prisms and pyramids. A split conforms if the rim has just the area of the outside.

use multimesh_io::Gmsh;
use multimesh_mesh::Mesh;

use crate::gmsh::{parse, read};

const HEXAHEDRON: usize = 5;
const PRISM: usize = 6;
const PYRAMID: usize = 7;
const TETRAHEDRON: usize = 4;

/// Checks the volume and the area of the rim.
#[track_caller]
fn conforming(gmsh: &Gmsh, volume: f64, area: f64) -> Mesh<3> {
    let mesh = gmsh.to_mesh::<3>().unwrap();
    let rim: f64 = mesh.rim().facets().iter().map(|f| f.measure()).sum();
    assert!(
        (mesh.volume() - volume).abs() < 1e-12 * volume,
        "{}",
        mesh.volume()
    );
    assert!((rim - area).abs() < 1e-12 * area, "{rim}");
    assert!(mesh.seams().is_empty());
    mesh
}

/// The cells with their nodes numbered in an order that `seed` picks. Quadrilaterals are in group 1.
fn shuffled(points: &[[f64; 3]], elements: &[(usize, Vec<usize>)], seed: u64) -> Gmsh {
    let tag = |node: usize| {
        let mixed = (node as u64 + 1000 * seed + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
    };
    let nodes = points.iter().enumerate();
    let nodes: Vec<_> = nodes
        .map(|(i, [x, y, z])| format!("{} {x} {y} {z}", tag(i)))
        .collect();
    let line = |(i, (kind, corners)): (usize, &(usize, Vec<usize>))| {
        let corners: Vec<_> = corners.iter().map(|&node| tag(node).to_string()).collect();
        format!("{i} {kind} 1 1 {}", corners.join(" "))
    };
    let elements: Vec<_> = elements.iter().enumerate().map(line).collect();
    parse(&nodes, &elements).unwrap()
}

/// The points of the plane at the heights 0, 1 and 2.
fn extruded(plane: &[[f64; 2]]) -> Vec<[f64; 3]> {
    let layer = |z| plane.iter().map(move |&[x, y]| [x, y, z]);
    [0.0, 1.0, 2.0].into_iter().flat_map(layer).collect()
}

#[test]
fn files_of_gmsh_fill_the_unit_cube() {
    for name in ["prisms", "hexahedra"] {
        conforming(&read(name), 1.0, 6.0);
    }
    for name in [
        "mixed_msh40",
        "mixed_order2_msh22_binary",
        "mixed_order3_msh41_binary",
    ] {
        let gmsh = read(name);
        let mesh = conforming(&gmsh, 1.0, 6.0);
        assert_eq!(
            mesh.boundary("all").unwrap().len(),
            mesh.boundary_facets().len()
        );
        assert_eq!(gmsh.warnings(), []);
    }
}

#[test]
fn every_kind_conforms_to_every_other_however_the_nodes_are_numbered() {
    let mut points = extruded(&[[0., 0.], [1., 0.], [1., 1.], [0., 1.], [2., 0.], [2., 1.]]);
    points.push([0.5, 0.5, 1.5]);
    let elements = [
        (HEXAHEDRON, vec![0, 1, 2, 3, 6, 7, 8, 9]),
        (PRISM, vec![1, 4, 5, 7, 10, 11]),
        // A prism, written as a hexahedron, and inside out.
        (HEXAHEDRON, vec![7, 11, 8, 8, 1, 5, 2, 2]),
        // Its bottom lies on the triangles of those two.
        (HEXAHEDRON, vec![7, 10, 11, 8, 13, 16, 17, 14]),
        (PYRAMID, vec![6, 7, 8, 9, 18]),
        (PYRAMID, vec![12, 13, 14, 15, 18]),
        (PYRAMID, vec![6, 7, 13, 12, 18]),
        (PYRAMID, vec![8, 9, 15, 14, 18]),
        (PYRAMID, vec![9, 6, 12, 15, 18]),
        // These lie on a quadrilateral with no pyramid between.
        (TETRAHEDRON, vec![7, 8, 14, 18]),
        (TETRAHEDRON, vec![7, 14, 13, 18]),
        (3, vec![0, 1, 7, 6]),
        (3, vec![10, 4, 1, 7]),
        (3, vec![13, 12, 6, 7]),
    ];
    for seed in 0..300 {
        let mesh = conforming(&shuffled(&points, &elements, seed), 4.0, 16.0);
        assert_eq!(mesh.boundary("1").unwrap().len(), 6);
    }
}

#[test]
fn straight_and_reflex_corners_give_no_flat_or_folded_cells() {
    for middle in [[0.8, 0.8], [0.5, 0.5], [0.5, 0.5 + 1e-15], [0.1, 0.2]] {
        let points = extruded(&[[0.0, 0.0], [1.0, 0.0], middle, [0.0, 1.0], [1.0, 1.0]]);
        let mut elements = Vec::new();
        for base in [[0, 1, 2, 3], [1, 4, 3, 2]] {
            for first in [0, 5] {
                let layers = [first, first + 5].map(|first| base.map(|node| first + node));
                elements.push((HEXAHEDRON, layers.concat()));
            }
        }
        for seed in 0..100 {
            let mesh = conforming(&shuffled(&points, &elements, seed), 2.0, 10.0);
            assert!(mesh.cells().all(|cell| mesh.cell(cell).measure() > 2e-3));
        }
    }
}

#[test]
fn a_cube_needs_no_new_vertex() {
    let points = extruded(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
    for seed in 0..100 {
        let gmsh = shuffled(&points, &[(HEXAHEDRON, (0..8).collect())], seed);
        assert_eq!((gmsh.vertices().len(), gmsh.cell_tags()), (24, &[0; 6][..]));
    }
}
