//! Meshes of several pieces that overlap, touch or lie apart.

use std::{array::from_fn, f64::consts::TAU};

use multimesh_geometry::vector::{norm, sub};
use multimesh_mesh::{CellId, Error, Mesh, Placement, Rotation};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Pieces {
    Overlap,
    Touch,
    Apart,
}
use Pieces::{Apart, Overlap, Touch};

fn together<const D: usize>(pieces: &[Mesh<D>]) -> Mesh<D> {
    let (mut vertices, mut cells) = (Vec::new(), Vec::new());
    for piece in pieces {
        let corners = piece.cells().flat_map(|cell| piece.cell_vertices(cell));
        cells.extend(corners.map(|vertex| vertex + vertices.len() as u32));
        vertices.extend(piece.vertices());
    }
    Mesh::new(vertices, cells).unwrap()
}

fn judge<const D: usize>(mesh: &Mesh<D>) -> Pieces {
    match mesh.check_overlap() {
        Err(Error::Overlap { cells, point, .. }) => {
            let point = from_fn(|i| point[i]);
            for cell in cells.map(|cell| mesh.cell(CellId(cell))) {
                assert_eq!(norm(sub(cell.nearest(point), point)), 0.0);
            }
            Overlap
        }
        Err(error) => panic!("{error}"),
        Ok(()) if mesh.seams().is_empty() => Apart,
        Ok(()) => Touch,
    }
}

/// Checks the pieces as they are; turned; in other units; and with coordinates of six digits.
#[track_caller]
fn check<const D: usize>(pieces: &[Mesh<D>], expected: Pieces) {
    let mesh = together(pieces);
    let axis = if D == 2 {
        [0.0, 0.0, 1.0]
    } else {
        [1.0, 2.0, 3.0]
    };
    let rotation = Rotation::degrees_about(axis, 37.0).unwrap();
    let turned = mesh.placed(&Placement::rotate(rotation, [0.3; D])).unwrap();
    let map = |f: fn(f64) -> f64| turned.mapped(|x| x.map(f)).unwrap();
    let variants = [
        mesh,
        map(|x| x),
        map(|x| 1e-40 * x),
        map(|x| 1e40 * x),
        map(|x| x + 1e6),
        map(|x| format!("{x:.5e}").parse().unwrap()),
    ];
    assert_eq!(variants.each_ref().map(judge), [expected; 6]);
}

fn boxes<const D: usize>() {
    // From `low` to `high` along x, and from `side` to 1 − `side` along the other axes.
    let block = |low: f64, high: f64, side: f64, cells: usize| {
        let corner = |x, rest| from_fn(|i| if i == 0 { x } else { rest });
        Mesh::<D>::cuboid(corner(low, side), corner(high, 1.0 - side), [cells; D]).unwrap()
    };
    for (second, expected) in [
        (block(0.0, 1.0, 0.0, 4), Overlap),
        (block(0.5, 1.5, 0.0, 4), Overlap),
        (block(0.99, 2.0, 0.2, 3), Overlap),
        (block(0.3, 0.7, 0.3, 2), Overlap),
        (block(0.51, 0.52, 0.49, 1), Overlap),
        (block(-9.0, 9.0, -9.0, 1), Overlap),
        (block(1.0, 2.0, 0.0, 4), Touch),
        (block(1.0, 2.0, 0.0, 8), Touch),
        (block(1.0, 2.0, 0.45, 3), Touch),
        (block(1.0 - 1e-7, 2.0, 0.0, 3), Touch),
        (block(1.0 + 1e-7, 2.0, 0.0, 3), Touch),
        (block(1.01, 2.0, 0.0, 4), Apart),
        (Mesh::cuboid([1.0; D], [2.0; D], [2; D]).unwrap(), Apart),
    ] {
        check(&[block(0.0, 1.0, 0.0, 4), second.clone()], expected);
        check(&[second, block(0.0, 1.0, 0.0, 4)], expected);
    }
    // Two bars cross, and no centroid of either is in the other.
    check(
        &[block(-1.0, 99.0, 0.4, 1), block(0.0, 0.1, -30.0, 1)],
        Overlap,
    );
    // The two walls of a thin channel are back to back.
    assert_eq!(judge(&block(1.0, 1.0 + 1e-7, 0.0, 4)), Apart);
}

#[test]
fn rectangles() {
    boxes::<2>();
}

#[test]
fn bricks() {
    boxes::<3>();
}

/// A part of a ring, or of a tube in 3D, with this many cells along it.
fn arc<const D: usize>(radii: [f64; 2], turns: f64, cells: usize) -> Mesh<D> {
    let flat = Mesh::<D>::cuboid([0.0; D], [1.0; D], from_fn(|i| [2, cells, 2][i])).unwrap();
    let bend = |x: [f64; D]| {
        let (radius, angle) = (radii[0] + x[0] * (radii[1] - radii[0]), TAU * turns * x[1]);
        from_fn(|i| [radius * angle.cos(), radius * angle.sin(), x[D - 1]][i])
    };
    flat.mapped(bend).unwrap()
}

fn curves<const D: usize>() {
    for (turns, expected) in [(0.99, Apart), (1.0, Touch), (1.01, Overlap)] {
        check(&[arc::<D>([1.0, 2.0], turns, 24)], expected);
    }
    // Hanging nodes leave lenses if they are on the outer piece, and overlap if on the inner.
    for (cells, expected) in [(6, Touch), (12, Touch), (11, Overlap), (24, Overlap)] {
        let inner = arc::<D>([0.5, 1.0], 0.5, cells);
        check(&[inner, arc([1.0, 2.0], 0.5, 12)], expected);
    }
}

#[test]
fn rings() {
    curves::<2>();
}

#[test]
fn tubes() {
    curves::<3>();
}

#[test]
fn a_sharp_notch_is_no_seam() {
    let points = vec![
        [0.0, 0.0],
        [1.0, 0.02],
        [0.0, 1.0],
        [1.0, -0.02],
        [0.0, -1.0],
        [-1.0, 0.0],
    ];
    let cells = vec![0, 1, 2, 0, 2, 5, 0, 5, 4, 0, 4, 3];
    check(&[Mesh::new(points, cells).unwrap()], Apart);
}
