//! The oracles against each other, and the overlay against `geo`.

use geo::{Area, BooleanOps, MultiPolygon, Polygon};
use multimesh::prelude::*;
use multimesh_tests::layouts;
use multimesh_tests::stacks::{Disturbance, Layout, Stack, TOLERANCE};

use crate::in_both_dimensions;

fn sorted_lattices_agree_with_rationals<const D: usize>() {
    for (layout, seed) in Layout::ALL
        .into_iter()
        .cycle()
        .zip(0..if D == 2 { 120 } else { 6 })
    {
        let stack = Stack::<D>::random(layout, Disturbance::Moved, seed);
        let differences = stack
            .lattice_measures()
            .unwrap()
            .differences(&stack.rational_measures(), [1.0; 2]);
        assert!(differences.iter().all(|&x| x < TOLERANCE), "{stack}");
    }
}

in_both_dimensions!(sorted_lattices_agree_with_rationals);

fn check_against_geo(overlay: &Overlay<2>) {
    let region = |mesh| {
        let mesh = overlay.mesh(mesh);
        let triangle = |cell| {
            let polygon = Polygon::new(mesh.cell(cell).corners().to_vec().into(), Vec::new());
            geo::Orient::orient(&polygon, geo::orient::Direction::Default)
        };
        geo::unary_union(&mesh.cells().map(triangle).collect::<Vec<_>>())
    };
    let mut left: MultiPolygon = region(MeshId(0));
    for mesh in (0..overlay.layers().len()).rev().map(MeshId) {
        let region = region(mesh);
        let difference = left.intersection(&region).unsigned_area() - overlay.visible_volume(mesh);
        assert!(difference.abs() < 1e-8, "{mesh:?} is off by {difference}");
        left = left.difference(&region);
    }
}

#[test]
fn visible_areas_agree_with_geo() {
    check_against_geo(&Overlay::new(layouts::paper(32, 8)).unwrap());
    for (layout, seed) in [Layout::Boxes, Layout::Shapes, Layout::Walls]
        .into_iter()
        .cycle()
        .zip(0..60)
    {
        let stack = Stack::random(layout, Disturbance::EachTurned, seed);
        check_against_geo(&Overlay::new(stack.layers()).unwrap());
    }
}
