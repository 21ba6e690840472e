//! The cells of a block and of its solid, as plain arrays.

use std::array::from_fn;
use std::collections::BTreeMap;

use multimesh::mesh::Mesh;
use multimesh::overlay::Layer;

use super::{Block, WALL, holds, indices, sorted_sides};

pub(super) struct Grid<const D: usize> {
    pub(super) vertices: Vec<[f64; D]>,
    /// `D + 1` vertices for each cell of the mesh.
    pub(super) fluid: Vec<u32>,
    /// The same for the solid, which only the oracle needs divided.
    pub(super) solid: Vec<u32>,
}

impl<const D: usize> Grid<D> {
    pub(super) fn new(block: &Block<D>, place: impl Fn([f64; D]) -> [f64; D]) -> Self {
        let lines: [_; D] = from_fn(|axis| lines(block, axis));
        let counts: [_; D] = from_fn(|i| lines[i].len());
        let point = |index: [usize; D]| from_fn(|i| lines[i][index[i]]);
        let number =
            |index: [usize; D]| (0..D).rfold(0, |sum, i| sum * counts[i] + index[i]) as u32;
        let (mut fluid, mut solid) = (Vec::new(), Vec::new());
        for brick in indices(counts.map(|count| count - 1)) {
            let cut_out = block
                .cutout
                .is_some_and(|cutout| holds(cutout, point(brick)));
            let cells = match cut_out {
                true if block.solid => &mut solid,
                false if holds(block.outer, point(brick)) => &mut fluid,
                _ => continue,
            };
            // A cell is a path along the axes, in some order, to the brick's opposite corner.
            for path in indices([D; D]).filter(|path| (0..D).all(|axis| path.contains(&axis))) {
                cells.extend((0..=D).map(|steps| {
                    let is_far = |i| path[..steps].contains(&i) != (block.mirrored && i == 0);
                    number(from_fn(|i| brick[i] + usize::from(is_far(i))))
                }));
            }
        }
        Self {
            vertices: indices(counts).map(point).map(place).collect(),
            fluid,
            solid,
        }
    }

    pub(super) fn layer(&self) -> Layer<D> {
        let mesh =
            Mesh::new(self.vertices.clone(), self.fluid.clone()).expect("the block is sound");
        if self.solid.is_empty() {
            return mesh.into();
        }
        let solid = rim::<D>(&self.solid);
        let facets = rim::<D>(&self.fluid).into_keys();
        let wall: Vec<_> = facets
            .filter(|facet| solid.contains_key(facet))
            .flatten()
            .collect();
        let mesh = mesh
            .with_boundary(WALL, &wall)
            .expect("the wall is on the rim");
        Layer::with_solid(mesh, [WALL]).expect("the wall faces the solid")
    }
}

/// The facets that only one cell has, each with that cell and the corner opposite.
pub(super) fn rim<const D: usize>(cells: &[u32]) -> BTreeMap<[u32; D], (usize, usize)> {
    let mut rim = BTreeMap::new();
    for (cell, corners) in cells.chunks(D + 1).enumerate() {
        for opposite in 0..=D {
            let mut facet: [u32; D] = from_fn(|i| corners[(opposite + 1 + i) % (D + 1)]);
            facet.sort_unstable();
            if rim.remove(&facet).is_none() {
                rim.insert(facet, (cell, opposite));
            }
        }
    }
    rim
}

fn lines<const D: usize>(block: &Block<D>, axis: usize) -> Vec<f64> {
    let sides = sorted_sides(block.cutout.into_iter().chain([block.outer]), axis);
    let cells = block.cells[axis];
    let between = |ends: &[f64]| {
        let (low, high) = (ends[0], ends[1]);
        (0..cells).map(move |k| low + (high - low) * (k as f64 / cells as f64))
    };
    sides
        .windows(2)
        .flat_map(between)
        .chain(sides.last().copied())
        .collect()
}
