//! Clipping one pair of cells, and overlaying whole stacks.

use std::array::from_fn;
use std::hint::black_box;

use criterion::{Criterion, Throughput};
use geo::{Area, BooleanOps};
use multimesh::geometry::{Convex, Simplex};
use multimesh::mesh::{Mesh, Rotation};
use multimesh::overlay::Overlay;
use multimesh_tests::layouts;

fn common_measure<const D: usize>(cells: &[Simplex<D>; 2]) -> f64 {
    let [mut a, b] = cells
        .each_ref()
        .map(|cell| Convex::new(cell).expect("the cell is sound"));
    a.intersect(&b);
    a.measure()
}

/// From the corners to the measure of the intersection. Each cell pokes through all the other's sides.
fn pairs(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("pair");
    let triangles = [
        [[0.0, 0.0], [1.0, 0.1], [0.4, 0.9]],
        [[0.5, -0.3], [0.9, 0.7], [-0.1, 0.6]],
    ];
    group.bench_function("triangles", |bencher| {
        bencher.iter(|| common_measure(&black_box(triangles).map(Simplex::new)))
    });
    group.bench_function("triangles in geo", |bencher| {
        bencher.iter(|| {
            let [a, b] = black_box(triangles)
                .map(|corners| geo::Polygon::new(corners.to_vec().into(), Vec::new()));
            a.intersection(&b).unsigned_area()
        })
    });
    let tetrahedra = [
        [
            [0.0, 0.0, 0.0],
            [1.0, 0.1, 0.0],
            [0.1, 1.0, 0.1],
            [0.0, 0.2, 1.0],
        ],
        [
            [0.6, 0.6, 0.7],
            [-0.3, 0.4, 0.3],
            [0.4, -0.3, 0.4],
            [0.5, 0.4, -0.4],
        ],
    ];
    group.bench_function("tetrahedra", |bencher| {
        bencher.iter(|| common_measure(&black_box(tetrahedra).map(Simplex::new)))
    });
}

/// Three boxes whose sides lie on lower facets and on each other, or each turned by some degrees.
fn lattice<const D: usize>(n: usize, degrees: f64) -> Vec<Mesh<D>> {
    let boxes = [(0.2, 0.7, 1.0), (0.4, 0.7, -2.0), (0.2, 0.5, 3.0)].map(|(min, max, turns)| {
        let axis = if D == 2 {
            [0.0, 0.0, 1.0]
        } else {
            [1.0, 2.0, 3.0]
        };
        let rotation = Rotation::degrees_about(axis, turns * degrees).expect("the axis is sound");
        layouts::turned_box([min; D], [max; D], rotation, n)
    });
    std::iter::once(layouts::background(n))
        .chain(boxes)
        .collect()
}

/// Small meshes in rows, on a background that grows with them.
fn swarm(count: usize) -> Vec<Mesh<2>> {
    let side = (count as f64).sqrt().ceil() as usize;
    let small = (0..count).map(|k| {
        let corner = |offset| from_fn(|i| ([k % side, k / side][i] as f64 + offset) / side as f64);
        layouts::turned_box(
            corner(0.2),
            corner(0.8),
            Rotation::degrees(10.0 + k as f64),
            8 * side,
        )
    });
    std::iter::once(layouts::background(8 * side))
        .chain(small)
        .collect()
}

/// The throughput is in cut cells.
fn overlay<const D: usize>(criterion: &mut Criterion, name: &str, meshes: Vec<Mesh<D>>) {
    let build = || Overlay::new(meshes.iter().cloned()).expect("the stack is sound");
    let overlay = build();
    let cut_cells: usize = overlay.meshes().map(|mesh| overlay.cut_count(mesh)).sum();
    let mut group = criterion.benchmark_group("overlay");
    group
        .sample_size(10)
        .throughput(Throughput::Elements(cut_cells as u64));
    group.bench_function(name, |bencher| bencher.iter(build));
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    pairs(criterion);
    for (name, degrees) in [("aligned", 0.0), ("general", 7.0)] {
        overlay(
            criterion,
            &format!("{name} in 2D"),
            lattice::<2>(100, degrees),
        );
        overlay(
            criterion,
            &format!("{name} in 3D"),
            lattice::<3>(10, degrees),
        );
    }
    for count in [10, 1000] {
        overlay(criterion, &format!("{count} small meshes"), swarm(count));
    }
    overlay(
        criterion,
        "32 rectangles on 64 × 64",
        layouts::paper(32, 64),
    );
    overlay(
        criterion,
        "8 rectangles on 128 × 128",
        layouts::paper(8, 128),
    );
    overlay(criterion, "4 boxes on 32 × 32 × 32", layouts::cube(4, 32));
    criterion.final_summary();
}
