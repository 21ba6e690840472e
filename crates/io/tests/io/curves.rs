//! The curved walls of meshes of higher order. Gmsh 4 made the files, with no boundary elements, of
//! the unit disc, the unit ball, and the cylinder of height 1 on that disc.

use std::collections::HashMap;

use multimesh_geometry::vector::{add, norm, scale, sub};
use multimesh_mesh::{FacetId, Mesh};

use crate::gmsh::{parse, read};

fn on_wall<const D: usize>(mesh: &Mesh<D>, facet: FacetId, point: [f64; D]) -> [f64; D] {
    let curve = mesh.curve(facet);
    curve.map_or(point, |curve| curve.over(point).point)
}

/// The greatest `distance` of a few points on each wall, which is not that of straight ones.
fn error<const D: usize>(name: &str, distance: impl Fn([f64; D]) -> f64) -> f64 {
    let gmsh = read(name);
    assert!(gmsh.warnings().is_empty() && !gmsh.curved_nodes().is_empty());
    assert!(!gmsh.to_straight_mesh::<D>().unwrap().is_curved());
    let mesh = gmsh.to_mesh::<D>().unwrap();
    let mut worst = 0.0_f64;
    for facet in mesh.boundary_facets() {
        for reference in [[0.21, 0.33], [0.55, 0.07], [0.1, 0.8]] {
            let point = on_wall(&mesh, facet, mesh.facet(facet).point(&reference));
            worst = worst.max(distance(point).abs());
        }
    }
    worst
}

#[test]
fn walls_lie_on_the_circle_the_sphere_and_the_cylinder() {
    let circle = |x: [f64; 2]| norm(x) - 1.0;
    assert!(error("curved_disc_order10", circle) < 1e-14);
    assert!(error("curved_disc_quadrilaterals_order3", circle) < 2e-4);
    let sphere = |x: [f64; 3]| norm(x) - 1.0;
    assert!(error("curved_ball_order5", sphere) < 1.5e-3);
    assert!(error("curved_ball_order3_incomplete", sphere) < 2.5e-2);
    let cylinder = |[x, y, z]: [f64; 3]| (x.hypot(y) - 1.0).max(-z).max(z - 1.0);
    assert!(error("curved_prisms_order4", cylinder) < 6e-5);
    assert!(error("curved_hexahedra_order2_incomplete", cylinder) < 8e-4);
    assert!(error("curved_hexahedra_order4", cylinder) < 3e-5);
}

#[test]
fn the_walls_of_neighbouring_facets_share_their_edges() {
    let names = "ball_order5 ball_order3_incomplete prisms_order4 hexahedra_order2_incomplete \
        hexahedra_order4";
    for name in names.split(' ') {
        let mesh = read(&format!("curved_{name}")).to_mesh::<3>().unwrap();
        let mut points = HashMap::new();
        for facet in mesh.boundary_facets() {
            let mut vertices = mesh.facet_vertices(facet);
            vertices.sort_unstable();
            for edge in [[0, 1], [0, 2], [1, 2]].map(|ends| ends.map(|i| vertices[i])) {
                let [a, b] = edge.map(|vertex| mesh.vertices()[vertex as usize]);
                let point = on_wall(&mesh, facet, add(a, scale(0.3, sub(b, a))));
                let other = *points.entry(edge).or_insert(point);
                assert!(norm(sub(point, other)) < 1e-10, "{name}");
            }
        }
    }
}

#[test]
fn straight_facets_of_higher_order_have_no_curve() {
    for name in [
        "cube_order2_msh41",
        "mixed_order2_msh22_binary",
        "mixed_order3_msh41_binary",
    ] {
        assert!(read(name).curved_nodes().is_empty(), "{name}");
    }
}

#[test]
fn a_wall_that_folds_is_kept_straight_with_a_warning() {
    let triangle = |middle: &str| {
        let nodes = [
            "1 0 0 0",
            "2 1 0 0",
            "3 0 1 0",
            middle,
            "5 .5 .5 0",
            "6 0 .5 0",
        ];
        parse(&nodes, &["1 9 0 1 2 3 4 5 6"]).unwrap()
    };
    let (sound, folded) = (triangle("4 .5 -.1 0"), triangle("4 .9 -.1 0"));
    assert_eq!(sound.curved_nodes(), [0.0, 0.0, 0.5, -0.1, 1.0, 0.0]);
    assert!(sound.to_mesh::<2>().unwrap().is_curved());
    assert!(!folded.to_mesh::<2>().unwrap().is_curved());
    assert_eq!(folded.warnings(), [multimesh_io::Warning::CurvatureDropped]);
    assert!(folded.to_straight_mesh::<2>().is_ok());
}
